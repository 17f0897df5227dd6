#include "db/quality/summary/walk.h"

/* A page seldom needs more than the first few blocks. */
#define FIRST_BATCH 6
#define LARGEST_BATCH 96
#define PLAIN_RUNS_AT_A_TIME 2048

#define SQL_PART ", (SELECT packed FROM summary_parts WHERE block = b.number AND name = ?)"

enum { NUMBER, SUFFIX, FROM, TO, IS_STALE, WORDS, FIRST_PART };

typedef struct {
    Walk *walk;
    GPtrArray *parts; /* the names of those to fetch */
    RunKey last;      /* of the last block seen: its to_ms and number */
    gint64 seen;
    GError *error;
} Walker;

static gint64 floor_ms(const Walk *walk)
{
    /* A run's order_ms is never before its start. */
    gint64 from_ms = walk->filter->from_ms ? walk->filter->from_ms : G_MININT64;
    return walk->has_floor ? MAX(walk->floor_ms, from_ms) : from_ms;
}

static bool visit(Walk *walk, Block *block, GError **error)
{
    return (block->chosen_count == 0 || walk->visit(walk, block, error)) &&
           (!block->is_damaged || fail(error, ERROR_STORAGE,
                                       "%s: a summary is damaged; to have them all made again, run: "
                                       "UPDATE summary_blocks SET changes = changes + 1",
                                       database_name(walk->database)));
}

/* Builds blocks from the records' tables, in place of a stored one that is out of date. */
static bool visit_stale(Walk *walk, const Row *row, GError **error)
{
    BlockRequest request = {column_text(row, SUFFIX),
                            MAX(column_integer(row, FROM), floor_ms(walk)),
                            {column_integer(row, TO), 0},
                            walk->most ? walk->most : PLAIN_RUNS_AT_A_TIME,
                            walk->filter,
                            walk->needs,
                            walk->measurement};
    if (walk->before && key_precedes(*walk->before, request.before))
        request.before = *walk->before;
    for (;;) {
        g_autoptr(Block) block = block_load(walk->database, &request, error);
        if (!block || !visit(walk, block, error))
            return false;
        if (walk->most || block->count < request.most)
            return true;
        request.before = block_key(block, block->count - 1);
    }
}

static bool visit_stored(const Walker *walker, const Row *row, GError **error)
{
    g_autoptr(Block) block = block_new(column_text(row, SUFFIX));
    block->number = column_integer(row, NUMBER);
    block->words = column_bytes(row, WORDS);
    for (guint i = 0; i < walker->parts->len; i++)
        block_add_part(block, walker->parts->pdata[i], column_bytes(row, FIRST_PART + (int)i));
    block_open(block);
    block_choose(block, walker->walk->filter);
    return visit(walker->walk, block, error);
}

static void read_block(const Row *row, void *data)
{
    Walker *walker = data;
    walker->seen++;
    walker->last = (RunKey){column_integer(row, TO), column_integer(row, NUMBER)};
    if (walker->error || walker->last.order_ms <= floor_ms(walker->walk))
        return;
    if (column_int(row, IS_STALE))
        visit_stale(walker->walk, row, &walker->error);
    else
        visit_stored(walker, row, &walker->error);
}

/* Skips most stored blocks that have no matching run, and never one that has. */
static void add_hints(Query *query, const RunFilter *filter)
{
    char lot[LOT_SIZE];
    const char *words[FACT_COUNT];
    filter_words(filter, words, lot);
    if (filter->to_ms)
        query_add(query, " AND first_started_ms < ?", SQL_VALUES(sql_integer(filter->to_ms)));
    if (filter->serial)
        query_add(query, " AND last_serial >= ? AND first_serial < ? || '\U0010FFFF'",
                  SQL_VALUES(sql_text(filter->serial), sql_text(filter->serial)));
    for (Fact fact = FIRST_WORD_FACT; fact < FACT_COUNT; fact++) {
        const char *word =
            words[fact] ? query_keep(query, g_strdup_printf("%c%s", fact_letter(fact), words[fact])) : NULL;
        if (word)
            query_add(query, " AND holds(words, ?)", SQL_VALUES(sql_blob(word, strlen(word) + 1)));
    }
}

static Query *next_blocks(const Walker *walker, gint64 count)
{
    const Walk *walk = walker->walk;
    Query *query = query_new("SELECT number, suffix, from_ms, to_ms, changes <> summed, words");
    for (guint i = 0; i < walker->parts->len; i++)
        query_add(query, SQL_PART, SQL_VALUES(sql_text(walker->parts->pdata[i])));
    query_add(query,
              " FROM summary_blocks b WHERE to_ms <= ? AND (to_ms < ? OR number < ?) AND to_ms > ? AND from_ms <= ?",
              SQL_VALUES(sql_integer(walker->last.order_ms), sql_integer(walker->last.order_ms),
                         sql_integer(walker->last.number), sql_integer(floor_ms(walk)),
                         sql_integer(walk->before ? walk->before->order_ms : G_MAXINT64)));
    if (walk->filter->suffix)
        query_add(query, " AND suffix = ?",
                  SQL_VALUES(sql_text(query_keep(query, g_ascii_strup(walk->filter->suffix, -1)))));
    query_add(query, " AND (changes <> summed OR (1 = 1", NULL);
    add_hints(query, walk->filter);
    query_add(query, ")) ORDER BY to_ms DESC, number DESC LIMIT ?", SQL_VALUES(sql_integer(count)));
    return query;
}

static GPtrArray *parts_needed(const Walk *walk)
{
    GPtrArray *parts = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(parts, g_strdup(BLOCK_FACTS));
    if (walk->needs & NEED_SERIALS || walk->filter->serial)
        g_ptr_array_add(parts, g_strdup(BLOCK_SERIALS));
    if (walk->needs & NEED_FAILURES)
        g_ptr_array_add(parts, g_strdup(BLOCK_FAILED_SERIALS));
    if (walk->needs & NEED_NAMES)
        g_ptr_array_add(parts, g_strdup(BLOCK_NAMES));
    if (walk->needs & NEED_COLUMNS)
        g_ptr_array_add(parts, walk->measurement ? g_strconcat(BLOCK_COLUMN_MARK, walk->measurement, NULL)
                                                 : g_strdup(BLOCK_DIGESTS));
    return parts;
}

bool walk_blocks(Walk *walk, GError **error)
{
    g_autoptr(GPtrArray) parts = parts_needed(walk);
    Walker walker = {walk, parts, .last = AFTER_ALL_RUNS};
    for (gint64 batch = walk->most ? FIRST_BATCH : LARGEST_BATCH;; batch = MIN(2 * batch, LARGEST_BATCH)) {
        g_autoptr(Query) query = next_blocks(&walker, batch);
        g_autoptr(GError) cause = NULL;
        walker.seen = 0;
        if (!query_each(walk->database, query, read_block, &walker, &cause) || walker.error)
            return fail_with(error, walker.error ? walker.error : g_steal_pointer(&cause));
        if (walker.seen < batch || walker.last.order_ms <= floor_ms(walk))
            return true;
    }
}

bool walk_blocks_alone(Walk *walk, GError **error)
{
    bool done = database_begin_read(walk->database, error) && walk_blocks(walk, error);
    return database_end_transaction(walk->database, done, error);
}

static void read_part(const Row *row, void *block)
{
    block_add_part(block, column_text(row, 0), column_bytes(row, 1));
}

bool walk_fetch_columns(const Walk *walk, Block *block, GError **error)
{
    return database_each(walk->database,
                         "SELECT name, packed FROM summary_parts WHERE block = ? AND name >= '" BLOCK_COLUMN_MARK
                         "' AND name < '>'",
                         SQL_VALUES(sql_integer(block->number)), read_part, block, error);
}
