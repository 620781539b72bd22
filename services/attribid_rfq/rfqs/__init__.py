"""Setting up, opening and cancelling RFQs."""
