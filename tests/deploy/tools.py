"""The deployment files, and the programs that judge them."""

import os
import secrets
import shutil
import subprocess
from pathlib import Path

import yaml

from tests.market import require

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
#: Two host names that lead to loopback everywhere.
RFQ_HOST, INTAKE_HOST = "localhost", "127.0.0.1"
PATH = os.pathsep.join([os.environ["PATH"], "/usr/sbin"])


def tool(name):
    found = shutil.which(name, path=f"{ROOT / '.venv-deploy' / 'bin'}{os.pathsep}{PATH}")
    require(found, f"{name}; see docs/deployment.md")
    return found


def run(name, *arguments, cwd=None, env=None, seconds=180):
    """Both outputs are in ``stdout``."""
    return subprocess.run(
        [tool(name), *map(str, arguments)],
        cwd=cwd,
        env={"PATH": PATH} | (env or {}),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=seconds,
        check=False,
    )


def passes(*command, **options):
    done = run(*command, **options)
    assert done.returncode == 0, done.stdout
    return done.stdout


def fails(*command, **options):
    done = run(*command, **options)
    assert done.returncode != 0, done.stdout
    return done.stdout


def spoil(file, right, wrong):
    text = file.read_text()
    assert right in text
    file.write_text(text.replace(right, wrong))


def filled_in_copy(folder):
    """``deploy/``, with all that an operator adds to it."""
    private = shutil.ignore_patterns(".env", "tls", "monitor.key")
    copy = shutil.copytree(DEPLOY, folder / "deploy", ignore=private)
    hosts = {"RFQ_HOST=": RFQ_HOST, "INTAKE_HOST=": INTAKE_HOST}
    lines = (copy / "compose.env.example").read_text().splitlines()
    blanks = [line for line in lines if line.endswith("=")]
    filled = [f"{line}{hosts.get(line) or secrets.token_hex(32)}\n" for line in blanks]
    (copy / ".env").write_text("".join(filled))
    (copy / "prometheus" / "monitor.key").write_text("unused")
    (copy / "tls").mkdir()
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=test"
    names = f"subjectAltName=DNS:{RFQ_HOST},IP:{INTAKE_HOST}"
    files = "-keyout", "tls.key", "-out", "tls.crt"
    passes("openssl", *request.split(), "-addext", names, *files, cwd=copy / "tls")
    return copy


def composed(copy):
    """The services, as Compose itself resolves them."""
    config = passes("docker-compose", "--file", "compose.yaml", "config", cwd=copy)
    return yaml.safe_load(config)["services"]


def proxy_command(copy, service, folder, **addresses):
    """The proxy's command and environment, with the copy in place of its mounts."""
    tool("nginx")

    def moved(text):
        return text.replace("/etc/attribid", str(copy))

    env = {name: moved(value) for name, value in service["environment"].items()}
    # Started by root, nginx would hand over to a user who cannot enter the test's folder.
    user = ["-g", "user root;"] if os.geteuid() == 0 else []
    argv = [*map(moved, service["entrypoint"]), *user]
    return argv, env | addresses | {"PATH": PATH, "RUNTIME_DIRECTORY": str(folder)}
