"""Writing to suppliers."""
