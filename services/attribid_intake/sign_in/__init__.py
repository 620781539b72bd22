"""Signing in with an invitation link, and signing out."""
