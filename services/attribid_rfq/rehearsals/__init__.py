"""Trying a lot before it opens, with simulated suppliers."""
