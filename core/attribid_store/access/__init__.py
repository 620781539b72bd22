"""Who may call: API keys, links and sessions, repeated requests, and the signing keys."""
