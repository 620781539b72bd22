"""Logs of the long-running processes: one JSON object a line, on standard error."""

import json
import logging
import traceback
from datetime import UTC, datetime

#: The fields that a log call may add through ``extra``. No others are written, so that no body or
#: key can reach the log.
_FIELDS = ("request_id", "rfq", "lot")


class _JsonFormatter(logging.Formatter):
    def __init__(self, process: str) -> None:
        super().__init__()
        self._process = process

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "process": self._process,
            "logger": record.name,
            "message": record.getMessage(),
        }
        line |= {name: getattr(record, name) for name in _FIELDS if hasattr(record, name)}
        if record.exc_info and (error := record.exc_info[1]):
            # Log where the error happened, but not its message, which may quote a value or a price.
            line["error"] = f"{type(error).__module__}.{type(error).__qualname__}"
            line["traceback"] = "".join(traceback.format_tb(error.__traceback__))
        return json.dumps(line)


def log_as_json(process: str) -> None:
    """Log at INFO, apart from Celery, which would write eight lines a second about sweeps."""
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonFormatter(process))
    logging.basicConfig(level=logging.INFO, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for chatty in ("celery.app.trace", "celery.worker.strategy", "httpx"):
        logging.getLogger(chatty).setLevel(logging.WARNING)
