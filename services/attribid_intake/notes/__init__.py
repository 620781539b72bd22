"""The notes and files that a supplier adds to its moves."""
