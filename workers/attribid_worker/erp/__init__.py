"""Synchronisation with a connected ERP."""
