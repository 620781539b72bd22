"""The questions that a lot asks the buyer when the buyer's values are ranges."""
