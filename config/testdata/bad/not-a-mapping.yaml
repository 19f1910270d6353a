# keys with their values
- seed
