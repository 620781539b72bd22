"""Tryton over its JSON-RPC interface: purchase requests in, purchases out."""

from attribid_worker.erp.tryton.connector import connect

__all__ = ["connect"]
