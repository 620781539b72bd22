"""What both HTTP services share: authentication, JSON, errors, idempotency, forms and pages."""

#: Internal: no name in this package is promised to stay.
__all__: list[str] = []
