#include "db/runs/rows.h"

#include "db/runs/chain.h"

/* Without `may_add`, these three give 0 for a row that is not there. */
static bool intern_spec(Database *database, const Spec *spec, bool may_add, gint64 *number, GError **error)
{
    return database_intern(
        database,
        "SELECT number FROM specs WHERE name = ? AND unit = ? AND min IS ? AND typ IS ? AND max IS ? AND basis = ?",
        may_add ? "INSERT INTO specs (name, unit, min, typ, max, basis) VALUES (?, ?, ?, ?, ?, ?) RETURNING number"
                : NULL,
        SQL_VALUES(sql_text(spec->name), sql_text(spec->unit), sql_real(spec->limits.min), sql_real(spec->limits.typ),
                   sql_real(spec->limits.max), sql_text(BASIS_NAMES[spec->basis])),
        number, error);
}

static bool intern_instrument(Database *database, const InstrumentUsed *used, bool may_add, gint64 *number,
                              GError **error)
{
    return database_intern(database,
                           "SELECT number FROM instruments WHERE role = ? AND model IS ? AND serial IS ? AND firmware "
                           "IS ? AND calibration_due IS ?",
                           may_add ? "INSERT INTO instruments (role, model, serial, firmware, calibration_due) VALUES "
                                     "(?, ?, ?, ?, ?) RETURNING number"
                                   : NULL,
                           SQL_VALUES(sql_text(used->role), sql_text(used->model), sql_text(used->serial),
                                      sql_text(used->firmware), sql_text(used->calibration_due)),
                           number, error);
}

static bool intern_step(Database *database, const StepTry *step, bool may_add, gint64 *number, GError **error)
{
    return database_intern(database, "SELECT number FROM step_names WHERE name = ?",
                           may_add ? "INSERT INTO step_names (name) VALUES (?) RETURNING number" : NULL,
                           SQL_VALUES(sql_text(step->name)), number, error);
}

bool rows_look_up_shared(Database *database, const Record *record, GError **error)
{
    gint64 number = 0;
    bool done = true;
    for (guint i = 0; done && i < record_count(record, PART_INSTRUMENTS); i++)
        done = intern_instrument(database, &g_array_index(record->parts[PART_INSTRUMENTS], InstrumentUsed, i), false,
                                 &number, error);
    for (guint i = 0; done && i < record_count(record, PART_STEPS); i++)
        done = intern_step(database, record_step(record, i), false, &number, error);
    for (guint i = 0; done && i < record_count(record, PART_MEASUREMENTS); i++)
        done = intern_spec(database, &record_measurement(record, i)->spec, false, &number, error);
    for (guint i = 0; done && i < record_count(record, PART_GAPS); i++)
        done = intern_spec(database, &g_array_index(record->parts[PART_GAPS], Gap, i).spec, false, &number, error);
    return done;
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

#define HEAD_COLUMNS                                                                                                   \
    "started_ms, id, station, fixture, simulated, operator, work_order, purpose, attempt, serial, suffix, model, "     \
    "size_inch, year, month, scanned, plan, revision, order_ms"
#define HEAD_VALUES(head)                                                                                              \
    sql_integer((head)->started_ms), sql_text((head)->id), sql_text((head)->station), sql_text((head)->fixture),       \
        sql_integer((head)->simulated), sql_text((head)->operator_name), sql_text((head)->work_order),                 \
        sql_text((head)->purpose), sql_nonzero((head)->attempt), sql_text((head)->unit.serial),                        \
        sql_text((head)->unit.suffix), sql_text((head)->unit.model), sql_real((head)->unit.size_inch),                 \
        sql_nonzero((head)->unit.year), sql_nonzero((head)->unit.month), sql_text((head)->unit.scanned),               \
        sql_text((head)->plan), sql_text((head)->revision), sql_integer(MAX((head)->order_ms, (head)->started_ms))

/* A seal covers the number, so that of an archived run is never given again. */
#define NEXT_NUMBER                                                                                                    \
    "SELECT max(coalesce((SELECT max(number) FROM runs), 0), coalesce((SELECT max(run) FROM archived), 0)) + 1"

bool rows_begin_run(Database *database, RecordHead *head, const char *recipe_document, const char *claim, gint64 *run,
                    GError **error)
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
    gint64 recipe = 0;
    return rows_add_recipe(database, head->recipe_sha256, recipe_document, &recipe, error) &&
           database_integer(database, NEXT_NUMBER, NULL, run, error) &&
           database_append(database, "runs (" HEAD_COLUMNS ", number, recipe, verdict, claim)",
                           SQL_VALUES(HEAD_VALUES(head), sql_integer(*run), sql_nonzero(recipe),
                                      sql_text(VERDICT_NAMES[VERDICT_RUNNING]), sql_text(claim)),
                           error);
}

static bool add_instrument(Database *database, SqlValue run, SqlValue position, const void *item, GError **error)
{
    gint64 instrument = 0;
    return intern_instrument(database, item, true, &instrument, error) &&
           database_append(database, "run_instruments", SQL_VALUES(run, position, sql_integer(instrument)), error);
}

static bool add_deviation(Database *database, SqlValue run, SqlValue position, const void *item, GError **error)
{
    return database_append(database, "deviations", SQL_VALUES(run, position, sql_text(*(const char *const *)item)),
                           error);
}

static bool add_step(Database *database, SqlValue run, SqlValue position, const void *item, GError **error)
{
    const StepTry *step = item;
    gint64 name = 0;
    return intern_step(database, step, true, &name, error) &&
           database_append(database, "steps",
                           SQL_VALUES(run, position, sql_integer(name), sql_integer(step->try_number),
                                      sql_integer(step->start_ms), sql_integer(step->duration_ms),
                                      sql_integer(step->outcome), sql_text(step->message)),
                           error);
}

static bool add_measurement(Database *database, SqlValue run, SqlValue position, const void *item, GError **error)
{
    const Measurement *measurement = item;
    gint64 spec = 0;
    return intern_spec(database, &measurement->spec, true, &spec, error) &&
           database_append(database, "measurements",
                           SQL_VALUES(run, position, sql_integer(measurement->step), sql_integer(spec),
                                      sql_real(measurement->value), sql_integer(measurement->outcome),
                                      sql_text(measurement->text)),
                           error);
}

static bool add_gap(Database *database, SqlValue run, SqlValue position, const void *item, GError **error)
{
    const Gap *gap = item;
    gint64 spec = 0;
    return intern_spec(database, &gap->spec, true, &spec, error) &&
           database_append(
               database, "gaps",
               SQL_VALUES(run, position, sql_integer(spec), sql_integer(gap->least_us), sql_integer(gap->most_us)),
               error);
}

static bool add_waveform(Database *database, SqlValue run, SqlValue position, const void *item, GError **error)
{
    const PackedWaveform *waveform = item;
    gsize size = 0;
    g_autofree guint8 *bytes = g_base64_decode(waveform->packed, &size);
    return database_append(database, "waveforms",
                           SQL_VALUES(run, position, sql_text(waveform->name), sql_text(waveform->unit),
                                      sql_real(waveform->start_s), sql_real(waveform->interval_s),
                                      sql_integer(waveform->count), sql_real(waveform->low), sql_real(waveform->high),
                                      {SQL_BLOB, (gint64)size, .bytes = bytes}),
                           error);
}

bool rows_add_part(Database *database, gint64 run, RecordPart part, GArray *items, guint first, GError **error)
{
    static bool (*const ADD[PART_COUNT])(Database *, SqlValue, SqlValue, const void *, GError **) = {
        add_instrument, add_deviation, add_step, add_measurement, add_gap, add_waveform};
    for (guint i = 0; i < items->len; i++)
        if (!ADD[part](database, sql_integer(run), sql_integer(first + i),
                       items->data + (size_t)i * g_array_get_element_size(items), error))
            return false;
    return true;
}

bool rows_finish_run(Database *database, gint64 run, Verdict verdict, const char *reason, gint64 finished_ms,
                     GError **error)
{
    return database_run(database,
                        "UPDATE runs SET verdict = ?, reason = ?, finished_ms = ?, claim = NULL WHERE number = ?",
                        SQL_VALUES(sql_text(VERDICT_NAMES[verdict]), sql_text(reason), sql_integer(finished_ms),
                                   sql_integer(run)),
                        error) &&
           chain_seal(database, run, error);
}

#define FINISHED_COLUMNS HEAD_COLUMNS ", number, recipe, verdict, reason, finished_ms"
#define FINISHED_VALUES(head, run, recipe)                                                                             \
    HEAD_VALUES(head), sql_integer(run), sql_nonzero(recipe), sql_text(VERDICT_NAMES[(head)->verdict]),                \
        sql_text((head)->reason), sql_integer((head)->finished_ms)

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
    return rows_add_recipe(database, head->recipe_sha256, head->recipe_document, &recipe, error) &&
           database_integer(database, NEXT_NUMBER, NULL, &run, error) &&
           database_run(
               database,
               "INSERT INTO runs (" FINISHED_COLUMNS
               ", imported) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, 1)",
               SQL_VALUES(FINISHED_VALUES(head, run, recipe)), error) &&
           add_parts(database, run, record, error) && chain_seal_record(database, run, record, error);
}

bool rows_append_finished(Database *plant, const Record *record, gint64 run, gint64 recipe, GError **error)
{
    return database_append(plant, "runs (" FINISHED_COLUMNS ")",
                           SQL_VALUES(FINISHED_VALUES(&record->head, run, recipe)), error) &&
           add_parts(plant, run, record, error);
}
