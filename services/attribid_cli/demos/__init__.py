"""Scenarios played through the real services, by bots alone or with a person."""
