"""Replying to an invitation, reading its files, and asking the buyer."""
