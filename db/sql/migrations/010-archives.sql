-- In a station's file: the archives that were made from it, and what stays of each record that went there. That is
-- its link in the hash chain, and enough to count attempts and to say where it went.
CREATE TABLE archives (
    number INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    file TEXT NOT NULL, -- as it was named then
    digest BLOB NOT NULL -- chained over its rows of `archived`
) STRICT;

CREATE TABLE archived (
    position INTEGER PRIMARY KEY,
    sha256 BLOB NOT NULL,
    run INTEGER NOT NULL UNIQUE,
    id TEXT NOT NULL UNIQUE,
    serial TEXT NOT NULL,
    suffix TEXT NOT NULL,
    station TEXT NOT NULL,
    order_ms INTEGER NOT NULL,
    imported INTEGER NOT NULL,
    archive INTEGER NOT NULL REFERENCES archives
) STRICT;
CREATE INDEX archived_by_serial ON archived (serial);
CREATE INDEX archived_made_here ON archived (order_ms) WHERE imported = 0;

-- In an archive: its one label, with the same digest over its seals; and the hash that went before each of those.
CREATE TABLE archive_label (id TEXT NOT NULL, records INTEGER NOT NULL, digest BLOB NOT NULL) STRICT;
CREATE TABLE archive_links (position INTEGER PRIMARY KEY, previous BLOB) STRICT;

CREATE TRIGGER archive_is_closed BEFORE INSERT ON runs WHEN EXISTS (SELECT 1 FROM archive_label)
    BEGIN SELECT RAISE(ABORT, 'this is an archive, which takes no more records'); END;
CREATE TRIGGER archived_update BEFORE UPDATE ON archived
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER archived_delete BEFORE DELETE ON archived
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;

-- A record that is noted in `archived` may go.
DROP TRIGGER runs_delete;
CREATE TRIGGER runs_delete BEFORE DELETE ON runs
    WHEN OLD.verdict <> 'running' AND NOT EXISTS (SELECT 1 FROM archived WHERE run = OLD.number)
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
DROP TRIGGER steps_delete;
CREATE TRIGGER steps_delete BEFORE DELETE ON steps
    WHEN NOT EXISTS (SELECT 1 FROM archived WHERE run = OLD.run)
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
DROP TRIGGER measurements_delete;
CREATE TRIGGER measurements_delete BEFORE DELETE ON measurements
    WHEN NOT EXISTS (SELECT 1 FROM archived WHERE run = OLD.run)
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
DROP TRIGGER gaps_delete;
CREATE TRIGGER gaps_delete BEFORE DELETE ON gaps
    WHEN NOT EXISTS (SELECT 1 FROM archived WHERE run = OLD.run)
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
DROP TRIGGER run_instruments_delete;
CREATE TRIGGER run_instruments_delete BEFORE DELETE ON run_instruments
    WHEN NOT EXISTS (SELECT 1 FROM archived WHERE run = OLD.run)
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
DROP TRIGGER deviations_delete;
CREATE TRIGGER deviations_delete BEFORE DELETE ON deviations
    WHEN NOT EXISTS (SELECT 1 FROM archived WHERE run = OLD.run)
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
DROP TRIGGER waveforms_delete;
CREATE TRIGGER waveforms_delete BEFORE DELETE ON waveforms
    WHEN NOT EXISTS (SELECT 1 FROM archived WHERE run = OLD.run)
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
DROP TRIGGER seals_delete;
CREATE TRIGGER seals_delete BEFORE DELETE ON seals
    WHEN NOT EXISTS (SELECT 1 FROM archived WHERE run = OLD.run)
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
