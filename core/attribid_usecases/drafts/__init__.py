"""Drafts of RFQs: writing and reading them, templates, and drafts made from sheets."""
