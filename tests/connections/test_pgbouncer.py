"""Behind a real PgBouncer, with far fewer server connections than clients."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from attribid_cli.backups.actions import back_up_server, restore_server
from attribid_cli.backups.zip_files import BackupError
from attribid_cli.launcher.ports import LOOPBACK
from attribid_store.database.checks import check_database
from attribid_store.database.connections import try_long_lock
from attribid_store.settings import Settings, SettingsError
from attribid_store.setup import prepare
from attribid_store.unit_of_work import Store
from tests.connections.servers import QUOTED, market_on
from tests.market import eventually, scenario, with_many_lots

pytestmark = pytest.mark.connections

IDLE_LIMIT = "SHOW idle_in_transaction_session_timeout"


def url_of(port, database="postgres"):
    return f"postgresql://owner:{QUOTED}@{LOOPBACK}:{port}/{database}"


@pytest.fixture(scope="module")
def pgbouncer(servers, postgres):
    return servers.pgbouncer(postgres, "transaction")


def test_no_request_fails_in_transaction_mode(servers, postgres, pgbouncer, tmp_path):
    database = servers.new_database(postgres)
    source = url_of(pgbouncer, database)
    with market_on(tmp_path, database_url=f"{source}?target_session_attrs=read-write") as market:
        tender = market.open(with_many_lots(scenario(), 3))
        # Plain HTTP, because the clients would hide failures by retrying.
        calls = [(market.http, "/v1/rfqs"), (tender.suppliers[0].http, tender.url)] * 40
        with ThreadPoolExecutor(8) as threads:
            statuses = set(threads.map(lambda call: call[0].get(call[1]).status_code, calls))
        assert statuses == {200}
        tender.run_bots()
        tender.assert_equals_simulation()
        with servers.sql(pgbouncer, database) as sql:
            assert {sql.execute("SHOW jit", prepare=False).fetchone() for _ in range(10)} == {
                ("on",)
            }
        for log in market.stack.folder.logs.iterdir():
            assert '"level": "error"' not in log.read_text()


def test_backups_refuse_transaction_mode_and_work_in_session_mode(
    servers, postgres, pgbouncer, tmp_path
):
    source, target = (servers.new_database(postgres) for _ in range(2))
    key, file = prepare(url_of(pgbouncer, source), "secret", None), tmp_path / "backup.zip"
    with pytest.raises(BackupError, match="URL of PostgreSQL itself"):
        back_up_server(file, url_of(pgbouncer, source), "secret")
    session_mode = servers.pgbouncer(postgres, "session")
    back_up_server(file, url_of(session_mode, source), "secret")
    with pytest.raises(BackupError, match="URL of PostgreSQL itself"):
        restore_server(file, url_of(pgbouncer, target), "secret")
    restore_server(file, url_of(session_mode, target), "secret")
    assert prepare(url_of(pgbouncer, target), "secret", key) == key


def test_the_lock_of_the_erp_sync_excludes_others_and_does_not_stick(servers, postgres, pgbouncer):
    with closing(Store(Settings(url_of(pgbouncer)))) as store, servers.sql(postgres) as sql:
        for _ in range(6):
            with (
                try_long_lock(store.engine, "attribid.erp") as first,
                try_long_lock(store.engine, "attribid.erp") as second,
            ):
                assert (first, second) == (True, False)
                # It holds no snapshot, so a slow ERP does not keep VACUUM from working.
                idle = "SELECT backend_xmin FROM pg_stat_activity WHERE state LIKE 'idle in%'"
                assert sql.execute(idle).fetchall() == [(None,), (None,)]
        eventually(
            lambda: not sql.execute("SELECT FROM pg_locks WHERE locktype = 'advisory'").rowcount
        )


def test_the_idle_limit_applies_and_does_not_leak_to_other_clients(servers, pgbouncer):
    with closing(Store(Settings(url_of(pgbouncer)))) as store, servers.sql(pgbouncer) as other:
        for _ in range(4):
            with store.engine.begin() as connection:
                assert connection.exec_driver_sql(IDLE_LIMIT).scalar() == "30s"
            assert other.execute(IDLE_LIMIT).fetchone() == ("0",)


def test_statement_mode_and_startup_options_are_refused_by_name(servers, postgres, pgbouncer):
    with pytest.raises(SettingsError, match="pool_mode"):
        check_database(Settings(url_of(servers.pgbouncer(postgres, "statement"))))
    with pytest.raises(SettingsError, match="unsupported startup parameter"):
        check_database(Settings(url_of(pgbouncer) + "?options=-c%20work_mem%3D5MB"))
