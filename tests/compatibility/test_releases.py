"""What each release promised still holds: its API, its names, its data and its journals."""

import copy
import json
import re
import tomllib
from contextlib import closing
from pathlib import Path

import pytest

from attribid_cli.launcher import LocalStack
from attribid_formats.journal import verify
from attribid_schemas import CostFile
from tests.compatibility.additions import award_the_cheapest_plan, results
from tests.compatibility.breaks import breaking_changes
from tests.compatibility.surface import openapi, surface
from tests.market import Market, attribid, bid_with, eventually

RELEASES = sorted((Path(__file__).parent / "releases").iterdir())
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
#: All but the first have clock lots, plans and journal format 2.
LATER_RELEASES = RELEASES[1:]


def additions(release, state):
    return json.loads((release / "additions.json").read_text())[state]


def within(recorded, present):
    """Whether all that was recorded is still there. A later release may add fields."""
    if isinstance(recorded, dict):
        return all(key in present and within(each, present[key]) for key, each in recorded.items())
    if isinstance(recorded, list):
        return len(recorded) == len(present) and all(map(within, recorded, present))
    return recorded == present


def test_the_packages_and_the_deployment_files_name_one_version():
    root = Path(__file__).parents[2]
    files = root / "pyproject.toml", root / "schemas" / "pyproject.toml"
    versions = {tomllib.loads(each.read_text())["project"]["version"] for each in files}
    deployed = "".join(each.read_text() for each in (root / "deploy").rglob("*") if each.is_file())
    assert len(versions) == 1
    assert set(re.findall(r"\battribid:([0-9]+\.[0-9.]+)", deployed)) == versions


@each_release
@pytest.mark.parametrize("service", ["rfq", "intake"])
def test_the_api_has_no_breaking_change(release, service):
    promised = json.loads((release / f"{service}.openapi.json").read_text())
    assert breaking_changes(promised, openapi(service)) == []


@each_release
def test_no_public_name_argument_flag_or_event_is_gone(release):
    assert set((release / "names.txt").read_text().splitlines()) - set(surface()) == set()


@each_release
def test_its_journal_verifies(release):
    receipt = json.loads((release / "receipt.json").read_text())
    verdict = verify((release / "journal.jsonl").read_text().splitlines(), [receipt])
    assert (verdict.lots[0].price, "was counted" in verdict.evidence[0]) == (120, True)


@each_release
def test_its_sealed_bundle_ranged_and_final_offer_lots_replay(release):
    lines = (release / "mechanisms.jsonl").read_text().splitlines()
    expected = json.loads((release / "mechanisms.json").read_text())
    assert {lot.id: [lot.winner, str(lot.price)] for lot in verify(lines).lots} == {
        lot: outcome[:2] for lot, outcome in expected.items()
    }
    assert {phase for _, _, phase in expected.values()} == {"bidding", "sealed", "final_offer"}
    assert "answer" in {json.loads(line)["type"] for line in lines}


@pytest.mark.parametrize("release", LATER_RELEASES, ids=lambda path: path.name)
@pytest.mark.parametrize("name", ["clock", "plan"])
def test_its_journals_of_format_2_and_their_copies_verify(release, name):
    expected = additions(release, "ended")[name]
    full, own = (
        verify((release / file).read_text().splitlines(), [expected["receipt"]])
        for file in (f"{name}.jsonl", f"{name}-copy.jsonl")
    )
    assert within(expected["lots"], results(full.lots))
    assert (own.head, own.supplier) == (full.head, expected["receipt"]["supplier"])


def assert_clock_lots_and_plans_go_on(market, release):
    buyer = market.buyer
    for expected in additions(release, "ended").values():
        assert within(expected["lots"], results(buyer.lots(expected["rfq"])))
        orders = [each.model_dump(mode="json") for each in buyer.orders(expected["rfq"])]
        assert orders and within(expected["orders"], orders)
    for name, expected in additions(release, "running").items():
        rfq = expected["rfq"]
        assert {lot.status for lot in buyer.lots(rfq)} == {"open"}
        bidders = [(key, CostFile.model_validate(file)) for key, file in expected["bidders"]]
        bid_with(market.stack.intake_url, rfq, bidders)
        eventually(lambda rfq=rfq: buyer.rfq(rfq).ended_at)
        if name == "plan":
            award_the_cheapest_plan(buyer, rfq)
        verdict = verify(buyer.journal(rfq).decode().splitlines(), [expected["receipt"]])
        assert within(expected["lots"], results(verdict.lots))
        assert results(buyer.lots(rfq)) == results(verdict.lots)


@pytest.mark.parametrize(
    "release",
    [RELEASES[0], *(pytest.param(each, marks=pytest.mark.slow) for each in LATER_RELEASES)],
    ids=lambda path: path.name,
)
@pytest.mark.server
def test_its_database_opens_and_its_running_auctions_finish_as_they_would_have(release, tmp_path):
    expected = json.loads((release / "expected.json").read_text())
    restored = attribid("restore", release / "backup.zip", "--data-dir", tmp_path / "data")
    assert restored.returncode == 0, restored.stderr
    with LocalStack(tmp_path / "data") as stack, closing(Market(stack)) as market:
        buyer, running = market.buyer, expected["running"]
        [order] = buyer.orders(expected["ended"])
        assert order.model_dump(mode="json", include=set(expected["order"])) == expected["order"]
        assert buyer.attachment(running, buyer.attachments(running)[0].id) == b"Four wheels"
        assert {lot.status for lot in buyer.lots(running)} == {"open"}
        bid_with(stack.intake_url, running, expected["bidders"])
        outcomes = {lot.id: [lot.winner, str(lot.price), lot.round] for lot in buyer.lots(running)}
        assert outcomes == expected["outcomes"]
        for rfq, lots in ((expected["ended"], 1), (running, 5)):
            verdict = verify(buyer.journal(rfq).decode().splitlines())
            assert [lot.status for lot in verdict.lots] == ["awarded"] * lots
        assert market.events("0")[0].type == "rfq.created"
        if release in LATER_RELEASES:
            assert_clock_lots_and_plans_go_on(market, release)


def schema(document, name):
    return document["components"]["schemas"][name]


@pytest.mark.parametrize(
    ("change", "found"),
    [
        (lambda d: d["paths"].pop("/v1/supplier"), "GET /v1/supplier is gone"),
        (lambda d: schema(d, "LotView")["properties"].pop("asks"), ".asks is gone"),
        (lambda d: schema(d, "Receipt")["required"].remove("id"), ".id is no longer certain"),
        (lambda d: schema(d, "LotView")["properties"]["round"].update(type="string"), "its type"),
        (lambda d: schema(d, "BidRequest")["required"].append("discount"), "now required"),
        (lambda d: schema(d, "LeaveRequest")["properties"]["round"].update(maximum=9), "maximum"),
        (lambda d: d["paths"]["/v1/supplier/rfqs"]["get"]["parameters"].pop(), "is gone"),
        (lambda d: schema(d, "LotMove")["properties"]["lot"].update(enum=["a"]), "lost a value"),
        (lambda d: schema(d, "LotView")["properties"]["rfq"].update(enum=["a"]), None),
        (lambda d: schema(d, "LotView")["properties"].update(novelty={"type": "string"}), None),
        (lambda d: schema(d, "BidRequest")["properties"].update(novelty={"type": "string"}), None),
    ],
)
def test_the_comparison_tells_a_break_from_an_addition(change, found):
    old = json.loads((RELEASES[0] / "intake.openapi.json").read_text())
    change(new := copy.deepcopy(old))
    changes = breaking_changes(old, new)
    assert any(found in each for each in changes) if found else changes == []
