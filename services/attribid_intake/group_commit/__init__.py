"""Storing the moves of many requests with one database statement."""
