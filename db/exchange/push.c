#include "db/exchange/push.h"

#include "db/exchange/plant.h"
#include "db/runs/history.h"

/* Enough to tell another run under the same id, without reading either. */
#define SQL_FINGERPRINT "station || ' ' || serial || ' ' || started_ms || ' ' || finished_ms || ' ' || verdict"

typedef struct {
    json_t *ids;
    json_t *fingerprints; /* by id, of those that the plant may lack */
    gint64 last_run;
} IdBatch;

static void add_own(const Row *row, void *data)
{
    IdBatch *batch = data;
    json_array_append_new(batch->ids, json_string(column_text(row, 0)));
    json_object_set_new(batch->fingerprints, column_text(row, 0), json_string(column_text(row, 1)));
    batch->last_run = column_integer(row, 2);
}

static void remove_known(const Row *row, void *fingerprints)
{
    if (g_strcmp0(json_text(fingerprints, column_text(row, 0)), column_text(row, 1)) == 0)
        json_object_del(fingerprints, column_text(row, 0));
}

/* Sends the records whose ids are the keys of `fingerprints`. */
static bool send_records(Database *station, Database *plant, json_t *fingerprints, RefusalHook refused,
                         PushCounts *counts, GError **error)
{
    g_autoptr(GPtrArray) records = g_ptr_array_new_with_free_func((GDestroyNotify)record_free);
    for (void *at = json_object_iter(fingerprints); at; at = json_object_iter_next(fingerprints, at)) {
        Record *record = history_run(station, json_object_iter_key(at), error);
        if (record)
            g_ptr_array_add(records, record);
        if (!record || !plant_complete_record(station, record, error))
            return false;
    }
    PlantReceipt receipts[PLANT_BATCH];
    if (!plant_store(plant, records, receipts, error))
        return false;
    for (guint i = 0; i < records->len; i++) {
        g_autofree char *why = receipts[i].why;
        counts->sent += receipts[i].result == PLANT_ADDED;
        counts->known += receipts[i].result == PLANT_KNOWN;
        counts->refused += receipts[i].result == PLANT_REFUSED;
        if (why)
            refused(((const Record *)records->pdata[i])->head.id, why);
    }
    return true;
}

bool push_history(Database *station, Database *plant, RefusalHook refused, PushCounts *counts, GError **error)
{
    *counts = (PushCounts){0};
    for (gint64 last_run = 0;;) {
        g_autoptr(json_t) ids = json_array();
        g_autoptr(json_t) fingerprints = json_object();
        IdBatch batch = {ids, fingerprints, last_run};
        if (!database_each(station,
                           "SELECT id, " SQL_FINGERPRINT ", number FROM runs WHERE number > ? AND verdict <> 'running' "
                           "ORDER BY number LIMIT ?",
                           SQL_VALUES(sql_integer(last_run), sql_integer(PLANT_BATCH)), add_own, &batch, error))
            return false;
        if (batch.last_run == last_run)
            return true;
        last_run = batch.last_run;
        g_autofree char *list = json_dumps(ids, JSON_COMPACT);
        if (!database_each(plant, "SELECT id, " SQL_FINGERPRINT " FROM runs WHERE " PLANT_SQL_ID_IN_LIST,
                           SQL_VALUES(sql_text(list)), remove_known, fingerprints, error))
            return false;
        counts->known += (gint64)(json_array_size(ids) - json_object_size(fingerprints));
        if (!send_records(station, plant, fingerprints, refused, counts, error))
            return false;
    }
}
