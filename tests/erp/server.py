"""A real Tryton on loopback, run from an environment of its own."""

import hashlib
import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

from attribid_cli.launcher.ports import free_port
from tests.market import answers, eventually

ENVIRONMENT = Path(__file__).parents[2] / ".venv-erp"
PASSWORD = "correct/horse@battery#staple"
MODULES = ("purchase_request_quotation", "purchase_requisition")


def configure(folder):
    path = folder / "trytond.conf"
    path.write_text(f"[database]\nuri = sqlite://\npath = {folder}\n")
    return path


def empty_database():
    """Activating the modules takes about a minute, so the result is kept."""
    pins = Path(__file__).with_name("requirements.txt").read_text()
    digest = hashlib.sha256(repr((pins, MODULES, PASSWORD)).encode()).hexdigest()
    kept = ENVIRONMENT / f"empty-{digest[:12]}.sqlite"
    if not kept.exists():
        with tempfile.TemporaryDirectory(dir=ENVIRONMENT) as name:
            folder = Path(name)
            (folder / "erp.sqlite").touch()
            (folder / "password").write_text(PASSWORD)
            argv = [ENVIRONMENT / "bin/trytond-admin", "-c", configure(folder), "-d", "erp"]
            argv += ["--email", "admin@example.com", "--activate-dependencies", "-u", *MODULES]
            env = os.environ | {"TRYTONPASSFILE": str(folder / "password")}
            subprocess.run(argv, env=env, stdin=subprocess.DEVNULL, check=True)
            (folder / "erp.sqlite").rename(kept)
    return kept


class Server:
    def __init__(self, folder):
        self.folder, self.port = folder, free_port()
        shutil.copy(empty_database(), folder / "erp.sqlite")

    def url(self, user="attribid", password=PASSWORD, database="erp"):
        return f"http://{user}:{quote(password, safe='')}@127.0.0.1:{self.port}/{database}"

    def start(self):
        argv = [ENVIRONMENT / "bin/trytond", "-c", configure(self.folder), "-d", "erp"]
        env = os.environ | {"TRYTOND_WEB__LISTEN": f"127.0.0.1:{self.port}"}
        log = self.folder / "trytond.log"
        with log.open("ab") as output:
            self.process = subprocess.Popen(argv, env=env, stdout=output, stderr=output)

        def is_up():
            assert self.process.poll() is None, log.read_text()
            return answers(f"http://127.0.0.1:{self.port}/erp/rpc/")

        eventually(is_up, seconds=180)

    def kill(self):
        self.process.kill()
        self.process.wait()

    @contextmanager
    def held_down(self):
        self.kill()
        try:
            yield
        finally:
            self.start()
