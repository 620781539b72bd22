"""Lengths of time, in words."""

from datetime import timedelta

_UNITS_SECONDS = (("day", 86400), ("h", 3600), ("min", 60), ("s", 1))


def duration(seconds: float) -> str:
    """Such as ``1 h 30 min`` or ``3 days``."""
    parts, left = [], int(seconds)
    for unit, size in _UNITS_SECONDS:
        count, left = divmod(left, size)
        if count:
            parts.append(f"{count} {unit}{'s' * (unit == 'day' and count > 1)}")
    return " ".join(parts) or "0 s"


def time_left(left: timedelta) -> str:
    """The time left, rounded down to the largest unit of which there are at least two."""
    seconds = max(0, int(left.total_seconds()))
    size = next((size for _, size in _UNITS_SECONDS if seconds >= 2 * size), 1)
    return duration(seconds - seconds % size) if seconds else "no time"
