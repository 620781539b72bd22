"""The event feed, for ERPs that poll."""
