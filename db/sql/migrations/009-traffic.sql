-- What runs said to their instruments. It explains a record but is no part of it: it is not sealed, and the oldest
-- makes room for the newest. Each `packed` is a zlib stream.

-- The bench file, profiles and recipes that runs were made with, as JSON.
CREATE TABLE traffic_setups (number INTEGER PRIMARY KEY, sha256 TEXT NOT NULL UNIQUE, packed BLOB NOT NULL) STRICT;

-- One for each process that worked on the run: several only if it was resumed.
CREATE TABLE recordings (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    run INTEGER NOT NULL REFERENCES runs,
    setup INTEGER NOT NULL REFERENCES traffic_setups,
    bytes INTEGER NOT NULL DEFAULT 0, -- of its reels
    is_whole INTEGER NOT NULL DEFAULT 0, -- its last reel is there
    passed INTEGER NOT NULL DEFAULT 0
) STRICT;
CREATE INDEX recordings_by_run ON recordings (run);
CREATE INDEX recordings_by_worth ON recordings (passed DESC, number, bytes);

-- A position is missing where traffic was left out.
CREATE TABLE reels (
    recording INTEGER NOT NULL REFERENCES recordings ON DELETE CASCADE,
    position INTEGER NOT NULL,
    packed BLOB NOT NULL,
    PRIMARY KEY (recording, position)
) STRICT;
