#include "db/quality/readings.h"

#include "common/text.h"

/* One row of `specs`. */
typedef struct {
    gint64 number;
    Spec spec;
    guint name_index; /* shared by all of that name */
} KnownSpec;

/* A series being gathered. Its readings come newest first. */
typedef struct {
    Series series;
    const KnownSpec *last_spec; /* which `scale` and `offset` convert from */
    double scale;
    double offset;
} Growing;

typedef struct {
    const ReadingQuery *request;
    Arena *arena;
    GHashTable *specs;    /* KnownSpec by number */
    GHashTable *names;    /* the first KnownSpec of each name */
    GHashTable *suffixes; /* for each, an array of Growing by name_index */
    GPtrArray *all;
    GArray *detailed_runs; /* the numbers of those in `details` */
    const char *suffix;    /* the rest is about the block being read */
    Growing **of_suffix;
} Gatherer;

static const char *kept(Arena *arena, const char *text)
{
    return text ? arena_keep(arena, g_strdup(text), g_free) : NULL;
}

static void read_spec(const Row *row, void *data)
{
    Gatherer *gatherer = data;
    int basis = text_index(BASIS_NAMES, column_text(row, 6));
    KnownSpec *known = arena_alloc(gatherer->arena, sizeof *known);
    known->number = column_integer(row, 0);
    known->spec = (Spec){kept(gatherer->arena, column_text(row, 1)),
                         kept(gatherer->arena, column_text(row, 2)),
                         {column_real(row, 3), column_real(row, 4), column_real(row, 5)},
                         basis < 0 ? BASIS_NONE : (Basis)basis};
    const KnownSpec *namesake = g_hash_table_lookup(gatherer->names, known->spec.name);
    known->name_index = namesake ? namesake->name_index : g_hash_table_size(gatherer->names);
    if (!namesake)
        g_hash_table_insert(gatherer->names, (void *)known->spec.name, known);
    g_hash_table_insert(gatherer->specs, &known->number, known);
}

static void begin_block(Gatherer *gatherer, const Block *block)
{
    if (g_hash_table_lookup_extended(gatherer->suffixes, block->suffix, (void **)&gatherer->suffix,
                                     (void **)&gatherer->of_suffix))
        return;
    gatherer->suffix = kept(gatherer->arena, block->suffix);
    gatherer->of_suffix = arena_alloc(gatherer->arena, g_hash_table_size(gatherer->names) * sizeof(Growing *));
    g_hash_table_insert(gatherer->suffixes, (void *)gatherer->suffix, gatherer->of_suffix);
}

static Growing *growing_of(Gatherer *gatherer, const KnownSpec *known)
{
    Growing **growing = &gatherer->of_suffix[known->name_index];
    if (!*growing) {
        *growing = arena_alloc(gatherer->arena, sizeof **growing);
        (*growing)->series = (Series){.suffix = gatherer->suffix, .spec = known->spec};
        g_ptr_array_add(gatherer->all, &(*growing)->series);
    }
    return *growing;
}

/* Converts a value to another unit. Returns NAN if the two units measure different quantities. */
static double converted(int value, const char *from, const char *to)
{
    if (g_str_equal(from, to))
        return value;
    g_autofree char *quantity = g_strdup_printf("%d %s", value, from);
    double result = NAN;
    return quantity_parse(quantity, to, false, &result, NULL) ? result : NAN;
}

static bool same_limit(double a, double b)
{
    return isnan(a) || isnan(b) ? isnan(a) && isnan(b) : range_admits((Range){a, NAN, a}, b);
}

static void change_spec(Growing *growing, const KnownSpec *known)
{
    Series *series = &growing->series;
    const Spec *spec = &known->spec;
    if (!growing->last_spec)
        series->spec = *spec;
    growing->last_spec = known;
    growing->offset = converted(0, spec->unit, series->spec.unit);
    growing->scale = converted(1, spec->unit, series->spec.unit) - growing->offset;
    if (!isnan(growing->scale))
        series->limits_changed |=
            !same_limit(series->spec.limits.min, spec->limits.min * growing->scale + growing->offset) ||
            !same_limit(series->spec.limits.max, spec->limits.max * growing->scale + growing->offset);
}

static void add_column(Gatherer *gatherer, Block *block, const char *part, const bool *wanted)
{
    const ReadingQuery *request = gatherer->request;
    g_auto(Column) column = block_column(block, part);
    const gint64 *states = block_fact(block, FACT_STATE);
    const KnownSpec *known = NULL;
    Growing *growing = NULL;
    guint valid = 0;
    for (guint i = 0; i < column.count; i++) {
        gint64 at = column.positions[i];
        if (!wanted[at])
            continue;
        if (!known || known->number != column.specs[i]) {
            if (!(known = g_hash_table_lookup(gatherer->specs, &column.specs[i])))
                continue;
            growing = growing_of(gatherer, known);
        }
        double value = reading_value(&column, i);
        if (!isnan(value) && known != growing->last_spec)
            change_spec(growing, known);
        value = value * growing->scale + growing->offset;
        Outcome outcome = reading_outcome(&column, i);
        if (!sums_add(&growing->series.sums, value, outcome, states[at] & STATE_SIMULATED))
            continue;
        column.values[valid++] = value;
        if (request->details && request->details->len < request->detailed) {
            g_array_append_vals(request->details, &(Reading){.value = value, .outcome = outcome}, 1);
            g_array_append_vals(gatherer->detailed_runs, &block_fact(block, FACT_NUMBER)[at], 1);
        }
    }
    if (request->values)
        g_array_append_vals(request->values, column.values, valid);
}

/* Returns false, adding nothing, if the digests cannot be used. Readings in another unit are converted one by one. */
static bool add_digests(Gatherer *gatherer, Block *block, const bool *wanted)
{
    g_autoptr(GArray) digests = digests_of(block, wanted);
    if (!digests)
        return false;
    g_autofree const KnownSpec **specs = g_new(const KnownSpec *, digests->len + 1);
    for (guint i = 0; i < digests->len; i++) {
        if (!(specs[i] = g_hash_table_lookup(gatherer->specs, &g_array_index(digests, Digest, i).spec)))
            return false;
        const Growing *growing = gatherer->of_suffix[specs[i]->name_index];
        if (growing && growing->last_spec && !g_str_equal(growing->series.spec.unit, specs[i]->spec.unit))
            return false;
    }
    for (guint i = 0; i < digests->len; i++) {
        const Sums *sums = &g_array_index(digests, Digest, i).sums;
        Growing *growing = growing_of(gatherer, specs[i]);
        if (sums->spread.n && specs[i] != growing->last_spec)
            change_spec(growing, specs[i]);
        sums_join(&growing->series.sums, sums);
    }
    return true;
}

static bool gather_block(Walk *walk, Block *block, GError **error)
{
    Gatherer *gatherer = walk->data;
    const gint64 *states = block_fact(block, FACT_STATE);
    g_autofree bool *wanted = g_new0(bool, block->count);
    for (guint i = 0; i < block->chosen_count; i++)
        wanted[block->chosen[i]] =
            attempts_include(gatherer->request->attempts, states[block->chosen[i]], walk->filter->with_simulated);
    begin_block(gatherer, block);
    if (block->number && !walk->measurement) {
        if (add_digests(gatherer, block, wanted))
            return true;
        if (!walk_fetch_columns(walk, block, error))
            return false;
    }
    GHashTableIter parts;
    g_hash_table_iter_init(&parts, block->parts);
    for (void *part; g_hash_table_iter_next(&parts, &part, NULL);)
        if (g_str_has_prefix(part, BLOCK_COLUMN_MARK))
            add_column(gatherer, block, part, wanted);
    return true;
}

static void read_detail(const Row *row, guint index, void *data)
{
    const Gatherer *gatherer = data;
    Reading *reading = &g_array_index(gatherer->request->details, Reading, index);
    char lot[LOT_SIZE];
    reading->run = kept(gatherer->arena, column_text(row, 1));
    reading->serial = kept(gatherer->arena, column_text(row, 2));
    reading->operator_name = kept(gatherer->arena, column_text(row, 3));
    reading->started_ms = column_integer(row, 4);
    reading->lot = kept(gatherer->arena, lot_text(column_int(row, 5), column_int(row, 6), lot));
}

GPtrArray *readings_gather(Database *database, const ReadingQuery *request, Arena *arena, GError **error)
{
    g_autoptr(GHashTable) specs = g_hash_table_new(g_int64_hash, g_int64_equal);
    g_autoptr(GHashTable) names = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GHashTable) suffixes = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GArray) detailed_runs = g_array_new(FALSE, FALSE, sizeof(gint64));
    Gatherer gatherer = {request, arena, specs, names, suffixes, arena_array(arena), .detailed_runs = detailed_runs};
    g_autoptr(Query) of_specs = query_new("SELECT number, name, unit, min, typ, max, basis FROM specs");
    if (request->measurement)
        query_add(of_specs, " WHERE name = ?", SQL_VALUES(sql_text(request->measurement)));
    Walk walk = {database,     request->filter,  NEED_PLACES | NEED_COLUMNS, request->measurement,
                 gather_block, .data = &gatherer};
    /* One transaction, so that no reading is newer than the specs. */
    bool done = database_begin_read(database, error) && query_each(database, of_specs, read_spec, &gatherer, error) &&
                walk_blocks(&walk, error) &&
                query_each_numbered(
                    database, "SELECT number, id, serial, operator, started_ms, year, month FROM runs WHERE number IN",
                    detailed_runs, read_detail, &gatherer, error);
    return database_end_transaction(database, done, error) ? gatherer.all : NULL;
}

bool readings_gather_one(Database *database, const ReadingQuery *request, Arena *arena, Series *series, GError **error)
{
    const GPtrArray *all = readings_gather(database, request, arena, error);
    if (!all)
        return false;
    if (all->len <= 1) {
        *series = all->len ? *(Series *)all->pdata[0] : (Series){.spec = {request->measurement, .limits = RANGE_NONE}};
        return true;
    }
    GPtrArray *suffixes = arena_array(arena);
    for (guint i = 0; i < all->len; i++)
        g_ptr_array_add(suffixes, (void *)((const Series *)all->pdata[i])->suffix);
    g_ptr_array_sort(suffixes, text_compare_entries);
    g_ptr_array_add(suffixes, NULL);
    g_autofree char *list = g_strjoinv(", ", (char **)suffixes->pdata);
    return fail(error, ERROR_INPUT, "these readings are of several suffixes, each a process of its own; choose one: %s",
                list);
}
