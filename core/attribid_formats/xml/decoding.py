"""Finds the encoding of an XML document, and decodes it."""

import codecs
import re

from attribid_schemas.problems import Code, Refusal

# UTF-32 comes first, because its little-endian forms begin like those of UTF-16.
_UNICODE = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_EBCDIC_START = "<?xml".encode("cp037")
_DECLARED = re.compile(r"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]+)["']""")
_DECLARATION_BYTES = 1024
_ALIASES = {
    "windows-31j": "cp932",
    "windows-874": "cp874",
    "iso-10646-ucs-2": "utf-16",
    "unicode": "utf-16",
}
# Programs that declare one of these really write a larger set, such as one with the euro sign.
_SUPERSETS = {"iso8859-1": "cp1252", "shift_jis": "cp932", "gb2312": "gbk", "euc_kr": "cp949"}
_PYTHON_ONLY = {"idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape"}


def decode(data: bytes, charset: str | None) -> str:
    """The encoding comes from the first bytes, the declaration or ``charset``, or is UTF-8."""
    codec = _marked(data) or _named(_declared(data)) or _named(charset) or "utf-8"
    if codec == "cp1252":
        _refuse_mislabelled_utf8(data)
    try:
        return data.decode(codec).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(codec, "replace").count("\n") + 1
        raise Refusal(
            Code.MALFORMED_BODY,
            f"The XML at line {line} is not {codec.upper()} (byte 0x{data[error.start]:02X}); "
            "save it as UTF-8, or name its real encoding, as in "
            '<?xml version="1.0" encoding="windows-1252"?>.',
        ) from None


def _marked(data: bytes) -> str | None:
    if data.startswith(codecs.BOM_UTF8):
        return "utf-8"
    for codec in _UNICODE:
        if data.startswith(tuple(first.encode(codec) for first in "\ufeff< \t\r\n")):
            return codec
    return None


def _declared(data: bytes) -> str | None:
    family = "cp037" if data.startswith(_EBCDIC_START) else "latin-1"
    found = _DECLARED.match(data[:_DECLARATION_BYTES].decode(family))
    return found[1] if found else None


def _named(label: str | None) -> str | None:
    if not label:
        return None
    label = label.strip(" \"'").lower()
    try:
        codec = codecs.lookup(_ALIASES.get(label, label)).name
        if codec in _PYTHON_ONLY:
            raise LookupError(codec)
        # Raises for base64, zlib and the other codecs that are not for text.
        "<".encode(codec)
    except (LookupError, ValueError):
        raise Refusal(
            Code.MALFORMED_BODY,
            f"The encoding {label[:40]!r}, named on line 1 or in Content-Type, is not known; "
            "save the XML as UTF-8 and name that.",
        ) from None
    # Real UTF-16 is found by its first bytes. .NET declares UTF-16 for text sent as UTF-8.
    if codec.startswith(("utf-16", "utf-32")):
        return None
    return _SUPERSETS.get(codec, codec)


def _refuse_mislabelled_utf8(data: bytes) -> None:
    """Text that is valid UTF-8 almost always is UTF-8. "Größe" must not become "GrÃ¶ÃŸe"."""
    try:
        text = data.decode("utf-8")
    except UnicodeDecodeError:
        return
    if found := re.search(r"[^\x00-\x7f]", text):
        line = text.count("\n", 0, found.start()) + 1
        raise Refusal(
            Code.MALFORMED_BODY,
            f"The XML is labelled as a Western code page, but {found[0]!r} at line {line} is in "
            'UTF-8; begin it with <?xml version="1.0" encoding="UTF-8"?>.',
        )
