"""OASIS UBL: a RequestForQuotation in, an Order out."""

from attribid_formats.ubl.orders import write_order
from attribid_formats.ubl.requests import read_request

__all__ = ["read_request", "write_order"]
