import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner
from openpyxl import load_workbook

from attribid_cli.awards.searching import Searches
from attribid_cli.main import main
from attribid_schemas.plans import Plan
from attribid_schemas.tenders import Tender
from tests.awards.test_published import FOLDER, text_of

ROOT = Path(__file__).parents[2]
SHEET, TENDER = ROOT / "examples" / "bid-comparison.csv", ROOT / "examples" / "tender.json"


def award(*arguments):
    argv = ["award", *map(str, arguments)]
    return CliRunner().invoke(main, argv, env={"COLUMNS": "80"}, catch_exceptions=False)


def plan(*arguments):
    return json.loads(award(*arguments, "--json").stdout)


def test_the_manual_shows_what_the_example_prints():
    printed = award(SHEET, "--max-winners", 2).stdout
    assert "The rules cost 50.00 EUR" in printed
    assert printed in (ROOT / "docs" / "award-command.md").read_text()


def test_what_the_rules_cost_says_so_if_it_counts_more_than_the_spend():
    printed = award(SHEET, "--max-winners", 2, "--allowance", "North Tools=1%").stdout
    assert "counting fixed costs, allowances and values" in " ".join(printed.split())


def test_a_cost_with_allowances_is_printed_in_whole_cents_and_stays_exact_in_json():
    allowances = "--allowance", "North Tools=1.237%", "--allowance", "East Trade=1.237%"
    printed = " ".join(award(SHEET, "--max-winners", 2, *allowances).stdout.split())
    assert "Cost 22,045.22 EUR" in printed
    assert "The rules cost 33.92 EUR" in printed
    assert plan(SHEET, "--max-winners", 2, *allowances)["cost"] == "22045.21835"


def test_shares_that_cannot_add_up_are_explained():
    assert "would add up to only 30%" in award(SHEET, "--max-share", "10%").stderr


def test_the_written_tender_is_the_example_and_gives_the_same_plan(tmp_path):
    found = plan(SHEET, "--max-winners", 2, "--write-tender", tmp_path / "tender.json")
    assert (tmp_path / "tender.json").read_text() == TENDER.read_text()
    assert found == plan(TENDER)


@pytest.mark.parametrize(
    ("name", "total"),
    [
        ("runway-28-lines.csv", "624650.51"),
        ("apron-80-lines.csv", "10142018.00"),
        ("eleven-bidders.csv", "2940525.00"),
    ],
)
def test_one_winner_gives_the_published_total(name, total):
    first_id = text_of(name).splitlines()[1].partition(",")[0]
    found = plan(FOLDER / name, "--max-winners", 1)
    assert (found["total"], found["awards"][0]["lot"]) == (total, first_id)


@pytest.mark.parametrize(
    ("options", "total"),
    [
        ([], "21903.00"),
        (["--exclude", "south safety"], "22575.00"),
        (["--exclude", "North Tools=5,6"], "22473.00"),
        (["--give", "East Trade=1"], "22803.00"),
        (["--fixed-cost", "East Trade=51"], "21953.00"),
        (["--allowance", "East Trade=4%"], "21953.00"),
        (["--allowance", "East Trade=-5%"], "22150.00"),
        (["--max-share", "55%"], "21975.00"),
        (["--max-winners", "1", "--partial"], "19388.00"),
        (["--supplier-currency", "East Trade=USD", "--rate", "USD=2"], "21953.00"),
    ],
)
def test_each_option_changes_the_plan(options, total):
    assert plan(SHEET, *options)["total"] == total


@pytest.mark.parametrize(
    ("options", "texts"),
    [
        (["--max-winners", "1"], ["At most 1 winner", "a plan are 2.", "covers 5 of the 6 lots"]),
        (["--max-share", "40%"], ["at most 40% of the spend", "With --split"]),
        (["--give", "North Tools=3"], ["North Tools has no offer for lot 3."]),
    ],
)
def test_a_conflict_exits_with_1_and_says_what_would_help(options, texts):
    result = award(SHEET, *options, "--json")
    assert (result.exit_code, json.loads(result.stdout)["status"]) == (1, "infeasible")
    assert [text for text in texts if text not in result.stderr] == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([SHEET, "--give", "West=1"], '"West" is not a supplier here; use one of North Tools'),
        ([SHEET, "--give", "North Tools=9"], '"9" is not a lot here'),
        ([SHEET, "--max-share", "40"], "give one such as 40% or 0.4"),
        ([SHEET, "--allowance", "North Tools=-100%"], "must be more than -100"),
        ([SHEET, "--fixed-cost", "North Tools=7,500"], "could be 7500 or 7.500"),
        ([SHEET, "--rate", "USD=0.9"], "no supplier bids in USD"),
        ([SHEET, "--xlsx", SHEET, "--overwrite"], "is named twice"),
        ([SHEET, "--write-tender", TENDER], "add --overwrite"),
        ([TENDER, "--zero", "free"], "--zero is for sheets"),
    ],
)
def test_a_wrong_option_is_refused_with_its_fix(arguments, message):
    result = award(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_the_workbook_has_the_plan_beside_the_one_without_rules(tmp_path):
    award(TENDER, "--xlsx", tmp_path / "plan.xlsx")
    facts = {row[0]: row[1:] for row in load_workbook(tmp_path / "plan.xlsx")["Summary"].values}
    assert facts["Total"] == (21953, 21903)


def test_an_unstated_currency_is_shown_nowhere(tmp_path):
    (sheet := tmp_path / "bids.csv").write_text("Item,Qty,A,B\nGloves,2,6.10,5.80\n")
    assert "USD" not in award(sheet, "--xlsx", tmp_path / "plan.xlsx").output
    book = load_workbook(tmp_path / "plan.xlsx")
    assert "USD" not in str([list(page.values) for page in book])
    assert "--currency" in award(sheet, "--write-tender", tmp_path / "tender.json").stderr
    assert not (tmp_path / "tender.json").exists()


def test_500_lines_with_long_names_fit_80_columns(tmp_path):
    rows = [f"{n},{'Stainless hexagon bolt ' * 4}{n},12000,{n}.50,250" for n in range(1, 501)]
    header = f"Line,Description,Qty,{'Northern Industrial ' * 3},Bolt"
    (sheet := tmp_path / "bids.csv").write_text("\n".join([header, *rows]))
    result = award(sheet, "--max-winners", 2)
    assert max(map(len, result.output.splitlines())) <= 80
    assert result.stdout.splitlines()[-1].endswith(" 1,127,994,000.00")


@pytest.mark.parametrize("price", ["5", "\x1b[2J5", '"5\n  \x9b"'])
def test_a_sheet_cannot_steer_the_terminal(tmp_path, price):
    sheet = tmp_path / "bids.csv"
    sheet.write_text(f"Item,Qty,A\x1b]0;x\x07,B\nHat\u202e,2,1,6\nCap,1,2,{price}\n")
    result = CliRunner().invoke(main, ["award", str(sheet)], color=True, catch_exceptions=False)
    assert result.exit_code == (price != "5")
    assert result.output.replace("\n", "").isprintable()


def test_ctrl_c_shows_the_best_plan_so_far(monkeypatch):
    monkeypatch.setattr(Searches, "_show", lambda *_: signal.raise_signal(signal.SIGINT))
    handler = signal.getsignal(signal.SIGINT)
    # Only the first Ctrl-C is handled, and a second would end the tests.
    monkeypatch.setattr(signal, "SIG_DFL", signal.SIG_IGN)
    result = award(TENDER)
    assert result.exit_code == 0
    assert "21,953.00" in result.stdout
    assert "The search stopped before it could tell what the rules cost." in result.stdout
    assert signal.getsignal(signal.SIGINT) is handler


def test_the_manual_names_every_field_and_its_tender_can_be_solved(tmp_path):
    page = (ROOT / "docs" / "award-command.md").read_text()
    schemas = Tender.model_json_schema(), Plan.model_json_schema()
    models = [model for each in schemas for model in (each, *each["$defs"].values())]
    fields = {name for model in models for name in model["properties"]}
    assert [name for name in fields if f"`{name}`" not in page and f'"{name}"' not in page] == []
    (tmp_path / "tender.json").write_text(page.partition("```json")[2].partition("```")[0])
    assert plan(tmp_path / "tender.json")["total"] == "1198.00"


def test_a_solver_that_ignores_its_time_limit_is_left_behind_and_its_plan_is_shown():
    program = f"""
import threading
from attribid_cli.awards import searching
from attribid_cli.main import main

def stuck(*arguments, solve=searching.solve):
    solve(arguments[0], 60, arguments[2])
    threading.Event().wait()

searching.solve = stuck
main(["award", {str(TENDER)!r}, "--seconds", "1", "--json"])
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    assert json.loads(done.stdout)["total"] == "21953.00"
