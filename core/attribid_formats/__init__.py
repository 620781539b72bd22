"""Documents that leave the service: the journal, and the formats of ERPs and spreadsheets."""

#: Internal: no name in this package is promised to stay, apart from those of ``journal``.
__all__: list[str] = []
