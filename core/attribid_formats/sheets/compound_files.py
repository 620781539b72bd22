"""Takes the workbook out of the compound file (OLE2) that an .xls file is.

xlrd can do this itself, but it follows a circular chain of short sectors until memory runs out,
and it visits a directory entry once for each path to it. Here nothing is visited twice.
"""

import struct
from collections.abc import Sequence
from typing import NamedTuple

_HEADER = struct.Struct("<30xHH14xi4xIi4xi4x109i")
_ENTRY = struct.Struct("<64sHBxiii36xiI4x")
_STREAM = 2
#: Excel 97 and later use the first name, and Excel 95 the second.
_NAMES = "workbook", "book"


class _Entry(NamedTuple):
    name: bytes
    name_bytes: int
    kind: int
    left: int
    right: int
    child: int
    start: int
    size: int


def workbook_stream(data: bytes) -> bytes:
    """The workbook's records. Raises if the file is damaged, or holds no workbook."""
    shift, short_shift, directory, cutoff, short_table, more, *places = _HEADER.unpack_from(data)
    if shift not in (9, 12) or short_shift != 6:
        raise ValueError("The sectors have a size that the format does not allow.")
    size = 1 << shift
    body = data[size:]
    table = _allocation_table(body, size, places, more)
    listed = _chain(body, size, table, directory)
    entries = [_Entry(*each) for each in _ENTRY.iter_unpack(_whole(listed, _ENTRY.size))]
    streams = _top_streams(entries)
    book = streams.get(_NAMES[0]) or streams[_NAMES[1]]
    if book.size >= cutoff:
        stream = _chain(body, size, table, book.start)
    else:
        short_body = _chain(body, size, table, entries[0].start)
        links = _integers(_chain(body, size, table, short_table))
        stream = _chain(short_body, 1 << short_shift, links, book.start)
    # A workbook begins with a BOF record. xlrd would unpack another compound file by itself.
    if len(stream) < book.size or not stream.startswith(b"\x09"):
        raise ValueError("The workbook is cut short, or is none.")
    return stream[: book.size]


def _allocation_table(body: bytes, size: int, places: list[int], more: int) -> Sequence[int]:
    """For each sector, the next one. The sector ``more`` lists further places of this table."""
    sectors = -(-len(body) // size)
    needed = -(-sectors // (size // 4))
    while more >= 0 and len(places) < needed:
        *further, more = _integers(body[more * size : (more + 1) * size])
        places += further
    used = (place for place in places[:needed] if place >= 0)
    return _integers(b"".join(body[place * size : (place + 1) * size] for place in used))


def _chain(body: bytes, size: int, table: Sequence[int], sector: int) -> bytes:
    parts: dict[int, bytes] = {}
    while sector >= 0:
        if sector in parts:
            raise ValueError("A chain of sectors is circular.")
        parts[sector] = body[sector * size : (sector + 1) * size]
        sector = table[sector]
    return b"".join(parts.values())


def _top_streams(entries: Sequence[_Entry]) -> dict[str, _Entry]:
    """By name, the root's own streams. One that lies deeper belongs to an embedded document."""
    streams, seen, waiting = {}, set(), [entries[0].child]
    while waiting:
        if (index := waiting.pop()) >= 0 and index not in seen:
            seen.add(index)
            entry = entries[index]
            waiting += entry.left, entry.right
            if entry.kind == _STREAM:
                name = entry.name[: entry.name_bytes].decode("utf-16-le", "replace")
                streams[name.rstrip("\0").lower()] = entry
    return streams


def _integers(data: bytes) -> Sequence[int]:
    return struct.unpack_from(f"<{len(data) // 4}i", data)


def _whole(data: bytes, size: int) -> bytes:
    return data[: len(data) - len(data) % size]
