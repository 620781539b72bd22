"""Keeping in step with an ERP."""
