"""Both drivers, and backup and restore, follow the URL on a real PostgreSQL with TLS."""

import asyncio
import os
import socket

import pytest
from sqlalchemy.exc import OperationalError

from attribid_cli.launcher.ports import LOOPBACK, free_port
from attribid_store.database.connections import make_engine
from attribid_store.database.pool import DatabaseDown, Pool
from attribid_store.settings import Settings
from tests.connections.servers import QUOTED, market_on
from tests.market import attribid, eventually

pytestmark = pytest.mark.connections

HOSTED = (
    "connect_timeout=10&channel_binding=prefer&gssencmode=disable&sslrootcert=system"
    "&keepalives=1&keepalives_idle=31&keepalives_interval=7&keepalives_count=4"
)


def url_of(hosts, options="", database="postgres"):
    return f"postgresql://owner:{QUOTED}@{hosts}/{database}?{options}"


def settings_of(url):
    return Settings.from_env({"ATTRIBID_DATABASE_URL": url}, needs_redis=False)


def ask_psycopg(url, query):
    engine = make_engine(settings_of(url))
    try:
        with engine.connect() as connection:
            return tuple(connection.exec_driver_sql(query).one())
    finally:
        engine.dispose()


def ask_asyncpg(url, query):
    async def ask():
        pool = Pool(settings_of(url))
        await pool.start()
        try:
            return tuple((await pool.fetch(query))[0])
        finally:
            pool.stop()
            await asyncio.sleep(0)

    return asyncio.run(ask())


either_driver = pytest.mark.parametrize("ask", [ask_psycopg, ask_asyncpg])


@pytest.fixture
def trusted(servers, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(servers.tls.authority))


@pytest.fixture(scope="module")
def standby(servers, postgres):
    return servers.postgres(standby_of=postgres)


@either_driver
def test_a_hosted_providers_parameters_are_followed(ask, postgres, trusted):
    options = f"{HOSTED}&application_name=a+b%20c&options=-c%20work_mem%3D5MB"
    query = """SELECT ssl, current_setting('application_name'), current_setting('work_mem')
               FROM pg_stat_ssl WHERE pid = pg_backend_pid()"""
    assert ask(url_of(f"localhost:{postgres}", options), query) == (True, "a+b c", "5MB")


@pytest.mark.parametrize(("options", "connections"), [("keepalives_idle=1", 2), ("", 1)])
def test_asyncpg_closes_a_connection_that_is_idle_for_keepalives_idle(
    postgres, options, connections
):
    async def server_processes():
        pool = Pool(settings_of(url_of(f"localhost:{postgres}", options)))
        await pool.start()
        [(first,)] = await pool.fetch("SELECT pg_backend_pid()")
        await asyncio.sleep(1.2)
        [(second,)] = await pool.fetch("SELECT pg_backend_pid()")
        pool.stop()
        return {first, second}

    assert len(asyncio.run(server_processes())) == connections


@either_driver
def test_an_unknown_authority_and_a_wrong_host_name_are_refused(ask, servers, postgres):
    verified = f"sslmode=verify-full&sslrootcert={servers.tls.authority}"
    assert ask(url_of(f"localhost:{postgres}", verified), "SELECT 1") == (1,)
    for host, options in (("localhost", "sslrootcert=system"), (LOOPBACK, verified)):
        with pytest.raises((OperationalError, DatabaseDown), match="certificate"):
            ask(url_of(f"{host}:{postgres}", options), "SELECT 1")


@either_driver
def test_a_dead_host_a_silent_host_and_a_standby_are_passed_over(ask, postgres, standby):
    with socket.create_server((LOOPBACK, 0)) as silent:
        ports = free_port(), silent.getsockname()[1], standby, postgres
        hosts = ",".join(f"{LOOPBACK}:{port}" for port in ports)
        assert ask(url_of(hosts), "SELECT inet_server_port()") == (postgres,)


def test_an_auction_a_backup_and_a_restore_work_on_such_a_url(
    servers, postgres, standby, trusted, tmp_path
):
    hosts = ",".join(f"localhost:{port}" for port in (free_port(), standby, postgres))
    options = f"{HOSTED}&load_balance_hosts=random"
    names = [servers.new_database(postgres) for _ in range(2)]
    source, target = (url_of(hosts, options, name) for name in names)
    with market_on(tmp_path, database_url=source) as market:
        tender = market.open()
        tender.run_bots()
        tender.assert_equals_simulation()
        journal = tender.journal()
    file, restored = tmp_path / "backup.zip", tmp_path / "restored"
    for command, folder, url in (("backup", tmp_path, source), ("restore", restored, target)):
        done = attribid(command, file, "--data-dir", folder / "data", "--database-url", url)
        assert done.returncode == 0, done.stderr
    with servers.sql(postgres, names[1]) as sql:
        lines = [line for (line,) in sql.execute("SELECT line FROM journal ORDER BY seq")]
    assert lines
    assert set(lines) <= set(journal)


def test_an_auction_continues_on_the_promoted_standby(servers, tmp_path):
    old = servers.postgres()
    new = servers.postgres(standby_of=old)
    with servers.sql(old) as sql:
        sql.execute("ALTER SYSTEM SET synchronous_standby_names = '*'")
        sql.execute("SELECT pg_reload_conf()")
        eventually(
            lambda: (
                sql.execute("SELECT FROM pg_stat_replication WHERE sync_state = 'sync'").rowcount
            )
        )
    with market_on(tmp_path, database_url=url_of(f"{LOOPBACK}:{old},{LOOPBACK}:{new}")) as market:
        tender = market.open()
        tender.play_round()
        with servers.supervisor.held_down(str(old)):
            with servers.sql(new) as sql:
                sql.execute("SELECT pg_promote()")
            tender.run_bots()
            tender.assert_equals_simulation()


@pytest.mark.parametrize("command", ["migrate", "worker"])
def test_what_can_never_work_is_named_at_start(command, postgres):
    right = url_of(f"localhost:{postgres}")
    for url, words in {
        right + "sslrootcert=system": "certificate verify failed",
        right + "channel_binding=require": "channel_binding=require",
        right.replace(QUOTED, "mistaken"): "Check the user name and the password",
    }.items():
        redis_url = f"redis://{LOOPBACK}:{free_port()}"
        env = os.environ | {"ATTRIBID_DATABASE_URL": url, "ATTRIBID_REDIS_URL": redis_url}
        refused = attribid(command, env=env)
        assert refused.returncode == 1
        assert "Error: ATTRIBID_DATABASE_URL is not usable" in refused.stderr
        assert words in refused.stderr
        assert not any(secret in refused.stderr for secret in (QUOTED, "mistaken"))
