"""The Celery worker, which opens RFQs and closes rounds, and the beat that keeps it looking."""

#: Internal: no name in this package is promised to stay.
__all__: list[str] = []
