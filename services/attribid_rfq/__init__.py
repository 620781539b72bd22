"""The RFQ service: the API of the buyer and its ERP."""

from attribid_rfq.app import create_app

__all__ = ["create_app"]
