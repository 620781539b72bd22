"""A combination of levels in one cell: ``speed: fast; colour: red``."""

import re
from collections.abc import Mapping

_QUOTED = r'"(?:[^"]|"")*+"'
_PAIR = re.compile(rf'\s*+({_QUOTED}|[^:=;"\n]++)\s*+[:=]\s*+({_QUOTED}|[^;\n]++) *+(?:[;\n]+|$)')


def write_bundle(levels: Mapping[str, str]) -> str:
    """Names that hold the punctuation go in double quotes."""
    return "; ".join(f"{_quoted(name)}: {_quoted(level)}" for name, level in levels.items())


def read_bundle(text: str) -> dict[str, str]:
    """The levels by attribute, or a ``ValueError`` with the cause and the fix."""
    levels: dict[str, str] = {}
    place = 0
    while place < len(text):
        pair = _PAIR.match(text, place)
        if pair is None:
            raise ValueError(f'"{text[:60]}" is not a bundle; write it as speed: fast; colour: red')
        name, level = map(_unquoted, pair.groups())
        if name in levels:
            raise ValueError(f'names "{name}" twice; a bundle has one level of each attribute')
        levels[name], place = level, pair.end()
    return levels


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"' if re.search('[:=;"]', name) else name


def _unquoted(name: str) -> str:
    return name[1:-1].replace('""', '"') if re.fullmatch(_QUOTED, name) else name.strip()
