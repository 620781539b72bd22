"""Reads a cXML QuoteRequest. Writes a Response, an OrderRequest and an award QuoteMessage."""

from attribid_formats.cxml.documents import write_award, write_order, write_profile, write_response
from attribid_formats.cxml.envelopes import Envelope, read_envelope

__all__ = [
    "Envelope",
    "read_envelope",
    "write_award",
    "write_order",
    "write_profile",
    "write_response",
]
