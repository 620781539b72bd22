import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from attribid_cli.commands import auctions, research
from attribid_lab.analysis import Analysis
from tests.engine.instances import awkward
from tests.market import scenario, with_many_lots


def run(command, *arguments):
    return CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)


def written(tmp_path, document):
    path = tmp_path / "scenario.json"
    path.write_text(json.dumps(document))
    return path


def test_the_papers_car_is_analysed_by_default():
    lines = [" ".join(line.split()) for line in run(research.analyse).stdout.splitlines()]
    assert "Efficient s2 color: red; speed: fast 200.00 120.00 80.00 130.00" in lines
    assert "By misreporting its values, the buyer could gain at most 10.00." in lines
    assert "Full dominance does not hold: s3 beats s2 on color." in lines


def test_the_json_document_has_every_lot_and_exact_amounts(tmp_path):
    path = written(tmp_path, with_many_lots(scenario(), 5))
    printed = run(research.analyse, path, "--json").stdout
    assert len(Analysis.model_validate_json(printed).lots) == 5
    assert json.loads(printed)["lots"][0]["vcg"]["price"] == "130.00"
    assert "lot-4" in run(research.analyse, path).stdout


def test_awkward_lots_are_printed_with_their_titles_unchanged(tmp_path):
    for seed in range(20):
        document = awkward(seed, ["additive", "bundle"][seed % 2])
        document["rfq"]["title"] = "[bold]x[/red]"
        assert "[bold]x[/red]" in run(research.analyse, written(tmp_path, document)).stdout


def test_a_bad_scenario_is_refused_in_the_words_of_simulate(tmp_path):
    document = scenario()
    document["suppliers"][0]["costs"]["car"]["speed"]["fats"] = "1"
    path = written(tmp_path, document)
    refused = run(research.analyse, path, "--json")
    assert (refused.exit_code, refused.stdout) == (1, "")
    assert refused.stderr == run(auctions.simulate, path).stderr


@pytest.mark.parametrize("name", ["laptop-quotes", "supplies"])
def test_a_clock_scenario_is_refused_once_and_the_advised_command_works(name):
    refused = run(research.analyse, name, "--json")
    assert (refused.exit_code, refused.stdout) == (1, "")
    assert 'rfq.lots[0].mechanism: is "clock"' in refused.stderr
    assert refused.stderr.count("Run `attribid simulate`") == 1
    assert "VCG" in run(auctions.simulate, name).stdout


@pytest.mark.parametrize(
    "stated", [{"currency": "GBP"}, {"adjustment": {"percent": "5"}}, {"markup": "0.1"}]
)
def test_a_suppliers_field_that_only_clock_lots_use_is_refused_by_name(tmp_path, stated):
    document = scenario()
    document["suppliers"][1] |= stated
    refused = run(research.analyse, written(tmp_path, document))
    [field] = stated
    assert (refused.exit_code, f".{field}: " in refused.stderr) == (1, True)


@pytest.mark.parametrize("folder", ["scenario.json", "scenario.json/below"])
def test_a_folder_that_cannot_be_written_is_refused_before_any_trial(tmp_path, folder):
    written(tmp_path, {})
    refused = run(research.experiment, "--out", tmp_path / folder)
    assert (refused.exit_code > 0, "--out" in refused.stderr) == (True, True)


def test_other_commands_load_no_numerical_library():
    code = (
        "import sys, attribid_cli.main, attribid_cli.commands.research, attribid_lab;"
        "attribid_lab.simulate(attribid_lab.read_scenario('paper-car'));"
        "print(*{'numpy', 'scipy', 'matplotlib'} & sys.modules.keys())"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout == "\n"
