"""A draft in the console: its default settings, its advice, and the page that opens it."""
