"""Approval, orders and OCDS."""
