"""The Celery worker, which opens RFQs and closes rounds, and the beat that keeps it looking."""
