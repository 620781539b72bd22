"""A real auction's journal, and every way of tampering with it."""

import copy
import json
from contextlib import closing

import psycopg
import pytest

from attribid_formats.journal import verify
from attribid_formats.journal.differences import Difference
from attribid_formats.journal.signing import canonical, commitment
from attribid_store.access.signing_keys import signer
from tests.formats.forging import evidence, first, forged
from tests.market import CAR_ASKS, Market, attribid, scenario, with_many_lots


@pytest.fixture(scope="module")
def played(stack):
    """Two lots, with a replaced bid in the first."""
    with closing(Market(stack)) as market:
        tender = market.open(with_many_lots(scenario(), 2))
        loser = tender.suppliers[1]
        tender.replaced = tender.bid(loser, round=1, prices=CAR_ASKS, discount="1")
        tender.first_view = tender.view(loser)
        tender.counted = tender.answer(loser)
        tender.run_bots()
        tender.ended()
        tender.lines = tender.journal()
        yield tender


def test_the_command_verifies_a_journal_and_proves_a_receipt(played, tmp_path):
    journal, receipt = tmp_path / "journal.jsonl", tmp_path / "receipt.json"
    journal.write_text("\r\n".join(played.lines), encoding="utf-16")
    receipt.write_text(played.counted.model_dump_json(indent=2))
    result = attribid("verify", journal, "--receipt", receipt)
    assert result.returncode == 0, result.stderr
    assert f"lot-0: awarded to {played.state().winner} at {played.state().price}" in result.stdout
    assert f"receipt {played.counted.id} was counted in round 1" in result.stdout

    journal.write_text("\n".join(played.lines).replace('"120.00"', '"119.00"', 1))
    result = attribid("verify", journal)
    assert (result.returncode, "line 4: the entry was altered" in result.stderr) == (1, True)


def test_a_replaced_bid_and_a_signed_view_are_accounted_for(played):
    replaced, view = verify(played.lines, evidence(played.replaced, played.first_view)).evidence
    assert replaced.endswith(f"replaced by your later move {played.counted.id}")
    assert view == "the view of round 1 of lot lot-0 is what the journal gives"


def test_any_line_altered_dropped_doubled_swapped_or_cut_off_is_caught(played):
    lines = played.lines
    assert len(lines) > 40
    for n, line in enumerate(lines):
        digit = max(line.rfind(each) for each in "0123456789" if each in line)
        altered = line[:digit] + str((int(line[digit]) + 1) % 10) + line[digit + 1 :]
        before, after = lines[:n], lines[n + 1 :]
        spoilt = [[*before, altered, *after], before + after, [*before, line, line, *after], before]
        spoilt.append([*before, line[: len(line) // 2]])
        if after:
            spoilt.append([*before, after[0], line, *after[1:]])
        for each in spoilt:
            with pytest.raises(Difference):
                verify(each)


def test_a_whole_lot_cannot_be_left_out(played):
    with pytest.raises(Difference, match="entries were dropped"):
        verify([line for line in played.lines if '"lot":"lot-1","' not in line or '"seal"' in line])


def other_winner(entries):
    [*_, last] = (each for each in entries if each["type"] == "close")
    last["outcome"]["result"]["price"] = "1.00"


def other_value(entries):
    entries[0]["spec"]["attributes"][1]["levels"][1]["value"] = "100"


def illegal_bid(entries):
    first(entries, "bid")["bid"]["prices"]["speed"]["fast"] = "130.00"


def late_bid(entries):
    first(entries, "bid")["bid"]["received_at"] = "2199-01-01T00:00:00Z"


def early_close(entries):
    entries.remove(entries[entries.index(first(entries, "close")) - 1])


def short_round(entries):
    first(entries, "close")["closes_at"] = first(entries, "close")["at"]


@pytest.mark.parametrize(
    ("change", "difference"),
    [
        (other_winner, r'outcome.result.price is "1.00", but should be'),
        (other_value, "line 2: .* not those that the buyer committed to"),
        (illegal_bid, "line 4: .* above the ask"),
        (late_bid, "after the deadline"),
        (early_close, "round 1 closed before its deadline"),
        (short_round, "does not last 60 seconds"),
    ],
)
def test_a_forger_who_mends_the_hashes_is_caught_by_the_replay(played, change, difference):
    with pytest.raises(Difference, match=difference):
        verify(forged(played.lines, change))


def test_a_flawless_forgery_is_caught_by_the_key_or_by_a_receipt(played, store):
    def drop_the_replaced_bid(entries):
        entries.remove(first(entries, "bid"))

    def change_a_value_that_never_mattered(entries):
        terms = entries[0]
        terms["spec"]["title"] = "Another car"
        terms["commitment"] = commitment(terms["spec"], terms["salt"])

    by_a_stranger = forged(played.lines, drop_the_replaced_bid)
    assert verify(by_a_stranger).lots == verify(played.lines).lots
    with pytest.raises(Difference, match="not signed by the key"):
        verify(by_a_stranger, key=played.counted.key_id)
    with pytest.raises(Difference, match="none of the journal's keys"):
        verify(by_a_stranger, evidence(played.counted))

    operator = signer(store, verify(played.lines).key_id)
    with pytest.raises(Difference, match="is not in the journal"):
        verify(forged(played.lines, drop_the_replaced_bid, operator), evidence(played.replaced))
    rewritten = forged(played.lines, change_a_value_that_never_mattered, operator)
    with pytest.raises(Difference, match="rewritten since"):
        verify(rewritten, evidence(played.first_view))


def test_an_altered_receipt_is_refused(played):
    [receipt] = evidence(played.counted)
    altered = copy.deepcopy(receipt) | {"discount": "50.00"}
    with pytest.raises(Difference, match="its signature does not match"):
        verify(played.lines, [altered])


def test_receipts_and_journals_outlive_a_rotation_of_the_signing_key(market):
    tender = market.open()
    s1 = tender.suppliers[0]
    old = tender.answer(s1)
    new_key = market.buyer.rotate_signing_key()
    tender.play_round()
    assert s1.signing_keys()[-1] == new_key
    assert (s1.history(tender.id, "car"), tender.view(s1).key_id) == ([old], new_key.id)
    verdict = verify(tender.journal(), evidence(old, tender.view(s1)), key=old.key_id)
    assert (verdict.key_id, verdict.lots[0].status) == (new_key.id, "open")


def test_the_journal_names_who_did_what_and_keeps_cancelled_sealed_bids_sealed(market):
    key = market.buyer.create_key("Night shift", "buyer")
    tender = market.open(scenario(lot={"mechanism": "sealed"}))
    receipt = tender.bid(tender.suppliers[0], round=1, prices={"speed": {"fast": "77.77"}})
    buyer = market.buyer_client(key.api_key)
    buyer.invite(tender.id, market.supplier().id)
    buyer.invitation_link(tender.id, tender.suppliers[0].id)
    buyer.cancel_rfq(tender.id, "Wrong specification")
    entries = [json.loads(line) for line in tender.journal()[1:-1]]
    assert [each["type"] for each in entries] == [
        "terms",
        "open",
        "invite",
        "note",
        "withheld",
        "cancel",
    ]
    assert entries[-1]["actor"] == f"Night shift ({key.id})"
    assert "77.77" not in tender.everything_shown_to(market.buyer)
    assert "never closed" in verify(tender.journal(), evidence(receipt)).evidence[0]


def test_the_database_refuses_to_change_the_journal(played, sql):
    for statement in ("UPDATE journal SET line = ''", "DELETE FROM journal", "TRUNCATE journal"):
        with pytest.raises(psycopg.errors.RaiseException, match="append-only"):
            sql.execute(statement)


def test_the_canonical_form_is_what_any_json_library_can_make():
    document = {
        "納": 1,
        "\U0001f600": [None, True],
        "\uff21": 'a"\\/\n\t\x7f\u2028é',
        "Z": {"b": 1, "a": 2},
    }
    plain = json.dumps(document, sort_keys=True, separators=(",", ":"), ensure_ascii=False)
    assert canonical(document) == plain.encode()
