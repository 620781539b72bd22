import json
import os
import signal
import stat
import subprocess
import sys
from contextlib import closing, contextmanager
from types import SimpleNamespace

import psutil
import pytest
from click.testing import CliRunner

from attribid_cli.launcher.ports import free_port
from attribid_cli.main import main
from attribid_schemas import limits
from tests.market import Market, attribid, eventually

pytestmark = pytest.mark.slow


@contextmanager
def up(folder, port):
    argv = [sys.executable, "-m", "attribid_cli", "up", "--data-dir", folder, "--port", str(port)]
    with subprocess.Popen(argv, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert "running" in process.stdout.readline()
            connection = json.loads((folder / "connection.json").read_text())
            yield process, SimpleNamespace(**connection)
        finally:
            process.terminate()


def alive(processes):
    def is_alive(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return [process for process in processes if is_alive(process)]


@pytest.mark.server
def test_an_auction_goes_on_across_a_ctrl_c_and_a_kill_of_the_launcher(tmp_path):
    folder, port = tmp_path / "data", free_port(count=2)
    with up(folder, port) as (process, connection):
        market = Market(connection)
        assert stat.S_IMODE((folder / "connection.json").stat().st_mode) == 0o600
        assert connection.intake_url == f"http://127.0.0.1:{port + 1}"
        children = psutil.Process(process.pid).children(recursive=True)
        listening = [
            c for p in alive(children) for c in p.net_connections() if c.status == "LISTEN"
        ]
        assert {each.laddr.ip for each in listening} == {"127.0.0.1"}

        second = attribid("up", "--data-dir", folder, "--port", port + 2)
        assert (second.returncode, str(process.pid) in second.stderr) == (1, True)

        tender = market.open()
        tender.play_round()
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0
        assert alive(children) == []

    with closing(market):
        with up(folder, port) as (process, again):
            assert again == connection
            tender.play_round()
            children = psutil.Process(process.pid).children(recursive=True)
            process.kill()
        with up(folder, port):
            eventually(lambda: not alive(children))
            tender.run_bots()
            tender.assert_equals_simulation()


def test_every_command_has_help():
    def walk(command, words):
        yield command, words
        for name, child in getattr(command, "commands", {}).items():
            yield from walk(child, [*words, name])

    for command, words in walk(main, []):
        result = CliRunner().invoke(main, [*words, "--help"])
        assert (result.exit_code, bool(command.help)) == (0, True), words


def test_the_command_starts_without_the_models_and_still_knows_their_limits():
    probe = "import sys, attribid_cli.main; sys.exit('pydantic' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", probe], check=False).returncode == 0
    most = {each.name: getattr(each.type, "max", None) for each in main.commands["award"].params}
    assert most["max_winners"] == most["min_winners"] == limits.SUPPLIERS_PER_RFQ
    assert (most["seconds"], most["header_row"]) == (limits.SOLVE_SECONDS, limits.SHEET_ROW_NUMBER)


def test_a_missing_setting_is_named():
    env = {name: value for name, value in os.environ.items() if not name.startswith("ATTRIBID_")}
    for words in (["serve", "rfq"], ["worker"], ["migrate"]):
        result = attribid(*words, env=env)
        assert (result.returncode, "ATTRIBID_DATABASE_URL is not set" in result.stderr) == (1, True)
