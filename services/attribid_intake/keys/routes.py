"""``/v1/supplier/key`` and ``/v1/supplier/signing-keys``"""

from attribid_intake.context import SUPPLIERS, CurrentSupplier
from attribid_intake.keys import actions
from attribid_schemas.base import Page
from attribid_schemas.keys import OwnKey, SigningKey
from attribid_store.access import signing_keys
from attribid_web.calls import Call, Post
from attribid_web.routes import api_router

# The old key is accepted here. Otherwise a supplier that lost the response would have no valid key.
rotation = api_router("keys", SUPPLIERS, just_revoked_too=True)
reads = api_router("keys", SUPPLIERS)


@rotation.post("/v1/supplier/key", status_code=201)
def rotate_key(call: Post, context: CurrentSupplier) -> OwnKey:
    """Replace your key, so that the buyer's copy stops working.

    For five minutes, the old key and the same Idempotency-Key can fetch this response again. The
    old key can do nothing else. So choose an Idempotency-Key that nobody can guess.
    """
    return call.once(OwnKey, actions.rotate, call.caller, context.supplier)


@reads.get("/v1/supplier/signing-keys")
def list_signing_keys(call: Call) -> Page[SigningKey]:
    """The public keys that sign your receipts and views, the oldest first."""
    return Page(items=call.run(signing_keys.public_keys))
