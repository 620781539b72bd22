"""Access control: API keys, links and sessions, idempotency keys, and the signing keys."""
