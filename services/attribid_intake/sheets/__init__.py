"""Bidding on many lots with one spreadsheet."""
