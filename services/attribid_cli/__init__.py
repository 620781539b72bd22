"""The `attribid` command and the local launcher."""

#: Internal: no name in this package is promised to stay.
__all__: list[str] = []
