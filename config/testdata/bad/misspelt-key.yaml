# unknown setting "walks.lenght"; did you mean walks.length?
walks:
  lenght: 80
