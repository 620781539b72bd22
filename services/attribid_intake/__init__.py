"""The intake service: the suppliers' API."""

from attribid_intake.app import create_app

__all__ = ["create_app"]
