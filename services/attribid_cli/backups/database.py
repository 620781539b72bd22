"""Dumping and loading a database with PostgreSQL's own programs."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import IO, Any, cast

import psycopg
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from attribid_cli.backups.zip_files import BackupError
from attribid_cli.launcher import postgres_bin_dir
from attribid_store.settings import Settings, SettingsError
from attribid_store.unit_of_work import Store

# pg_restore always writes this line, but servers before version 17 reject it.
_TOO_NEW = b"SET transaction_timeout = 0;\n"
_USERS_RELATIONS = """
    SELECT 1 FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace
    WHERE nspname !~ '^pg_' AND nspname <> 'information_schema'
      AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = pg_class.oid AND deptype = 'e')
"""


class Database:
    """A database to back up or restore. Creating the object checks that it can be reached."""

    def __init__(self, url: str) -> None:
        self._dsn = Settings(url).dsn
        with self._connected() as connection:
            self._uses_tls = connection.pgconn.ssl_in_use
            info = connection.info
            #: A description for error messages, without the password.
            self.name = f"the database {info.dbname} at {info.host}:{info.port}"

    def schema_revision(self) -> str:
        with self._connected() as connection, suppress(psycopg.errors.UndefinedTable):
            connection.execute("SELECT FROM lots, signing_keys LIMIT 0")
            for (revision,) in connection.execute("SELECT version_num FROM alembic_version"):
                return str(revision)
        raise BackupError(f"There is nothing of Attribid's in {self.name}. Check the URL.")

    def opens_with(self, secret_key: str) -> bool:
        """Whether this key unlocks what is encrypted at rest."""
        with closing(Store(Settings(self._dsn, secret_key=secret_key))) as store:
            try:
                _ = store.cipher
            except SettingsError:
                return False
        return True

    def dump(self, target: IO[bytes]) -> None:
        """Write a consistent snapshot of the whole database. Bidding can continue meanwhile."""
        argv, env = self._client("pg_dump")
        with _running([*argv, "--format=custom"], env=env, stdout=subprocess.PIPE) as dumping:
            shutil.copyfileobj(cast(IO[bytes], dumping.stdout), target)

    def load(self, dump: IO[bytes]) -> None:
        """Fill an empty database, in one transaction."""
        with self._connected() as connection:
            if connection.execute(_USERS_RELATIONS).rowcount:
                raise BackupError(f"There are tables in {self.name}. Restore into an empty one.")
            if connection.info.parameter_status("server_encoding") != "UTF8":
                raise BackupError(f"The encoding of {self.name} is not UTF8. Create one that is.")
        psql, env = self._client("psql")
        psql += ["--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1"]
        # The script has its own BEGIN and COMMIT, so an interrupted restore commits nothing.
        script = [str(postgres_bin_dir() / "pg_restore"), "--file=-", "--single-transaction"]
        script += ["--no-owner", "--no-privileges", "--no-comments", "--no-tablespaces"]
        with (
            _running(script, stdin=dump, stdout=subprocess.PIPE) as reading,
            _running(psql, env=env, stdin=subprocess.PIPE) as loading,
            suppress(BrokenPipeError),  # psql has stopped at an error, and says which.
            cast(IO[bytes], loading.stdin) as statements,
        ):
            lines = cast(IO[bytes], reading.stdout)
            statements.writelines(line for line in lines if line != _TOO_NEW)

    def _client(self, program: str) -> tuple[list[str], dict[str, str]]:
        """The command line and environment for a client program.

        Other users can read a command line, so the password goes in the environment.
        """
        parameters, env = conninfo_to_dict(self._dsn), dict(os.environ)
        if password := parameters.pop("password", None):
            env["PGPASSWORD"] = str(password)
        if "sslpassword" in parameters:
            raise BackupError("Move sslpassword from the URL to a connection service file.")
        # The embedded programs have no TLS, and might fall back on plain text.
        path = shutil.which(program) if self._uses_tls else str(postgres_bin_dir() / program)
        if path is None:
            raise BackupError(
                f"The connection to {self.name} uses TLS, which the embedded {program} lacks. "
                "Install PostgreSQL's client programs, in the server's version."
            )
        return [path, "--no-password", f"--dbname={make_conninfo('', **parameters)}"], env

    @contextmanager
    def _connected(self) -> Iterator[psycopg.Connection[Any]]:
        try:
            with psycopg.connect(self._dsn, connect_timeout=10, autocommit=True) as connection:
                yield connection
        except psycopg.Error as error:
            # The message about a malformed URL quotes it, password and all.
            is_malformed = type(error) is psycopg.ProgrammingError
            cause = "its URL is malformed" if is_malformed else str(error).partition("\n")[0]
            raise BackupError(
                f"Cannot use the database: {cause}\nCheck the server, the URL and the user."
            ) from None


@contextmanager
def _running(argv: list[str], **options: Any) -> Iterator[subprocess.Popen[bytes]]:
    """Run a program while the block runs. If it fails, raise an error with its output."""
    options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL} | options
    with tempfile.TemporaryFile() as errors:
        with subprocess.Popen(argv, stderr=errors, **options) as process:
            try:
                yield process
            except BaseException:
                process.kill()
                raise
        if process.returncode:
            errors.seek(0)
            words = errors.read(2000).decode(errors="replace").strip()
            raise BackupError(f"{Path(argv[0]).name} failed. {words}")
