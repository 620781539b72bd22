"""Letting the service bid for a supplier."""
