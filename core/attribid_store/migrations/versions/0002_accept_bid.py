"""The function through which every supplier's move is stored.

It locks the lot's row, as a close does, and only then reads the clock. So a bid that races a close
is either committed before the close reads the bids, or refused. Being one statement, it never
holds the lock while waiting for the service that called it.
"""

from alembic import op

revision = "0002"
down_revision = "0001"

ACCEPT_BID = """
CREATE FUNCTION accept_bid(
    p_id uuid, p_lot bigint, p_revision integer, p_round integer, p_supplier text, p_bid json,
    p_fingerprint bytea, p_idempotency_key text,
    OUT outcome text, OUT stored bids, OUT was_awaited boolean, OUT due boolean
) LANGUAGE plpgsql AS $$
DECLARE
    lot record;
    moment timestamptz;
BEGIN
    due := false;
    was_awaited := false;
    SELECT status, revision, closes_at, closes_early, awaited, departed, chain_head INTO STRICT lot
    FROM lots WHERE pk = p_lot FOR NO KEY UPDATE;

    IF p_idempotency_key IS NOT NULL THEN
        SELECT * INTO stored FROM bids
        WHERE supplier_id = p_supplier AND idempotency_key = p_idempotency_key;
        IF FOUND THEN
            outcome := CASE stored.fingerprint WHEN p_fingerprint THEN 'repeated' ELSE 'reused' END;
            RETURN;
        END IF;
    END IF;

    SELECT * INTO stored FROM bids
    WHERE lot_pk = p_lot AND round = p_round AND supplier_id = p_supplier AND NOT voided
    ORDER BY pk DESC LIMIT 1;
    moment := clock_timestamp();
    outcome := CASE
        WHEN stored.fingerprint = p_fingerprint THEN 'repeated'
        WHEN lot.revision IS DISTINCT FROM p_revision THEN 'stale'
        WHEN p_supplier = ANY (lot.departed) THEN 'out'
        WHEN lot.status <> 'open' OR moment >= lot.closes_at THEN 'late'
    END;
    IF outcome IS NOT NULL THEN
        RETURN;
    END IF;

    INSERT INTO bids (
        id, lot_pk, round, supplier_id, bid, origin, fingerprint, idempotency_key, received_at,
        chain_head, signing_key_id, voided
    ) VALUES (
        p_id, p_lot, p_round, p_supplier, p_bid, 'supplier', p_fingerprint, p_idempotency_key,
        moment, lot.chain_head, (SELECT id FROM signing_keys WHERE is_current), false
    ) ON CONFLICT DO NOTHING RETURNING * INTO stored;
    IF NOT FOUND THEN
        outcome := 'reused';
        RETURN;
    END IF;

    outcome := 'accepted';
    was_awaited := p_supplier = ANY (lot.awaited);
    IF was_awaited OR p_bid IS NULL THEN
        due := lot.closes_early AND lot.awaited = ARRAY[p_supplier];
        UPDATE lots SET
            awaited = array_remove(awaited, p_supplier),
            departed = CASE WHEN p_bid IS NULL THEN departed || p_supplier ELSE departed END,
            due_at = CASE WHEN due THEN moment ELSE due_at END
        WHERE pk = p_lot;
    END IF;
END $$
"""


def upgrade() -> None:
    op.execute(ACCEPT_BID)
