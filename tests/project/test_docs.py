"""The manual's examples run as written."""

import json
import re
import subprocess
import sys
from pathlib import Path

from attribid_schemas import Code
from attribid_store.settings import VARIABLES

ROOT = Path(__file__).parents[2]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


def run(argv, folder):
    done = subprocess.run(argv, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def connected(folder, stack):
    (folder / "attribid-data").mkdir()
    names = "rfq_url", "intake_url", "buyer_key"
    connection = json.dumps({name: getattr(stack, name) for name in names})
    (folder / "attribid-data" / "connection.json").write_text(connection)
    return folder


def test_the_api_page_runs_an_auction_with_curl_and_reads_it_with_python(stack, tmp_path):
    folder = connected(tmp_path, stack)
    assert run(["bash", "-ec", blocks("api.md", "sh")[0]], folder)[-2:] == ["awarded", "3800.00"]
    printed = run([sys.executable, "-c", blocks("api.md", "python")[0]], folder)
    assert "pump acme {'warranty': '3 years'} 3800.00" in printed


def test_the_erp_page_goes_from_a_requisition_to_an_order(stack, market, tmp_path):
    folder = connected(tmp_path, stack)
    (folder / "examples").symlink_to(ROOT / "examples")
    setting_up = blocks("api.md", "sh")[0].partition("\n\n")[0]
    script = f"PATH={Path(sys.executable).parent}:$PATH\n{setting_up}\n{blocks('erp.md', 'sh')[0]}"
    assert ">22975.00<" in run(["bash", "-ec", script], folder)[-1]
    market.buyer.delete_template("laptops")


def test_the_bot_page_tries_a_strategy_without_servers(tmp_path):
    assert run([sys.executable, "-c", blocks("bots.md", "python")[0]], tmp_path)[-1].endswith("s2")


def test_the_analysis_page_prints_what_it_says(tmp_path):
    [example] = blocks("analysis.md", "python")
    assert run([sys.executable, "-c", example], tmp_path) == [example.rpartition("# ")[2].strip()]


def test_every_error_code_is_on_the_api_page():
    page = (ROOT / "docs" / "api.md").read_text()
    assert [code for code in Code if f"`{code}`" not in page] == []


def test_every_link_between_pages_leads_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_every_setting_is_on_the_operations_page():
    page = (ROOT / "docs" / "operations.md").read_text()
    assert [name for name in VARIABLES if f"`ATTRIBID_{name}`" not in page] == []


def test_every_test_that_a_page_names_exists():
    code = "".join(path.read_text() for path in (ROOT / "tests").rglob("test_*.py"))
    pages = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    named = re.findall(r"`(test_\w+)`", pages)
    assert len(named) > 10
    assert [name for name in named if f"def {name}(" not in code] == []
