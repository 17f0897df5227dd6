#include "db/quality/summary/block.h"

Block *block_new(const char *suffix)
{
    Block *block = g_new0(Block, 1);
    block->suffix = g_strdup(suffix);
    block->parts = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_bytes_unref);
    return block;
}

void block_free(Block *block)
{
    for (Fact fact = 0; fact < FACT_COUNT; fact++) {
        g_free(block->facts[fact]);
        g_clear_pointer(&block->dictionaries[fact], g_ptr_array_unref);
    }
    g_bytes_unref(block->words);
    g_hash_table_unref(block->parts);
    g_free(block->chosen);
    g_free(block->suffix);
    g_free(block);
}

void block_add_part(Block *block, const char *name, GBytes *bytes)
{
    g_hash_table_insert(block->parts, g_strdup(name), bytes);
}

static Packed packed_of(GBytes *bytes)
{
    return bytes ? (Packed){g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes)} : (Packed){0};
}

Packed block_part(const Block *block, const char *name)
{
    return packed_of(g_hash_table_lookup(block->parts, name));
}

/* Moves past one text and its NUL. */
static bool skip_text(Packed *packed)
{
    const guint8 *end = !packed->size ? NULL : *packed->bytes ? memchr(packed->bytes, 0, packed->size) : packed->bytes;
    if (end)
        *packed = (Packed){end + 1, packed->size - (size_t)(end + 1 - packed->bytes)};
    return end != NULL;
}

static bool read_dictionary(Packed *words, GPtrArray *entries)
{
    while (words->size && *words->bytes != END_OF_DICTIONARY) {
        g_ptr_array_add(entries, (void *)words->bytes);
        for (bool is_end = false; !is_end;) {
            is_end = words->size && !*words->bytes;
            if (!skip_text(words))
                return false;
        }
    }
    return skip_text(words);
}

void block_open(Block *block)
{
    Packed facts = block_part(block, BLOCK_FACTS);
    Packed words = packed_of(block->words);
    for (Fact fact = 0; fact < FACT_COUNT; fact++) {
        block->is_damaged |=
            !packed_next(&facts, &block->packed[fact]) || block->packed[fact].count != block->packed[0].count;
        if (fact < FIRST_WORD_FACT)
            continue;
        GPtrArray *entries = block->dictionaries[fact] = g_ptr_array_new();
        if (!read_dictionary(&words, entries) || (block->packed[0].count && !entries->len)) {
            block->is_damaged = true;
            g_ptr_array_set_size(entries, 0);
        }
    }
    block->count = block->chosen_count = block->is_damaged ? 0 : block->packed[0].count;
    block->chosen = g_new(guint, block->count + 1);
    for (guint i = 0; i < block->count; i++)
        block->chosen[i] = i;
}

/* Unless all the values are valid indexes below `bound`, zeroes them and marks the block as damaged. */
static void bound_values(Block *block, gint64 *values, guint count, guint bound)
{
    guint64 beyond = 0; /* in its sign */
    for (guint i = 0; i < count; i++)
        beyond |= (guint64)values[i] | ((guint64)bound - 1 - (guint64)values[i]);
    if (beyond >> 63) {
        memset(values, 0, count * sizeof *values);
        block->is_damaged = true;
    }
}

const gint64 *block_fact(Block *block, Fact fact)
{
    if (block->facts[fact])
        return block->facts[fact];
    block->facts[fact] = unpack_integers(&block->packed[fact]);
    if (fact >= FIRST_WORD_FACT)
        bound_values(block, block->facts[fact], block->count, block->dictionaries[fact]->len);
    return block->facts[fact];
}

GPtrArray *block_texts(Block *block, const char *part, guint least)
{
    GPtrArray *texts = g_ptr_array_new();
    g_ptr_array_set_size(texts, (gint)least);
    Packed packed = block_part(block, part);
    guint count = 0;
    for (const guint8 *text = packed.bytes; skip_text(&packed); text = packed.bytes)
        if (count < least)
            texts->pdata[count++] = (void *)text;
        else
            g_ptr_array_add(texts, (void *)text);
    for (; count < least; block->is_damaged = true)
        texts->pdata[count++] = "";
    return texts;
}

const char *lot_text(int year, int month, char lot[LOT_SIZE])
{
    if (month)
        g_snprintf(lot, LOT_SIZE, "%d-%02d", year, month);
    else
        g_snprintf(lot, LOT_SIZE, "%d", year);
    return year ? lot : NULL;
}

void filter_words(const RunFilter *filter, const char *words[FACT_COUNT], char lot[LOT_SIZE])
{
    memset(words, 0, FACT_COUNT * sizeof *words);
    words[FACT_VERDICT] = filter->verdict;
    words[FACT_SIMULATED] = filter->with_simulated ? NULL : "0";
    words[FACT_PURPOSE] = filter->purpose;
    words[FACT_PLAN] = filter->plan;
    words[FACT_STATION] = filter->station;
    words[FACT_WORK_ORDER] = filter->work_order;
    words[FACT_LOT] = lot_text(filter->lot_year, filter->lot_month, lot);
    words[FACT_INSTRUMENTS] = filter->instrument;
    words[FACT_FAILURES] = filter->failed;
}

/* `condition` is about the run at position `at`. */
#define keep_chosen(block, condition)                                                                                  \
    do {                                                                                                               \
        guint kept = 0;                                                                                                \
        for (guint i = 0, count = (block)->chosen_count; i < count; i++) {                                             \
            guint at = (block)->chosen[kept] = (block)->chosen[i];                                                     \
            kept += (condition);                                                                                       \
        }                                                                                                              \
        (block)->chosen_count = kept;                                                                                  \
    } while (0)

static void choose_by_word(Block *block, Fact fact, const char *wanted)
{
    const GPtrArray *entries = block->dictionaries[fact];
    g_autofree bool *has_word = g_new0(bool, entries->len + 1);
    guint having = 0;
    for (guint entry = 0; entry < entries->len; having += has_word[entry++])
        for (const char *word = entries->pdata[entry]; *word; word = word_next(word))
            has_word[entry] |= strcmp(word + 1, wanted) == 0;
    if (having == 0)
        block->chosen_count = 0;
    if (having == 0 || having == entries->len)
        return;
    const gint64 *values = block_fact(block, fact);
    keep_chosen(block, has_word[values[at]]);
}

void block_choose(Block *block, const RunFilter *filter)
{
    char lot[LOT_SIZE];
    const char *words[FACT_COUNT];
    filter_words(filter, words, lot);
    for (Fact fact = FIRST_WORD_FACT; fact < FACT_COUNT && block->chosen_count; fact++)
        if (words[fact])
            choose_by_word(block, fact, words[fact]);
    if ((filter->from_ms || filter->to_ms) && block->chosen_count) {
        const gint64 *started_ms = block_fact(block, FACT_STARTED_MS);
        gint64 from_ms = filter->from_ms ? filter->from_ms : G_MININT64;
        gint64 to_ms = filter->to_ms ? filter->to_ms : G_MAXINT64;
        keep_chosen(block, started_ms[at] >= from_ms && started_ms[at] < to_ms);
    }
    if (filter->serial && block->chosen_count) {
        g_autoptr(GPtrArray) serials = block_texts(block, BLOCK_SERIALS, block->count);
        size_t length = strlen(filter->serial);
        keep_chosen(block, strncmp(serials->pdata[at], filter->serial, length) == 0);
    }
}

/* A position goes as the number of runs before it that lack the measurement, which is small. */
GBytes *column_pack(const Column *column)
{
    GByteArray *bytes = g_byte_array_new();
    g_autofree gint64 *skipped = g_new(gint64, column->count + 1);
    for (guint i = 0; i < column->count; i++)
        skipped[i] = column->positions[i] - i;
    pack_integers(bytes, skipped, column->count);
    pack_integers(bytes, column->specs, column->count);
    pack_integers(bytes, column->outcomes, column->count);
    pack_reals(bytes, column->values, column->count);
    return g_byte_array_free_to_bytes(bytes);
}

Column block_column(Block *block, const char *part)
{
    Packed packed = block_part(block, part);
    PackedList lists[4];
    if (!packed.size)
        return (Column){0};
    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++)
        if (!packed_next(&packed, &lists[i]) || lists[i].count != lists[0].count || lists[i].count > block->count) {
            block->is_damaged = true;
            return (Column){0};
        }
    Column column = {lists[0].count, unpack_integers(&lists[0]), unpack_integers(&lists[1]), unpack_integers(&lists[2]),
                     unpack_reals(&lists[3])};
    for (guint i = 0; i < column.count; i++)
        column.positions[i] = (gint64)((guint64)column.positions[i] + i);
    bound_values(block, column.positions, column.count, block->count);
    return column;
}

void column_clear(Column *column)
{
    g_free(column->positions);
    g_free(column->specs);
    g_free(column->outcomes);
    g_free(column->values);
}
