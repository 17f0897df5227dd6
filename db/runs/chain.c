#include "db/runs/chain.h"

#include "db/runs/seal_bytes.h"

#define HASH_BYTES 32

typedef struct {
    guint8 bytes[HASH_BYTES];
} Hash;

static Hash hash_of(const GString *bytes)
{
    Hash hash;
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_SHA256);
    g_checksum_update(sum, (const guchar *)bytes->str, (gssize)bytes->len);
    g_checksum_get_digest(sum, hash.bytes, &(gsize){HASH_BYTES});
    return hash;
}

static bool hash_run(Database *database, gint64 run, const Record *stored, Hash previous, Hash *hash, GError **error)
{
    g_autoptr(GString) bytes = g_string_new_len((const char *)previous.bytes, HASH_BYTES);
    if (!seal_bytes_add_run(bytes, database, run, stored, error))
        return false;
    *hash = hash_of(bytes);
    return true;
}

static Hash column_hash(const Row *row, int column)
{
    Hash hash = {{0}};
    if (column_size(row, column) == HASH_BYTES)
        memcpy(&hash, column_blob(row, column), HASH_BYTES);
    return hash;
}

static void read_hash(const Row *row, void *hash)
{
    *(Hash *)hash = column_hash(row, 0);
}

bool chain_seal(Database *database, gint64 run, const Record *stored, GError **error)
{
    Hash hash = {{0}};
    return database_each(database,
                         "SELECT sha256, position FROM seals UNION ALL SELECT sha256, position FROM archived ORDER BY "
                         "position DESC LIMIT 1",
                         NULL, read_hash, &hash, error) &&
           hash_run(database, run, stored, hash, &hash, error) &&
           database_run(database, "INSERT INTO seals (run, sha256) VALUES (?, ?)",
                        SQL_VALUES(sql_integer(run), {SQL_BLOB, HASH_BYTES, .bytes = hash.bytes}), error);
}

#define SEALS_AS_STUBS "SELECT " CHAIN_STUB " FROM seals LEFT JOIN runs ON number = run ORDER BY position"

static void add_to_digest(const Row *row, void *digest)
{
    g_autoptr(GString) bytes = g_string_new_len(digest, HASH_BYTES);
    seal_bytes_add_row(row, bytes);
    *(Hash *)digest = hash_of(bytes);
}

bool chain_note_archived(Database *database, gint64 position, GError **error)
{
    Hash digest = {{0}};
    const SqlValue *values = SQL_VALUES(sql_integer(position));
    return database_each(database, "SELECT digest FROM archives JOIN archived ON number = archive WHERE position = ?",
                         values, read_hash, &digest, error) &&
           database_each(database, "SELECT " CHAIN_STUB " FROM archived WHERE position = ?", values, add_to_digest,
                         &digest, error) &&
           database_run(
               database,
               "UPDATE archives SET digest = ? WHERE number = (SELECT archive FROM archived WHERE position = ?)",
               SQL_VALUES(sql_blob(digest.bytes, HASH_BYTES), values[0]), error);
}

bool chain_label_archive(Database *archive, GError **error)
{
    Hash digest = {{0}};
    g_autofree char *id = g_uuid_string_random();
    return database_each(archive, SEALS_AS_STUBS, NULL, add_to_digest, &digest, error) &&
           database_run(archive, "INSERT INTO archive_label SELECT ?, count(*), ? FROM seals",
                        SQL_VALUES(sql_text(id), sql_blob(digest.bytes, HASH_BYTES)), error);
}

typedef struct {
    Database *database;
    ChainReport *report;
    const char *awaited_head;
    Hash previous;
    gint64 position;
    GError *error;
} Walk;

#define add_finding(report, ...) g_ptr_array_add((report)->findings, g_strdup_printf(__VA_ARGS__))

static void check_seal(const Row *row, void *data)
{
    Walk *walk = data;
    Hash stored = column_hash(row, 0);
    Hash computed = stored;
    gint64 position = column_integer(row, 1);
    const char *id = column_text(row, 3);
    bool is_archived = column_int(row, 7);
    /* An archive has only some links of the chain; its label says which. */
    if (walk->report->is_archive) {
        walk->previous = column_hash(row, 6);
        walk->position = position - 1;
    }
    if (walk->error || (!is_archived && !hash_run(walk->database, column_integer(row, 2), NULL, walk->previous,
                                                  &computed, &walk->error)))
        return;
    if (position != walk->position + 1)
        add_finding(walk->report, "%" G_GINT64_FORMAT " removed before record %" G_GINT64_FORMAT " of the chain",
                    position - walk->position - 1, position);
    else if (!id)
        add_finding(walk->report, "record %" G_GINT64_FORMAT " of the chain was removed", position);
    else if (memcmp(&stored, &computed, HASH_BYTES) != 0)
        add_finding(walk->report, "record %" G_GINT64_FORMAT " of the chain (run %s, unit %s) was edited or moved",
                    position, id, column_text(row, 4));
    walk->previous = stored;
    walk->position = position;
    walk->report->sealed += !is_archived;
    walk->report->archived += is_archived;
    g_strlcpy(walk->report->head, column_text(row, 5), sizeof walk->report->head);
    if (walk->awaited_head && g_ascii_strcasecmp(walk->awaited_head, walk->report->head) == 0)
        walk->awaited_head = NULL;
}

static void check_archived(const Row *row, void *data)
{
    Walk *walk = data;
    Hash stored = column_hash(row, 0);
    Hash digest = {{0}};
    if (!walk->error &&
        database_each(walk->database, "SELECT " CHAIN_STUB " FROM archived WHERE archive = ? ORDER BY position",
                      SQL_VALUES(sql_integer(column_integer(row, 1))), add_to_digest, &digest, &walk->error) &&
        memcmp(&stored, &digest, HASH_BYTES) != 0)
        add_finding(walk->report, "the list of the records that went to %s was edited", column_text(row, 2));
}

static void check_label(const Row *row, void *data)
{
    Walk *walk = data;
    Hash stored = column_hash(row, 0);
    Hash digest = {{0}};
    if (column_integer(row, 1) != walk->report->sealed)
        add_finding(walk->report, "the archive was made with %" G_GINT64_FORMAT " records, and has %" G_GINT64_FORMAT,
                    column_integer(row, 1), walk->report->sealed);
    else if (!walk->error &&
             database_each(walk->database, SEALS_AS_STUBS, NULL, add_to_digest, &digest, &walk->error) &&
             memcmp(&stored, &digest, HASH_BYTES) != 0)
        add_finding(walk->report, "the archive's records are not those that it was made with");
}

static void check_recipe(const Row *row, void *report)
{
    g_autofree char *sha256 = g_compute_checksum_for_string(G_CHECKSUM_SHA256, column_text(row, 1), -1);
    if (g_strcmp0(sha256, column_text(row, 0)) != 0)
        add_finding((ChainReport *)report, "recipe %s was edited", column_text(row, 0));
}

bool chain_verify(Database *database, const char *known_head, ChainReport *report, GError **error)
{
    static const char *const FINDINGS[] = {
        "SELECT 'the file is damaged: ' || integrity_check FROM pragma_integrity_check WHERE integrity_check <> 'ok'",
        ("SELECT 'run ' || id || ' (unit ' || serial || ') is finished, but not in the chain' FROM runs "
         "WHERE verdict <> 'running' AND number NOT IN (SELECT run FROM seals)"),
        ("SELECT (seq - last) || ' removed from the end of the chain' FROM sqlite_sequence, "
         "(SELECT max((SELECT coalesce(max(position), 0) FROM seals), "
         "(SELECT coalesce(max(position), 0) FROM archived)) AS last) WHERE name = 'seals' AND seq > last"),
        ("SELECT 'run ' || id || ' (unit ' || serial || ') is noted as archived, but in no archive' FROM archived "
         "WHERE archive NOT IN (SELECT number FROM archives)"),
    };
    *report = (ChainReport){.findings = g_ptr_array_new_with_free_func(g_free)};
    Walk walk = {database, report, .awaited_head = known_head};
    gint64 labels = 0;
    bool done = database_begin_read(database, error) &&
                database_integer(database, "SELECT count(*) FROM archive_label", NULL, &labels, error);
    report->is_archive = labels > 0;
    done = done &&
           database_each(database,
                         "SELECT sha256, position, run, id, serial, lower(hex(sha256)), previous, 0 FROM seals "
                         "LEFT JOIN runs ON number = run LEFT JOIN archive_links USING (position) UNION ALL "
                         "SELECT sha256, position, run, id, serial, lower(hex(sha256)), NULL, 1 FROM archived "
                         "ORDER BY position",
                         NULL, check_seal, &walk, error) &&
           database_each(database, "SELECT digest, number, file FROM archives", NULL, check_archived, &walk, error) &&
           database_each(database, "SELECT digest, records FROM archive_label", NULL, check_label, &walk, error) &&
           database_each(database, "SELECT sha256, document FROM recipes WHERE document IS NOT NULL", NULL,
                         check_recipe, report, error);
    for (size_t i = 0; done && i < G_N_ELEMENTS(FINDINGS); i++)
        done = database_each(database, FINDINGS[i], NULL, row_add_texts, report->findings, error);
    if (done && walk.error)
        done = fail(error, ERROR_STORAGE, "%s", walk.error->message);
    g_clear_error(&walk.error);
    if (walk.awaited_head)
        add_finding(report, "the head %s is not in the chain: it was rewritten or cut short", known_head);
    return database_end_transaction(database, done, error);
}
