"""A real worker trusts the certificate authorities that the operator names."""

import os
from contextlib import closing

import pytest

from attribid_cli.launcher.ports import LOOPBACK, free_port
from tests.certificates import Certificates
from tests.connections.servers import market_on
from tests.market import attribid, eventually
from tests.worker.receiver import Receiver

pytestmark = pytest.mark.connections


def test_ssl_cert_file_is_trusted_and_other_certificates_and_names_are_not(tmp_path):
    (tmp_path / "other").mkdir()
    ours, other = Certificates(tmp_path), Certificates(tmp_path / "other")
    env = {"SSL_CERT_FILE": str(ours.authority), "ATTRIBID_WEBHOOK_NETWORKS": "127.0.0.1,::1"}
    with (
        closing(Receiver(tls=ours.server_context())) as trusted,
        closing(Receiver(tls=other.server_context())) as untrusted,
        market_on(tmp_path, env=env) as market,
    ):
        urls = [each.url.replace(LOOPBACK, "localhost") for each in (trusted, untrusted)]
        hooks = [market.buyer.create_webhook(url, ["rfq.created"]) for url in (*urls, trusted.url)]
        market.draft()

        def first_attempt(hook):
            deliveries = market.buyer.deliveries(hook.id)
            return deliveries and deliveries[0].attempts and deliveries[0].attempts[0]

        good, *bad = (eventually(lambda hook=hook: first_attempt(hook)) for hook in hooks)
    assert (good.status, len(trusted.requests), untrusted.requests) == (204, 1, [])
    assert ["CERTIFICATE_VERIFY_FAILED" in each.error for each in bad] == [True, True]


def test_a_worker_does_not_start_with_an_unusable_ssl_cert_file(tmp_path):
    env = os.environ | {
        "ATTRIBID_DATABASE_URL": f"postgresql://{LOOPBACK}:{free_port()}/unused",
        "ATTRIBID_REDIS_URL": f"redis://{LOOPBACK}:{free_port()}",
        "SSL_CERT_FILE": str(tmp_path / "absent.pem"),
    }
    refused = attribid("worker", env=env)
    assert (refused.returncode, "SSL_CERT_FILE is not usable" in refused.stderr) == (1, True)
