"""The first page of an RFQ, which changes as the RFQ goes from draft to award."""
