"""Upgrading from the released commit, with auctions running and its own bots bidding throughout."""

import json
import math
import operator
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from functools import partial
from types import SimpleNamespace

import pytest

from attribid_cli.launcher import LocalStack
from attribid_cli.launcher.ports import free_port
from attribid_client import CostBidder
from attribid_formats.journal import verify
from attribid_schemas import CostFile, LotResult, RoundRecord, limits
from attribid_store.database.connections import SCHEMA_REVISION
from tests.compatibility.installations import ROOT, Code, Installation, schema_revision, wait_for
from tests.market import Market, eventually, scenario

pytestmark = [pytest.mark.slow, pytest.mark.server]

LONG_LOTS = "additive", "bundle"
RELEASED_SCHEMA = 3


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    return Code.released(tmp_path_factory.mktemp("released"))


class Auction:
    """Two long lots and a sealed one, in which two of the three suppliers run the released bot.

    The test bids for the third, which never leads and stays in for 30 rounds. Each of those rounds
    waits for it, and a step of the upgrade takes at most four, so no lot ends too soon.
    """

    def __init__(self, market, old, folder):
        document = scenario(round_seconds=limits.ROUND_SECONDS)
        car = document["rfq"]["lots"][0] | {"increment": "4"}
        car["attributes"][1]["optional"] = False
        names = *LONG_LOTS, "sealed"
        document["rfq"]["lots"] = [car | {"id": each, "mechanism": each} for each in names]
        for extra, supplier in zip((0, 6, 12), document["suppliers"], strict=True):
            speed = {"fast": str(40 + extra), "slow": str(30 + extra)}
            supplier["costs"] = {lot: {"color": {"red": "80"}, "speed": speed} for lot in names}
        self.tender, self.old, self.folder = market.open(document), old, folder
        *self._rivals, self.own = self.tender.suppliers
        self._strategy = CostBidder(CostFile(costs=self.own.costs))
        self._bots, self._receipts = [], []

    def start_bots(self, running, urls):
        for number, (rival, url) in enumerate(zip(self._rivals, urls, strict=True)):
            costs = self.folder / f"costs-{number}.json"
            costs.write_text(CostFile(costs=rival.costs).model_dump_json(include={"costs"}))
            options = "--url", url, "--costs", costs, "--rfq", self.tender.id
            options += "--receipts", self.folder / f"bot-{number}.receipts"
            key = {"ATTRIBID_API_KEY": rival.key}
            bot = self.old.running(f"bot-{number}", "bot", *options, env=key)
            self._bots.append(running.enter_context(bot))

    def answer(self, last_rounds):
        """Make our move in these lots, each up to its round."""
        for view in self.own.lots(self.tender.id, awaited=True):
            if view.round <= last_rounds.get(view.id, 0):
                self._receipts.append(self.own.submit(view.rfq, view.id, self._strategy(view)))

    def bots_receipts(self):
        files = (self.folder / f"bot-{number}.receipts" for number in range(len(self._bots)))
        return [each.read_text().split("\n")[:-1] if each.exists() else [] for each in files]

    def rounds(self):
        return {lot.id: lot.round for lot in self.own.lots(self.tender.id) if lot.id in LONG_LOTS}

    def go_on(self):
        """Until another round of each long lot has closed, and each bot has made another bid."""
        rounds, receipts = self.rounds(), self.bots_receipts()

        def has_moved():
            assert [bot.log.read_text() for bot in self._bots if bot.poll() is not None] == []
            # The leader need not bid, so it can take two rounds.
            self.answer({lot: number + 1 for lot, number in rounds.items()})
            have_bid = all(map(operator.ne, self.bots_receipts(), receipts))
            return have_bid and all(number > rounds[lot] for lot, number in self.rounds().items())

        eventually(has_moved)

    def during(self, step):
        """Keep rounds closing while the step runs, and require that they still do afterwards."""
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(step)
            for _ in range(2):
                self.answer(self.rounds())
                time.sleep(0.7)
            running.result()
        self.go_on()

    def finish(self):
        def has_ended():
            self.answer(dict.fromkeys([*LONG_LOTS, "sealed"], math.inf))
            return self.own.rfq(self.tender.id).status != "open"

        eventually(has_ended, seconds=180)
        for bot in self._bots:
            assert bot.wait(60) == 0, bot.log.read_text()
            assert "refused" not in bot.log.read_text()

    def assert_as_the_release_simulates(self):
        (path := self.folder / "scenario.json").write_text(json.dumps(self.tender.document))
        for expected in json.loads(self.old.run("simulate", path, "--json"))["lots"]:
            lot = self.tender.buyer.lot(self.tender.id, expected["id"])
            assert lot.status == "awarded"
            outcome = set(expected) & set(LotResult.model_fields)
            assert lot.model_dump(mode="json", include=outcome) == {k: expected[k] for k in outcome}
            rounds = self.tender.buyer.rounds(self.tender.id, lot.id)
            live = [RoundRecord(**vars(each)) for each in rounds]
            assert live == [RoundRecord.model_validate(each) for each in expected["rounds"]]

    def assert_both_releases_verify_every_receipt(self):
        lines = self.tender.journal()
        entries = [json.loads(line) for line in lines]
        assert {each["rules_version"] for each in entries if each["type"] == "open"} == {1}
        kept = [line for each in self.bots_receipts() for line in each]
        kept += [each.model_dump_json() for each in self._receipts]
        evidence = [json.loads(each) for each in kept]
        receipts = sorted(each["id"] for each in evidence if "commitment" not in each)
        assert receipts == sorted(each["bid"]["id"] for each in entries if each["type"] == "bid")
        assert str(verify(lines, evidence).evidence).count("was counted") == len(receipts)
        (journal := self.folder / "journal.jsonl").write_text("\n".join(lines) + "\n")
        (file := self.folder / "all.receipts").write_text("\n".join(kept) + "\n")
        said = self.old.run("verify", journal, "--receipt", file)
        assert said.count("was counted") == len(receipts)


def test_auctions_and_released_bots_go_on_while_each_process_is_upgraded(old, tmp_path):
    new = Code(ROOT, tmp_path)
    with ExitStack() as running:
        site = running.enter_context(Installation(old, tmp_path / "data"))
        auction = Auction(running.enter_context(closing(Market(site))), old, tmp_path)
        auction.start_bots(running, site.intake_urls)
        auction.go_on()
        assert schema_revision(site.database_url) == RELEASED_SCHEMA
        auction.during(partial(new.run, "migrate", env=site.env))
        assert schema_revision(site.database_url) == int(SCHEMA_REVISION)
        for name in site.NAMES:
            auction.during(partial(site.replace, name, new))
        assert {lot.status for lot in auction.tender.buyer.lots(auction.tender.id)} == {"open"}
        auction.finish()
        auction.assert_as_the_release_simulates()
        auction.assert_both_releases_verify_every_receipt()


def test_a_data_folder_of_the_release_goes_on_under_the_new_launcher(old, tmp_path):
    data, port = tmp_path / "data", free_port(count=2)
    with ExitStack() as running:
        with old.running("up", "up", "--data-dir", data, "--port", port) as launcher:
            wait_for(launcher, (data / "connection.json").exists)
            connection = SimpleNamespace(**json.loads((data / "connection.json").read_text()))
            tender = running.enter_context(closing(Market(connection))).open()
            tender.play_round()
            receipt = tender.answer(tender.suppliers[0]).model_dump(mode="json")
        assert launcher.returncode == 0, launcher.log.read_text()
        with LocalStack(data, port=port) as stack:
            assert stack.buyer_key == connection.buyer_key
            tender.run_bots()
            tender.assert_equals_simulation()
            assert "was counted" in verify(tender.journal(), [receipt]).evidence[0]
