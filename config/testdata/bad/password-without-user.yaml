# needs registry.username
registry:
  url: https://registry.example.com
  password: secret
