import json
import os

import pytest

from tests.market import attribid, scenario, with_many_lots


def written(tmp_path, document):
    path = tmp_path / "scenario.json"
    path.write_text(json.dumps(document))
    return path


@pytest.mark.server
def test_the_demo_prints_the_same_document_as_the_simulation(tmp_path):
    document = with_many_lots(scenario(close_early=False, round_seconds=1), 12)
    lots = document["rfq"]["lots"]
    lots[1]["mechanism"], lots[2]["mechanism"], lots[3]["max_rounds"] = "bundle", "sealed", 5
    lots[4] = json.loads(json.dumps(lots[4] | {"mechanism": "bundle"}))
    for level in lots[4]["attributes"][1]["levels"]:
        level["value_range"] = {"low": "50", "high": "110"}
    lots[5] = json.loads(
        json.dumps(lots[5] | {"mechanism": "clock", "split": True, "quantity": "10"})
    )
    for attribute in lots[5]["attributes"]:
        attribute["optional"] = False
        for level in attribute["levels"]:
            level.pop("opening_price", None)
    document["suppliers"][1] |= {"capacity": {"lot-5": "4"}, "markup": "0.4"}
    document["suppliers"][2] |= {"capacity": {"lot-5": "3"}}
    path = written(tmp_path, document)
    live = attribid("demo", path, "--json", "--proxy", "s2")
    simulated = attribid("simulate", path, "--json")
    assert simulated.returncode == 0, simulated.stderr
    assert json.loads(simulated.stdout)["lots"][4]["questions"]
    assert (live.returncode, live.stdout) == (0, simulated.stdout)
    reports = json.loads(live.stdout)["lots"]
    assert len({lot["winner"] for lot in reports if lot["winner"]}) == 3
    assert [list(each) for each in reports[5]["awards"]] == 2 * [
        ["supplier", "quantity", "levels", "price"]
    ]
    assert "round" in live.stderr


def test_the_award_is_shown_beside_the_vcg_outcome():
    lines = [" ".join(line.split()) for line in attribid("simulate").stdout.splitlines()]
    assert "1 120.00 120.00 120.00 0.00 s2 -40.00 not-b: color; not-a: speed" in lines
    assert "car Award s2 color: red; speed: fast 120.00 120.00" in lines
    assert "VCG s2 color: red; speed: fast 130.00 130.00" in lines


@pytest.mark.parametrize("name", ["laptops", "coal", "outsourcing"])
def test_each_shipped_scenario_runs_by_name(name):
    assert name in attribid("scenarios").stdout
    result = attribid("simulate", name)
    assert (result.returncode, "more; --all-rounds" in result.stdout) == (0, True)


def test_a_clock_lot_shows_each_offer_by_round_and_each_share_of_a_split():
    lines = [
        " ".join(each.split()) for each in attribid("simulate", "laptop-quotes").stdout.splitlines()
    ]
    assert "1 maker 1175.00 EUR 1175.00 EUR 400 asked for 1109.47" in lines
    assert "incumbent (" in attribid("simulate", "supplies").stdout


def test_each_share_of_a_split_lot_shows_its_total_in_the_winners_currency(tmp_path):
    document = json.loads(attribid("scenarios", "supplies").stdout)
    next(lot for lot in document["rfq"]["lots"] if lot["id"] == "33")["price_basis"] = 100
    printed = attribid("simulate", written(tmp_path, document)).stdout
    lines = [" ".join(each.split()) for each in printed.splitlines()]
    assert "33 Award wholesaler (3600) item: as specified 1.07 38.52" in lines
    assert "online (2400) item: as specified 1.07 25.68" in lines
    assert "34 Award importer (300) item: as specified 9.96 GBP 2988.00 GBP" in lines
    assert "VCG importer (300) item: as specified 9.96 GBP 2988.00 GBP" in lines
    assert "incumbent (600) item: as specified 12.26 7356.00" in lines


def test_under_an_ascii_locale_other_characters_are_escaped(tmp_path):
    env = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    result = attribid("simulate", written(tmp_path, scenario(title="Größe 納期")), env=env)
    assert (result.returncode, result.stderr) == (0, "")
    assert r"Gr\xf6\xdfe \u7d0d\u671f" in result.stdout


def test_a_name_is_never_read_as_terminal_markup(tmp_path):
    document = scenario(title="[bold]x[/red]")
    document["suppliers"][1]["id"] = "[/b]"
    output = attribid("simulate", written(tmp_path, document)).stdout
    assert "[bold]x[/red]" in output
    assert "[/b]" in output


@pytest.mark.parametrize("command", ["simulate", "demo"])
def test_a_bad_scenario_gets_each_field_and_its_fix(tmp_path, command):
    document = scenario()
    document["suppliers"][0]["costs"]["car"]["speed"]["fats"] = "1"
    document["suppliers"][2]["costs"]["car"]["color"]["red"] = "1.005"
    result = attribid(command, written(tmp_path, document), "--json")
    assert (result.returncode, result.stdout) == (1, "")
    assert 'suppliers[0].costs.car.speed.fats: "fats" is not a level' in result.stderr
    assert "suppliers[2].costs.car.color.red: 1.005 has more decimals" in result.stderr


def test_an_unknown_scenario_lists_the_shipped_ones():
    result = attribid("simulate", "nothing.json")
    assert (result.returncode, "paper-car" in result.stderr) == (1, True)
