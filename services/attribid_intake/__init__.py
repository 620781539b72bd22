"""The intake service: the API and the pages that suppliers use."""

from attribid_intake.app import create_app

__all__ = ["create_app"]
