"""Exporting journals."""
