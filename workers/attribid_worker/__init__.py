"""The Celery worker, which opens RFQs and closes rounds, and beat, which sends periodic tasks."""

#: This package is internal: any name in it may change.
__all__: list[str] = []
