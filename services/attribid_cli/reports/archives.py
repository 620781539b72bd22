"""Verifying a file that is either a journal or an archive."""

import io
import os
from collections.abc import Sequence
from typing import IO, Any, cast

import click

from attribid_formats.journal import Difference, Verdict, read_lines, verify

#: The process that reads the file could not keep more of them busy.
_MOST_PROCESSES = 4


def verify_file(file: IO[bytes], evidence: Sequence[dict[str, Any]], key: str | None) -> Verdict:
    """The verdict on the journal. For an archive, first print what else was checked."""
    buffered = io.BufferedReader(cast(io.RawIOBase, file))
    if not buffered.peek(2).startswith(b"PK"):
        processes = min(os.cpu_count() or 1, _MOST_PROCESSES)
        return verify(read_lines(buffered), evidence, key, processes=processes)
    from attribid_formats.archives import verify_archive

    with buffered:
        if not buffered.seekable():
            raise Difference("an archive cannot be read from a pipe; give the name of its file")
        verdict = verify_archive(buffered, evidence, key)
    click.echo(verdict)
    return verdict.journal
