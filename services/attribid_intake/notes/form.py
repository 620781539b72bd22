"""The part of a review page on which a supplier adds a note and files to its moves.

``note``        a new note
``note_for``    the lot that the new note and the new files are for; empty for all lots
``note-2``      the third of the notes that the moves already have, which can be edited
``keep-ID``     ticked to keep a file that the moves already have
"""

from collections.abc import Mapping
from dataclasses import dataclass

from attribid_intake.notes import actions, queries
from attribid_intake.pages.frame import RfqPage
from attribid_schemas import limits
from attribid_schemas.bid_notes import BidFile, WithNote
from attribid_schemas.bids import Move
from attribid_schemas.problems import Code, Refusal
from attribid_schemas.reading import validate


@dataclass(frozen=True)
class ExistingNotes:
    """The notes and files that the moves already have, from a sheet or from an earlier move."""

    #: Each different note, and the lots whose moves have it.
    texts: dict[str, list[str]]
    files: list[BidFile]


async def keep_sent_notes(page: RfqPage, moves: Mapping[str, Move]) -> ExistingNotes:
    """Give each move the files of the move that it replaces, and its note unless it has a new one.

    Otherwise a supplier that corrects one price would withdraw its note without knowing.
    """
    files: dict[str, BidFile] = {}
    for lot, sent in (await queries.sent_notes(page.context, page.rfq.id, moves)).items():
        moves[lot].note = moves[lot].note or sent.text
        moves[lot].attachments = [each.id for each in sent.files] or None
        files |= {each.id: each for each in sent.files}
    return ExistingNotes(_lots_by_note(moves), list(files.values()))


async def apply_notes(page: RfqPage, moves: Mapping[str, Move]) -> None:
    """Store the form's files, and give each move the note and the files that the form asks for."""
    form = page.form
    edited = {
        text: form.values.get(f"note-{n}", text) for n, text in enumerate(_lots_by_note(moves))
    }
    uploaded = [(await page.run(actions.upload, name, data)).id for name, data in page.files]
    for lot, move in moves.items():
        texts = [edited.get(move.note or "")]
        files = [each for each in move.attachments or () if f"keep-{each}" in form.values]
        if form.text("note_for") in (None, lot):
            texts.append(form.text("note"))
            files = list(dict.fromkeys(files + uploaded))
        if len(files) > limits.FILES_PER_MOVE:
            detail = (
                f"A bid can have at most {limits.FILES_PER_MOVE} files. Put some in a ZIP file."
            )
            raise Refusal(Code.INVALID_REQUEST, detail)
        note = "\n".join(dict.fromkeys(filter(None, texts)))
        checked = validate(WithNote, {"note": note or None, "attachments": files or None})
        move.note, move.attachments = checked.note, checked.attachments


def _lots_by_note(moves: Mapping[str, Move]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for lot, move in moves.items():
        if move.note:
            found.setdefault(move.note, []).append(lot)
    return found
