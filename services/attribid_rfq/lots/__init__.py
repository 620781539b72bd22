"""Following lots: their rounds and their awards."""
