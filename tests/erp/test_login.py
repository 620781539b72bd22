"""A wrong URL is explained, and its password never shows."""

import logging
from contextlib import closing

import pytest

from attribid_worker.erp.interface import ErpError
from attribid_worker.erp.tryton import connect
from attribid_worker.erp.tryton.address import Address
from attribid_worker.erp.tryton.rpc import Rpc

pytestmark = pytest.mark.erp


@pytest.mark.parametrize(
    "url",
    [
        "http://user:hunter2@127.0.0.1",
        "http://127.0.0.1/hunter2",
        "ftp://user:hunter2@127.0.0.1/erp",
        "http://user:hunter2/@127.0.0.1/erp",
        "http://user:hunter2@127.0.0.1/erp?company=one",
    ],
)
def test_a_malformed_url_is_refused_without_quoting_it(url):
    with pytest.raises(ErpError, match="malformed") as refusal:
        connect(url)
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize(
    ("changes", "query", "fix"),
    [
        ({"password": "a-mistyped-horse"}, "", "user and password"),
        ({"database": "missing"}, "", "database's name"),
        ({}, "?company=999", "company"),
    ],
)
def test_a_wrong_url_names_its_fix(tryton, company, caplog, changes, query, fix):
    caplog.set_level(logging.DEBUG)
    with (
        closing(connect(tryton.url(**changes) + query)) as connector,
        pytest.raises(ErpError, match=fix) as refusal,
    ):
        list(connector.open_requisitions())
    assert "horse" not in str(refusal.value) + caplog.text


def test_an_ended_login_is_renewed(tryton, company):
    with closing(Rpc(Address.parse(f"{tryton.url()}?company={company.id}"))) as rpc:
        rpc.call("common.db.logout")
        assert rpc.company == company.id
