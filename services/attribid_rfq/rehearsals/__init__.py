"""Trying a lot on invented suppliers."""
