"""The function through which intake stores every supplier's move.

It locks the lot's row, as a close does, and only then reads the clock. So a bid that races a close
is either committed before the close reads the bids, or refused. Being one statement, it never
holds a lock while waiting for the service that called it.

The moves come sorted by lot. In mode 'skip', one whose lot is locked is passed over as 'busy', so
that it delays no other; 'wait' waits; 'all' waits, and stores all of them or none.
"""

from alembic import op

revision = "0002"
down_revision = "0001"

ACCEPT_BIDS = """
CREATE FUNCTION accept_bids(
    p_mode text, p_lots bigint[], p_revisions integer[], p_rounds integer[],
    p_suppliers text[], p_key_ids text[], p_bids text[], p_fingerprints bytea[],
    p_idempotency_keys text[]
) RETURNS TABLE (
    outcome text, was_awaited boolean, due boolean,
    receipt text, accepted_at timestamptz, head text, signed_by text, earlier_bid text
) LANGUAGE plpgsql SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
DECLARE
    lot record;
    earlier record;
    locked bigint;
    is_locked boolean;
    supplier text;
    current_key text := (SELECT id FROM signing_keys WHERE is_current);
    revoked text[] := ARRAY(
        SELECT id FROM api_keys WHERE id = ANY (p_key_ids) AND revoked_at IS NOT NULL
    );
BEGIN
    FOR n IN 1 .. cardinality(p_lots) LOOP
        IF locked IS DISTINCT FROM p_lots[n] THEN
            locked := p_lots[n];
            IF p_mode = 'skip' THEN
                SELECT status, revision, closes_at, closes_early, awaited, departed, chain_head
                INTO lot FROM lots WHERE pk = locked FOR NO KEY UPDATE SKIP LOCKED;
            ELSE
                SELECT status, revision, closes_at, closes_early, awaited, departed, chain_head
                INTO STRICT lot FROM lots WHERE pk = locked FOR NO KEY UPDATE;
            END IF;
            is_locked := FOUND;
        END IF;
        supplier := p_suppliers[n];
        accepted_at := clock_timestamp();
        was_awaited := false;
        due := false;
        earlier_bid := NULL;

        -- The same move as the supplier's last in this round is a double click.
        SELECT id, bid, fingerprint, received_at, chain_head, signing_key_id INTO earlier FROM bids
        WHERE lot_pk = locked AND round = p_rounds[n] AND supplier_id = supplier AND NOT voided
        ORDER BY pk DESC LIMIT 1;
        outcome := CASE
            WHEN p_key_ids[n] = ANY (revoked) THEN 'revoked'
            WHEN NOT is_locked THEN 'busy'
            WHEN earlier.fingerprint = p_fingerprints[n] THEN 'repeated'
            WHEN lot.revision IS DISTINCT FROM p_revisions[n] THEN 'stale'
            WHEN supplier = ANY (lot.departed) THEN 'out'
            WHEN lot.status <> 'open' OR accepted_at >= lot.closes_at THEN 'late'
            ELSE 'accepted'
        END;
        IF outcome = 'accepted' THEN
            receipt := gen_random_uuid();
            INSERT INTO bids (
                id, lot_pk, round, supplier_id, bid, origin, voided, fingerprint, idempotency_key,
                received_at, chain_head, signing_key_id
            ) VALUES (
                receipt::uuid, locked, p_rounds[n], supplier, p_bids[n]::json, 'supplier', false,
                p_fingerprints[n], p_idempotency_keys[n], accepted_at, lot.chain_head, current_key
            ) ON CONFLICT DO NOTHING;
            IF NOT FOUND THEN
                outcome := 'reused';
            END IF;
        END IF;

        IF outcome = 'accepted' THEN
            head := lot.chain_head;
            signed_by := current_key;
            was_awaited := supplier = ANY (lot.awaited);
            IF was_awaited OR p_bids[n] IS NULL THEN
                due := lot.closes_early AND lot.awaited = ARRAY[supplier];
                lot.awaited := array_remove(lot.awaited, supplier);
                IF p_bids[n] IS NULL THEN
                    lot.departed := array_append(lot.departed, supplier);
                END IF;
                UPDATE lots SET awaited = lot.awaited, departed = lot.departed,
                                due_at = CASE WHEN due THEN accepted_at ELSE due_at END
                WHERE pk = locked;
            END IF;
        ELSIF outcome NOT IN ('revoked', 'busy') THEN
            -- A known Idempotency-Key outranks every other verdict.
            IF EXISTS (
                SELECT FROM bids
                WHERE supplier_id = supplier AND idempotency_key = p_idempotency_keys[n]
            ) THEN
                SELECT id, bid, fingerprint, received_at, chain_head, signing_key_id INTO earlier
                FROM bids WHERE supplier_id = supplier AND idempotency_key = p_idempotency_keys[n];
                outcome := CASE earlier.fingerprint
                    WHEN p_fingerprints[n] THEN 'repeated' ELSE 'reused'
                END;
            END IF;
            receipt := earlier.id;
            accepted_at := earlier.received_at;
            head := earlier.chain_head;
            signed_by := earlier.signing_key_id;
            earlier_bid := earlier.bid;
        END IF;
        IF p_mode = 'all' AND outcome NOT IN ('accepted', 'repeated') THEN
            RAISE EXCEPTION USING MESSAGE = outcome, DETAIL = n - 1;
        END IF;
        RETURN NEXT;
    END LOOP;
END $$
"""


def upgrade() -> None:
    op.execute(ACCEPT_BIDS)
