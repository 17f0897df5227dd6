#include "db/quality/summary/load.h"

#include "common/text.h"

G_STATIC_ASSERT(OUTCOME_FAIL == 3);

/* A unit's attempts are its runs that passed or failed. One audit plan is no retest of another, so outside production
 * each plan has attempts of its own. The triggers of the summaries and the view plant.attempts know this rule too. */
#define SQL_ATTEMPTS                                                                                                   \
    "FROM runs other WHERE other.serial = runs.serial AND other.suffix = runs.suffix "                                 \
    "AND other.purpose = runs.purpose AND other.verdict IN ('pass', 'fail') "                                          \
    "AND (runs.purpose = 'production' OR coalesce(other.plan, '') = coalesce(runs.plan, '')) "
/* A station whose clock was set back gives its runs one order_ms, and they may reach a plant in any order. */
#define SQL_FIRST(among)                                                                                               \
    "(SELECT other.number " SQL_ATTEMPTS among                                                                         \
    "ORDER BY other.order_ms, coalesce(other.attempt, 0), other.number LIMIT 1)"
/* Gives the latest attempt's number, negated if that attempt failed. */
#define SQL_LATEST(among)                                                                                              \
    "(SELECT CASE other.verdict WHEN 'pass' THEN other.number ELSE -other.number END " SQL_ATTEMPTS among              \
    "ORDER BY other.order_ms DESC, coalesce(other.attempt, 0) DESC, other.number DESC LIMIT 1)"
#define SQL_REAL_FIRST "CASE runs.simulated WHEN 0 THEN " SQL_FIRST("AND other.simulated = 0 ") " END"
#define SQL_REAL_LATEST "CASE runs.simulated WHEN 0 THEN " SQL_LATEST("AND other.simulated = 0 ") " END"

typedef struct {
    gint64 facts[FIRST_WORD_FACT];
    GString *entries[FACT_COUNT]; /* of the facts that are words */
} Run;

typedef struct {
    Database *database;
    const BlockRequest *request;
    GArray *runs;
    GHashTable *positions; /* a run's number -> its position plus one */
    GString *serials;
    GString *failed_serials;
    GHashTable *columns; /* a measurement -> its Column */
    GHashTable *of_spec; /* a spec's number -> the same */
    GString *names;
} Loader;

static void add_text(GString *texts, const char *text)
{
    g_string_append_len(texts, text, (gssize)strlen(text) + 1);
}

static void add_word(Run *run, Fact fact, const char *text)
{
    if (text)
        add_text(g_string_append_c(run->entries[fact], fact_letter(fact)), text);
}

static gint64 place_of(bool is_first, bool is_latest, bool finally_passed)
{
    return (is_first ? STATE_FIRST : 0) | (is_latest ? STATE_LATEST : 0) | (finally_passed ? STATE_FINALLY_PASSED : 0);
}

enum { NUMBER, STARTED, ORDER, FINISHED, SIMULATED, VERDICT, PURPOSE, PLAN, STATION, WORK_ORDER, YEAR, MONTH, SERIAL };

static void read_run(const Row *row, void *data)
{
    Loader *loader = data;
    gint64 started_ms = column_integer(row, STARTED);
    int verdict = text_index(VERDICT_NAMES, column_text(row, VERDICT));
    bool simulated = column_int(row, SIMULATED);
    gint64 place =
        verdict == VERDICT_PASS || verdict == VERDICT_FAIL ? place_of(true, true, verdict == VERDICT_PASS) : 0;
    Run run = {.facts = {column_integer(row, NUMBER), started_ms, column_integer(row, ORDER) - started_ms,
                         verdict == VERDICT_RUNNING ? 0 : column_integer(row, FINISHED) - started_ms,
                         (verdict < 0 ? VERDICT_ERROR : verdict) | (simulated ? STATE_SIMULATED : 0) | place |
                             place << STATE_REAL_SHIFT}};
    for (Fact fact = FIRST_WORD_FACT; fact < FACT_COUNT; fact++)
        run.entries[fact] = g_string_new(NULL);
    char lot[LOT_SIZE];
    add_word(&run, FACT_VERDICT, column_text(row, VERDICT));
    add_word(&run, FACT_SIMULATED, simulated ? "1" : "0");
    add_word(&run, FACT_PURPOSE, column_text(row, PURPOSE));
    add_word(&run, FACT_PLAN, column_text(row, PLAN));
    add_word(&run, FACT_STATION, column_text(row, STATION));
    add_word(&run, FACT_WORK_ORDER, column_text(row, WORK_ORDER));
    add_word(&run, FACT_LOT, lot_text(column_int(row, YEAR), column_int(row, MONTH), lot));
    add_word(&run, FACT_LOT, lot_text(column_int(row, YEAR), 0, lot));
    add_text(loader->serials, column_text(row, SERIAL));
    add_text(loader->failed_serials, verdict == VERDICT_FAIL ? column_text(row, SERIAL) : "");
    g_array_append_val(loader->runs, run);
    g_hash_table_insert(loader->positions, GSIZE_TO_POINTER((gsize)run.facts[FACT_NUMBER]),
                        GUINT_TO_POINTER(loader->runs->len));
}

/* Returns the run whose number is the row's first column. It is NULL for a run outside the block, which the queries
 * select if it has the same order_ms as the block's first or last run. */
static Run *run_of(const Loader *loader, const Row *row)
{
    guint found =
        GPOINTER_TO_UINT(g_hash_table_lookup(loader->positions, GSIZE_TO_POINTER((gsize)column_integer(row, 0))));
    return found ? &g_array_index(loader->runs, Run, found - 1) : NULL;
}

static void read_places(const Row *row, void *loader)
{
    Run *run = run_of(loader, row);
    if (!run)
        return;
    run->facts[FACT_STATE] &= STATE_VERDICT | STATE_SIMULATED;
    for (int real = 0; real < 2; real++) {
        gint64 number = run->facts[FACT_NUMBER];
        gint64 latest = column_integer(row, 2 + 2 * real);
        run->facts[FACT_STATE] |=
            place_of(column_integer(row, 1 + 2 * real) == number, ABS(latest) == number, latest > 0)
            << (real * STATE_REAL_SHIFT);
    }
}

static void read_instrument(const Row *row, void *loader)
{
    Run *run = run_of(loader, row);
    if (run)
        add_word(run, FACT_INSTRUMENTS, column_text(row, 1));
}

static void read_failure(const Row *row, void *loader)
{
    Run *run = run_of(loader, row);
    if (run)
        add_word(run, FACT_FAILURES, column_text(row, 1));
}

static void read_name(const Row *row, void *loader)
{
    add_text(((Loader *)loader)->names, column_text(row, 0));
}

static void free_column(void *column)
{
    column_clear(column);
    g_free(column);
}

static void read_spec(const Row *row, void *data)
{
    Loader *loader = data;
    Column *column = g_hash_table_lookup(loader->columns, column_text(row, 1));
    if (!column)
        g_hash_table_insert(loader->columns, g_strdup(column_text(row, 1)), column = g_new0(Column, 1));
    g_hash_table_insert(loader->of_spec, GSIZE_TO_POINTER((gsize)column_integer(row, 0)), column);
}

/* A run's rows come newest first, so the first of each name is its last try. */
static void read_reading(const Row *row, void *data)
{
    const Loader *loader = data;
    const Run *run = run_of(loader, row);
    gint64 position = run ? run - &g_array_index(loader->runs, Run, 0) : -1;
    gint64 spec = column_integer(row, 1);
    Column *column = g_hash_table_lookup(loader->of_spec, GSIZE_TO_POINTER((gsize)spec));
    if (position < 0 || !column || (column->count && column->positions[column->count - 1] >= position))
        return;
    guint room = loader->runs->len;
    if (column->count == 0)
        *column = (Column){0, g_new(gint64, room), g_new(gint64, room), g_new(gint64, room), g_new(double, room)};
    guint at = column->count++;
    gint64 outcome = column_integer(row, 2) & (OUTCOME_LACKS_VALUE - 1);
    double value = column_real(row, 3);
    if (outcome >= OUTCOME_WAIVED || !isfinite(value)) {
        outcome |= OUTCOME_LACKS_VALUE;
        value = at ? column->values[at - 1] : 0; /* a repeated value packs well */
    }
    column->positions[at] = position;
    column->specs[at] = spec;
    column->outcomes[at] = outcome;
    column->values[at] = value;
}

static gint64 order_at(const Loader *loader, guint position)
{
    const Run *run = &g_array_index(loader->runs, Run, position);
    return run->facts[FACT_STARTED_MS] + run->facts[FACT_DELAY_MS];
}

/* `start` ends in WHERE or AND. */
static Query *query_of_runs(const Loader *loader, const char *start)
{
    const BlockRequest *request = loader->request;
    guint count = loader->runs->len;
    Query *query = query_new(start);
    query_add(query, " runs.suffix = ? AND runs.order_ms >= ? AND runs.order_ms <= ? AND",
              SQL_VALUES(sql_text(request->suffix), sql_integer(count ? order_at(loader, count - 1) : request->from_ms),
                         sql_integer(count ? order_at(loader, 0) : request->before.order_ms)));
    query_add_filter_within_range(query, request->filter);
    return query;
}

static bool load_runs(Loader *loader, GError **error)
{
    const BlockRequest *request = loader->request;
    g_autoptr(Query) query =
        query_of_runs(loader, "SELECT number, started_ms, order_ms, finished_ms, simulated, verdict, "
                              "purpose, plan, station, work_order, year, month, serial FROM runs WHERE");
    query_add(query, "AND (order_ms < ? OR number < ?) ORDER BY order_ms DESC, number DESC LIMIT ?",
              SQL_VALUES(sql_integer(request->before.order_ms), sql_integer(request->before.number),
                         sql_integer(request->most)));
    return query_each(loader->database, query, read_run, loader, error);
}

static bool load_lists(Loader *loader, GError **error)
{
    static const struct {
        unsigned need;
        const char *start;
        const char *end;
        RowReader reader;
    } LISTS[] = {
        {NEED_PLACES,
         "SELECT runs.number, " SQL_FIRST("") ", " SQL_LATEST("") ", " SQL_REAL_FIRST ", " SQL_REAL_LATEST
                                                                  " FROM runs WHERE",
         "AND runs.verdict IN ('pass', 'fail') AND (SELECT 1 " SQL_ATTEMPTS
         "AND other.number <> runs.number LIMIT 1) = 1",
         read_places},
        {NEED_INSTRUMENTS,
         "SELECT runs.number, i.serial FROM runs CROSS JOIN run_instruments used CROSS JOIN instruments i "
         "WHERE used.run = runs.number AND i.number = used.instrument AND",
         "", read_instrument},
        {NEED_FAILURES,
         "SELECT runs.number, s.name FROM runs CROSS JOIN measurements m CROSS JOIN specs s WHERE runs.verdict = "
         "'fail' "
         "AND m.run = runs.number AND m.outcome = 3 AND s.number = m.spec AND " SQL_IS_LAST_TRY " AND",
         "", read_failure},
        {NEED_NAMES,
         "SELECT DISTINCT name FROM specs WHERE number IN (SELECT m.spec FROM runs CROSS JOIN measurements m WHERE "
         "m.run = runs.number AND",
         ")", read_name},
    };
    /* The columns have the names anyway. */
    unsigned needs = loader->request->needs & ~(loader->request->needs & NEED_COLUMNS ? (unsigned)NEED_NAMES : 0);
    for (size_t i = 0; i < G_N_ELEMENTS(LISTS); i++) {
        if (!(needs & LISTS[i].need))
            continue;
        g_autoptr(Query) query = query_of_runs(loader, LISTS[i].start);
        query_add(query, LISTS[i].end, NULL);
        if (!query_each(loader->database, query, LISTS[i].reader, loader, error))
            return false;
    }
    return true;
}

static bool load_columns(Loader *loader, GError **error)
{
    const char *name = loader->request->measurement;
    g_autoptr(Query) of_specs = query_new("SELECT number, name FROM specs");
    g_autoptr(Query) of_readings = query_of_runs(loader, "SELECT runs.number, m.spec, m.outcome, m.value FROM runs "
                                                         "CROSS JOIN measurements m WHERE m.run = runs.number AND");
    if (name) {
        query_add(of_specs, " WHERE name = ?", SQL_VALUES(sql_text(name)));
        query_add(of_readings, "AND m.spec IN (SELECT number FROM specs WHERE name = ?) ", SQL_VALUES(sql_text(name)));
    }
    query_add(of_readings, "ORDER BY runs.order_ms DESC, runs.number DESC, m.position DESC", NULL);
    return query_each(loader->database, of_specs, read_spec, loader, error) &&
           query_each(loader->database, of_readings, read_reading, loader, error);
}

/* Adds the fact's dictionary to `words`, and gives each run's place in it. Frees the runs' entries. */
static void make_dictionary(const GArray *runs, Fact fact, GString *words, gint64 *values)
{
    g_autoptr(GHashTable) known = g_hash_table_new((GHashFunc)g_string_hash, (GEqualFunc)g_string_equal);
    for (guint i = 0; i < runs->len; i++) {
        GString *entry = g_array_index(runs, Run, i).entries[fact];
        guint number = GPOINTER_TO_UINT(g_hash_table_lookup(known, entry));
        if (!number) {
            number = g_hash_table_size(known) + 1;
            g_hash_table_insert(known, entry, GUINT_TO_POINTER(number));
            g_string_append_len(words, entry->str, (gssize)entry->len + 1);
        }
        values[i] = number - 1;
    }
    add_text(words, (const char[]){END_OF_DICTIONARY, 0});
    for (guint i = 0; i < runs->len; i++)
        g_string_free(g_array_index(runs, Run, i).entries[fact], TRUE);
}

static void pack_facts(const GArray *runs, Block *block)
{
    GByteArray *facts = g_byte_array_new();
    GString *words = g_string_new(NULL);
    g_autofree gint64 *values = g_new(gint64, runs->len + 1);
    for (Fact fact = 0; fact < FACT_COUNT; fact++) {
        for (guint i = 0; fact < FIRST_WORD_FACT && i < runs->len; i++)
            values[i] = g_array_index(runs, Run, i).facts[fact];
        if (fact >= FIRST_WORD_FACT)
            make_dictionary(runs, fact, words, values);
        pack_integers(facts, values, runs->len);
    }
    block->words = g_string_free_to_bytes(words);
    block_add_part(block, BLOCK_FACTS, g_byte_array_free_to_bytes(facts));
}

static void pack_columns(Loader *loader, Block *block)
{
    GHashTableIter columns;
    g_hash_table_iter_init(&columns, loader->columns);
    for (void *name, *column; g_hash_table_iter_next(&columns, &name, &column);) {
        if (((const Column *)column)->count == 0)
            continue;
        g_autofree char *part = g_strconcat(BLOCK_COLUMN_MARK, name, NULL);
        block_add_part(block, part, column_pack(column));
        add_text(loader->names, name);
    }
}

Block *block_load(Database *database, const BlockRequest *request, GError **error)
{
    g_autoptr(GArray) runs = g_array_new(FALSE, FALSE, sizeof(Run));
    g_autoptr(GHashTable) positions = g_hash_table_new(NULL, NULL);
    g_autoptr(GHashTable) columns = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, free_column);
    g_autoptr(GHashTable) of_spec = g_hash_table_new(NULL, NULL);
    Loader loader = {database,           request, runs,    positions,         g_string_new(NULL),
                     g_string_new(NULL), columns, of_spec, g_string_new(NULL)};
    bool done = load_runs(&loader, error) &&
                (runs->len == 0 ||
                 (load_lists(&loader, error) && (!(request->needs & NEED_COLUMNS) || load_columns(&loader, error))));
    g_autoptr(Block) block = block_new(request->suffix);
    pack_facts(runs, block);
    pack_columns(&loader, block);
    block_add_part(block, BLOCK_SERIALS, g_string_free_to_bytes(loader.serials));
    block_add_part(block, BLOCK_FAILED_SERIALS, g_string_free_to_bytes(loader.failed_serials));
    block_add_part(block, BLOCK_NAMES, g_string_free_to_bytes(loader.names));
    block_open(block);
    return done ? g_steal_pointer(&block) : NULL;
}

RunKey block_key(Block *block, guint position)
{
    return (RunKey){block_fact(block, FACT_STARTED_MS)[position] + block_fact(block, FACT_DELAY_MS)[position],
                    block_fact(block, FACT_NUMBER)[position]};
}
