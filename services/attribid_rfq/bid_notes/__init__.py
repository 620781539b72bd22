"""The notes and files that suppliers add to their moves, as far as the buyer may read them."""
