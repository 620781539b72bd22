"""The adaptive buyer's questions."""
