"""Following the bidding in the console: each lot's offers, rounds and charts."""
