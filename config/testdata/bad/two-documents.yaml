# a second YAML document
seed: 1
---
seed: 2
