"""Mail to suppliers."""
