"""Suppliers' notes as the console lists them, and the download of their files."""

from collections.abc import Iterable
from typing import NamedTuple

from fastapi import Response

from attribid_rfq.bid_notes import queries
from attribid_rfq.pages.site import SITE
from attribid_rfq.roles import READERS
from attribid_schemas.bid_notes import BidNote
from attribid_web.calls import Call
from attribid_web.downloads import download
from attribid_web.parameters import BidFileId, RfqId

reads = SITE.router(READERS)


class SharedNote(NamedTuple):
    """A note, and all the lots in which its supplier sent it in one round."""

    first: BidNote
    lots: list[str]


@reads.get("/rfqs/{rfq}/bid-files/{file}")
def download_bid_file(call: Call, rfq: RfqId, file: BidFileId) -> Response:
    """A supplier's file, if the buyer can read a move that has it."""
    row = call.run(queries.file, rfq, file)
    return download(row.data, row.name)


def without_repeats(notes: Iterable[BidNote]) -> list[SharedNote]:
    """List a note once, even if its supplier sent it with the moves of many lots."""
    found: dict[object, SharedNote] = {}
    for each in notes:
        key = each.supplier, each.round, each.note, tuple(file.id for file in each.attachments)
        found.setdefault(key, SharedNote(each, [])).lots.append(each.lot)
    return list(found.values())


SITE.pages.environment.filters["without_repeats"] = without_repeats
