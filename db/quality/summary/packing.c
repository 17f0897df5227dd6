#include "db/quality/summary/packing.h"

#include <math.h>
#include <string.h>

/* A list is three words, which are its count, its bits and decimals, and its least value; then each value less that
 * one; then a spare word, so that every value can be read by one load. All is little-endian. */
#define WORD sizeof(guint64)
#define HEAD_BYTES (3 * WORD)
#define MOST_PACKED_BITS 56
#define MOST_DECIMALS 15
#define NOT_DECIMAL 255
#define MOST_VALUES (1U << 28)

static const double POWERS_OF_TEN[MOST_DECIMALS + 1] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                        1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};

static inline guint64 load_word(const guint8 *bytes)
{
    guint64 word;
    memcpy(&word, bytes, WORD);
    return GUINT64_FROM_LE(word);
}

static void store_word(guint8 *bytes, guint64 word)
{
    word = GUINT64_TO_LE(word);
    memcpy(bytes, &word, WORD);
}

static size_t size_of(guint count, guint bits)
{
    return HEAD_BYTES + ((size_t)count * bits + 7) / 8 + WORD;
}

static void pack(GByteArray *bytes, const gint64 *values, guint count, guint decimals)
{
    gint64 least = count ? values[0] : 0;
    gint64 most = least;
    for (guint i = 0; i < count; i++) {
        least = MIN(least, values[i]);
        most = MAX(most, values[i]);
    }
    guint bits = least == most ? 0 : 64 - (guint)__builtin_clzll((guint64)most - (guint64)least);
    bits = bits > MOST_PACKED_BITS ? 64 : bits;
    size_t size = size_of(count, bits);
    g_byte_array_set_size(bytes, bytes->len + (guint)size);
    guint8 *head = memset(bytes->data + bytes->len - size, 0, size);
    store_word(head, count);
    store_word(head + WORD, bits | decimals << 8);
    store_word(head + 2 * WORD, (guint64)least);
    for (size_t i = 0, bit = 0; i < count; i++, bit += bits) {
        guint8 *at = head + HEAD_BYTES + bit / 8;
        store_word(at, load_word(at) | ((guint64)values[i] - (guint64)least) << bit % 8);
    }
}

void pack_integers(GByteArray *bytes, const gint64 *values, guint count)
{
    pack(bytes, values, count, 0);
}

/* True if the division that unpacks them gives back every one. */
static bool as_decimals(const double *values, guint count, guint decimals, gint64 *integers)
{
    for (guint i = 0; i < count; i++) {
        double scaled = round(values[i] * POWERS_OF_TEN[decimals]);
        if (!(fabs(scaled) < 0x1p53) || scaled / POWERS_OF_TEN[decimals] != values[i])
            return false;
        integers[i] = (gint64)scaled;
    }
    return true;
}

void pack_reals(GByteArray *bytes, const double *values, guint count)
{
    g_autofree gint64 *integers = g_new(gint64, count + 1);
    guint decimals = 0;
    while (decimals <= MOST_DECIMALS && !as_decimals(values, count, decimals, integers))
        decimals++;
    if (decimals > MOST_DECIMALS)
        memcpy(integers, values, count * WORD);
    pack(bytes, integers, count, decimals > MOST_DECIMALS ? NOT_DECIMAL : decimals);
}

bool packed_next(Packed *packed, PackedList *list)
{
    if (packed->size < HEAD_BYTES || load_word(packed->bytes) > MOST_VALUES)
        return false;
    const guint8 *head = packed->bytes;
    *list =
        (PackedList){(guint)load_word(head), head[WORD], head[WORD + 1], load_word(head + 2 * WORD), head + HEAD_BYTES};
    size_t size = size_of(list->count, list->bits);
    if (size > packed->size || list->bits > 64 || (list->decimals > MOST_DECIMALS && list->decimals != NOT_DECIMAL))
        return false;
    *packed = (Packed){head + size, packed->size - size};
    return true;
}

gint64 *unpack_integers(const PackedList *list)
{
    const PackedList from = *list;
    gint64 *values = g_new(gint64, from.count + 1);
    guint64 mask = from.bits == 64 ? G_MAXUINT64 : ((guint64)1 << from.bits) - 1;
    size_t i = 0;
    for (; from.bits == 0 && i < from.count; i++)
        values[i] = (gint64)from.least;
    /* Eight values fill whole bytes, and eight narrow ones come with one load. */
    for (; from.bits <= 8 && i + 8 <= from.count; i += 8) {
        guint64 word = load_word(from.bytes + i / 8 * from.bits);
        for (size_t j = 0; j < 8; j++, word >>= from.bits)
            values[i + j] = (gint64)(from.least + (word & mask));
    }
    for (size_t bit = i * from.bits; i < from.count; i++, bit += from.bits)
        values[i] = (gint64)(from.least + (load_word(from.bytes + bit / 8) >> bit % 8 & mask));
    return values;
}

double *unpack_reals(const PackedList *list)
{
    g_autofree gint64 *integers = unpack_integers(list);
    double *values = g_new(double, list->count + 1);
    if (list->decimals == NOT_DECIMAL)
        return memcpy(values, integers, list->count * WORD);
    double power = POWERS_OF_TEN[list->decimals];
    for (guint i = 0; i < list->count; i++)
        /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): it loses count of the loops above */
        values[i] = (double)integers[i] / power;
    return values;
}
