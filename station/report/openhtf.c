#include "station/report/openhtf.h"

#include "db/record/record_json.h"

#define LOG_WARNING 30

/* OpenHTF names units as UN/CEFACT's recommendation 20 does. */
static const struct {
    const char *ours;
    const char *name;
    const char *code;
    const char *suffix;
} UNITS[] = {
    {"V", "volt", "VLT", "V"},
    {"mV", "millivolt", "2Z", "mV"},
    {"A", "ampere", "AMP", "A"},
    {"mA", "milliampere", "4K", "mA"},
    {"W", "watt", "WTT", "W"},
    {"ohm", "ohm", "OHM", "Ω"},
    {"h", "hour", "HUR", "h"},
    {"min", "minute [unit of time]", "MIN", "min"},
    {"s", "second [unit of time]", "SEC", "s"},
    {"ms", "millisecond", "C26", "ms"},
    {"us", "microsecond", "B98", "µs"},
    {"Hz", "hertz", "HTZ", "Hz"},
    {"kHz", "kilohertz", "KHZ", "kHz"},
    {"MHz", "megahertz", "MHZ", "MHz"},
    {"cd/m2", "candela per square metre", "A24", "cd/m²"},
    {"lx", "lux", "LUX", "lx"},
    {"K", "kelvin", "KEL", "K"},
    {"degC", "degree Celsius", "CEL", "°C"},
    {"deg", "degree [unit of angle]", "DD", "°"},
    {"%", "percent", "P1", "%"},
    {"mm", "millimetre", "MMT", "mm"},
    {"kg", "kilogram", "KGM", "kg"},
};

static json_t *units_of(const char *unit)
{
    for (size_t i = 0; i < G_N_ELEMENTS(UNITS); i++)
        if (g_str_equal(UNITS[i].ours, unit))
            return json_pack("{ss ss ss}", "name", UNITS[i].name, "code", UNITS[i].code, "suffix", UNITS[i].suffix);
    return *unit ? json_pack("{ss sn ss}", "name", unit, "code", "suffix", unit) : NULL;
}

static void append_limit(GString *text, const char *before, double limit, const char *after)
{
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    if (isfinite(limit))
        g_string_append_printf(text, "%s%s%s", before, g_ascii_formatd(digits, sizeof digits, "%.15g", limit), after);
}

static json_t *validators_of(const Measurement *measurement)
{
    Range limits = measurement->spec.limits;
    if (!isfinite(limits.min) && !isfinite(limits.max))
        return NULL;
    /* As a plain range, an advisory limit would show a value that passed outside it. */
    bool advisory = measurement->outcome == OUTCOME_MARGINAL && !range_admits(limits, measurement->value);
    g_autoptr(GString) text = g_string_new(NULL);
    if (limits.min == limits.max && !advisory) {
        append_limit(text, "x == ", limits.min, "");
    } else {
        append_limit(text, advisory ? "Marginal:" : "", limits.min, " <= ");
        g_string_append_c(text, 'x');
        append_limit(text, advisory ? " <= Marginal:" : " <= ", limits.max, "");
    }
    return json_pack("[s]", text->str);
}

static json_t *measurement_of(const Measurement *measurement)
{
    Outcome outcome = measurement->outcome;
    bool obtained = outcome != OUTCOME_WAIVED && outcome != OUTCOME_INVALID;
    const char *word = outcome == OUTCOME_FAIL     ? "FAIL"
                       : outcome == OUTCOME_WAIVED ? "SKIPPED"
                       : obtained                  ? "PASS"
                                                   : "UNSET";
    bool is_text = obtained && !isfinite(measurement->value);
    json_t *value = is_text ? json_string(measurement->text) : obtained ? json_real(measurement->value) : NULL;
    return json_pack("{ss ss so* so* so* ss*}", "name", measurement->spec.name, "outcome", word, "measured_value",
                     value, "units", units_of(measurement->spec.unit), "validators", validators_of(measurement),
                     "docstring", is_text ? NULL : measurement->text);
}

static json_t *code_info(const char *name)
{
    return json_pack("{ss sn ss}", "name", name, "docstring", "sourcecode", "");
}

static json_t *phase_result(const StepTry *step)
{
    if (step->outcome == OUTCOME_ERROR || step->outcome == OUTCOME_INVALID)
        return json_pack("{ss ss ss}", "exc_type", "StationError", "exc_val", step->message ? step->message : "",
                         "exc_tb", "");
    bool skipped = step->outcome == OUTCOME_SKIPPED || step->outcome == OUTCOME_WAIVED;
    return json_string(step->outcome == OUTCOME_ABORTED ? "" : skipped ? "SKIP" : "CONTINUE");
}

static json_t *phase_of(const StepTry *step, gint64 started_ms, size_t position)
{
    static const char *const OUTCOMES[] = {
        [OUTCOME_PASS] = "PASS",   [OUTCOME_RECORDED] = "PASS", [OUTCOME_MARGINAL] = "PASS",
        [OUTCOME_FAIL] = "FAIL",   [OUTCOME_WAIVED] = "SKIP",   [OUTCOME_INVALID] = "ERROR",
        [OUTCOME_ERROR] = "ERROR", [OUTCOME_ABORTED] = "ERROR", [OUTCOME_SKIPPED] = "SKIP",
    };
    json_int_t start_ms = started_ms + step->start_ms;
    json_t *options =
        json_pack("{sn sn sn sn sb sb sb sb sb sb ss}", "name", "timeout_s", "run_if", "repeat_limit", "requires_state",
                  0, "force_repeat", 0, "repeat_on_measurement_fail", 0, "repeat_on_timeout", 0, "run_under_pdb", 0,
                  "stop_on_measurement_fail", 0, "phase_name_case", "KEEP");
    return json_pack("{ss sI sI sI ss s{so} sb s{} s{} sn s[] s[] s[] so so}", "name", step->name, "descriptor_id",
                     (json_int_t)position + 1, "start_time_millis", start_ms, "end_time_millis",
                     start_ms + step->duration_ms, "outcome", OUTCOMES[step->outcome], "result", "phase_result",
                     phase_result(step), "marginal", step->outcome == OUTCOME_MARGINAL, "measurements", "attachments",
                     "subtest_name", "diagnosers", "diagnosis_results", "failure_diagnosis_results", "codeinfo",
                     code_info(step->name), "options", options);
}

/* Measurements of no known step, as an import or an interrupted run has them, get a last phase of their own. */
static json_t *phases_of(const Record *record)
{
    const RecordHead *head = &record->head;
    guint steps = record_count(record, PART_STEPS);
    json_t *phases = json_array();
    for (guint i = 0; i < steps; i++)
        json_array_append_new(phases, phase_of(record_step(record, i), head->started_ms, i));
    const StepTry rest = {"measurements", .duration_ms = head->finished_ms - head->started_ms};
    for (guint i = 0; i < record_count(record, PART_MEASUREMENTS); i++) {
        const Measurement *measurement = record_measurement(record, i);
        size_t position = MIN((guint)measurement->step, steps);
        if (position == json_array_size(phases))
            json_array_append_new(phases, phase_of(&rest, head->started_ms, position));
        json_t *phase = json_array_get(phases, position);
        json_object_set_new(json_object_get(phase, "measurements"), measurement->spec.name,
                            measurement_of(measurement));
        if (position == steps && measurement->outcome == OUTCOME_FAIL)
            json_object_set_new(phase, "outcome", json_string("FAIL"));
    }
    return phases;
}

static json_t *deviations_as_log(const Record *record)
{
    json_t *log = json_array();
    for (guint i = 0; i < record_count(record, PART_DEVIATIONS); i++)
        json_array_append_new(log,
                              json_pack("{si ss ss si sI ss}", "level", LOG_WARNING, "logger_name",
                                        "lcmstation.deviation", "source", "lcmstation", "lineno", 0, "timestamp_millis",
                                        (json_int_t)record->head.started_ms, "message", record_deviation(record, i)));
    return log;
}

json_t *openhtf_from_record(const Record *record, const char *recipe_document)
{
    static const char *const OUTCOMES[] = {
        [VERDICT_PASS] = "PASS", [VERDICT_FAIL] = "FAIL", [VERDICT_ERROR] = "ERROR", [VERDICT_ABORTED] = "ABORTED"};
    const RecordHead *head = &record->head;
    const char *outcome = OUTCOMES[head->verdict];
    const char *name = head->plan ? head->plan : "lcmstation";
    g_autoptr(GPtrArray) last = record_last_tries(record);
    bool is_marginal = record_count_outcome(last, OUTCOME_MARGINAL) > 0;
    json_t *details =
        head->reason ? json_pack("[{ss? ss}]", "code", outcome, "description", head->reason) : json_array();
    json_t *metadata = json_pack("{ss s{ss} ss ss* ss* ss* sb so}", "test_name", name, "config", "station_id",
                                 head->station, "part_number", head->unit.suffix, "part_name", head->unit.model,
                                 "batch_number", head->work_order, "operator", head->operator_name, "simulated",
                                 head->simulated, OPENHTF_OWN_RECORD, record_to_portable_json(record, recipe_document));
    return json_pack("{ss ss sI sI ss? so so so so so s[] s[] s[] s[] so}", "dut_id", head->unit.serial, "station_id",
                     head->station, "start_time_millis", (json_int_t)head->started_ms, "end_time_millis",
                     (json_int_t)head->finished_ms, "outcome", outcome, "outcome_details", details, "marginal",
                     head->verdict == VERDICT_PASS ? json_boolean(is_marginal) : json_null(), "metadata", metadata,
                     "code_info", code_info(name), "phases", phases_of(record), "subtests", "branches", "diagnosers",
                     "diagnoses", "log_records", deviations_as_log(record));
}
