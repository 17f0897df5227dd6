#include "db/record/record_fields.h"

/* A row is: the member, its type, its key in JSON, its column, and any flags. JSON has the keys in this order. */
/* clang-format off */
#define ROW(Struct, member, ...) {.offset = offsetof(Struct, member), sizeof(((Struct *)0)->member), __VA_ARGS__}

static const RecordField HEAD[] = {
    ROW(RecordHead, id,              AS_NAME,   "id",          "id",          IS_REQUIRED),
    ROW(RecordHead, station,         AS_NAME,   "station",     "station",     IS_REQUIRED),
    ROW(RecordHead, fixture,         AS_TEXT,   "fixture",     "fixture"),
    ROW(RecordHead, simulated,       AS_FLAG,   "simulated",   "simulated"),
    ROW(RecordHead, operator_name,   AS_TEXT,   "operator",    "operator"),
    ROW(RecordHead, work_order,      AS_TEXT,   "work_order",  "work_order"),
    ROW(RecordHead, purpose,         AS_TEXT,   "purpose",     "purpose",     .choices = PURPOSE_NAMES),
    ROW(RecordHead, attempt,         AS_INT,    "attempt",     "attempt",     ZERO_IS_ABSENT),
    ROW(RecordHead, unit.serial,     AS_NAME,   "serial",      "serial",      IS_REQUIRED, .group = "unit"),
    ROW(RecordHead, unit.suffix,     AS_NAME,   "suffix",      "suffix",      IS_REQUIRED, .group = "unit"),
    ROW(RecordHead, unit.model,      AS_TEXT,   "model",       "model",       .group = "unit"),
    ROW(RecordHead, unit.size_inch,  AS_NUMBER, "size_inch",   "size_inch",   .group = "unit"),
    ROW(RecordHead, unit.year,       AS_INT,    "year",        "year",        ZERO_IS_ABSENT, .group = "unit"),
    ROW(RecordHead, unit.month,      AS_INT,    "month",       "month",       ZERO_IS_ABSENT, .group = "unit"),
    ROW(RecordHead, unit.scanned,    AS_TEXT,   "scanned",     "scanned",     .group = "unit"),
    ROW(RecordHead, plan,            AS_TEXT,   "plan",        "plan",        .group = "recipe"),
    ROW(RecordHead, revision,        AS_TEXT,   "revision",    "revision",    .group = "recipe"),
    ROW(RecordHead, recipe_sha256,   AS_NAME,   "sha256",      "sha256",      IN_SHARED_TABLE, .group = "recipe"),
    ROW(RecordHead, recipe_document, AS_TEXT,   "document",    NULL,          EXPORT_ONLY, .group = "recipe"),
    ROW(RecordHead, started_ms,      AS_TIME,   "started_at",  "started_ms",  IS_REQUIRED),
    ROW(RecordHead, finished_ms,     AS_TIME,   "finished_at", "finished_ms", IS_REQUIRED | ZERO_IS_ABSENT | SET_AT_END),
    ROW(RecordHead, order_ms,        AS_TIME,   "ordered_at",  "order_ms",    EXPORT_ONLY),
    ROW(RecordHead, verdict,         AS_ENUM,   "verdict",     "verdict",     IS_REQUIRED | SET_AT_END,
        .choices = VERDICT_NAMES, .fallback = VERDICT_ERROR),
    ROW(RecordHead, reason,          AS_TEXT,   "reason",      "reason",      SET_AT_END),
    {0},
};

static const RecordField INSTRUMENT[] = {
    ROW(InstrumentUsed, role,            AS_NAME, "role",            "role",            IN_SHARED_TABLE | IS_REQUIRED),
    ROW(InstrumentUsed, model,           AS_TEXT, "model",           "model",           IN_SHARED_TABLE),
    ROW(InstrumentUsed, serial,          AS_TEXT, "serial",          "serial",          IN_SHARED_TABLE),
    ROW(InstrumentUsed, firmware,        AS_TEXT, "firmware",        "firmware",        IN_SHARED_TABLE),
    ROW(InstrumentUsed, calibration_due, AS_TEXT, "calibration_due", "calibration_due", IN_SHARED_TABLE),
    {0},
};

/* A deviation is a bare string, in C and in JSON. */
static const RecordField DEVIATION[] = {{.size = sizeof(char *), AS_TEXT, NULL, "text"}, {0}};

static const RecordField STEP[] = {
    ROW(StepTry, name,        AS_TEXT,    "name",        "name",    IN_SHARED_TABLE | IS_REQUIRED),
    ROW(StepTry, try_number,  AS_INT,     "try",         "try"),
    ROW(StepTry, start_ms,    AS_MS,      "start_ms",    "start_ms"),
    ROW(StepTry, duration_ms, AS_MS,      "duration_ms", "duration_ms"),
    ROW(StepTry, outcome,     AS_OUTCOME, "outcome",     "outcome", IS_REQUIRED, .choices = OUTCOME_NAMES),
    ROW(StepTry, message,     AS_TEXT,    "message",     "message", OMIT_IF_ABSENT),
    {0},
};

static const RecordField MEASUREMENT[] = {
    ROW(Measurement, step,            AS_INT,     NULL,      "step"),
    ROW(Measurement, spec.name,       AS_TEXT,    "name",    "name",    IN_SHARED_TABLE | IS_REQUIRED),
    ROW(Measurement, value,           AS_NUMBER,  "value",   "value"),
    ROW(Measurement, spec.unit,       AS_TEXT,    "unit",    "unit",    IN_SHARED_TABLE | OMIT_IF_ABSENT),
    ROW(Measurement, spec.limits.min, AS_NUMBER,  "min",     "min",     IN_SHARED_TABLE),
    ROW(Measurement, spec.limits.typ, AS_NUMBER,  "typ",     "typ",     IN_SHARED_TABLE),
    ROW(Measurement, spec.limits.max, AS_NUMBER,  "max",     "max",     IN_SHARED_TABLE),
    ROW(Measurement, spec.basis,      AS_ENUM,    "basis",   "basis",   IN_SHARED_TABLE, .choices = BASIS_NAMES),
    ROW(Measurement, outcome,         AS_OUTCOME, "outcome", "outcome", .choices = OUTCOME_NAMES),
    ROW(Measurement, text,            AS_TEXT,    "text",    "text",    OMIT_IF_ABSENT),
    {0},
};

static const RecordField GAP[] = {
    ROW(Gap, spec.name,       AS_NAME,   "name",        "name",     IN_SHARED_TABLE | IS_REQUIRED),
    ROW(Gap, least_us,        AS_US,     "at_least_ms", "least_us", IS_REQUIRED),
    ROW(Gap, most_us,         AS_US,     "at_most_ms",  "most_us",  IS_REQUIRED),
    ROW(Gap, spec.unit,       AS_TEXT,   NULL,          "unit",     IN_SHARED_TABLE),
    ROW(Gap, spec.limits.min, AS_NUMBER, "min_ms",      "min",      IN_SHARED_TABLE),
    ROW(Gap, spec.limits.typ, AS_NUMBER, NULL,          "typ",      IN_SHARED_TABLE),
    ROW(Gap, spec.limits.max, AS_NUMBER, "max_ms",      "max",      IN_SHARED_TABLE),
    ROW(Gap, spec.basis,      AS_ENUM,   NULL,          "basis",    IN_SHARED_TABLE, .choices = BASIS_NAMES),
    {0},
};

static const RecordField WAVEFORM[] = {
    ROW(PackedWaveform, name,       AS_NAME,   "name",       "name",       IS_REQUIRED),
    ROW(PackedWaveform, unit,       AS_TEXT,   "unit",       "unit"),
    ROW(PackedWaveform, start_s,    AS_NUMBER, "start_s",    "start_s"),
    ROW(PackedWaveform, interval_s, AS_NUMBER, "interval_s", "interval_s", IS_REQUIRED),
    ROW(PackedWaveform, count,      AS_INT,    "count",      "count"),
    ROW(PackedWaveform, low,        AS_NUMBER, "low",        "low"),
    ROW(PackedWaveform, high,       AS_NUMBER, "high",       "high"),
    ROW(PackedWaveform, packed,     AS_BASE64, "packed",     "packed",     EXPORT_ONLY),
    {0},
};

const RecordLayout RECORD_LAYOUTS[RECORD_HEAD + 1] = {
    [PART_INSTRUMENTS]  = {sizeof(InstrumentUsed), INSTRUMENT,  "run_instruments", "instruments", "instrument"},
    [PART_DEVIATIONS]   = {sizeof(char *),         DEVIATION,   "deviations",      NULL,          NULL},
    [PART_STEPS]        = {sizeof(StepTry),        STEP,        "steps",           "step_names",  "name"},
    [PART_MEASUREMENTS] = {sizeof(Measurement),    MEASUREMENT, "measurements",    "specs",       "spec"},
    [PART_GAPS]         = {sizeof(Gap),            GAP,         "gaps",            "specs",       "spec"},
    [PART_WAVEFORMS]    = {sizeof(PackedWaveform), WAVEFORM,    "waveforms",       NULL,          NULL},
    [RECORD_HEAD]       = {sizeof(RecordHead),     HEAD,        "runs",            "recipes",     "recipe"},
};
/* clang-format on */

gint64 record_field_integer(const RecordField *field, const void *item)
{
    if (field->type == AS_FLAG)
        return record_member(bool, item, field);
    return field->size == sizeof(int) ? record_member(int, item, field) : record_member(gint64, item, field);
}

void record_field_set_integer(const RecordField *field, void *item, gint64 value)
{
    if (field->type == AS_FLAG)
        record_member(bool, item, field) = value != 0;
    else if (field->size == sizeof(int))
        record_member(int, item, field) = (int)value;
    else
        record_member(gint64, item, field) = value;
}

bool record_field_is_absent(const RecordField *field, const void *item)
{
    if (record_field_is_text(field))
        return !record_member(char *, item, field);
    if (field->type != AS_NUMBER)
        return field->flags & ZERO_IS_ABSENT && record_field_integer(field, item) == 0;
    double number = record_member(double, item, field);
    return isnan(number) || (field->flags & ZERO_IS_ABSENT && number == 0);
}
