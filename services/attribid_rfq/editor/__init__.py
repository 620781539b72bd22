"""The RFQ form: filling it from a draft, changing its rows, and reading it."""
