"""Inviting suppliers in the console."""

import httpx

from tests.market import answers


def test_a_late_supplier_is_invited_twice_and_its_link_is_revoked(console, market):
    tender, late = market.open(), market.supplier()
    page = console.get(f"/rfqs/{tender.id}/suppliers").press("Invite", {"suppliers": late.id})
    assert tender.view(late).active
    assert "sent again" in page.press(f"Invite again ({late.id} Ltd)").text

    [link] = page.press(f"Get a link ({late.id} Ltd)").tree.xpath("//code/text()")
    assert answers(link).status_code == httpx.codes.SEE_OTHER
    page.press(f"Revoke links ({late.id} Ltd)")
    assert "set-cookie" not in answers(link).headers
