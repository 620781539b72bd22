"""Stepping into a running auction."""
