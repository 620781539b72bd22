"""What a user gets from each way of installing, outside the checkout."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
pytestmark = [pytest.mark.install, pytest.mark.timeout(900)]


def run(*argv, cwd):
    done = subprocess.run([*map(str, argv)], cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def install(folder, requirement):
    run(sys.executable, "-m", "venv", "env", cwd=folder)
    run("env/bin/pip", "install", "-c", ROOT / "constraints.txt", requirement, cwd=folder)
    return folder / "env" / "bin"


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_demo_runs_from_an_installed_copy(tmp_path, source):
    requirement = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, cwd=ROOT)
        [requirement] = tmp_path.glob("*.whl")
    report = json.loads(run(install(tmp_path, requirement) / "attribid", "demo", "--json", cwd="/"))
    assert (report["lots"][0]["winner"], report["lots"][0]["price"]) == ("s2", "120.00")


def test_the_schemas_install_alone_with_pydantic_and_httpx(tmp_path):
    python = install(tmp_path, ROOT / "schemas") / "python"
    probe = (
        "import attribid_client, importlib.metadata as m, importlib.util as u;"
        "print(u.find_spec('attribid_engine'), u.find_spec('fastapi'));"
        "print(*(each.split('>')[0].split('<')[0] for each in m.requires('attribid-schemas')))"
    )
    assert run(python, "-c", probe, cwd="/").split() == ["None", "None", "httpx", "pydantic"]
