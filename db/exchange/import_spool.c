#include "db/exchange/import_spool.h"

#include "common/clock.h"
#include "db/exchange/plant.h"
#include "db/quality/summary/refresh.h"
#include "db/record/record_json.h"
#include "db/runs/columns.h"
#include "db/runs/history.h"
#include "db/runs/rows.h"
#include "db/sql/bulk.h"

#include <errno.h>
#include <glib/gstdio.h>

/* A test that is running waits this long for the lock at most, so its readings still reach the disk within 100 ms. */
#define LONGEST_TRANSACTION_S 0.04
#define PAUSE_US (DATABASE_LOCK_POLL_US * 3UL)
#define LOCK_TIMEOUT_S 60

/* Only this process reads the file, so it holds the structs as they are, each followed by the text it points to. */
struct ImportSpool {
    FILE *file;
    gint64 waiting;
    char *texts[MOST_VALUES]; /* of the item that was read last, by field */
    size_t sizes[MOST_VALUES];
};

typedef struct {
    const char *origin;
    guint counts[PART_COUNT];
} Envelope;

static const RecordField ENVELOPE_FIELDS[] = {{.offset = offsetof(Envelope, origin), .type = AS_TEXT}, {0}};
static const RecordLayout ENVELOPE = {sizeof(Envelope), .fields = ENVELOPE_FIELDS};

static bool fail_file(GError **error)
{
    return fail(error, ERROR_STORAGE, "cannot use a temporary file in %s: %s; TMPDIR chooses another folder",
                g_get_tmp_dir(), g_strerror(errno));
}

ImportSpool *import_spool_new(GError **error)
{
    g_autofree char *path = g_build_filename(g_get_tmp_dir(), "lcmstation-XXXXXX", NULL);
    int descriptor = g_mkstemp(path);
    FILE *file = descriptor >= 0 && g_unlink(path) == 0 ? fdopen(descriptor, "w+b") : NULL;
    if (!file) {
        fail_file(error);
        return NULL;
    }
    return g_memdup2(&(ImportSpool){.file = file}, sizeof(ImportSpool));
}

void import_spool_free(ImportSpool *spool)
{
    fclose(spool->file);
    for (size_t i = 0; i < MOST_VALUES; i++)
        free(spool->texts[i]);
    g_free(spool);
}

static void put(ImportSpool *spool, const RecordLayout *layout, const void *item)
{
    fwrite(item, layout->size, 1, spool->file);
    for (const RecordField *field = layout->fields; field->type; field++) {
        const char *text = record_field_is_text(field) ? record_member(char *, item, field) : NULL;
        if (text)
            fwrite(text, strlen(text) + 1, 1, spool->file);
    }
}

static bool get(ImportSpool *spool, const RecordLayout *layout, void *item)
{
    if (fread(item, layout->size, 1, spool->file) != 1)
        return false;
    for (size_t i = 0; layout->fields[i].type; i++) {
        const RecordField *field = &layout->fields[i];
        g_assert(i < MOST_VALUES);
        if (!record_field_is_text(field) || !record_member(char *, item, field))
            continue;
        if (getdelim(&spool->texts[i], &spool->sizes[i], 0, spool->file) < 0)
            return false;
        record_member(char *, item, field) = spool->texts[i];
    }
    return true;
}

bool import_spool_add(ImportSpool *spool, const Record *record, const char *origin, GError **error)
{
    Envelope envelope = {.origin = origin};
    for (RecordPart part = 0; part < PART_COUNT; part++)
        envelope.counts[part] = record_count(record, part);
    put(spool, &ENVELOPE, &envelope);
    put(spool, &RECORD_LAYOUTS[RECORD_HEAD], &record->head);
    for (RecordPart part = 0; part < PART_COUNT; part++)
        for (size_t i = 0; i < envelope.counts[part]; i++)
            put(spool, &RECORD_LAYOUTS[part], record_item(record->parts[part], i));
    spool->waiting++;
    return !ferror(spool->file) || fail_file(error);
}

static Record *take(ImportSpool *spool, char **origin)
{
    Envelope envelope;
    RecordHead head;
    if (!get(spool, &ENVELOPE, &envelope))
        return NULL;
    *origin = g_strdup(envelope.origin);
    if (!get(spool, &RECORD_LAYOUTS[RECORD_HEAD], &head))
        return NULL;
    g_autoptr(Record) record = record_new(&head);
    for (RecordPart part = 0; part < PART_COUNT; part++) {
        g_autofree void *item = g_malloc(RECORD_LAYOUTS[part].size);
        for (size_t i = 0; i < envelope.counts[part]; i++) {
            if (!get(spool, &RECORD_LAYOUTS[part], item))
                return NULL;
            record_add(record, part, item);
        }
    }
    spool->waiting--;
    return g_steal_pointer(&record);
}

/* The records after one that is left out may count on the recipe that it brought. */
static bool keep_recipe(Database *database, const RecordHead *head, GError **error)
{
    return !head->recipe_document ||
           rows_add_recipe(database, head->recipe_sha256, head->recipe_document, &(gint64){0}, error);
}

/* If another record is stored under the same id, this one's origin and id are added to `differing`. */
static bool store_next(ImportSpool *spool, Database *database, ImportCounts *counts, GPtrArray *differing,
                       GError **error)
{
    g_autofree char *origin = NULL;
    g_autoptr(Record) record = take(spool, &origin);
    if (!record)
        return fail_file(error);
    const RecordHead *head = &record->head;
    g_autoptr(GError) cause = NULL;
    g_autoptr(Record) stored = history_run(database, head->id, &cause);
    if (error_is(cause, ERROR_NOT_FOUND)) {
        gint64 is_archived = 0;
        if (!database_integer(database, "SELECT 1 FROM archived WHERE id = ?", SQL_VALUES(sql_text(head->id)),
                              &is_archived, error))
            return false;
        counts->added += !is_archived;
        counts->archived += is_archived;
        return is_archived ? keep_recipe(database, head, error) : rows_import_run(database, record, error);
    }
    if (!stored)
        return fail(error, cause->code, "%s", cause->message);
    if (!history_load_samples(database, stored, NULL, error))
        return false;
    if (record_reads_the_same(stored, record)) {
        counts->known++;
    } else {
        counts->differing++;
        g_ptr_array_add(differing, g_steal_pointer(&origin));
        g_ptr_array_add(differing, g_strdup(head->id));
    }
    return keep_recipe(database, head, error);
}

static bool store_some(ImportSpool *spool, Database *database, DifferenceHook differs, ImportCounts *counts,
                       GError **error)
{
    g_autoptr(GPtrArray) differing = g_ptr_array_new_with_free_func(g_free);
    ImportCounts after = *counts;
    if (!database_check_room(database, error) || !database_begin_write(database, error))
        return false;
    double end_s = clock_now_s() + LONGEST_TRANSACTION_S;
    bool done = true;
    do
        done = store_next(spool, database, &after, differing, error);
    while (done && spool->waiting > 0 && clock_now_s() < end_s);
    if (!database_end_transaction(database, done, error))
        return false;
    *counts = after;
    /* Only now: a hook that waits for a terminal must not do so with the lock held. */
    for (guint i = 0; differs && i < differing->len; i += 2)
        differs(differing->pdata[i], differing->pdata[i + 1]);
    return true;
}

static bool send_some(ImportSpool *spool, Database *plant, DifferenceHook differs, ImportCounts *counts, GError **error)
{
    g_autoptr(GPtrArray) records = g_ptr_array_new_with_free_func((GDestroyNotify)record_free);
    g_autoptr(GPtrArray) origins = g_ptr_array_new_with_free_func(g_free);
    while (spool->waiting > 0 && records->len < PLANT_BATCH) {
        char *origin = NULL;
        Record *record = take(spool, &origin);
        g_ptr_array_add(origins, origin);
        if (!record)
            return fail_file(error);
        g_ptr_array_add(records, record);
    }
    PlantReceipt receipts[PLANT_BATCH];
    if (!plant_store(plant, records, receipts, error))
        return false;
    bool done = true;
    for (guint i = 0; i < records->len; i++) {
        g_autofree char *why = receipts[i].why;
        counts->added += receipts[i].result == PLANT_ADDED;
        counts->known += receipts[i].result == PLANT_KNOWN;
        counts->differing += receipts[i].differs;
        if (receipts[i].differs && differs)
            differs(origins->pdata[i], ((const Record *)records->pdata[i])->head.id);
        if (why && !receipts[i].differs && done)
            done = fail(error, ERROR_STORAGE, "%s: %s", (const char *)origins->pdata[i], why);
    }
    return done;
}

bool import_spool_store(ImportSpool *spool, Database *database, DifferenceHook differs, ImportCounts *counts,
                        GError **error)
{
    *counts = (ImportCounts){0};
    if (fflush(spool->file) != 0 || fseek(spool->file, 0, SEEK_SET) != 0)
        return fail_file(error);
    database_set_lock_timeout(database, LOCK_TIMEOUT_S);
    bool is_file = !database_is_postgres(database);
    bool done = !is_file || bulk_begin(database, error);
    while (done && spool->waiting > 0) {
        done = (is_file ? store_some : send_some)(spool, database, differs, counts, error);
        g_usleep(PAUSE_US);
    }
    if (is_file)
        bulk_end(database);
    if (!done)
        return false;
    /* A failure is ignored: the records are stored, and a station's PostgreSQL role may not write summaries. */
    summary_refresh_all(database);
    return true;
}
