-- The accounts of the plant's own service. A station's accounts and audit log stay with it.

CREATE TABLE accounts (
    name text COLLATE "C" PRIMARY KEY,
    kind text NOT NULL CHECK (kind IN ('user', 'token')),
    role text NOT NULL CHECK (role IN ('viewer', 'operator', 'engineer')),
    hash text NOT NULL,
    created_ms bigint NOT NULL
);

CREATE TABLE sessions (
    hash text PRIMARY KEY,
    name text COLLATE "C" NOT NULL REFERENCES accounts ON DELETE CASCADE,
    expires_ms bigint NOT NULL
);

CREATE TABLE accounts_revision (revision bigint NOT NULL);
INSERT INTO accounts_revision VALUES (1);

CREATE FUNCTION count_revision() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    UPDATE lcmstation.accounts_revision SET revision = revision + 1;
    RETURN NULL;
END $$;
CREATE TRIGGER revised AFTER INSERT OR UPDATE OR DELETE ON accounts FOR EACH ROW EXECUTE FUNCTION count_revision();
CREATE TRIGGER revised AFTER INSERT OR UPDATE OR DELETE ON sessions FOR EACH ROW EXECUTE FUNCTION count_revision();

CREATE TABLE audit (
    number bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    at_ms bigint NOT NULL,
    actor text,
    origin text NOT NULL,
    action text NOT NULL,
    subject text,
    detail text
);
CREATE TRIGGER growing BEFORE UPDATE OR DELETE OR TRUNCATE ON audit EXECUTE FUNCTION refuse('the audit log only grows');
