"""Heartbeats that reveal outages, and the figures that operators watch."""
