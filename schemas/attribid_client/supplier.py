"""The clients of the intake service."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import IO, Any

from attribid_client.calls import Call, download, get, get_all, path, send
from attribid_client.closing import OutcomeOperations
from attribid_client.journal_files import download_journal
from attribid_client.supplier_files import SupplierFileOperations
from attribid_client.transport import Awaiting, Blocking, operation
from attribid_client.volume_terms import VolumeTermsOperations
from attribid_client.webhooks import WebhookOperations
from attribid_schemas.base import Page
from attribid_schemas.bids import (
    BidRequest,
    LotMove,
    Move,
    MoveResults,
    MovesRequest,
    Receipt,
    field_of,
)
from attribid_schemas.confirmations import Confirmation, Unconfirmed
from attribid_schemas.correspondence import Attachment, ClarificationView
from attribid_schemas.credentials import SupplierCredential
from attribid_schemas.keys import OwnKey, SigningKey
from attribid_schemas.proxies import Proxy
from attribid_schemas.scenarios import LotCosts
from attribid_schemas.terms import RfqStatus
from attribid_schemas.views import Identity, LotView, RfqView
from attribid_schemas.volume_terms import VolumeTermsRequest

_RFQ = "/v1/supplier/rfqs/{}"
_LOT = _RFQ + "/lots/{}"
#: By the field of ``LotMove``, the route for one move of that kind.
_ROUTES = {
    "bid": "/bids",
    "leave": "/leave",
    "final_offer": "/final-offer",
    "stay": "/stay",
    "stop": "/stop",
}


class SupplierOperations(
    OutcomeOperations, SupplierFileOperations, VolumeTermsOperations, WebhookOperations
):
    """A supplier's operations. A method that returns a list fetches all of its pages."""

    _webhooks = "/v1/supplier/webhooks"

    @operation
    def me(self) -> Call[Identity]:
        """The supplier that this key belongs to."""
        return get(Identity, "/v1/supplier")

    @operation
    def rotate_key(self) -> Call[OwnKey]:
        """Replace your key and the buyer's copy. Save the new one, and make a client with it."""
        return send("POST", OwnKey, "/v1/supplier/key")

    @operation
    def credentials(self, rfq: str) -> Call[list[SupplierCredential]]:
        """The keys and links that can bid for you in this RFQ, and who issued each."""
        return get_all(Page[SupplierCredential], path(_RFQ + "/credentials", rfq))

    @operation
    def signing_keys(self) -> Call[list[SigningKey]]:
        """The public keys that sign your receipts and views, the oldest first."""
        return get_all(Page[SigningKey], "/v1/supplier/signing-keys")

    @operation
    def rfqs(self, status: RfqStatus | None = None) -> Call[list[RfqView]]:
        """The RFQs to which you are invited, the newest first."""
        return get_all(Page[RfqView], "/v1/supplier/rfqs", status=status)

    @operation
    def rfq(self, rfq: str) -> Call[RfqView]:
        """One RFQ."""
        return get(RfqView, path(_RFQ, rfq))

    @operation
    def reply(self, rfq: str, *, accept: bool, reason: str | None = None) -> Call[RfqView]:
        """Accept the invitation, or decline it and leave its lots."""
        body = {"accept": accept, "reason": reason}
        return send("POST", RfqView, path(_RFQ + "/reply", rfq), body)

    @operation
    def attachments(self, rfq: str) -> Call[list[Attachment]]:
        """The files that the buyer has attached to the RFQ."""
        return get_all(Page[Attachment], path(_RFQ + "/attachments", rfq))

    @operation
    def attachment(self, rfq: str, attachment: str) -> Call[bytes]:
        """One file's content."""
        return download(path(_RFQ + "/attachments/{}", rfq, attachment))

    @operation
    def journal(self, rfq: str) -> Call[bytes]:
        """Your signed copy of an ended RFQ's journal, as a file for `attribid verify`."""
        return download(path(_RFQ + "/journal", rfq))

    @operation
    def save_journal(self, rfq: str, file: IO[bytes]) -> Call[int]:
        """Write your copy to a seekable file while it arrives, and return its size in bytes."""
        return download_journal(path(_RFQ + "/journal", rfq), file)

    @operation
    def ask(self, rfq: str, question: str) -> Call[ClarificationView]:
        """Ask the buyer a question."""
        url = path(_RFQ + "/clarifications", rfq)
        return send("POST", ClarificationView, url, {"question": question})

    @operation
    def clarifications(self, rfq: str) -> Call[list[ClarificationView]]:
        """Your questions, the public answers, and announcements."""
        return get_all(Page[ClarificationView], path(_RFQ + "/clarifications", rfq))

    @operation
    def lots(self, rfq: str, *, awaited: bool = False, wait: float = 0) -> Call[list[LotView]]:
        """Your lots; or those that await your answer, waiting up to ``wait`` seconds for one."""
        return get_all(Page[LotView], path(_RFQ + "/lots", rfq), awaited=awaited, wait=wait)

    @operation
    def lot(
        self,
        rfq: str,
        lot: str,
        *,
        after_round: int | None = None,
        after_revision: int | None = None,
        wait: float = 0,
    ) -> Call[LotView]:
        """One lot, waiting up to ``wait`` seconds for it to pass that round or revision."""
        url = path(_LOT, rfq, lot)
        return get(LotView, url, after_round=after_round, after_revision=after_revision, wait=wait)

    @operation
    def bid(
        self,
        rfq: str,
        lot: str,
        bid: BidRequest | Mapping[str, Any],
        *,
        idempotency_key: str | None = None,
    ) -> Call[Receipt]:
        """Make a binding bid."""
        return send("POST", Receipt, path(_LOT + "/bids", rfq, lot), bid, idempotency_key)

    @operation
    def leave(self, rfq: str, lot: str, round: int) -> Call[Receipt]:
        """Leave a lot permanently."""
        return send("POST", Receipt, path(_LOT + "/leave", rfq, lot), {"round": round})

    @operation
    def stay(self, rfq: str, lot: str, round: int) -> Call[Receipt]:
        """In a clock lot, follow the price down as far as this round's ask."""
        return send("POST", Receipt, path(_LOT + "/stay", rfq, lot), {"round": round})

    @operation
    def stop(
        self, rfq: str, lot: str, round: int, price: Decimal | str, *, confirm_jump: bool = False
    ) -> Call[Receipt]:
        """In a clock lot, name your last price. Your offer still stands at that price."""
        body = {"round": round, "price": price, "confirm_jump": confirm_jump}
        return send("POST", Receipt, path(_LOT + "/stop", rfq, lot), body)

    @operation
    def answer_final_offer(
        self, rfq: str, lot: str, round: int, levels: Mapping[str, str] | None
    ) -> Call[Receipt]:
        """Supply these levels at the final offer's prices; None declines."""
        body = {"round": round, "accept": levels is not None, "levels": levels and dict(levels)}
        return send("POST", Receipt, path(_LOT + "/final-offer", rfq, lot), body)

    @operation
    def submit(self, rfq: str, lot: str, move: Move) -> Call[Receipt]:
        """Send whatever move a strategy has chosen."""
        return send("POST", Receipt, path(_LOT + _ROUTES[field_of(move)], rfq, lot), move)

    @operation
    def submit_many(
        self,
        rfq: str,
        moves: Mapping[str, Move],
        *,
        all_or_none: bool = False,
        no_bid_on_others: bool = False,
        volume_terms: VolumeTermsRequest | None = None,
    ) -> Call[MoveResults]:
        """Send moves, by lot, in one request.

        ``no_bid_on_others`` answers "no bid" in each other clock lot that waits for your quote.
        With ``volume_terms``, the request is all or none.
        """
        listed = [LotMove.of(lot, move) for lot, move in moves.items()]
        body = MovesRequest(
            moves=listed,
            all_or_none=all_or_none,
            no_bid_on_others=no_bid_on_others or None,
            volume_terms=volume_terms,
        )
        return send("POST", MoveResults, path(_RFQ + "/moves", rfq), body)

    @operation
    def set_proxy(
        self,
        rfq: str,
        lot: str,
        costs: LotCosts,
        *,
        sealed_round: bool = True,
        markup: Decimal | str | None = None,
        capacity: Decimal | str | None = None,
    ) -> Call[Proxy]:
        """Have the service bid for you down to these prices. Its operator could read them."""
        body = {
            "costs": costs,
            "sealed_round": sealed_round,
            "markup": markup,
            "capacity": capacity,
        }
        return send("PUT", Proxy, path(_LOT + "/proxy", rfq, lot), body)

    @operation
    def set_lowest_price(self, rfq: str, lot: str, price: Decimal | str) -> Call[Proxy]:
        """In a clock lot, have the service follow the price down to this one after your quote."""
        return send("PUT", Proxy, path(_LOT + "/proxy", rfq, lot), {"lowest_price": price})

    @operation
    def withdraw_proxy(self, rfq: str, lot: str) -> Call[Proxy]:
        """Erase your proxy's prices, and bid for yourself again."""
        return send("DELETE", Proxy, path(_LOT + "/proxy", rfq, lot))

    @operation
    def proxy(self, rfq: str, lot: str) -> Call[Proxy]:
        """Whether a proxy bids for you."""
        return get(Proxy, path(_LOT + "/proxy", rfq, lot))

    @operation
    def unconfirmed(self, rfq: str) -> Call[Unconfirmed]:
        """The answers that the buyer has entered for you, and your suspended proxies."""
        return get(Unconfirmed, path(_RFQ + "/confirmations", rfq))

    @operation
    def confirm(
        self, rfq: str, *, entered: Sequence[str] = (), proxies: Sequence[str] = ()
    ) -> Call[Confirmation]:
        """Make the entered answers with these ids your own, and resume these lots' proxies."""
        body = {"entered": list(entered), "proxies": list(proxies)}
        return send("POST", Confirmation, path(_RFQ + "/confirmations", rfq), body)

    @operation
    def history(self, rfq: str, lot: str) -> Call[list[Receipt]]:
        """The receipts of all your moves in a lot."""
        return get_all(Page[Receipt], path(_LOT + "/bids", rfq, lot))


class SupplierClient(Blocking, SupplierOperations):
    """``SupplierClient(intake_url, key)``. Requests are retried safely for ``retry_seconds``."""


class AsyncSupplierClient(Awaiting, SupplierOperations):
    """``SupplierClient``, with every method awaited."""
