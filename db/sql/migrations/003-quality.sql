-- Indexes for the quality queries.

-- Says whether a run is its unit's first attempt, and how the latest ended, without reading the other runs.
CREATE INDEX runs_by_unit ON runs (serial, suffix, purpose, order_ms, verdict, simulated);
-- Few runs fail, so these two are small.
CREATE INDEX runs_failed ON runs (order_ms) WHERE verdict = 'fail';
CREATE INDEX measurements_failed ON measurements (run, position, spec) WHERE outcome = 3;
CREATE INDEX runs_by_work_order ON runs (work_order, order_ms) WHERE work_order IS NOT NULL;
