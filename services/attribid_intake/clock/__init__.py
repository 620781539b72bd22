"""The page on which a supplier answers all its clock lots: a quote, and then the price rounds."""
