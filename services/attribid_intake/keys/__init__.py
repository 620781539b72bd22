"""A supplier's own key, and the keys that sign its receipts."""
