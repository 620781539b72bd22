"""The URLs of PostgreSQL, Redis and the mail server.

Each is parsed here, once. The client libraries get the parsed values and never the operator's
text, because each library would read the same URL differently.
"""
