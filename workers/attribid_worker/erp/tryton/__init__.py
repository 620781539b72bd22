"""The Tryton connector. It reads purchase requests and creates purchases, over JSON-RPC."""

from attribid_worker.erp.tryton.connector import connect

__all__ = ["connect"]
