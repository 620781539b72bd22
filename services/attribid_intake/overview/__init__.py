"""The first page of an RFQ: its terms, its lots and the reply to its invitation."""
