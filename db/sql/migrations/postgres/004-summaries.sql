-- The summaries, as in a station's file.

CREATE INDEX runs_by_suffix ON runs (suffix, order_ms, number);

CREATE TABLE summary_blocks (
    number bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    suffix text COLLATE "C" NOT NULL,
    from_ms bigint NOT NULL DEFAULT '-9223372036854775808',
    to_ms bigint NOT NULL DEFAULT 9223372036854775807,
    changes bigint NOT NULL DEFAULT 1,
    summed bigint NOT NULL DEFAULT 0,
    first_started_ms bigint,
    first_serial text COLLATE "C",
    last_serial text COLLATE "C",
    words bytea,
    UNIQUE (suffix, to_ms)
);
CREATE INDEX summary_blocks_in_order ON summary_blocks (to_ms, number);
CREATE INDEX summary_blocks_stale ON summary_blocks (number) WHERE changes <> summed;

CREATE TABLE summary_parts (
    block bigint NOT NULL,
    name text COLLATE "C" NOT NULL,
    packed bytea NOT NULL,
    PRIMARY KEY (block, name)
) WITH (toast_tuple_target = 8160);
-- They are packed already.
ALTER TABLE summary_parts ALTER packed SET STORAGE EXTERNAL;

INSERT INTO summary_blocks (suffix) SELECT DISTINCT suffix FROM runs;

-- As SQLite has it.
CREATE FUNCTION instr(whole bytea, part bytea) RETURNS integer LANGUAGE sql IMMUTABLE RETURN position(part IN whole);

-- Makes stale the blocks of runs that came or went, and those of their units' first and latest other attempts, among
-- all and among the real ones. Runs that came together count as if one had followed the other.
CREATE FUNCTION note_news() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER SET search_path = lcmstation, pg_temp AS $$
BEGIN
    INSERT INTO summary_blocks (suffix)
    SELECT DISTINCT suffix FROM news WHERE NOT EXISTS (SELECT FROM summary_blocks b WHERE b.suffix = news.suffix);
    UPDATE summary_blocks SET changes = changes + 1 WHERE number = ANY (ARRAY(
        SELECT (SELECT number FROM summary_blocks WHERE suffix = news.suffix AND to_ms > at_ms ORDER BY to_ms LIMIT 1)
        FROM news CROSS JOIN LATERAL (
            WITH others AS NOT MATERIALIZED (
                SELECT order_ms, simulated FROM runs
                WHERE news.verdict IN ('pass', 'fail') AND serial = news.serial AND suffix = news.suffix
                  AND purpose = news.purpose AND verdict IN ('pass', 'fail') AND (TG_OP = 'DELETE' OR number < news.number)
                  AND (news.purpose = 'production' OR coalesce(plan, '') = coalesce(news.plan, '')))
            SELECT news.order_ms AS at_ms
            UNION ALL (SELECT order_ms FROM others ORDER BY 1 LIMIT 1)
            UNION ALL (SELECT order_ms FROM others ORDER BY 1 DESC LIMIT 1)
            UNION ALL (SELECT order_ms FROM others WHERE news.simulated = 0 AND simulated = 0 ORDER BY 1 LIMIT 1)
            UNION ALL (SELECT order_ms FROM others WHERE news.simulated = 0 AND simulated = 0 ORDER BY 1 DESC LIMIT 1)) times));
    RETURN NULL;
END $$;
REVOKE ALL ON ROUTINE note_news FROM PUBLIC;

CREATE TRIGGER summary_runs_added AFTER INSERT ON runs REFERENCING NEW TABLE AS news EXECUTE FUNCTION note_news();
CREATE TRIGGER summary_runs_removed AFTER DELETE ON runs REFERENCING OLD TABLE AS news EXECUTE FUNCTION note_news();
