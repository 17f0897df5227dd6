-- What repeats from run to run (recipes, limits, step names, instruments) is stored once and pointed to, and a
-- run's rows are clustered under its number. That keeps a run small and reads it back from a page or two.

CREATE TABLE recipes (
    number INTEGER PRIMARY KEY,
    sha256 TEXT NOT NULL,
    document TEXT -- the resolved recipe, as JSON; NULL where an imported run brought only the hash
) STRICT;
CREATE UNIQUE INDEX recipes_by_hash ON recipes (sha256, (document IS NULL));

CREATE TABLE specs (
    number INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    unit TEXT NOT NULL,
    min REAL,
    typ REAL,
    max REAL,
    basis TEXT NOT NULL
) STRICT;
CREATE INDEX specs_by_name ON specs (name);

CREATE TABLE step_names (number INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE) STRICT;

CREATE TABLE instruments (
    number INTEGER PRIMARY KEY,
    role TEXT NOT NULL,
    model TEXT,
    serial TEXT,
    firmware TEXT,
    calibration_due TEXT
) STRICT;
CREATE INDEX instruments_by_serial ON instruments (serial);

CREATE TABLE outcomes (number INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE) STRICT;
INSERT INTO outcomes VALUES
    (0, 'pass'), (1, 'recorded'), (2, 'marginal'), (3, 'fail'), (4, 'waived'), (5, 'invalid'),
    (6, 'error'), (7, 'aborted'), (8, 'skipped');

CREATE TABLE runs (
    number INTEGER PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    station TEXT NOT NULL,
    fixture TEXT,
    simulated INTEGER NOT NULL,
    operator TEXT,
    work_order TEXT,
    purpose TEXT NOT NULL,
    attempt INTEGER,
    serial TEXT NOT NULL,
    suffix TEXT NOT NULL,
    model TEXT,
    size_inch REAL,
    year INTEGER,
    month INTEGER,
    scanned TEXT,
    plan TEXT,
    revision TEXT,
    recipe INTEGER REFERENCES recipes,
    started_ms INTEGER NOT NULL, -- since 1970, UTC
    finished_ms INTEGER,
    order_ms INTEGER NOT NULL, -- started_ms, but never before an earlier run made here: the clock may be set back
    imported INTEGER NOT NULL DEFAULT 0,
    verdict TEXT NOT NULL CHECK (verdict IN ('running', 'pass', 'fail', 'error', 'aborted')),
    reason TEXT,
    claim TEXT -- while running: the lock that its process holds
) STRICT;
CREATE INDEX runs_in_order ON runs (order_ms);
CREATE INDEX runs_made_here ON runs (order_ms) WHERE imported = 0;
CREATE INDEX runs_by_serial ON runs (serial, order_ms);
CREATE INDEX runs_unfinished ON runs (number) WHERE verdict = 'running';

CREATE TABLE steps (
    run INTEGER NOT NULL REFERENCES runs,
    position INTEGER NOT NULL,
    name INTEGER NOT NULL REFERENCES step_names,
    try INTEGER NOT NULL,
    start_ms INTEGER NOT NULL,
    duration_ms INTEGER NOT NULL,
    outcome INTEGER NOT NULL REFERENCES outcomes,
    message TEXT,
    PRIMARY KEY (run, position)
) STRICT, WITHOUT ROWID;

-- Every try is here. The one that counts is the last of its name in its run.
CREATE TABLE measurements (
    run INTEGER NOT NULL REFERENCES runs,
    position INTEGER NOT NULL,
    step INTEGER NOT NULL, -- a position in steps, whose row follows when the step ends; -1 if an import did not say
    spec INTEGER NOT NULL REFERENCES specs,
    value REAL,
    outcome INTEGER NOT NULL REFERENCES outcomes,
    text TEXT,
    PRIMARY KEY (run, position)
) STRICT, WITHOUT ROWID;

CREATE TABLE gaps (
    run INTEGER NOT NULL REFERENCES runs,
    position INTEGER NOT NULL,
    spec INTEGER NOT NULL REFERENCES specs,
    least_us INTEGER NOT NULL,
    most_us INTEGER NOT NULL,
    PRIMARY KEY (run, position)
) STRICT, WITHOUT ROWID;

CREATE TABLE run_instruments (
    run INTEGER NOT NULL REFERENCES runs,
    position INTEGER NOT NULL,
    instrument INTEGER NOT NULL REFERENCES instruments,
    PRIMARY KEY (run, position)
) STRICT, WITHOUT ROWID;

CREATE TABLE deviations (
    run INTEGER NOT NULL REFERENCES runs,
    position INTEGER NOT NULL,
    text TEXT NOT NULL,
    PRIMARY KEY (run, position)
) STRICT, WITHOUT ROWID;

-- The hash chain, in the order that runs finished.
CREATE TABLE seals (
    position INTEGER PRIMARY KEY AUTOINCREMENT,
    run INTEGER NOT NULL UNIQUE REFERENCES runs,
    sha256 BLOB NOT NULL
) STRICT;

CREATE VIEW readings AS
SELECT runs.id AS run_id, runs.serial, runs.suffix, runs.started_ms, specs.name, m.value, specs.unit,
       specs.min, specs.typ, specs.max, specs.basis, outcomes.name AS outcome, m.text
FROM measurements m
JOIN runs ON runs.number = m.run
JOIN specs ON specs.number = m.spec
JOIN outcomes ON outcomes.number = m.outcome
WHERE NOT EXISTS (
    SELECT 1 FROM measurements later JOIN specs s ON s.number = later.spec
    WHERE later.run = m.run AND later.position > m.position AND s.name = specs.name);

-- Finished records never change. These stop an accident; the chain shows an intent.
CREATE TRIGGER runs_update BEFORE UPDATE ON runs WHEN OLD.verdict <> 'running'
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER runs_delete BEFORE DELETE ON runs WHEN OLD.verdict <> 'running'
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER steps_insert BEFORE INSERT ON steps
    WHEN (SELECT verdict FROM runs WHERE number = NEW.run) <> 'running'
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER steps_update BEFORE UPDATE ON steps
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER steps_delete BEFORE DELETE ON steps
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER measurements_insert BEFORE INSERT ON measurements
    WHEN (SELECT verdict FROM runs WHERE number = NEW.run) <> 'running'
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER measurements_update BEFORE UPDATE ON measurements
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER measurements_delete BEFORE DELETE ON measurements
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER gaps_insert BEFORE INSERT ON gaps
    WHEN (SELECT verdict FROM runs WHERE number = NEW.run) <> 'running'
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER gaps_update BEFORE UPDATE ON gaps
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER gaps_delete BEFORE DELETE ON gaps
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER run_instruments_insert BEFORE INSERT ON run_instruments
    WHEN (SELECT verdict FROM runs WHERE number = NEW.run) <> 'running'
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER run_instruments_update BEFORE UPDATE ON run_instruments
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER run_instruments_delete BEFORE DELETE ON run_instruments
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER deviations_insert BEFORE INSERT ON deviations
    WHEN (SELECT verdict FROM runs WHERE number = NEW.run) <> 'running'
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER deviations_update BEFORE UPDATE ON deviations
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER deviations_delete BEFORE DELETE ON deviations
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER recipes_update BEFORE UPDATE ON recipes
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER recipes_delete BEFORE DELETE ON recipes
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER specs_update BEFORE UPDATE ON specs
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER specs_delete BEFORE DELETE ON specs
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER step_names_update BEFORE UPDATE ON step_names
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER step_names_delete BEFORE DELETE ON step_names
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER instruments_update BEFORE UPDATE ON instruments
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER instruments_delete BEFORE DELETE ON instruments
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER outcomes_update BEFORE UPDATE ON outcomes
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER outcomes_delete BEFORE DELETE ON outcomes
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER seals_update BEFORE UPDATE ON seals
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER seals_delete BEFORE DELETE ON seals
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
