/* Packs lists of numbers into few bytes, without loss. Integers take the bits that their range needs. Reals that are
 * all decimal figures, as instruments give them, go as integers; others keep their 64 bits. */
#pragma once

#include <glib.h>
#include <stdbool.h>

void pack_integers(GByteArray *bytes, const gint64 *values, guint count);
void pack_reals(GByteArray *bytes, const double *values, guint count);

/* The bytes that are still to be read. */
typedef struct {
    const guint8 *bytes;
    size_t size;
} Packed;

/* One packed list. It points into the packed bytes. */
typedef struct {
    guint count;
    guint bits;
    guint decimals;
    guint64 least;
    const guint8 *bytes;
} PackedList;

/* Reads the next list's header and moves past the list. Returns false if the bytes are not a valid list. */
bool packed_next(Packed *packed, PackedList *list);
/* These return `count` values, which the caller frees. */
gint64 *unpack_integers(const PackedList *list);
double *unpack_reals(const PackedList *list);
