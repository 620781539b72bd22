"""Reads an OASIS UBL RequestForQuotation, and writes an Order."""

from attribid_formats.ubl.orders import write_order
from attribid_formats.ubl.peppol import write_peppol_order
from attribid_formats.ubl.requests import read_request

__all__ = ["read_request", "write_order", "write_peppol_order"]
