"""The journal: how it is hashed and signed, and how anyone can check one offline."""

from attribid_formats.journal.differences import Difference
from attribid_formats.journal.verifying import Verdict, read_lines, verify

__all__ = ["Difference", "Verdict", "read_lines", "verify"]
