-- What Grafana and SQL users read. Columns are only ever added to these.

CREATE SCHEMA plant;

CREATE VIEW plant.runs AS
SELECT id AS run_id, serial, suffix, model,
       year || coalesce('-' || lpad(month::text, 2, '0'), '') AS lot,
       station, fixture, operator, work_order, purpose, plan, revision, simulated <> 0 AS simulated,
       to_timestamp(started_ms / 1000.0::float8) AS started_at, to_timestamp(finished_ms / 1000.0::float8) AS finished_at,
       (finished_ms - started_ms) / 1000.0::float8 AS cycle_s, verdict, reason, received_at, number
FROM runs;
-- For a condition on started_at in any of the views.
CREATE INDEX runs_by_start ON runs (to_timestamp(started_ms / 1000.0::float8));

-- Real production runs that passed or failed, each with its place among those of its unit on all stations.
CREATE VIEW plant.attempts AS
SELECT shown.run_id, shown.serial, shown.suffix, shown.lot, shown.station, shown.work_order, shown.started_at, shown.verdict,
       unit.attempt, unit.attempts, unit.final_verdict
FROM plant.runs shown
JOIN runs this ON this.number = shown.number
CROSS JOIN LATERAL (
    SELECT count(*) FILTER (WHERE (other.order_ms, coalesce(other.attempt, 0), other.number)
                               <= (this.order_ms, coalesce(this.attempt, 0), this.number)) AS attempt,
           count(*) AS attempts,
           (array_agg(other.verdict ORDER BY other.order_ms DESC, coalesce(other.attempt, 0) DESC, other.number DESC))[1]
               AS final_verdict
    FROM runs other
    WHERE other.serial = this.serial AND other.suffix = this.suffix AND other.purpose = 'production'
      AND other.verdict IN ('pass', 'fail') AND other.simulated = 0) unit
WHERE this.purpose = 'production' AND this.verdict IN ('pass', 'fail') AND this.simulated = 0;

CREATE VIEW plant.units AS
SELECT serial, suffix, lot, station, work_order, started_at, attempts,
       verdict = 'pass' AS first_passed, final_verdict = 'pass' AS final_passed
FROM plant.attempts WHERE attempt = 1;

-- The last try of each measurement.
CREATE VIEW plant.readings AS
SELECT r.run_id, r.serial, r.suffix, r.lot, r.station, r.purpose, r.simulated, r.started_at,
       s.name, m.value, s.unit, s.min, s.typ, s.max, s.basis, o.name AS outcome, m.text
FROM plant.runs r
JOIN measurements m ON m.run = r.number
JOIN specs s ON s.number = m.spec
JOIN outcomes o ON o.number = m.outcome
WHERE NOT EXISTS (
    SELECT FROM measurements later JOIN specs later_spec ON later_spec.number = later.spec
    WHERE later.run = m.run AND later.position > m.position AND later_spec.name = s.name);

CREATE VIEW plant.steps AS
SELECT r.run_id, r.suffix, r.station, r.simulated, r.started_at,
       n.name, s.try, s.start_ms, s.duration_ms, o.name AS outcome, s.message
FROM plant.runs r
JOIN steps s ON s.run = r.number
JOIN step_names n ON n.number = s.name
JOIN outcomes o ON o.number = s.outcome;

CREATE VIEW plant.instruments AS
SELECT r.run_id, r.serial, r.suffix, r.station, r.simulated, r.started_at,
       i.role, i.model, i.serial AS instrument, i.firmware, i.calibration_due
FROM plant.runs r
JOIN run_instruments used ON used.run = r.number
JOIN instruments i ON i.number = used.instrument;

-- Lets a role read these views and later ones, and nothing else.
CREATE PROCEDURE allow_reader(who name) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('GRANT USAGE ON SCHEMA plant TO %1$I; GRANT SELECT ON ALL TABLES IN SCHEMA plant TO %1$I;'
                   'ALTER DEFAULT PRIVILEGES IN SCHEMA plant GRANT SELECT ON TABLES TO %1$I', who);
END $$;
REVOKE ALL ON ROUTINE allow_reader FROM PUBLIC;
