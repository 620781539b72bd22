"""A supplier's invitations."""
