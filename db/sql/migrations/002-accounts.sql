-- People and programs share one set of names, so that a name in the audit log means one of them.
CREATE TABLE accounts (
    name TEXT PRIMARY KEY,
    kind TEXT NOT NULL CHECK (kind IN ('user', 'token')),
    role TEXT NOT NULL CHECK (role IN ('viewer', 'operator', 'engineer')),
    hash TEXT NOT NULL, -- Argon2id of a user's password; SHA-256 of a token
    created_ms INTEGER NOT NULL
) STRICT;

CREATE TABLE sessions (
    hash TEXT PRIMARY KEY, -- SHA-256 of the cookie
    name TEXT NOT NULL REFERENCES accounts ON DELETE CASCADE,
    expires_ms INTEGER NOT NULL
) STRICT;

-- Counts the changes to those two, so that a running service sees at a glance whether its copy is still good.
CREATE TABLE accounts_revision (revision INTEGER NOT NULL) STRICT;
INSERT INTO accounts_revision VALUES (1);
CREATE TRIGGER accounts_insert AFTER INSERT ON accounts BEGIN UPDATE accounts_revision SET revision = revision + 1; END;
CREATE TRIGGER accounts_update AFTER UPDATE ON accounts BEGIN UPDATE accounts_revision SET revision = revision + 1; END;
CREATE TRIGGER accounts_delete AFTER DELETE ON accounts BEGIN UPDATE accounts_revision SET revision = revision + 1; END;
CREATE TRIGGER sessions_insert AFTER INSERT ON sessions BEGIN UPDATE accounts_revision SET revision = revision + 1; END;
CREATE TRIGGER sessions_update AFTER UPDATE ON sessions BEGIN UPDATE accounts_revision SET revision = revision + 1; END;
CREATE TRIGGER sessions_delete AFTER DELETE ON sessions BEGIN UPDATE accounts_revision SET revision = revision + 1; END;

CREATE TABLE audit (
    number INTEGER PRIMARY KEY,
    at_ms INTEGER NOT NULL,
    actor TEXT,
    origin TEXT NOT NULL,
    action TEXT NOT NULL,
    subject TEXT,
    detail TEXT
) STRICT;
CREATE TRIGGER audit_update BEFORE UPDATE ON audit BEGIN SELECT RAISE(ABORT, 'the audit log only grows'); END;
CREATE TRIGGER audit_delete BEFORE DELETE ON audit BEGIN SELECT RAISE(ABORT, 'the audit log only grows'); END;
