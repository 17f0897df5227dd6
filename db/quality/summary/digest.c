#include "db/quality/summary/digest.h"

enum { SPEC, N, OUT_OF_LIMITS, SIMULATED, INVALID, WAIVED, INTEGERS };
enum { ORIGIN, OFFSET, SQUARES, MOVING_RANGES, PREVIOUS, LEAST, MOST, REALS };

void sums_join(Sums *sums, const Sums *next)
{
    spread_join(&sums->spread, &next->spread);
    sums->out_of_limits += next->out_of_limits;
    sums->simulated += next->simulated;
    sums->invalid += next->invalid;
    sums->waived += next->waived;
}

static bool *find_digested(Block *block)
{
    const gint64 *states = block_fact(block, FACT_STATE);
    const gint64 *purposes = block_fact(block, FACT_PURPOSE);
    const GPtrArray *entries = block->dictionaries[FACT_PURPOSE];
    gint64 production = 0;
    while (production < entries->len &&
           g_strcmp0(word_text((const char *)entries->pdata[production]), "production") != 0)
        production++;
    bool *digested = g_new(bool, block->count + 1);
    for (guint i = 0; i < block->count; i++)
        digested[i] = purposes[i] == production && states[i] & STATE_FIRST;
    return digested;
}

/* Leaves the spec 0 if none of the runs has the measurement. */
static bool digest_column(Block *block, const char *part, const bool *digested, Digest *digest)
{
    g_auto(Column) column = block_column(block, part);
    const gint64 *states = block_fact(block, FACT_STATE);
    for (guint i = 0; i < column.count; i++) {
        if (!digested[column.positions[i]])
            continue;
        if (digest->spec && digest->spec != column.specs[i])
            return false;
        digest->spec = column.specs[i];
        sums_add(&digest->sums, reading_value(&column, i), reading_outcome(&column, i),
                 states[column.positions[i]] & STATE_SIMULATED);
    }
    return true;
}

void digests_make(Block *block)
{
    g_autofree bool *digested = find_digested(block);
    g_autoptr(GArray) integers = g_array_new(FALSE, FALSE, sizeof(gint64));
    g_autoptr(GArray) reals = g_array_new(FALSE, FALSE, sizeof(double));
    GHashTableIter parts;
    g_hash_table_iter_init(&parts, block->parts);
    for (void *part; g_hash_table_iter_next(&parts, &part, NULL);) {
        Digest digest = {0};
        if (g_str_has_prefix(part, BLOCK_COLUMN_MARK) && !digest_column(block, part, digested, &digest))
            return;
        if (!digest.spec)
            continue;
        const Sums *sums = &digest.sums;
        const Spread *spread = &sums->spread;
        const gint64 counts[INTEGERS] = {digest.spec,     spread->n,     sums->out_of_limits,
                                         sums->simulated, sums->invalid, sums->waived};
        const double figures[REALS] = {spread->origin,   spread->offset, spread->squares, spread->moving_ranges,
                                       spread->previous, spread->min,    spread->max};
        g_array_append_vals(integers, counts, INTEGERS);
        g_array_append_vals(reals, figures, REALS);
    }
    GByteArray *bytes = g_byte_array_new();
    pack_integers(bytes, (const gint64 *)integers->data, integers->len);
    pack_reals(bytes, (const double *)reals->data, reals->len);
    block_add_part(block, BLOCK_DIGESTS, g_byte_array_free_to_bytes(bytes));
}

GArray *digests_of(Block *block, const bool *wanted)
{
    Packed packed = block_part(block, BLOCK_DIGESTS);
    PackedList lists[2];
    if (!packed_next(&packed, &lists[0]) || !packed_next(&packed, &lists[1]))
        return NULL;
    g_autofree bool *digested = find_digested(block);
    guint count = lists[0].count / INTEGERS;
    if (lists[1].count != count * REALS || memcmp(digested, wanted, block->count * sizeof *wanted) != 0)
        return NULL;
    g_autofree gint64 *integers = unpack_integers(&lists[0]);
    g_autofree double *reals = unpack_reals(&lists[1]);
    GArray *digests = g_array_sized_new(FALSE, FALSE, sizeof(Digest), count);
    for (size_t i = 0; i < count; i++) {
        const gint64 *counts = integers + i * INTEGERS;
        const double *figures = reals + i * REALS;
        Spread spread = {counts[N],         figures[ORIGIN], figures[OFFSET], figures[SQUARES], figures[MOVING_RANGES],
                         figures[PREVIOUS], figures[LEAST],  figures[MOST]};
        Digest digest = {counts[SPEC],
                         {spread, counts[OUT_OF_LIMITS], counts[SIMULATED], counts[INVALID], counts[WAIVED]}};
        g_array_append_val(digests, digest);
    }
    return digests;
}
