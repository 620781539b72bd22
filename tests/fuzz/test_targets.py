"""The fuzz targets without atheris: their seeds are sound, and they notice planted bugs."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from attribid_formats import numbers
from attribid_formats.journal import chains
from tests.fuzz import judging, targets


def outcomes(target, count):
    """Of the first seeds, and of that many changed ones."""
    dice, seeds = random.Random(1), targets.seed_inputs(target)
    changed = (targets.mutated(target, dice.choice(seeds), dice) for _ in range(count))
    return Counter(judging.judge(target, each) for each in (*seeds[:3], *changed))


def findings(target, count):
    found = outcomes(target, count)
    return " ".join(f"{each}" for each in found if isinstance(each, judging.Finding))


@pytest.mark.parametrize("name", targets.TARGETS)
def test_changed_files_are_read_or_refused_and_nothing_else(name):
    assert set(outcomes(targets.load(name), 15)) - {"skipped"} == {"read", "refused"}


def test_a_number_that_is_misread_is_found(monkeypatch):
    monkeypatch.setattr(numbers, "_WHOLE", numbers.re.compile(".*"))
    assert "was read as" in findings(targets.load("numbers"), 500)


def test_a_journal_whose_hashes_are_not_checked_is_found(monkeypatch):
    target = targets.load("journals")
    unsigned = [each for each in target.seeds() if each[0] == "as it is"]
    monkeypatch.setattr(chains.Chain, "_check_hash", lambda *_: None)
    assert "a changed journal verifies" in findings(replace(target, seeds=lambda: unsigned), 60)


def test_a_reader_that_never_ends_is_found(monkeypatch):
    def spin(data):
        while True:
            pass

    monkeypatch.setattr(judging, "HANG_SECONDS", 0.05)
    target = replace(targets.load("numbers"), readers={"spin": spin})
    assert judging.judge(target, b"spin\n").place.startswith("Hang")
