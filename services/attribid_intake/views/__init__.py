"""A supplier's view of its lots: for the API, as a stream, and as the pages show it."""
