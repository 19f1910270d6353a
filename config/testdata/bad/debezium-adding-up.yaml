# needs input.semantics=upsert
input:
  format: debezium
  semantics: turnstile
