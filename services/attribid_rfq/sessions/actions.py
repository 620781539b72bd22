"""Starting a console session, from a key or from a sign-in link."""

from attribid_rfq.roles import READERS
from attribid_rfq.sessions import queries
from attribid_schemas.problems import Code, Refusal
from attribid_store.access import sessions
from attribid_store.unit_of_work import Work


def sign_in_with_key(work: Work, key: str) -> str:
    """The token of a new session."""
    row = queries.valid_key(work, key)
    if row is None:
        raise Refusal.at(["key"], "is unknown or revoked; check it", Code.UNAUTHENTICATED)
    if row.role not in READERS:
        message = f"has the role {row.role}, which cannot use the buyer's console"
        raise Refusal.at(["key"], message, Code.FORBIDDEN)
    return sessions.key_session(work, row.id)


def sign_in_with_link(work: Work, token: str) -> str | None:
    """The token of a new session, or None if the link is used, expired or a supplier's."""
    link = sessions.find(work, "link", token, lock=True)
    return sessions.session_from(work, link) if link and link.key_id else None
