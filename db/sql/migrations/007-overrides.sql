-- An engineer's word that a fixture may go on with an overdue instrument for a while. It is the station's working
-- state: the evidence is the audit log, and a deviation on each run that relied on it.
CREATE TABLE calibration_overrides (
    number INTEGER PRIMARY KEY,
    station TEXT NOT NULL,
    fixture TEXT NOT NULL,
    role TEXT NOT NULL,
    calibration_due TEXT NOT NULL,
    shift_ms INTEGER NOT NULL, -- the start of the shift that it holds for, since 1970, UTC
    engineer TEXT NOT NULL,
    reason TEXT NOT NULL
) STRICT;
CREATE INDEX calibration_overrides_by_shift ON calibration_overrides (shift_ms);
