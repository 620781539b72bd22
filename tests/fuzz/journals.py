"""The verifier. Most changed journals are chained and signed again, so that the replay runs."""

import contextlib
import io
import json
from functools import cache
from pathlib import Path

from attribid_cli.verdicts import lines_of
from attribid_formats.journal import Difference, read_lines, salting, verify
from attribid_formats.journal.signing import commitment
from tests.formats.forging import forged
from tests.fuzz.targets import Target

TESTS = Path(__file__).parents[1]
STORED = sorted(
    [*TESTS.glob("compatibility/releases/*/*.jsonl"), *TESTS.glob("formats/samples/journals/*")]
)
_MENDED = {"hash", "prev", "seq", "rfq", "commitment", "whole"}
_UNFIT = TypeError, ValueError, LookupError, AttributeError


def _verdict(data):
    verdict = verify(read_lines(io.BytesIO(data)))
    for line in lines_of(verdict, is_key_known=False):
        assert line.replace("\n", "").isprintable(), f"it prints {line!r}"
    return verdict


@cache
def _true_verdicts():
    return [_verdict(data) for reader, data in seeds() if reader == "as it is"]


def as_it_is(data):
    """Without the key, nobody can change what a journal says."""
    assert _verdict(data) in _true_verdicts(), "a changed journal verifies"
    return True


def signed_again(data):
    try:
        lines = data.decode().split("\n")
        header = json.loads(lines[0])
        lines = forged(lines, lambda entries: [_mend(header, each) for each in entries])
    except _UNFIT:
        return None
    return bool(_verdict("\n".join(lines).encode()))


def _mend(header, entry):
    """Make the commitment and the hash of a supplier's part fit the changed entry."""
    with contextlib.suppress(*_UNFIT):
        if "commitment" in entry:
            rates = entry.get("exchange_rates")
            entry["commitment"] = commitment(entry["spec"], entry["salt"], rates)
        if "yours" in entry:
            salt, supplier = header["salt"], header["supplier"]
            label = salting.tag(salt, entry["lot"], entry["seq"])
            entry["parts"][label] = salting.part_hash(salt, label, supplier, entry["yours"])


def seeds():
    for path in STORED:
        header, *entries, seal = path.read_bytes().splitlines()
        if "salt" in json.loads(header):
            yield "signed again", b"\n".join([header, *entries, seal])
        else:
            # In format 1 each lot stands alone, and a short journal replays sooner.
            for lot in dict.fromkeys(lots := [json.loads(each)["lot"] for each in entries]):
                own = [each for each, name in zip(entries, lots, strict=True) if name == lot]
                yield "signed again", b"\n".join([header, *own, seal])
        if path.stat().st_size < 32_000:
            yield "as it is", path.read_bytes()


def mutate(mutator, data):
    try:
        documents = [json.loads(line) for line in data.splitlines()]
        kinds = {each["type"] for each in documents}
        # By kind first, or nearly every change would fall on a bid.
        kind = mutator.choice(sorted(kinds))
    except _UNFIT:
        return mutator.bytes(data)
    if mutator.chance(0.03):
        return mutator.bytes(data)
    if mutator.chance(0.2):
        mutator.rearrange(entries := documents[1:-1])
        documents[1:-1] = entries
    else:
        entry = mutator.choice([each for each in documents if each["type"] == kind])
        kept = {name: entry.pop(name) for name in sorted(_MENDED & set(entry))}
        if "shown" in entry and mutator.chance(0.9):
            kept["shown"] = entry.pop("shown")
        mutator.json(entry, documents)
        entry |= kept
    return "\n".join(json.dumps(each, separators=(",", ":")) for each in documents).encode()


JOURNALS = Target({"as it is": as_it_is, "signed again": signed_again}, seeds, mutate, Difference)
