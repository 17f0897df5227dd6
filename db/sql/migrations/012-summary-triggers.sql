-- Most units are tested once. For those, looking for other attempts took a quarter of an import's time.

DROP TRIGGER summary_run_begun;
CREATE TRIGGER summary_run_begun AFTER INSERT ON runs BEGIN
    UPDATE summary_blocks SET changes = changes + 1
    WHERE suffix = NEW.suffix
      AND to_ms = (SELECT min(to_ms) FROM summary_blocks WHERE suffix = NEW.suffix AND to_ms > NEW.order_ms);
END;

CREATE TRIGGER summary_suffix_begun AFTER INSERT ON runs
WHEN NOT EXISTS (SELECT 1 FROM summary_blocks WHERE suffix = NEW.suffix) BEGIN
    INSERT INTO summary_blocks (suffix) VALUES (NEW.suffix);
END;

CREATE TRIGGER summary_retest_imported AFTER INSERT ON runs
WHEN NEW.verdict IN ('pass', 'fail') AND EXISTS (SELECT 1 FROM runs WHERE serial = NEW.serial AND number <> NEW.number) BEGIN
    INSERT INTO summary_news
    VALUES (NEW.number, NEW.serial, NEW.suffix, NEW.purpose, NEW.plan, NEW.simulated, NEW.verdict, NEW.order_ms);
END;
