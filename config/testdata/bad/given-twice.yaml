# walks.length is given twice
walks.length: 10
walks:
  length: 20
