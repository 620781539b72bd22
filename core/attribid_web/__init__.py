"""What both HTTP services need: keys, exact JSON, problem documents, retries and health."""

#: Internal: no name in this package is promised to stay.
__all__: list[str] = []
