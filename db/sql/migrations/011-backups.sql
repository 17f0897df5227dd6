-- In a backup: the runs that were under way when it was made. The original went on to finish and deliver them, so
-- what a restored copy makes of them must not follow under the same id unless somebody asks for that.
CREATE TABLE unfinished_at_backup (run INTEGER PRIMARY KEY) STRICT;

CREATE TRIGGER outbox_after_restore AFTER INSERT ON outbox
    WHEN EXISTS (SELECT 1 FROM unfinished_at_backup WHERE run = NEW.run) BEGIN
    UPDATE outbox SET state = 'parked',
        reason = 'it was under way when the restored backup was made; the destination may have its real result'
    WHERE destination = NEW.destination AND position = NEW.position;
END;
