"""`attribid bench`: each case against its baseline, interleaved, on a stack of its own."""
