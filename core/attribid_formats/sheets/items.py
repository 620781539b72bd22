"""What both readers of lots know about an item's row: its name, its quantity and its headings."""

import re
from dataclasses import dataclass, field

from attribid_formats.sheets.grid import Cell
from attribid_formats.sheets.totals import plain_words
from attribid_schemas import limits

_SHORT_TITLE_CHARACTERS = 120
_RATE_ONLY = re.compile(
    r"r ?o|rate only|rates? only item|(nur |n )e ?p|nur einh\w* ?(preis|pr)|p ?m|pour memoire"
    r"|solo precio"
)
_HEADING_WORD = re.compile(
    r"(part|section|bill|division|schedule|group|lot|chapter|phase|alternate|base bid|teil|titel"
    r"|abschnitt|los|gewerk|kapitel|chapitre|tranche|partie|capitulo|lote|seccion)\b"
)


def is_rate_only(cell: Cell | None) -> bool:
    """Whether the cell says that a price is wanted for the line, but no quantity."""
    return bool(cell and _RATE_ONLY.fullmatch(plain_words(cell.text)))


def looks_like_heading(text: str) -> bool:
    """Whether the text is in capitals, ends with a colon, or starts with a word such as Part."""
    return text.isupper() or text.endswith(":") or bool(_HEADING_WORD.match(plain_words(text)))


def is_numbered_under(number: str, heading: str) -> bool:
    """Whether an item's number, such as 1.2, puts it under a heading's, such as 1 or 1.0."""
    stem = re.sub(r"([.-]0+)*\.?$", "", heading)
    rest = number[len(stem) :]
    is_below = rest[:1] in (".", "-", "/") or (stem[-1:].isalpha() and rest[:1].isdigit())
    return bool(stem) and number != heading and number.startswith(stem) and is_below


def split_name(text: str) -> tuple[str, str | None]:
    """A title on one line, and whatever of a long text is left for the description."""
    if len(whole := " ".join(text.split())) <= _SHORT_TITLE_CHARACTERS:
        return whole, None
    first, _, rest = text.strip().partition("\n")
    if len(title := " ".join(first.split())) <= limits.TITLE_CHARACTERS:
        return title, rest.strip() or None
    return title[:_SHORT_TITLE_CHARACTERS].rstrip() + "…", text


@dataclass(frozen=True)
class _Heading:
    number: str
    text: str
    #: Whether its items are known by their numbers. Otherwise it holds until the next heading.
    is_by_number: bool
    is_shown: bool


@dataclass
class Headings:
    """The headings that are in force as a sheet is read from top to bottom."""

    _open: list[_Heading] = field(default_factory=list)
    _new: list[tuple[str, str, bool]] = field(default_factory=list)

    def add(self, number: str, text: str, *, is_shown: bool = True) -> None:
        """Note a heading, with its number if it has one."""
        self._new.append((number, " ".join(text.split()), is_shown))

    def over(self, number: str) -> str | None:
        """The headings of the next item, which has this number, from the outermost inwards."""
        new = [
            _Heading(own, text, is_numbered_under(number, own), shown)
            for own, text, shown in self._new
        ]
        kept = [h for h in self._open if not h.is_by_number or is_numbered_under(number, h.number)]
        for heading in reversed([each for each in new if not each.is_by_number]):
            kept = kept[: self._replaced(kept, heading)]
        self._open, self._new = kept + new, []
        return " > ".join(each.text for each in self._open if each.is_shown) or None

    @staticmethod
    def _replaced(headings: list[_Heading], new: _Heading) -> int:
        """Where the heading is that the new one follows: the last that is written like it."""
        is_major = looks_like_heading(new.text)
        alike = [
            index
            for index, each in enumerate(headings)
            if not each.is_by_number and looks_like_heading(each.text) == is_major
        ]
        return alike[-1] if alike else 0 if is_major else len(headings)
