#include "db/runs/rows.h"

#include "db/runs/chain.h"
#include "db/runs/columns.h"

/* Gives the number of the row with the item's shared values. It is 0 if the part has none, or if the row is missing
 * and not `may_add`. */
static bool find_shared(Database *database, RecordPart part, const void *item, bool may_add, gint64 *number,
                        GError **error)
{
    const Statements *sql = columns_statements(part);
    SqlValue values[MOST_VALUES];
    *number = 0;
    return !sql->find_shared ||
           database_intern(database, sql->find_shared, may_add ? sql->add_shared : NULL,
                           columns_values(part, COLUMNS_SHARED, item, NULL, values), number, error);
}

bool rows_look_up_shared(Database *database, const Record *record, GError **error)
{
    for (RecordPart part = 0; part < PART_COUNT; part++)
        for (guint i = 0; i < record_count(record, part); i++)
            if (!find_shared(database, part, record_item(record->parts[part], i), false, &(gint64){0}, error))
                return false;
    return true;
}

bool rows_add_recipe(Database *database, const char *sha256, const char *document, gint64 *recipe, GError **error)
{
    const SqlValue *values = SQL_VALUES(sql_text(sha256), sql_text(document));
    *recipe = 0;
    return !sha256 ||
           (database_integer(database,
                             "SELECT max(number) FROM recipes WHERE sha256 = ? AND (? IS NULL OR document IS NOT NULL)",
                             values, recipe, error) &&
            (*recipe ||
             database_integer(database, "INSERT INTO recipes (sha256, document) VALUES (?, ?) RETURNING number", values,
                              recipe, error)));
}

/* Returns the head's own columns, and then `more`. A run is never ordered before its start. */
static const SqlValue *head_values(RecordHead head, const SqlValue *more, SqlValue values[MOST_VALUES])
{
    head.order_ms = MAX(head.order_ms, head.started_ms);
    return columns_values(RECORD_HEAD, COLUMNS_OWN, &head, more, values);
}

/* A run's number is part of its seal, so the number of an archived run must never be reused. */
#define NEXT_NUMBER                                                                                                    \
    "SELECT max(coalesce((SELECT max(number) FROM runs), 0), coalesce((SELECT max(run) FROM archived), 0)) + 1"

bool rows_begin_run(Database *database, RecordHead *head, const char *recipe_document, const char *lock_name,
                    gint64 *run, GError **error)
{
    const Unit *unit = &head->unit;
    gint64 earlier = 0;
    gint64 latest_ms = 0;
    /* Imported runs have no say in the order: another station's clock may be ahead. */
    if (!database_integer(database,
                          "SELECT (SELECT count(*) FROM runs WHERE serial = ?1 AND suffix = ?2 AND station = ?3) + "
                          "(SELECT count(*) FROM archived WHERE serial = ?1 AND suffix = ?2 AND station = ?3)",
                          SQL_VALUES(sql_text(unit->serial), sql_text(unit->suffix), sql_text(head->station)), &earlier,
                          error) ||
        !database_integer(database,
                          "SELECT max(latest) FROM (SELECT max(order_ms) AS latest FROM runs WHERE imported = 0 "
                          "UNION ALL SELECT max(order_ms) FROM archived WHERE imported = 0)",
                          NULL, &latest_ms, error))
        return false;
    head->attempt = (int)earlier + 1;
    head->order_ms = MAX(head->started_ms, latest_ms);
    RecordHead running = *head;
    for (const RecordField *field = RECORD_LAYOUTS[RECORD_HEAD].fields; field->type; field++)
        if (field->flags & SET_AT_END)
            memset((char *)&running + field->offset, 0, field->size);
    G_STATIC_ASSERT(VERDICT_RUNNING == 0);
    gint64 recipe = 0;
    SqlValue values[MOST_VALUES];
    return rows_add_recipe(database, head->recipe_sha256, recipe_document, &recipe, error) &&
           database_integer(database, NEXT_NUMBER, NULL, run, error) &&
           database_append(
               database, columns_statements(RECORD_HEAD)->begin_run,
               head_values(running, SQL_VALUES(sql_integer(*run), sql_nonzero(recipe), sql_text(lock_name)), values),
               error);
}

static bool add_item(Database *database, gint64 run, RecordPart part, guint position, const void *item, GError **error)
{
    gint64 shared = 0;
    if (!find_shared(database, part, item, true, &shared, error))
        return false;
    SqlValue values[MOST_VALUES];
    SqlValue last = shared ? sql_integer(shared) : (SqlValue){.type = SQL_END};
    columns_values(part, COLUMNS_OWN, item, SQL_VALUES(sql_integer(run), sql_integer(position), last), values);
    bool added = database_append(database, columns_statements(part)->append, values, error);
    for (const SqlValue *value = values; value->type; value++)
        if (value->type == SQL_BLOB)
            g_free((void *)value->bytes);
    return added;
}

bool rows_add_part(Database *database, gint64 run, RecordPart part, GArray *items, guint first, GError **error)
{
    for (guint i = 0; i < items->len; i++)
        if (!add_item(database, run, part, first + i, record_item(items, i), error))
            return false;
    return true;
}

bool rows_finish_run(Database *database, gint64 run, const RecordHead *head, GError **error)
{
    SqlValue values[MOST_VALUES];
    columns_values(RECORD_HEAD, COLUMNS_SET_AT_END, head, SQL_VALUES(sql_integer(run)), values);
    return database_run(database, columns_statements(RECORD_HEAD)->finish_run, values, error) &&
           chain_seal(database, run, NULL, error);
}

static bool add_parts(Database *database, gint64 run, const Record *record, GError **error)
{
    bool done = true;
    for (RecordPart part = 0; done && part < PART_COUNT; part++)
        done = rows_add_part(database, run, part, record->parts[part], 0, error);
    return done;
}

bool rows_import_run(Database *database, const Record *record, GError **error)
{
    const RecordHead *head = &record->head;
    gint64 run = 0;
    gint64 recipe = 0;
    SqlValue values[MOST_VALUES];
    return rows_add_recipe(database, head->recipe_sha256, head->recipe_document, &recipe, error) &&
           database_integer(database, NEXT_NUMBER, NULL, &run, error) &&
           database_run(database, columns_statements(RECORD_HEAD)->import_run,
                        head_values(*head, SQL_VALUES(sql_integer(run), sql_nonzero(recipe)), values), error) &&
           add_parts(database, run, record, error) && chain_seal(database, run, record, error);
}

bool rows_append_finished(Database *plant, const Record *record, gint64 run, gint64 recipe, GError **error)
{
    SqlValue values[MOST_VALUES];
    return database_append(plant, columns_statements(RECORD_HEAD)->append,
                           head_values(record->head, SQL_VALUES(sql_integer(run), sql_nonzero(recipe)), values),
                           error) &&
           add_parts(plant, run, record, error);
}
