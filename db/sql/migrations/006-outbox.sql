-- Where finished records go, and those that have not got there yet. It is working state, and is not sealed. Addresses
-- and credentials stay in the bench file.
CREATE TABLE destinations (
    name TEXT PRIMARY KEY,
    takes_imported INTEGER NOT NULL,
    delivered INTEGER NOT NULL DEFAULT 0,
    delivered_ms INTEGER, -- since 1970, UTC
    rejections INTEGER NOT NULL DEFAULT 0, -- since the last delivery
    failures INTEGER NOT NULL DEFAULT 0, -- likewise
    trouble TEXT,
    failed_ms INTEGER,
    retry_ms INTEGER,
    asked_ms INTEGER -- the receiver's Retry-After, which retry_ms is never before
) STRICT;

CREATE TABLE outbox (
    destination TEXT NOT NULL REFERENCES destinations ON DELETE CASCADE,
    position INTEGER NOT NULL, -- of the record's seal: the order of finishing
    run INTEGER NOT NULL REFERENCES runs,
    state TEXT NOT NULL DEFAULT 'waiting' CHECK (state IN ('waiting', 'doubted', 'parked')),
    reason TEXT, -- of its last rejection
    PRIMARY KEY (destination, position)
) STRICT, WITHOUT ROWID;
CREATE INDEX outbox_by_state ON outbox (destination, state, position);
CREATE INDEX outbox_by_run ON outbox (run);

-- Whatever finishes a record seals it, so no way of finishing one can leave it out.
CREATE TRIGGER seals_queue AFTER INSERT ON seals BEGIN
    INSERT INTO outbox (destination, position, run)
    SELECT name, NEW.position, NEW.run FROM destinations
    WHERE takes_imported OR NOT (SELECT imported FROM runs WHERE number = NEW.run);
END;
