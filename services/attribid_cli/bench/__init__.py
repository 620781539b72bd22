"""`attribid bench`, which runs each case in turn with its baseline, on a stack of its own."""
