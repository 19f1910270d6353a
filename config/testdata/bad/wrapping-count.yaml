# a whole number
walks.length: 18446744073709551617
