-- Summaries for lists and statistics: each suffix's runs in blocks of time, stored column by column. They are derived
-- from the records, and are not sealed.

CREATE INDEX runs_by_suffix ON runs (suffix, order_ms);

-- A suffix's blocks cover all of time, by order_ms. One is stale, and is not used, unless summed = changes.
CREATE TABLE summary_blocks (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    suffix TEXT NOT NULL,
    from_ms INTEGER NOT NULL DEFAULT -9223372036854775808,
    to_ms INTEGER NOT NULL DEFAULT 9223372036854775807,
    changes INTEGER NOT NULL DEFAULT 1,
    summed INTEGER NOT NULL DEFAULT 0,
    first_started_ms INTEGER,
    first_serial TEXT,
    last_serial TEXT,
    words BLOB,
    UNIQUE (suffix, to_ms)
) STRICT;
CREATE INDEX summary_blocks_in_order ON summary_blocks (to_ms, number, from_ms, first_started_ms, changes, summed);
CREATE INDEX summary_blocks_stale ON summary_blocks (number) WHERE changes <> summed;

CREATE TABLE summary_parts (
    block INTEGER NOT NULL,
    name TEXT NOT NULL,
    packed BLOB NOT NULL,
    PRIMARY KEY (block, name)
) STRICT;

INSERT INTO summary_blocks (suffix) SELECT DISTINCT suffix FROM runs;

-- A row put into this view makes stale the block of a run that came or went. If the run is an attempt, that may also
-- change what is said of its unit's first and latest other attempts, among all and among the real ones.
CREATE VIEW summary_news (number, serial, suffix, purpose, plan, simulated, verdict, order_ms) AS
SELECT number, serial, suffix, purpose, plan, simulated, verdict, order_ms FROM runs WHERE 0;

CREATE TRIGGER summary_news_insert INSTEAD OF INSERT ON summary_news BEGIN
    UPDATE summary_blocks SET changes = changes + 1 WHERE number IN (
        WITH others AS NOT MATERIALIZED (
            SELECT order_ms, simulated FROM runs
            WHERE NEW.verdict IN ('pass', 'fail') AND serial = NEW.serial AND suffix = NEW.suffix
              AND purpose = NEW.purpose AND verdict IN ('pass', 'fail') AND number <> NEW.number
              AND (NEW.purpose = 'production' OR coalesce(plan, '') = coalesce(NEW.plan, '')))
        SELECT (SELECT number FROM summary_blocks WHERE suffix = NEW.suffix AND to_ms > at_ms ORDER BY to_ms LIMIT 1)
        FROM (SELECT NEW.order_ms AS at_ms
              UNION ALL SELECT (SELECT order_ms FROM others ORDER BY 1 LIMIT 1)
              UNION ALL SELECT (SELECT order_ms FROM others ORDER BY 1 DESC LIMIT 1)
              UNION ALL SELECT (SELECT order_ms FROM others WHERE NEW.simulated = 0 AND simulated = 0 ORDER BY 1 LIMIT 1)
              UNION ALL SELECT (SELECT order_ms FROM others WHERE NEW.simulated = 0 AND simulated = 0 ORDER BY 1 DESC LIMIT 1)));
END;

CREATE TRIGGER summary_run_begun AFTER INSERT ON runs BEGIN
    INSERT INTO summary_blocks (suffix)
    SELECT NEW.suffix WHERE NOT EXISTS (SELECT 1 FROM summary_blocks WHERE suffix = NEW.suffix);
    INSERT INTO summary_news
    VALUES (NEW.number, NEW.serial, NEW.suffix, NEW.purpose, NEW.plan, NEW.simulated, NEW.verdict, NEW.order_ms);
END;

CREATE TRIGGER summary_run_finished AFTER UPDATE OF verdict ON runs BEGIN
    INSERT INTO summary_news
    VALUES (NEW.number, NEW.serial, NEW.suffix, NEW.purpose, NEW.plan, NEW.simulated, NEW.verdict, NEW.order_ms);
END;

CREATE TRIGGER summary_run_removed AFTER DELETE ON runs BEGIN
    INSERT INTO summary_news
    VALUES (OLD.number, OLD.serial, OLD.suffix, OLD.purpose, OLD.plan, OLD.simulated, OLD.verdict, OLD.order_ms);
END;
