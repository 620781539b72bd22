"""HTML forms, for both services: receiving one, reading its fields, and showing its faults."""
