"""The error for a journal that does not verify."""

import json
from typing import Any


class Difference(Exception):
    """The first fault that was found in a journal or in a receipt."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(f"line {line}: {message}" if line else message)
        self.message, self._line = message, line

    def __reduce__(self) -> tuple[Any, ...]:
        return Difference, (self.message, self._line)


def require_same(what: str, recorded: Any, expected: Any) -> None:
    """Name the first place at which two JSON values differ."""
    if recorded == expected:
        return
    if isinstance(recorded, dict) and isinstance(expected, dict):
        for name in expected | recorded:
            require_same(f"{what}.{name}", recorded.get(name), expected.get(name))
    elif isinstance(recorded, list) and isinstance(expected, list):
        for index, pair in enumerate(zip(recorded, expected, strict=False)):
            require_same(f"{what}[{index}]", *pair)
    raise Difference(f"{what} is {_short(recorded)}, but should be {_short(expected)}")


def _short(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False, default=str)
    return text if len(text) <= 200 else text[:200] + "..."
