"""The buyer's controls for a running auction, such as pausing it or voiding a bid."""
