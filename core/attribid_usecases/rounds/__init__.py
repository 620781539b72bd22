"""Opening and closing rounds, and deciding when a deadline has really passed."""
