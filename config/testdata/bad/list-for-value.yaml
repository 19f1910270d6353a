# takes one value, not a list
seed: [1, 2]
