-- Where a run in a chamber stands, so that another process can take it up. It is working state, and is not sealed:
-- the log becomes waveforms of the record.
CREATE TABLE checkpoints (
    run INTEGER PRIMARY KEY REFERENCES runs,
    action INTEGER NOT NULL, -- the step to go on with, among those of the plan; -1 once the run is ending
    done_s REAL NOT NULL, -- what that step has counted
    heard_ms INTEGER NOT NULL, -- since 1970, UTC
    longest_gap_ms INTEGER NOT NULL,
    rest_ms INTEGER NOT NULL, -- how long the module must stay off if the run ends here
    log_name TEXT,
    log_interval_s REAL NOT NULL,
    log BLOB -- 32-bit floats, four to a sample
) STRICT;
