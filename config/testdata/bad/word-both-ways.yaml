# is in both
input:
  insert-words: [Follow]
  delete-words: [follow]
