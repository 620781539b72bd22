"""The page on which a supplier bids in one lot that is not a clock lot."""
