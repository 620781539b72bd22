"""Taking a supplier's moves, and showing it its own."""
