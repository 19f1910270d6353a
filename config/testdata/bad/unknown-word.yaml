# one of turnstile, upsert
input.semantics: merge
