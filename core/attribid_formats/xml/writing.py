"""Builds XML. Text is always escaped, and amounts keep every digit."""

import re
from datetime import UTC, datetime
from decimal import Decimal
from typing import TypeAlias

from lxml import etree

Element: TypeAlias = etree._Element

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace"


def add(
    parent: Element,
    path: str,
    text: str | Decimal | None = None,
    /,
    **attributes: str | Decimal | None,
) -> Element:
    """Append new elements along a path like ``cac:Item/cbc:Name``, and fill the last."""
    for step in path.split("/"):
        prefix, _, name = step.rpartition(":")
        parent = etree.SubElement(parent, f"{{{parent.nsmap[prefix]}}}{name}" if prefix else name)
    if text is not None:
        parent.text = _spelt(text)
    set_attributes(parent, **attributes)
    return parent


def add_if(parent: Element, path: str, text: str | None, /, **attributes: str) -> None:
    """Like ``add``, but it adds nothing if the text is empty."""
    if text:
        add(parent, path, text, **attributes)


def set_attributes(element: Element, /, **attributes: str | Decimal | None) -> None:
    """Set the attributes that are not None. ``lang`` is written as ``xml:lang``."""
    for name, value in attributes.items():
        if value is not None:
            element.set(f"{{{_XML_NAMESPACE}}}lang" if name == "lang" else name, _spelt(value))


def utc_timestamp(moment: datetime) -> str:
    if moment.tzinfo is None:
        raise ValueError("a time without an offset cannot be written")
    return moment.astimezone(UTC).isoformat(timespec="seconds")


def serialize(root: Element, doctype: str | None = None) -> bytes:
    body = etree.tostring(root, encoding="unicode", pretty_print=True, doctype=doctype)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}'.encode()


def _spelt(value: str | Decimal) -> str:
    return f"{value:f}" if isinstance(value, Decimal) else _NOT_XML.sub("\ufffd", value)
