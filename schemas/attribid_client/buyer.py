"""The clients of the RFQ service."""

from collections.abc import Mapping
from typing import IO, Any

from attribid_client.archives import ArchiveOperations
from attribid_client.calls import Body, Call, download, get, get_all, path, send
from attribid_client.closing import ClosingOperations
from attribid_client.comparisons import ComparisonOperations
from attribid_client.controls import ControlOperations
from attribid_client.erp import ErpOperations
from attribid_client.journal_files import download_journal
from attribid_client.people import PeopleOperations
from attribid_client.plans import PlanOperations
from attribid_client.register import RegisterOperations
from attribid_client.sheets import SheetOperations
from attribid_client.transport import Awaiting, Blocking, operation
from attribid_client.volume_terms import BuyerVolumeTermsOperations
from attribid_client.webhooks import WebhookOperations
from attribid_schemas.activity import Activity
from attribid_schemas.base import Page
from attribid_schemas.bid_notes import BidNote
from attribid_schemas.keys import Key, KeyWithSecret, Role, SigningKey
from attribid_schemas.questions import AnswerRequest, Question
from attribid_schemas.results import Award, Lot, Rfq, RfqSummary
from attribid_schemas.rfqs import RfqRequest
from attribid_schemas.rounds import Round
from attribid_schemas.terms import RfqStatus


class BuyerOperations(
    ArchiveOperations,
    BuyerVolumeTermsOperations,
    ClosingOperations,
    ComparisonOperations,
    ControlOperations,
    ErpOperations,
    PeopleOperations,
    PlanOperations,
    SheetOperations,
    RegisterOperations,
    WebhookOperations,
):
    """The buyer's operations.

    A method that returns a list fetches all its pages. Pass ``idempotency_key`` to make a call safe
    to repeat after your own program restarts.
    """

    _webhooks = "/v1/webhooks"

    @operation
    def create_rfq(
        self, rfq: RfqRequest | Mapping[str, Any], *, idempotency_key: str | None = None
    ) -> Call[Rfq]:
        """Store a draft."""
        return send("POST", Rfq, "/v1/rfqs", rfq, idempotency_key)

    @operation
    def update_rfq(self, rfq: str, draft: Rfq | RfqRequest | Mapping[str, Any]) -> Call[Rfq]:
        """Replace a draft."""
        return send("PUT", Rfq, path("/v1/rfqs/{}", rfq), draft)

    @operation
    def open_rfq(self, rfq: str, *, idempotency_key: str | None = None) -> Call[Rfq]:
        """Open a draft, now or at its ``opens_at``."""
        return send("POST", Rfq, path("/v1/rfqs/{}/open", rfq), None, idempotency_key)

    @operation
    def invite(
        self,
        rfq: str,
        supplier: str,
        *,
        currency: str | None = None,
        adjustment: Body | None = None,
    ) -> Call[Rfq]:
        """Invite one more supplier. In a clock RFQ it may have a currency and an ``Adjustment``."""
        body = {"supplier": supplier, "currency": currency, "adjustment": adjustment}
        return send("POST", Rfq, path("/v1/rfqs/{}/invitations", rfq), body)

    @operation
    def cancel_rfq(self, rfq: str, reason: str | None = None) -> Call[Rfq]:
        """Cancel every lot that has not ended."""
        return send("POST", Rfq, path("/v1/rfqs/{}/cancel", rfq), {"reason": reason})

    @operation
    def rfqs(
        self, status: RfqStatus | None = None, *, external_reference: str | None = None
    ) -> Call[list[RfqSummary]]:
        """Every RFQ, the newest first; or those of this status or reference."""
        return get_all(
            Page[RfqSummary], "/v1/rfqs", status=status, external_reference=external_reference
        )

    @operation
    def rfq(self, rfq: str) -> Call[Rfq]:
        """One RFQ, with its lots' terms."""
        return get(Rfq, path("/v1/rfqs/{}", rfq))

    @operation
    def lots(self, rfq: str) -> Call[list[Lot]]:
        """How each lot stands."""
        return get_all(Page[Lot], path("/v1/rfqs/{}/lots", rfq))

    @operation
    def lot(self, rfq: str, lot: str) -> Call[Lot]:
        """How one lot stands."""
        return get(Lot, path("/v1/rfqs/{}/lots/{}", rfq, lot))

    @operation
    def rounds(self, rfq: str, lot: str) -> Call[list[Round]]:
        """A lot's rounds, the open one last."""
        return get_all(Page[Round], path("/v1/rfqs/{}/lots/{}/rounds", rfq, lot), limit=100)

    @operation
    def questions(self, rfq: str, lot: str) -> Call[list[Question]]:
        """Every question that a lot with ranges has asked."""
        return get_all(Page[Question], path("/v1/rfqs/{}/lots/{}/questions", rfq, lot))

    @operation
    def question(self, rfq: str, lot: str, number: int) -> Call[Question]:
        """One question. The open one's number is the lot's ``question``."""
        return get(Question, path("/v1/rfqs/{}/lots/{}/questions/{}", rfq, lot, str(number)))

    @operation
    def answer_question(
        self, rfq: str, lot: str, number: int, answer: AnswerRequest | Mapping[str, Any]
    ) -> Call[Question]:
        """Answer the open question."""
        url = path("/v1/rfqs/{}/lots/{}/questions/{}/answer", rfq, lot, str(number))
        return send("POST", Question, url, answer)

    @operation
    def awards(self, rfq: str) -> Call[list[Award]]:
        """The awards so far: one for each lot and winner."""
        return get_all(Page[Award], path("/v1/rfqs/{}/awards", rfq))

    @operation
    def bid_notes(self, rfq: str, lot: str | None = None) -> Call[list[BidNote]]:
        """The notes and files of the moves that you can read, in all lots or in one."""
        return get_all(Page[BidNote], path("/v1/rfqs/{}/bid-notes", rfq), lot=lot)

    @operation
    def bid_file(self, rfq: str, file: str) -> Call[bytes]:
        """The content of a file that is listed in ``bid_notes``."""
        return download(path("/v1/rfqs/{}/bid-files/{}", rfq, file))

    @operation
    def activity(self, rfq: str) -> Call[list[Activity]]:
        """Who did what, when and why, the oldest first."""
        return get_all(Page[Activity], path("/v1/rfqs/{}/activity", rfq))

    @operation
    def journal(self, rfq: str) -> Call[bytes]:
        """The signed journal, as a file for `attribid verify`."""
        return download(path("/v1/rfqs/{}/journal", rfq))

    @operation
    def save_journal(self, rfq: str, file: IO[bytes]) -> Call[int]:
        """Write the journal to a seekable file while it arrives, and return its size in bytes."""
        return download_journal(path("/v1/rfqs/{}/journal", rfq), file)

    @operation
    def create_key(self, name: str, role: Role) -> Call[KeyWithSecret]:
        """Make a key. Its secret is in the answer, and is not shown again."""
        return send("POST", KeyWithSecret, "/v1/keys", {"name": name, "role": role})

    @operation
    def api_keys(self) -> Call[list[Key]]:
        """Every key of the buyer's side."""
        return get_all(Page[Key], "/v1/keys")

    @operation
    def revoke_key(self, key: str) -> Call[Key]:
        """Revoke the key of this id."""
        return send("DELETE", Key, path("/v1/keys/{}", key))

    @operation
    def signing_keys(self) -> Call[list[SigningKey]]:
        """The public keys, the oldest first."""
        return get_all(Page[SigningKey], "/v1/signing-keys")

    @operation
    def rotate_signing_key(self) -> Call[SigningKey]:
        """Have the service sign with a new key from now on."""
        return send("POST", SigningKey, "/v1/signing-keys")


class BuyerClient(Blocking, BuyerOperations):
    """``BuyerClient(rfq_url, buyer_key)``. Requests are retried safely for ``retry_seconds``."""


class AsyncBuyerClient(Awaiting, BuyerOperations):
    """``BuyerClient``, with every method awaited."""
