"""Phrases that several messages share."""

from collections.abc import Sequence


def first_few(names: Sequence[str], most: int = 5) -> str:
    """A list for a message, such as "a, b, c and 37 more"."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
