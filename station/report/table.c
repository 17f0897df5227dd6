#include "station/report/table.h"

#include "common/clock.h"
#include "station/report/series.h"

#define PAGE_WIDTH 100
#define USUAL_DIGITS 5
#define MOST_DIGITS 15
#define CELL_WIDTH 8

#define BOLD "\033[1m"
#define RED "\033[1;31m"
#define GREEN "\033[1;32m"
#define YELLOW "\033[1;33m"
#define PLAIN "\033[0m"

typedef struct {
    GString *out;
    bool in_colour;
    int name_width;
    int unit_width;
} Page;

/* `colour` may be NULL. */
static void append_painted(const Page *page, const char *colour, const char *text)
{
    bool painted = page->in_colour && colour;
    g_string_append_printf(page->out, "%s%s%s", painted ? colour : "", text, painted ? PLAIN : "");
}

bool table_is_yes_or_no(const Measurement *measurement)
{
    const Spec *spec = &measurement->spec;
    return !*spec->unit && spec->limits.min == spec->limits.max && isnan(spec->limits.typ) &&
           (spec->limits.min == 0 || spec->limits.min == 1) && (measurement->value == 0 || measurement->value == 1);
}

/* Rounding never takes a digit before the point, nor carries a value across its limit. */
char *table_format_value(const Measurement *measurement)
{
    double value = measurement->value;
    Range limits = measurement->spec.limits;
    if (isnan(value))
        return g_strdup("-");
    if (table_is_yes_or_no(measurement))
        return g_strdup(value == 1 ? "yes" : "no");
    char rounded[G_ASCII_DTOSTR_BUF_SIZE];
    for (int digits = USUAL_DIGITS; digits <= MOST_DIGITS; digits++) {
        g_snprintf(rounded, sizeof rounded, "%.*g", digits, value);
        if (!strchr(rounded, '+') && range_admits(limits, g_ascii_strtod(rounded, NULL)) == range_admits(limits, value))
            break;
    }
    return g_strdup(rounded);
}

void table_append_value(GString *out, const Measurement *measurement)
{
    const char *unit = isnan(measurement->value) ? "" : measurement->spec.unit;
    g_autofree char *value = table_format_value(measurement);
    if (measurement->text && measurement->outcome != OUTCOME_WAIVED && !isnan(measurement->value))
        g_string_append(out, measurement->text);
    else
        g_string_append_printf(out, "%s%s%s", value, *unit ? " " : "", unit);
}

static void append_figure(GString *out, double figure)
{
    if (isnan(figure))
        g_string_append_printf(out, " %8s", "");
    else
        g_string_append_printf(out, " %8.10g", figure);
}

static void append_row(const Page *page, const Measurement *measurement)
{
    const Spec *spec = &measurement->spec;
    Outcome outcome = measurement->outcome;
    Range limits = table_is_yes_or_no(measurement) ? RANGE_NONE : spec->limits;
    g_autofree char *value = table_format_value(measurement);
    g_autoptr(GString) row = g_string_new(NULL);
    g_string_printf(row, "  %-*s %10s %-*s", page->name_width, spec->name, value, page->unit_width, spec->unit);
    append_figure(row, limits.min);
    append_figure(row, limits.typ);
    append_figure(row, limits.max);
    g_string_append_printf(row, "  %s", outcome == OUTCOME_FAIL ? "FAIL" : OUTCOME_NAMES[outcome]);
    if (measurement->text)
        g_string_append_printf(row, ": %s", measurement->text);
    else if (!table_is_yes_or_no(measurement) && (spec->basis == BASIS_PROVISIONAL || spec->basis == BASIS_PLANT))
        g_string_append_printf(row, " (%s limit)", BASIS_NAMES[spec->basis]);
    bool is_plain = outcome == OUTCOME_PASS || outcome == OUTCOME_RECORDED;
    append_painted(page, is_plain ? NULL : outcome == OUTCOME_FAIL ? RED : YELLOW, row->str);
    g_string_append_c(page->out, '\n');
}

static void append_grid(GString *out, const Series *series)
{
    const GPtrArray *members = series->members;
    const int gutter = 4;
    int name_width = 0;
    for (guint i = 0; i < members->len; i++)
        name_width = MAX(name_width, (int)strlen(series_label(series, members->pdata[i])));
    guint columns = (guint)MAX(PAGE_WIDTH / (gutter + name_width + 1 + CELL_WIDTH), 1);
    for (guint i = 0; i < members->len; i++) {
        g_autofree char *value = table_format_value(members->pdata[i]);
        g_string_append_printf(out, "%s%*s%-*s %*s", i % columns ? "" : "\n", gutter, "", name_width,
                               series_label(series, members->pdata[i]), CELL_WIDTH, value);
    }
}

static void append_matrix(GString *out, const Series *series)
{
    g_string_append_printf(out, "\n    %*s", CELL_WIDTH + 1, "from \\ to");
    for (guint to = 0; to < series->levels->len; to++)
        g_string_append_printf(out, " %*d", CELL_WIDTH, series_level(series, to));
    for (guint from = 0; from < series->levels->len; from++) {
        g_string_append_printf(out, "\n    %*d", CELL_WIDTH + 1, series_level(series, from));
        for (guint to = 0; to < series->levels->len; to++) {
            const Measurement *cell = series_cell(series, from, to);
            g_autofree char *value = cell ? table_format_value(cell) : NULL;
            g_string_append_printf(out, " %*s", CELL_WIDTH, value ? value : ".");
        }
    }
}

static void append_series(GString *out, const Series *series)
{
    const Measurement *first = series->members->pdata[0];
    g_string_append_printf(out, "\n  %s, %s", series->title, OUTCOME_NAMES[first->outcome]);
    (series->levels->len ? append_matrix : append_grid)(out, series);
    g_string_append_c(out, '\n');
}

static void append_measurements(Page *page, const GPtrArray *measurements)
{
    g_autoptr(GPtrArray) rows = g_ptr_array_new();
    g_autoptr(GPtrArray) series = series_find(measurements, rows);
    page->name_width = (int)strlen("measurement");
    for (guint i = 0; i < rows->len; i++) {
        const Measurement *measurement = rows->pdata[i];
        page->name_width = MAX(page->name_width, (int)strlen(measurement->spec.name));
        page->unit_width = MAX(page->unit_width, (int)strlen(measurement->spec.unit));
    }
    if (rows->len > 0)
        g_string_append_printf(page->out, "\n  %-*s %10s %*s %8s %8s %8s  outcome\n", page->name_width, "measurement",
                               "value", page->unit_width, "", "min", "typ", "max");
    for (guint i = 0; i < rows->len; i++)
        append_row(page, rows->pdata[i]);
    for (guint i = 0; i < series->len; i++)
        append_series(page->out, series->pdata[i]);
}

/* What the table of last tries does not show. */
static void append_notes(GString *out, const Record *record)
{
    g_autoptr(GString) notes = g_string_new(NULL);
    for (guint i = 1; i < record_count(record, PART_STEPS); i++) {
        const StepTry *before = record_step(record, i - 1);
        if (record_step(record, i)->try_number > 1)
            g_string_append_printf(notes, "  retried: %s, after try %d: %s\n", before->name, before->try_number,
                                   before->message ? before->message : "out of limits");
    }
    for (guint i = 0; i < record_count(record, PART_DEVIATIONS); i++)
        g_string_append_printf(notes, "  deviation: %s\n", record_deviation(record, i));
    g_string_append_printf(out, "%s%s", notes->len ? "\n" : "", notes->str);
}

static void append_head(const Page *page, const RecordHead *head)
{
    const Unit *unit = &head->unit;
    g_autofree char *started = clock_format(head->started_ms);
    append_painted(page, BOLD, unit->serial);
    g_string_append_printf(page->out, "  %s%s%s  plan %s", unit->model ? unit->model : "", unit->model ? "-" : "",
                           unit->suffix, head->plan ? head->plan : "-");
    if (head->attempt)
        g_string_append_printf(page->out, ", attempt %d at this station", head->attempt);
    g_string_append(page->out, head->simulated ? "  SIMULATED\n" : "\n");
    g_string_append_printf(page->out, "  %s run on %s%s%s", head->purpose, head->station, head->fixture ? "/" : "",
                           head->fixture ? head->fixture : "");
    if (head->operator_name)
        g_string_append_printf(page->out, ", by %s", head->operator_name);
    if (head->work_order)
        g_string_append_printf(page->out, ", work order %s", head->work_order);
    g_string_append_printf(page->out, "\n  started %s, id %s\n", started, head->id);
}

static void append_count(GString *out, const GPtrArray *measurements, Outcome outcome)
{
    guint count = record_count_outcome(measurements, outcome);
    if (count > 0)
        g_string_append_printf(out, ", %u %s", count, OUTCOME_NAMES[outcome]);
}

/* Replaces control characters, so that an imported record's text cannot send commands to the terminal. */
static void defuse(GString *out, size_t from, bool in_colour)
{
    /* Most text is plain ASCII, for which the slow regular expression is skipped. */
    const char *next = out->str + from;
    while (g_ascii_isprint(*next) || *next == '\n')
        next++;
    if (!*next)
        return;
    g_autoptr(GRegex) control =
        g_regex_new(in_colour ? "(?!\\n|\\e\\[(0|1|1;3[123])m)\\p{Cc}" : "(?!\\n)\\p{Cc}", 0, 0, NULL);
    g_autofree char *valid = g_utf8_make_valid(out->str + from, -1);
    g_autofree char *plain = g_regex_replace_literal(control, valid, -1, 0, "?", 0, NULL);
    g_string_append(g_string_truncate(out, from), plain);
}

void table_append_record(GString *out, const Record *record, bool in_colour)
{
    static const char *const COLOURS[] = {[VERDICT_RUNNING] = BOLD,
                                          [VERDICT_PASS] = GREEN,
                                          [VERDICT_FAIL] = RED,
                                          [VERDICT_ERROR] = YELLOW,
                                          [VERDICT_ABORTED] = YELLOW};
    const RecordHead *head = &record->head;
    size_t start = out->len;
    Page page = {.out = out, .in_colour = in_colour};
    g_autoptr(GPtrArray) measurements = record_last_tries(record);
    g_autofree char *verdict = g_ascii_strup(VERDICT_NAMES[head->verdict], -1);
    append_head(&page, head);
    append_measurements(&page, measurements);
    append_notes(out, record);
    g_string_append_c(out, '\n');
    append_painted(&page, COLOURS[head->verdict], verdict);
    if (head->finished_ms)
        g_string_append_printf(out, " in %.1f s", (double)(head->finished_ms - head->started_ms) / 1000);
    append_count(out, measurements, OUTCOME_MARGINAL);
    append_count(out, measurements, OUTCOME_WAIVED);
    g_string_append_printf(out, "%s%s\n", head->reason ? ": " : "", head->reason ? head->reason : "");
    defuse(out, start, in_colour);
}
