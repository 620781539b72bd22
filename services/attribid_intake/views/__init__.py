"""A supplier's view of its lots, at once or as they change."""
