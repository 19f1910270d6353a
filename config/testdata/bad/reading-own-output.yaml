# also writes
input.topics: [edgewalk.ranks]
