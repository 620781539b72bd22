"""Changes that keep enough of a file's structure for the reader to get past its first checks."""

import copy
import io
import re
import zipfile

from lxml import etree

SIZES = ["0", "2", "-1", "255", "16384", "65536", "249000", "1048576", "2147483648"]
NUMBERS = [
    *("0", "1", "2", "-1", "-0", "0.0", "00", "007", "0.5"),
    *("1,234", "1.234", "1.234,5", "0.0000001", "1e9", "1E400", "1e-400", "NaN", "INF"),
    *(*SIZES, "999999999999.999999", "99999999999999999999"),
    *("9" * 40, "9" * 5000, "0." + "0" * 40 + "1", "²", "①", "½", "٣", "1_0", "50%", "1 000"),
]
DAYS = [
    *("2027-02-30", "0001-01-01", "9999-12-31", "01/02/2027"),
    *("13/13/13", "02/2027/13", "20270301", "1-Mar-27"),
    *("0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59-14:00", "2027-03-01T24:00:00Z"),
    *("2027-03-01T10:00:00", "2027-03-01+99:99", "2027-03-01T10:00:00+23:60", "P1D"),
]
WORDS = [
    *("lot", "title", "description", "item", "qty", "quantity"),
    *("unit", "price", "total", "subtotal", "value", "cost", "level"),
    *("attribute", "bundle", "round", "currency", "capacity", "markup"),
    *("notes", "supplier", "name", "email", "id", "yes", "no"),
    *("stay", "stop", "leave", "clock", "sealed", "additive", "EUR", "USD"),
    *("JPY", "€", "$", "kg", "EA", "Summe", "VAT", "tier", "rebate"),
    *("no bid", "price per", "per 100", "per 0", "unit price", "need by", "max rounds", "n/a"),
    *("a@b.example", "A <a@b.example>; b@b.example", "a=b; c=d", "=1+1", '="007"', "#DIV/0!"),
]
MARKS = [*" \t\n\r\"',;|=-+()<>&/\\.:%@#[]{}*\0\x1a\x1b\x7f\x85\u00a0\u200b\u2028\u202e\ufeffßİ納"]
_TOKEN = re.compile(r"[\w.]+|\s+|.", re.DOTALL)
_PARSER = etree.XMLParser(resolve_entities=False, huge_tree=True)


class Mutator:
    """``guided`` is libFuzzer's mutation of bytes. Without it, one byte is changed at random."""

    def __init__(self, random, guided=None):
        self.random, self.choice = random, random.choice
        self.bytes = guided or self._one_byte

    def chance(self, share):
        return self.random.random() < share

    def place(self, items):
        return self.random.randrange(len(items) or 1)

    def _one_byte(self, data):
        at = self.place(data)
        return data[:at] + self.random.randbytes(1) + data[at + 1 :]

    def text(self, text, others=()):
        """Another value for a cell, an element or a field. ``others`` are its neighbours."""
        at, tokens = self.place(text + " "), _TOKEN.findall(text) or [""]
        match self.random.randrange(12):
            case 0 | 1:
                return self.choice(NUMBERS)
            case 2:
                return self.choice(DAYS if re.search(r"\d[-/.]\w+[-/.]\d", text) else ["", *DAYS])
            case 3:
                return self.choice(WORDS)
            case 4 | 5:
                return self.choice(others or [""])
            case 6:
                return text[:at] + self.choice(MARKS) + text[at:]
            case 7:
                return f"{text} {self.choice(WORDS + NUMBERS)}"
            case 8:
                tokens[self.place(tokens)] = self.choice(["", *NUMBERS, *WORDS])
                return "".join(tokens)
            case 9 if self.chance(0.3):
                # A long run shows a pattern that takes quadratic time.
                run = self.choice([self.choice(MARKS), self.choice(tokens)[:3]])
                return text[:at] + run * self.choice([70, 300, 30_000]) + text[at:]
        return self.bytes(text.encode(errors="replace")).decode(errors="replace")

    def rearrange(self, items):
        """Drop, double or move one item of a list."""
        if items:
            item = items.pop(at := self.place(items))
            for where in self.choice([[], [at, at], [self.place(items)], [at, self.place(items)]]):
                items.insert(where, copy.deepcopy(item))

    def table(self, data):
        """Delimited text, with a cell, a row or a column changed."""
        if self.chance(0.1):
            return self.bytes(data)
        text = data.decode(errors="replace")
        separator = max(",;\t|", key=text.count)
        rows = [line.split(separator) for line in text.replace("\r\n", "\n").split("\n")]
        row = self.choice(rows)
        column, kind = self.place(row), self.random.randrange(10)
        if kind == 0:
            self.rearrange(rows)
        elif kind == 1:
            self.rearrange(row)
        elif kind == 2:
            order = list(range(len(row)))
            self.rearrange(order)
            rows = [[each[n] for n in order if n < len(each)] for each in rows]
        else:
            others = [*self.choice(rows), *(each[column] for each in rows if column < len(each))]
            cell = self.text(row[column], others)
            row[column] = '"' + cell.replace('"', '""') + '"' if self.chance(0.2) else cell
        return "\n".join(map(separator.join, rows)).encode()

    def xml(self, data):
        """A document with a text, an attribute or an element changed. Most stay well-formed."""
        try:
            root = etree.fromstring(data, _PARSER)
            if not self.chance(0.1):
                self._change_tree(list(root.iter(etree.Element)))
                return etree.tostring(root, encoding="utf-8", xml_declaration=True)
        except (etree.XMLSyntaxError, ValueError):
            pass
        return self.bytes(data)

    def _change_tree(self, elements):
        element, other = self.choice(elements), self.choice(elements)
        filled = [each for each in elements if (each.text or "").strip()] or elements
        named = [(each, name) for each in elements for name in each.attrib]
        kind = self.random.randrange(10)
        if kind < 4:
            element = self.choice(filled)
            element.text = self.text(element.text or "", [each.text or "" for each in filled])
        elif kind < 7 and named:
            # By name first, or the attributes that every cell has would take nearly all turns.
            name = self.choice(sorted({name for _, name in named}))
            owners = [each for each, key in named if key == name]
            owner, others = self.choice(owners), [each.get(name) for each in owners]
            value = owner.attrib.pop(name)
            if re.search("[0-9]", value) and self.chance(0.4):
                value = re.sub("[0-9]+(?=[^0-9]*$)", self.choice(SIZES), value)
            else:
                value = self.text(value, others)
            self.choice([owner] * 6 + [element, copy.copy(owner)]).set(name, value)
        elif kind < 9:
            self.rearrange(children := list(element))
            element[:] = children
        else:
            element.insert(self.place(element), copy.deepcopy(other))

    def archive(self, data):
        """A ZIP file with the XML of one part changed, or now and then the ZIP's own bytes."""
        try:
            parts = unpacked(data)
        except Exception:
            return self.bytes(data)
        if not parts or self.chance(0.03):
            return self.bytes(data)
        with_cells = [name for name in parts if re.search(r"sheet1|Strings|content", name)]
        name = self.choice(with_cells if with_cells and self.chance(0.75) else list(parts))
        return packed(parts | {name: self.xml(parts[name])})

    def in_place(self, data):
        """A binary file with a few bytes overwritten, so that all its offsets still hold."""
        at = self.choice([n for n, byte in enumerate(data) if byte not in (0, 255)] or [0])
        at -= at % self.choice([1, 2, 4])
        small = self.random.randrange(16).to_bytes(self.choice([1, 2, 4]), "little")
        new = self.choice(
            [self.bytes(data[at : at + 8])[:8], small, small, b"\xff\xff", b"\xff\x7f"]
        )
        return (data[:at] + new + data[at + len(new) :])[: len(data)]

    def json(self, document, others):
        """Change one value, list or key somewhere in the document."""
        owner, key = self.choice(list(places_in(document)))
        value = owner[key]
        if self.chance(0.1):
            del owner[key]
        elif self.chance(0.1):
            owner[key] = self.choice([None, True, 0, "", "x", [], {}, [None], {"x": None}, 1.5])
        elif isinstance(value, list) and value:
            self.rearrange(value)
        elif isinstance(value, dict) and value:
            name = self.choice(list(value))
            value[self.text(name)] = value.pop(name)
        elif isinstance(value, bool):
            owner[key] = not value
        elif isinstance(value, int):
            owner[key] = self.choice([0, -1, value - 1, value + 1, 10**6, 10**12, 2**63 - 1])
        elif isinstance(value, str) and self.chance(0.6):
            owner[key] = self.text(value)
        else:
            alike = [each[name] for each, name in places_in(others) if name == key]
            owner[key] = copy.deepcopy(self.choice(alike or [None]))


def places_in(value):
    """Each list or dict within a JSON value, with each of its indexes or keys."""
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places_in(value[key])


def unpacked(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def packed(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return file.getvalue()
