/* The record of one run: its head, and lists of instruments, deviations, steps, measurements, gaps and waveforms.
 * record_fields.c has a row for every member of these structs.
 *
 * One thread builds a record. Its lists only grow, under a lock, so that the store can copy them while the run goes on.
 * The record owns all its text: the functions below copy what they are given. */
#pragma once

#include "common/json.h"
#include "common/quantity.h"
#include "db/record/waveform.h"

typedef enum { VERDICT_RUNNING, VERDICT_PASS, VERDICT_FAIL, VERDICT_ERROR, VERDICT_ABORTED } Verdict;
extern const char *const VERDICT_NAMES[];

/* Outcomes are stored by number, so add one only at the end, and with a migration. */
typedef enum {
    OUTCOME_PASS,
    OUTCOME_RECORDED, /* a measurement without a limit */
    OUTCOME_MARGINAL,
    OUTCOME_FAIL,
    OUTCOME_WAIVED,
    OUTCOME_INVALID,
    OUTCOME_ERROR, /* from here on: steps only */
    OUTCOME_ABORTED,
    OUTCOME_SKIPPED,
} Outcome;
extern const char *const OUTCOME_NAMES[];

/* Where a limit comes from. */
typedef enum { BASIS_NONE, BASIS_DATASHEET, BASIS_PROVISIONAL, BASIS_PLANT } Basis;
extern const char *const BASIS_NAMES[];

extern const char *const PURPOSE_NAMES[];

typedef struct {
    const char *serial;
    const char *suffix;
    const char *model;
    double size_inch;
    int year; /* 0: not known */
    int month;
    const char *scanned;
} Unit;

/* What is measured, and its limits. */
typedef struct {
    const char *name;
    const char *unit;
    Range limits;
    Basis basis;
} Spec;

typedef struct {
    Spec spec;
    double value; /* NAN: none */
    Outcome outcome;
    const char *text; /* a choice or defect code, a waiver's reason, or why it is invalid; or NULL */
    int step;         /* position in the record's steps; -1 if an import did not say */
} Measurement;

typedef struct {
    const char *name;
    int try_number;
    gint64 start_ms; /* from the start of the run */
    gint64 duration_ms;
    Outcome outcome;
    const char *message; /* or NULL */
} StepTry;

/* The time between two edges of the power sequence, which lies between these bounds. */
typedef struct {
    Spec spec;       /* in ms */
    gint64 least_us; /* from the first edge's confirmation to the second's command */
    gint64 most_us;  /* from the first edge's command to the second's confirmation */
} Gap;

typedef struct {
    const char *role;
    const char *model;
    const char *serial;
    const char *firmware;
    const char *calibration_due;
} InstrumentUsed;

typedef struct {
    const char *id;
    const char *station;
    const char *fixture;
    bool simulated;
    const char *operator_name;
    const char *work_order;
    const char *purpose;
    int attempt;
    Unit unit;
    const char *plan;
    const char *revision;
    const char *recipe_sha256;
    const char *recipe_document; /* only while a record is being imported, and may be NULL then too */
    gint64 order_ms;             /* its place among the stored runs: started_ms, unless the clock had been set back */
    gint64 started_ms;           /* wall clock */
    gint64 finished_ms;          /* 0 while running */
    Verdict verdict;
    const char *reason;
} RecordHead;

typedef enum {
    PART_INSTRUMENTS,
    PART_DEVIATIONS,
    PART_STEPS,
    PART_MEASUREMENTS,
    PART_GAPS,
    PART_WAVEFORMS,
    PART_COUNT
} RecordPart;

typedef struct {
    RecordHead head;
    GArray *parts[PART_COUNT]; /* of InstrumentUsed, const char *, StepTry, Measurement, Gap and PackedWaveform */
    GStringChunk *strings;
    GMutex lock;
} Record;

Record *record_new(const RecordHead *head);
void record_free(Record *record);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Record, record_free)

void record_add_instrument(Record *record, InstrumentUsed instrument);
/* Does nothing if the record has the same text already. */
void record_add_deviation(Record *record, const char *deviation);
void record_add_step(Record *record, StepTry step);
void record_add_measurement(Record *record, Measurement measurement);
void record_add_gap(Record *record, Gap gap);
/* Every try is kept, and the last of a name counts. A waveform without a valid time base is dropped. */
void record_add_waveform(Record *record, Waveform waveform);
/* Sets the result, and copies the text of every member of the head that is SET_AT_END. */
void record_conclude(Record *record, Verdict verdict, const char *reason, gint64 finished_ms);

/* Adds an item, of the list's own struct, to any of the lists. */
void record_add(Record *record, RecordPart part, const void *item);

/* Returns a copy of one list from position `first` on. Its text still belongs to the record. Any thread may call it. */
GArray *record_copy_part(Record *record, RecordPart part, guint first);

#define record_item(items, i) ((void *)((items)->data + (size_t)(i)*g_array_get_element_size(items)))
#define record_count(record, part) ((record)->parts[part]->len)
#define record_step(record, i) (&g_array_index((record)->parts[PART_STEPS], StepTry, i))
#define record_measurement(record, i) (&g_array_index((record)->parts[PART_MEASUREMENTS], Measurement, i))
#define record_waveform(record, i) (&g_array_index((record)->parts[PART_WAVEFORMS], PackedWaveform, i))
#define record_deviation(record, i) g_array_index((record)->parts[PART_DEVIATIONS], const char *, i)

/* Returns whether the record lists an instrument that is the same in all its text. */
bool record_has_instrument(const Record *record, const InstrumentUsed *instrument);
/* Returns the last try of a measurement, or NULL. The pointer is valid until another measurement is added. */
const Measurement *record_find(const Record *record, const char *name);
/* Returns a new array that points to the last try of each measurement, in the order in which they were taken. */
GPtrArray *record_last_tries(const Record *record);
/* Counts the Measurements with this outcome in an array such as record_last_tries() returns. */
guint record_count_outcome(const GPtrArray *measurements, Outcome outcome);
