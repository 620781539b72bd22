"""Sending the mail that is due."""

import logging
from datetime import timedelta
from email.headerregistry import Address
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import format_datetime
from uuid import NAMESPACE_URL, uuid5

from sqlalchemy import func
from sqlmodel import col, select

from attribid_store.database.tables import MailRow, RfqRow, SupplierRow
from attribid_store.unit_of_work import Store, Work
from attribid_worker.mail.texts import compose
from attribid_worker.mail.transports import carry

log = logging.getLogger(__name__)

#: However fast the rounds, a supplier gets each of these kinds of mail no more often in one RFQ.
QUIET_FOR = timedelta(minutes=10)
_THROTTLED = {"outbid", "reminder"}
#: Lots in step have few rounds, and missing one is costly. So there these are never held back.
_THROTTLED_UNLESS_IN_STEP = {"round", "deadline"}
_LEASE = timedelta(minutes=2)
_RETRIED_FOR = timedelta(days=3)


def send_mail(store: Store) -> None:
    """Until none is due. A crash between sending and noting it sends that one again."""
    query = select(MailRow).where(col(MailRow.due_at) <= func.now()).order_by(col(MailRow.pk))
    while True:
        with store.work() as work:
            mail = work.session.exec(query.limit(1).with_for_update(skip_locked=True)).first()
            if mail is None:
                return
            message = _message(work, mail)
            mail.due_at = work.now + _LEASE if message else None
        if message:
            _send(store, mail, message)


def _send(store: Store, mail: MailRow, message: EmailMessage) -> None:
    try:
        carry(store.settings, message, f"{mail.pk:08}-{mail.kind}")
    except OSError as error:
        log.warning("Mail was not sent: %s", error, extra={"rfq": mail.rfq_id})
        mail.failures += 1
        with store.work() as work:
            wait = timedelta(seconds=min(2 ** min(mail.failures, 20), 3600))
            mail.due_at = work.now + wait if work.now < mail.created_at + _RETRIED_FOR else None
            work.session.merge(mail)
        return
    with store.work() as work:
        mail.due_at, mail.sent_at = None, work.now
        work.session.merge(mail)


def _message(work: Work, mail: MailRow) -> EmailMessage | None:
    supplier = work.session.get_one(SupplierRow, mail.supplier_id)
    if not supplier.email or _wrote_lately(work, mail):
        return None
    rfq = work.session.get_one(RfqRow, mail.rfq_id)
    if (letter := compose(work, mail.kind, rfq, supplier.id)) is None:
        return None
    message = EmailMessage(SMTP)
    user, _, domain = supplier.email.rpartition("@")
    try:
        message["To"] = Address(_inert(supplier.name), user, domain.encode("idna").decode())
    except ValueError:
        log.warning("A supplier's mail address cannot be used", extra={"rfq": rfq.id})
        return None
    message["From"] = work.store.settings.mail_from
    message["Subject"] = _inert(letter.subject)
    message["Date"] = format_datetime(work.now)
    message["Message-ID"] = f"<{uuid5(NAMESPACE_URL, f'{rfq.id}:{mail.pk}').hex}@attribid>"
    message["Auto-Submitted"] = "auto-generated"
    message.set_content(letter.body, cte="quoted-printable")
    return message


def _inert(text: str) -> str:
    """In a header, ``=?`` would begin an encoded word, and the text would become something else."""
    return text.replace("=?", "=\N{ZERO WIDTH SPACE}?")


def _wrote_lately(work: Work, mail: MailRow) -> bool:
    same = (MailRow.rfq_id == mail.rfq_id, MailRow.supplier_id == mail.supplier_id)
    query = select(MailRow.pk).where(*same, MailRow.kind == mail.kind)
    lately = query.where(col(MailRow.sent_at) > work.now - QUIET_FOR)
    in_step = work.session.get_one(RfqRow, mail.rfq_id).in_step
    throttled = _THROTTLED if in_step else _THROTTLED | _THROTTLED_UNLESS_IN_STEP
    return mail.kind in throttled and work.session.exec(lately).first() is not None
