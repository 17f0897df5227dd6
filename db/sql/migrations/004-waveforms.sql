-- Every try is here. The one that counts is the last of its name in its run.
CREATE TABLE waveforms (
    run INTEGER NOT NULL REFERENCES runs,
    position INTEGER NOT NULL,
    name TEXT NOT NULL,
    unit TEXT NOT NULL,
    start_s REAL NOT NULL,
    interval_s REAL NOT NULL,
    count INTEGER NOT NULL,
    low REAL NOT NULL,
    high REAL NOT NULL,
    packed BLOB NOT NULL, -- last, so that a list of a run's waveforms need not read it
    PRIMARY KEY (run, position)
) STRICT;

CREATE TRIGGER waveforms_insert BEFORE INSERT ON waveforms
    WHEN (SELECT verdict FROM runs WHERE number = NEW.run) <> 'running'
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER waveforms_update BEFORE UPDATE ON waveforms
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
CREATE TRIGGER waveforms_delete BEFORE DELETE ON waveforms
    BEGIN SELECT RAISE(ABORT, 'finished records never change'); END;
