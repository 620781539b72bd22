"""Suppliers' invitations and their links."""
