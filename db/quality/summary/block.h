/* A block is a few hundred consecutive runs of one suffix, newest first, stored column by column.
 *
 * Lists and statistics read only blocks. A block is built from the records' tables (load.h), and a stored copy serves
 * as a cache until one of its runs changes. So the same arithmetic applies whether or not it was stored. */
#pragma once

#include "db/quality/summary/packing.h"
#include "db/record/record.h"
#include "db/runs/run_filter.h"

/* A fact is an attribute that a block has for every run. */
typedef enum {
    FACT_NUMBER,
    FACT_STARTED_MS,
    FACT_DELAY_MS, /* of order_ms after started_ms */
    FACT_CYCLE_MS,
    FACT_STATE,
    /* The rest are indexes into the fact's dictionary. Each entry there is a list of strings, called words. */
    FACT_VERDICT,
    FACT_SIMULATED, /* "0" or "1" */
    FACT_PURPOSE,
    FACT_PLAN,
    FACT_STATION,
    FACT_WORK_ORDER,
    FACT_LOT,         /* two words, as in "2018-03" and "2018" */
    FACT_INSTRUMENTS, /* their serials */
    FACT_FAILURES,    /* of a failed run: the measurements whose last try failed */
    FACT_COUNT,
} Fact;
#define FIRST_WORD_FACT FACT_VERDICT

/* The bits of FACT_STATE: the Verdict, and the run's place among its unit's attempts. The last three are repeated,
 * shifted by STATE_REAL_SHIFT, for its place among the attempts that were not simulated. */
enum {
    STATE_VERDICT = 7,
    STATE_SIMULATED = 8,
    STATE_FIRST = 16,
    STATE_LATEST = 32,
    STATE_FINALLY_PASSED = 64,
};
#define STATE_REAL_SHIFT 3

static inline gint64 state_place(gint64 state, bool with_simulated)
{
    return with_simulated ? state : state >> STATE_REAL_SHIFT;
}

/* The names of a block's stored parts. */
#define BLOCK_FACTS "facts"
#define BLOCK_SERIALS "serials"
#define BLOCK_FAILED_SERIALS "failed serials" /* the same, with "" for a run that did not fail */
#define BLOCK_NAMES "names"                   /* of its measurements */
#define BLOCK_DIGESTS "digests"
#define BLOCK_COLUMN_MARK "=" /* before the name of a measurement */

/* In the dictionaries, each word is a letter for its fact, its text and a NUL. One more NUL ends an entry, and
 * END_OF_DICTIONARY a dictionary. So SQL can search the stored bytes for a word. */
#define END_OF_DICTIONARY '.'
#define fact_letter(fact) ((char)('a' + (fact)))
/* Gives the word's text, or NULL at the end of the entry. */
#define word_text(word) (*(word) ? (word) + 1 : NULL)
#define word_next(word) ((word) + strlen(word) + 1)

typedef struct {
    gint64 number; /* 0 unless it is a stored one */
    char *suffix;
    GBytes *words;
    GHashTable *parts; /* a name -> GBytes */
    guint count;
    guint *chosen; /* the positions of the runs that the filter matches, in order */
    guint chosen_count;
    bool is_damaged; /* what could not be unpacked reads as zeros */

    PackedList packed[FACT_COUNT];
    gint64 *facts[FACT_COUNT];
    GPtrArray *dictionaries[FACT_COUNT]; /* each points to the first word of each of its entries */
} Block;

Block *block_new(const char *suffix);
void block_free(Block *block);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Block, block_free)

/* Takes ownership of `bytes`. */
void block_add_part(Block *block, const char *name, GBytes *bytes);
/* Returns the bytes of a part, which are empty if the block lacks it. */
Packed block_part(const Block *block, const char *name);
/* Prepares a block that has its `words` and BLOCK_FACTS for reading, with all its runs chosen. */
void block_open(Block *block);
/* Narrows `chosen` to the runs that query_add_filter() would select, without checking the suffix. A filter by serial
 * needs BLOCK_SERIALS. */
void block_choose(Block *block, const RunFilter *filter);

/* Returns the fact's value for each run. The block owns the array. */
const gint64 *block_fact(Block *block, Fact fact);
/* Splits a part into its NUL-terminated strings, and returns a new array of at least `least` pointers. */
GPtrArray *block_texts(Block *block, const char *part, guint least);

#define LOT_SIZE 24
/* Writes "2018-03", or "2018" for month 0, into `lot` and returns it. Returns NULL if the year is 0. */
const char *lot_text(int year, int month, char lot[LOT_SIZE]);
/* Gives for each fact the word that the filter requires, or NULL. `lot` is the buffer for that of FACT_LOT. */
void filter_words(const RunFilter *filter, const char *words[FACT_COUNT], char lot[LOT_SIZE]);

/* The last tries of one measurement, in the runs that have one. */
typedef struct {
    guint count;
    gint64 *positions;
    gint64 *specs;
    gint64 *outcomes; /* with OUTCOME_LACKS_VALUE where the value is not a reading */
    double *values;
} Column;
#define OUTCOME_LACKS_VALUE 16

static inline double reading_value(const Column *column, guint index)
{
    return column->outcomes[index] & OUTCOME_LACKS_VALUE ? NAN : column->values[index];
}

static inline Outcome reading_outcome(const Column *column, guint index)
{
    return (Outcome)MIN(column->outcomes[index] & (OUTCOME_LACKS_VALUE - 1), OUTCOME_INVALID);
}

GBytes *column_pack(const Column *column);
/* Unpacks a measurement's column, which is empty if the block lacks that part. */
Column block_column(Block *block, const char *part);
void column_clear(Column *column);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Column, column_clear)
