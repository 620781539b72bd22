"""Accepting a supplier's moves, and listing the moves that it has made."""
