#include "db/exchange/plant.h"

#include "db/record/record_json.h"
#include "db/runs/history.h"
#include "db/runs/rows.h"
#include "db/sql/postgres.h"

/* Writers take turns, and the whole plant may be catching up after an outage. */
#define LOCK_TIMEOUT_S 30.0

Database *plant_open(const char *url, const char *password, GError **error)
{
    Database *plant = postgres_open(url, password, true, error);
    if (plant)
        database_set_lock_timeout(plant, LOCK_TIMEOUT_S);
    return plant;
}

bool plant_complete_record(Database *station, Record *record, GError **error)
{
    g_autofree char *document = NULL;
    if (!history_load_samples(station, record, NULL, error) ||
        !history_recipe(station, record->head.recipe_sha256, &document, error))
        return false;
    record->head.recipe_document = document ? g_string_chunk_insert(record->strings, document) : NULL;
    return true;
}

typedef struct {
    Database *plant;
    GHashTable *taken;      /* an id -> its Record in this batch, or NULL if it was stored earlier */
    GHashTable *recipes;    /* a hash -> its row */
    GHashTable *documented; /* the hashes whose document has been given */
    gint64 last_run;
} Batch;

static void note_taken(const Row *row, void *taken)
{
    g_hash_table_insert(taken, g_strdup(column_text(row, 0)), NULL);
}

static bool find_taken(Batch *batch, Record *const *records, guint count, GError **error)
{
    g_autoptr(json_t) ids = json_array();
    for (guint i = 0; i < count; i++)
        json_array_append_new(ids, json_string(records[i]->head.id));
    g_autofree char *list = json_dumps(ids, JSON_COMPACT);
    return database_each(batch->plant, "SELECT id FROM runs WHERE " PLANT_SQL_ID_IN_LIST, SQL_VALUES(sql_text(list)),
                         note_taken, batch->taken, error);
}

static bool find_recipe(Batch *batch, const RecordHead *head, gint64 *recipe, GError **error)
{
    void *sha256 = (void *)head->recipe_sha256;
    if (!sha256)
        return true;
    bool brings_document = head->recipe_document && g_hash_table_add(batch->documented, sha256);
    *recipe = (gint64)GPOINTER_TO_SIZE(g_hash_table_lookup(batch->recipes, sha256));
    if ((brings_document || !*recipe) && !rows_add_recipe(batch->plant, sha256, head->recipe_document, recipe, error))
        return false;
    g_hash_table_insert(batch->recipes, sha256, GSIZE_TO_POINTER((gsize)*recipe));
    return true;
}

static bool take_record(Batch *batch, Record *record, PlantReceipt *receipt, GError **error)
{
    const char *id = record->head.id;
    gint64 recipe = 0;
    const Record *earlier = NULL;
    /* Also for a known record: later ones may count on the recipe that it brought. */
    if (!find_recipe(batch, &record->head, &recipe, error))
        return false;
    if (!g_hash_table_lookup_extended(batch->taken, id, NULL, (void **)&earlier)) {
        g_hash_table_insert(batch->taken, g_strdup(id), record);
        *receipt = (PlantReceipt){.result = PLANT_ADDED};
        return rows_append_finished(batch->plant, record, ++batch->last_run, recipe, error);
    }
    g_autoptr(Record) stored = earlier ? NULL : history_run(batch->plant, id, error);
    if (!earlier && (!stored || !history_load_samples(batch->plant, stored, NULL, error)))
        return false;
    bool differs = !record_reads_the_same(earlier ? earlier : stored, record);
    *receipt = (PlantReceipt){differs ? PLANT_REFUSED : PLANT_KNOWN, .differs = differs};
    return true;
}

/* Uses one write transaction, so that nobody else can store an id between its look-up and the commit. */
static bool store_together(Database *plant, Record *const *records, guint count, PlantReceipt *receipts,
                           bool *is_their_fault, GError **error)
{
    g_autoptr(GHashTable) taken = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GHashTable) recipes = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GHashTable) documented = g_hash_table_new(g_str_hash, g_str_equal);
    Batch batch = {plant, taken, recipes, documented, 0};
    bool is_begun =
        database_begin_write(plant, error) &&
        database_integer(plant, "SELECT make_room(?)", SQL_VALUES(sql_integer(count)), &batch.last_run, error);
    bool done = is_begun && find_taken(&batch, records, count, error);
    for (guint i = 0; done && i < count; i++)
        done = take_record(&batch, records[i], &receipts[i], error);
    done = database_end_transaction(plant, done, error);
    *is_their_fault = is_begun && error_is(*error, ERROR_INPUT);
    return done;
}

/* Stores the records together. If the server refuses a value, it halves the batch until it has the record at fault. */
static bool store_apart(Database *plant, Record *const *records, guint count, PlantReceipt *receipts, GError **error)
{
    g_autoptr(GError) cause = NULL;
    bool is_their_fault = false;
    if (store_together(plant, records, count, receipts, &is_their_fault, &cause))
        return true;
    if (!is_their_fault)
        return fail(error, error_is(cause, ERROR_INPUT) ? ERROR_STORAGE : cause->code, "%s", cause->message);
    if (count == 1) {
        g_autofree char *place = g_strconcat(database_name(plant), ": ", NULL);
        const char *why = cause->message + (g_str_has_prefix(cause->message, place) ? strlen(place) : 0);
        *receipts = (PlantReceipt){PLANT_REFUSED, .why = g_strconcat("PostgreSQL cannot hold it: ", why, NULL)};
        return true;
    }
    guint half = count / 2;
    return store_apart(plant, records, half, receipts, error) &&
           store_apart(plant, records + half, count - half, receipts + half, error);
}

bool plant_store(Database *plant, const GPtrArray *records, PlantReceipt *receipts, GError **error)
{
    /* A new connection needs a hundred round trips for the first record of a suffix. Nobody should wait for those. */
    g_autoptr(GHashTable) suffixes = g_hash_table_new(g_str_hash, g_str_equal);
    for (guint i = 0; i < records->len; i++) {
        const Record *record = records->pdata[i];
        g_autoptr(GError) cause = NULL;
        receipts[i] = (PlantReceipt){0};
        if (g_hash_table_add(suffixes, (void *)record->head.unit.suffix) &&
            !rows_look_up_shared(plant, record, &cause) && !error_is(cause, ERROR_INPUT))
            return fail(error, cause->code, "%s", cause->message);
    }
    bool done = records->len == 0 || store_apart(plant, (Record *const *)records->pdata, records->len, receipts, error);
    for (guint i = 0; i < records->len; i++)
        if (!done)
            g_clear_pointer(&receipts[i].why, g_free);
        else if (receipts[i].differs)
            receipts[i].why = g_strdup("it is stored already, with other content; the stored one stays");
    return done;
}
