-- OFFSET 0 makes these look up the rows of each chosen run. For a day's runs the planner preferred to read every
-- partition.

CREATE OR REPLACE VIEW plant.readings AS
SELECT r.run_id, r.serial, r.suffix, r.lot, r.station, r.purpose, r.simulated, r.started_at,
       s.name, m.value, s.unit, s.min, s.typ, s.max, s.basis, o.name AS outcome, m.text
FROM plant.runs r
CROSS JOIN LATERAL (SELECT * FROM measurements WHERE run = r.number OFFSET 0) m
JOIN specs s ON s.number = m.spec
JOIN outcomes o ON o.number = m.outcome
WHERE NOT EXISTS (
    SELECT FROM measurements later JOIN specs later_spec ON later_spec.number = later.spec
    WHERE later.run = m.run AND later.position > m.position AND later_spec.name = s.name OFFSET 0);

CREATE OR REPLACE VIEW plant.steps AS
SELECT r.run_id, r.suffix, r.station, r.simulated, r.started_at,
       n.name, s.try, s.start_ms, s.duration_ms, o.name AS outcome, s.message
FROM plant.runs r
CROSS JOIN LATERAL (SELECT * FROM steps WHERE run = r.number OFFSET 0) s
JOIN step_names n ON n.number = s.name
JOIN outcomes o ON o.number = s.outcome;
