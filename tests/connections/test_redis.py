"""Celery and redis-py follow the URL on a real Redis: with TLS, and with Sentinel."""

import asyncio
import os
import signal
from contextlib import ExitStack

import pytest
import redis
from kombu.exceptions import OperationalError

from attribid_cli.launcher.ports import LOOPBACK, free_port
from attribid_store.redis import clients
from attribid_store.redis.checks import check_redis
from attribid_store.redis.signals import CHANNEL, celery_app
from attribid_store.settings import Settings, SettingsError
from attribid_store.urls.redis import RedisUrl
from tests.connections.servers import PASSWORD, QUOTED, market_on
from tests.market import answers, attribid, eventually

pytestmark = pytest.mark.connections

LOGIN = f'requirepass "{PASSWORD}"', f'masterauth "{PASSWORD}"'


def send_with_celery(url):
    # Not from Celery's pool, which would reuse the TLS options of an earlier call.
    with celery_app(Settings("", redis_url=url)) as app, app.connection_for_write() as connection:
        app.send_task("nothing", queue="unread", connection=connection)


def send_with_redis_py(url):
    with clients.client(RedisUrl.parse(url), 5) as client:
        client.lpush("unread", "nothing")


def send_with_asyncio(url):
    async def send():
        async with clients.async_client(RedisUrl.parse(url), 5) as client:
            await client.lpush("unread", "nothing")

    asyncio.run(send())


def ask(url, question):
    with clients.client(RedisUrl.parse(url), 5) as client:
        return question(client)


def listeners(url):
    return ask(url, lambda client: client.pubsub_numsub(CHANNEL)[0][1])


@pytest.fixture(scope="module")
def secure(servers):
    return servers.redis(*LOGIN, tls=True)


@pytest.mark.parametrize("send", [send_with_celery, send_with_redis_py, send_with_asyncio])
def test_the_password_goes_only_to_a_server_whose_certificate_is_verified(send, servers, secure):
    trust = f"?ssl_ca_certs={servers.tls.authority}"
    named, numbered = (f"rediss://:{QUOTED}@{host}:{secure}/2" for host in ("localhost", LOOPBACK))
    ask(named + trust, lambda client: client.flushdb())
    for url, reason in ((named, "self.signed|issuer"), (numbered + trust, "mismatch")):
        with pytest.raises((OperationalError, redis.ConnectionError), match=reason):
            send(url)
    send(named + trust)
    send(numbered + trust + "&ssl_check_hostname=false")
    send(numbered + "?ssl_cert_reqs=CERT_NONE")
    assert ask(named + trust, lambda client: client.llen("unread")) == 3


def test_an_auction_runs_over_tls_with_options_in_the_url(servers, secure, tmp_path):
    options = "ssl_cert_reqs=CERT_REQUIRED&socket_timeout=5&socket_keepalive=true&client_name=ours"
    url = f"rediss://:{QUOTED}@localhost:{secure}/3?{options}"
    url += f"&ssl_ca_certs={servers.tls.authority}"
    another_programs = {"CELERY_BROKER_URL": f"redis://{LOOPBACK}:{free_port()}"}
    with market_on(tmp_path, redis_url=url, env=another_programs) as market:
        tender = market.open()
        tender.run_bots()
        tender.assert_equals_simulation()
        assert answers(market.stack.intake_url + "/readyz").json()["status"] == "ok"
        assert listeners(url) == 2
        connected = ask(url, lambda client: client.client_list())
        assert {(each["name"], each["db"]) for each in connected} == {("ours", "3")}


def test_a_server_that_can_never_work_is_named(servers, secure):
    plain, cluster = (
        servers.redis(),
        servers.redis("cluster-enabled yes", f"cluster-port {free_port()}"),
    )
    replica = servers.redis(f"replicaof {LOOPBACK} {plain}")
    sentinel = servers.redis(f"sentinel monitor main {LOOPBACK} {plain} 1", sentinel=True)
    trust = f"?ssl_ca_certs={servers.tls.authority}"
    for url, words in {
        f"redis://{LOOPBACK}:{cluster}/0": "cluster mode",
        f"redis://{LOOPBACK}:{cluster}/1": "cluster mode",
        f"redis://{LOOPBACK}:{plain}/99": "no database with this number",
        f"redis://{LOOPBACK}:{replica}": "is a replica",
        f"redis://{LOOPBACK}:{sentinel}": "is a Sentinel",
        f"redis+sentinel://{LOOPBACK}:{plain}/main": "is not a Sentinel",
        f"redis+sentinel://{LOOPBACK}:{sentinel}/other": "no master named other. It has: main",
        f"rediss://:{QUOTED}@localhost:{secure}": "certificate is not trusted",
        f"rediss://:wrong@localhost:{secure}{trust}": "Authentication failed",
        f"rediss://localhost:{secure}{trust}": "Authentication failed",
    }.items():
        with pytest.raises(SettingsError, match=words):
            check_redis(RedisUrl.parse(url))
    assert check_redis(RedisUrl.parse(f"redis+sentinel://{LOOPBACK}:{sentinel}/main")) is None
    assert "refused" in check_redis(RedisUrl.parse(f"redis://{LOOPBACK}:{free_port()}"))
    env = os.environ | {
        "ATTRIBID_DATABASE_URL": f"postgresql://{LOOPBACK}:{free_port()}/unused",
        "ATTRIBID_REDIS_URL": f"redis://{LOOPBACK}:{cluster}",
    }
    for command in (["worker"], ["beat"], ["serve", "intake", "--port", free_port()]):
        refused = attribid(*command, env=env)
        assert (refused.returncode, "cluster mode" in refused.stderr) == (1, True)


@pytest.mark.parametrize(("fault", "tls"), [("killed", False), ("frozen", True)])
def test_an_auction_survives_a_sentinel_failover(servers, tmp_path, fault, tls):
    shared = *LOGIN, "replica-announce-ip localhost", "repl-diskless-sync-delay 0"
    master = servers.redis(*shared, tls=tls)
    replica = servers.redis(*shared, f"replicaof localhost {master}", tls=tls)
    scheme, trust = ("rediss", f"ssl_ca_certs={servers.tls.authority}") if tls else ("redis", "")
    replica_url = f"{scheme}://:{QUOTED}@localhost:{replica}?{trust}"
    eventually(lambda: ask(replica_url, lambda client: client.info()["master_link_status"] == "up"))
    watching = (
        "requirepass watcher",
        "sentinel resolve-hostnames yes",
        "sentinel announce-hostnames yes",
        f"sentinel monitor main localhost {master} 2",
        f'sentinel auth-pass main "{PASSWORD}"',
        "sentinel down-after-milliseconds main 2000",
        "sentinel failover-timeout main 5000",
    )
    sentinels = [servers.redis(*watching, tls=tls, sentinel=True) for _ in range(3)]
    # The first Sentinel in the URL is down from the start.
    hosts = ",".join(f"localhost:{port}" for port in (free_port(), *sentinels))
    url = f"{scheme}+sentinel://:{QUOTED}@{hosts}/main/1?sentinel_password=watcher&{trust}"
    with market_on(tmp_path, redis_url=url) as market, ExitStack() as broken:
        tender = market.open()
        tender.play_round()
        processes = ("rfq", "intake", "worker", "beat")
        pids = [market.stack.supervisor.pid(name) for name in processes]
        if fault == "killed":
            broken.enter_context(servers.supervisor.held_down(str(master)))
        else:
            frozen = servers.supervisor.pid(str(master))
            os.kill(frozen, signal.SIGSTOP)
            broken.callback(os.kill, frozen, signal.SIGCONT)
        # No round closes without Redis, so the auction can only end on the new master.
        tender.run_bots()
        tender.assert_equals_simulation()
        assert ask(replica_url, lambda client: client.info()["role"]) == "master"
        eventually(lambda: listeners(replica_url) == 2)
        assert [market.stack.supervisor.pid(name) for name in processes] == pids
