-- The tables of a station's file, under the same names, so that the same statements read both.
--
-- Text that is compared or sorted is so by its bytes, as in SQLite. There are no foreign keys: checking one for each
-- measurement would cost more than storing it, and a record's rows come in one transaction.

CREATE SCHEMA lcmstation;

CREATE TABLE schema_version (version integer NOT NULL);
INSERT INTO schema_version VALUES (0);

-- Writers take turns, as in SQLite; readers never wait. So runs are numbered in the order of their commits.
CREATE FUNCTION begin_writing() RETURNS integer LANGUAGE plpgsql SECURITY DEFINER SET search_path = lcmstation, pg_temp AS $$
BEGIN
    LOCK TABLE schema_version IN EXCLUSIVE MODE;
    RETURN (SELECT version FROM schema_version);
END $$;

CREATE TABLE recipes (
    number bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    sha256 text COLLATE "C" NOT NULL,
    document text
);
CREATE UNIQUE INDEX recipes_by_hash ON recipes (sha256, (document IS NULL));

CREATE TABLE specs (
    number integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    name text COLLATE "C" NOT NULL,
    unit text NOT NULL,
    min double precision,
    typ double precision,
    max double precision,
    basis text NOT NULL
);
CREATE INDEX specs_by_name ON specs (name);

CREATE TABLE step_names (number integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY, name text COLLATE "C" NOT NULL UNIQUE);

CREATE TABLE instruments (
    number integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    role text COLLATE "C" NOT NULL,
    model text COLLATE "C",
    serial text COLLATE "C",
    firmware text,
    calibration_due text
);
CREATE INDEX instruments_by_serial ON instruments (serial);

CREATE TABLE outcomes (number smallint PRIMARY KEY, name text NOT NULL UNIQUE);
INSERT INTO outcomes VALUES
    (0, 'pass'), (1, 'recorded'), (2, 'marginal'), (3, 'fail'), (4, 'waived'), (5, 'invalid'),
    (6, 'error'), (7, 'aborted'), (8, 'skipped');

CREATE TABLE runs (
    number bigint PRIMARY KEY,
    started_ms bigint NOT NULL,
    finished_ms bigint NOT NULL,
    order_ms bigint NOT NULL,
    received_at timestamptz NOT NULL DEFAULT now(),
    recipe bigint,
    size_inch double precision,
    attempt integer,
    year integer,
    month integer,
    simulated smallint NOT NULL,
    id text COLLATE "C" NOT NULL UNIQUE,
    station text COLLATE "C" NOT NULL,
    fixture text,
    operator text,
    work_order text COLLATE "C",
    purpose text COLLATE "C" NOT NULL,
    serial text COLLATE "C" NOT NULL,
    suffix text COLLATE "C" NOT NULL,
    model text,
    scanned text,
    plan text COLLATE "C",
    revision text,
    verdict text COLLATE "C" NOT NULL CHECK (verdict IN ('pass', 'fail', 'error', 'aborted')),
    reason text
);
CREATE INDEX runs_in_order ON runs (order_ms, number);
CREATE INDEX runs_by_unit ON runs (serial, suffix, purpose, order_ms) INCLUDE (number, verdict, simulated);
CREATE INDEX runs_by_work_order ON runs (work_order, order_ms) WHERE work_order IS NOT NULL;

-- The order in which runs became finished here. The hash chain itself stays with each station.
CREATE VIEW seals AS SELECT number AS position, number AS run FROM runs;

-- These two hold nine rows in ten.
CREATE TABLE steps (
    run bigint NOT NULL,
    position integer NOT NULL,
    name integer NOT NULL,
    try integer NOT NULL,
    start_ms bigint NOT NULL,
    duration_ms bigint NOT NULL,
    outcome smallint NOT NULL,
    message text,
    PRIMARY KEY (run, position)
) PARTITION BY RANGE (run);

CREATE TABLE measurements (
    run bigint NOT NULL,
    position integer NOT NULL,
    step integer NOT NULL,
    spec integer NOT NULL,
    value double precision,
    outcome smallint NOT NULL,
    text text,
    PRIMARY KEY (run, position)
) PARTITION BY RANGE (run);

-- The partitions that there are hold the runs below `next_run`. Those still to be made take `runs_each`.
CREATE TABLE partitioning (runs_each bigint NOT NULL CHECK (runs_each > 0), next_run bigint NOT NULL);
INSERT INTO partitioning VALUES (1000000, 0);

-- Makes the partitions for so many more runs, and gives the number of the last run. Attaching holds up no reader.
CREATE FUNCTION make_room(more bigint) RETURNS bigint LANGUAGE plpgsql SECURITY DEFINER SET search_path = lcmstation, pg_temp AS $$
DECLARE
    last_run bigint := (SELECT coalesce(max(number), 0) FROM runs);
    room partitioning;
    whole text;
BEGIN
    SELECT * INTO room FROM partitioning;
    WHILE room.next_run <= last_run + more LOOP
        FOREACH whole IN ARRAY ARRAY['steps', 'measurements'] LOOP
            EXECUTE format('CREATE TABLE %1$I (LIKE %2$I); ALTER TABLE %2$I ATTACH PARTITION %1$I FOR VALUES FROM (%3$s) TO (%4$s)',
                           whole || '_from_' || room.next_run, whole, room.next_run, room.next_run + room.runs_each);
        END LOOP;
        UPDATE partitioning SET next_run = next_run + runs_each RETURNING * INTO room;
    END LOOP;
    RETURN last_run;
END $$;

CREATE TABLE gaps (
    run bigint NOT NULL,
    position integer NOT NULL,
    spec integer NOT NULL,
    least_us bigint NOT NULL,
    most_us bigint NOT NULL,
    PRIMARY KEY (run, position)
);

CREATE TABLE run_instruments (
    run bigint NOT NULL,
    position integer NOT NULL,
    instrument integer NOT NULL,
    PRIMARY KEY (run, position)
);

CREATE TABLE deviations (
    run bigint NOT NULL,
    position integer NOT NULL,
    text text NOT NULL,
    PRIMARY KEY (run, position)
);

CREATE TABLE waveforms (
    run bigint NOT NULL,
    position integer NOT NULL,
    name text NOT NULL,
    unit text NOT NULL,
    start_s double precision NOT NULL,
    interval_s double precision NOT NULL,
    count integer NOT NULL,
    low double precision NOT NULL,
    high double precision NOT NULL,
    packed bytea NOT NULL,
    PRIMARY KEY (run, position)
);

CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION '%', TG_ARGV[0];
END $$;

-- These stop the owner's accident. Other roles lack the right.
DO $$
DECLARE
    kept text;
BEGIN
    FOREACH kept IN ARRAY ARRAY['recipes', 'specs', 'step_names', 'instruments', 'outcomes', 'runs', 'steps',
                                'measurements', 'gaps', 'run_instruments', 'deviations', 'waveforms'] LOOP
        EXECUTE format('CREATE TRIGGER unchanging BEFORE UPDATE OR DELETE OR TRUNCATE ON %I '
                       'EXECUTE FUNCTION refuse(''finished records never change'')', kept);
    END LOOP;
END $$;

-- Lets a role deliver records. It can read them too, but change none, and sees no account.
CREATE PROCEDURE allow_station(who name) LANGUAGE plpgsql SET search_path = lcmstation, pg_temp AS $$
BEGIN
    EXECUTE format('GRANT USAGE ON SCHEMA lcmstation TO %1$I;'
                   'GRANT SELECT ON schema_version, outcomes, seals TO %1$I;'
                   'GRANT SELECT, INSERT ON recipes, specs, step_names, instruments, runs, steps, measurements, gaps,'
                   '    run_instruments, deviations, waveforms TO %1$I;'
                   'GRANT EXECUTE ON FUNCTION begin_writing, make_room TO %1$I', who);
END $$;

REVOKE ALL ON ROUTINE begin_writing, make_room, allow_station FROM PUBLIC;
