#include "station/report/certificate.h"

#include "common/arena.h"
#include "common/clock.h"
#include "station/report/series.h"
#include "station/report/table.h"

/* If more readings than this have no limit, those with a common prefix are grouped into tables. */
#define LONGEST_PLAIN_LIST 60

typedef struct {
    GString *html;
    Arena *arena;
    const GPtrArray *records;
    guint shown; /* its position in the records */
    const Record *record;
    GPtrArray *measurements; /* the last tries */
} Page;

/* All text goes through here, and every argument is escaped. */
G_GNUC_PRINTF(2, 3) static void put(const Page *page, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *markup = g_markup_vprintf_escaped(format, arguments);
    va_end(arguments);
    g_string_append(page->html, markup);
}

static void put_term(const Page *page, const char *term, const char *text)
{
    put(page, "<div><dt>%s</dt><dd>%s</dd></div>\n", term, text);
}

static const char *or_dash(const char *text)
{
    return text && *text ? text : "–";
}

static const char *show_time(const Page *page, gint64 wall_ms)
{
    g_autofree char *iso = wall_ms ? clock_format(wall_ms) : NULL;
    const char *time = iso ? strchr(iso, 'T') : NULL;
    return time ? arena_printf(page->arena, "%.*s %.8s UTC", (int)(time - iso), iso, time + 1) : or_dash(NULL);
}

static const char *show_limit(const Page *page, double limit)
{
    return isnan(limit) ? or_dash(NULL) : arena_printf(page->arena, "%.12g", limit);
}

static const char *show_value(const Page *page, const Measurement *measurement)
{
    if (measurement->outcome == OUTCOME_INVALID)
        return or_dash(NULL);
    /* Another tool's result may be text alone, such as a firmware's version. */
    if (isnan(measurement->value))
        return or_dash(measurement->outcome == OUTCOME_WAIVED ? NULL : measurement->text);
    GString *value = g_string_new(NULL);
    table_append_value(value, measurement);
    g_string_replace(value, "cd/m2", "cd/m²", 1);
    return arena_keep(page->arena, g_string_free(value, FALSE), g_free);
}

static const RecordHead *head_at(const GPtrArray *records, guint index)
{
    return &((const Record *)records->pdata[index])->head;
}

static bool is_judged(const RecordHead *head)
{
    return head->verdict == VERDICT_PASS || head->verdict == VERDICT_FAIL;
}

static bool is_production(const RecordHead *head)
{
    return g_str_equal(head->purpose, "production");
}

/* A verdict comes before a run without one, a real run before a simulated one, and production before the rest. */
static int standing_of(const RecordHead *head)
{
    return 4 * is_judged(head) + 2 * !head->simulated + is_production(head);
}

static bool choose_run(const GPtrArray *records, const char *run, guint *shown, GError **error)
{
    if (records->len == 0)
        return fail(error, ERROR_NOT_FOUND, "no unit with this serial has been tested");
    *shown = 0;
    for (guint i = 0; i < records->len; i++)
        if (run ? g_str_equal(head_at(records, i)->id, run)
                : standing_of(head_at(records, i)) >= standing_of(head_at(records, *shown)))
            *shown = i;
    return !run || g_str_equal(head_at(records, *shown)->id, run) ||
           fail(error, ERROR_NOT_FOUND, "this unit has no run with this id");
}

/* Why the page certifies nothing, or NULL if it does. */
static const char *objection_to(const Page *page)
{
    static const char *const BY_VERDICT[] = {
        [VERDICT_RUNNING] = "The run has not finished.",
        [VERDICT_FAIL] = "The unit did not meet its limits.",
        [VERDICT_ERROR] = "The station could not complete the test, so the unit was not judged.",
        [VERDICT_ABORTED] = "The test was stopped, so the unit was not judged.",
    };
    const RecordHead *head = &page->record->head;
    if (head->verdict != VERDICT_PASS)
        return BY_VERDICT[head->verdict];
    if (head->simulated)
        return "The run was simulated.";
    if (!is_production(head))
        return arena_printf(page->arena, "The purpose of the run was %s, not production.", head->purpose);
    if (record_count_outcome(page->measurements, OUTCOME_FAIL) > 0)
        return "The record holds a failed measurement.";
    if (record_count_outcome(page->measurements, OUTCOME_PASS) +
            record_count_outcome(page->measurements, OUTCOME_MARGINAL) ==
        0)
        return "The record holds no measurement that was judged against a limit.";
    for (guint i = page->records->len - 1; i > page->shown; i--) {
        const RecordHead *later = head_at(page->records, i);
        if (!later->simulated && g_str_equal(later->unit.suffix, head->unit.suffix) &&
            (later->verdict == VERDICT_FAIL || (is_judged(later) && is_production(later))))
            return arena_printf(page->arena, "It is superseded by the %s run of %s, which %s.", later->purpose,
                                show_time(page, later->started_ms),
                                later->verdict == VERDICT_FAIL ? "FAILED" : "passed");
    }
    return NULL;
}

static void put_heading(const Page *page, bool qualified)
{
    const RecordHead *head = &page->record->head;
    const char *objection = objection_to(page);
    g_autofree char *capitals = g_ascii_strup(VERDICT_NAMES[head->verdict], -1);
    const char *title = objection ? "Test Report" : "Certificate of Conformance";
    put(page,
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>%s%s %s</title>\n"
        "<link rel=\"icon\" href=\"data:,\">\n"
        "<link rel=\"stylesheet\" href=\"/static/certificate/certificate.css\">\n</head>\n<body>\n<main>\n",
        head->simulated ? "SIMULATED " : "", title, head->unit.serial);
    if (head->simulated)
        put(page, "<p class=\"simulated\"><strong>SIMULATED</strong> No real module was measured.</p>\n");
    put(page,
        "<header>\n<div><p class=\"kind\">LCD module test</p><h1>%s</h1><p class=\"serial\">%s</p></div>\n"
        "<p class=\"verdict %s\"><strong>%s</strong>%s</p>\n</header>\n",
        title, head->unit.serial, objection && head->verdict == VERDICT_PASS ? "void" : VERDICT_NAMES[head->verdict],
        capitals,
        objection   ? " not certified"
        : qualified ? " with remarks"
                    : "");
    if (objection)
        put(page, "<p class=\"statement\"><strong>This report does not certify the unit.</strong> %s</p>\n", objection);
    else
        put(page,
            "<p class=\"statement\">This unit was tested as recorded here and met the limits that were "
            "applied%s.</p>\n",
            qualified ? ", subject to the remarks below" : "");
    if (head->reason)
        put(page, "<p class=\"statement\">Reason: %s</p>\n", head->reason);
}

static void put_identity(const Page *page)
{
    const RecordHead *head = &page->record->head;
    const Unit *unit = &head->unit;
    const char *const facts[][2] = {
        {"Model", unit->model},
        {"Suffix", unit->suffix},
        {"Size", unit->size_inch > 0 ? arena_printf(page->arena, "%g inch", unit->size_inch) : NULL},
        {"Lot", !unit->year   ? NULL
                : unit->month ? arena_printf(page->arena, "%d-%02d", unit->year, unit->month)
                              : arena_printf(page->arena, "%d", unit->year)},
        {"Station", head->station},
        {"Fixture", head->fixture},
        {"Operator", head->operator_name},
        {"Work order", head->work_order},
        {"Started", show_time(page, head->started_ms)},
        {"Finished", show_time(page, head->finished_ms)},
        {"Plan and purpose", arena_printf(page->arena, "%s, %s", or_dash(head->plan), head->purpose)},
        {"Recipe revision", head->revision},
    };
    put(page, "<dl class=\"facts\">\n");
    for (size_t i = 0; i < G_N_ELEMENTS(facts); i++)
        put_term(page, facts[i][0], or_dash(facts[i][1]));
    put(page,
        "<div class=\"wide\"><dt>Run</dt><dd>%s</dd></div>\n"
        "<div class=\"wide\"><dt>Recipe SHA-256</dt><dd>%s</dd></div>\n</dl>\n",
        head->id, or_dash(head->recipe_sha256));
}

static bool was_overdue(const Page *page, const InstrumentUsed *instrument)
{
    gint64 due_ms = 0;
    return instrument->calibration_due && clock_parse(instrument->calibration_due, &due_ms) &&
           page->record->head.started_ms >= due_ms + G_TIME_SPAN_DAY / 1000;
}

static void remark_on_basis(const Page *page, Basis basis, const char *kind, const char *meaning)
{
    g_autoptr(GString) names = g_string_new(NULL);
    for (guint i = 0; i < page->measurements->len; i++) {
        const Measurement *measurement = page->measurements->pdata[i];
        if (measurement->spec.basis == basis && measurement->outcome != OUTCOME_RECORDED)
            g_string_append_printf(names, "%s%s", names->len ? ", " : "", measurement->spec.name);
    }
    if (names->len > 0)
        put_term(page, kind, arena_printf(page->arena, "%s: %s", meaning, names->str));
}

static const char *describe_marginal(const Page *page, const Measurement *measurement)
{
    return arena_printf(page->arena, "%s at %s is %s", measurement->spec.name, show_value(page, measurement),
                        range_admits(measurement->spec.limits, measurement->value)
                            ? "within the guard band of its limit"
                            : "outside its advisory limit");
}

/* Lists all that sets the run apart from a plain test against the datasheet. */
static void put_remarks(const Page *page)
{
    for (guint i = 0; i < page->measurements->len; i++) {
        const Measurement *measurement = page->measurements->pdata[i];
        const char *name = measurement->spec.name;
        const char *why = measurement->text ? measurement->text : "no reason is recorded";
        if (measurement->outcome == OUTCOME_WAIVED)
            put_term(page, "Waived", arena_printf(page->arena, "%s was not tested: %s", name, why));
        else if (measurement->outcome == OUTCOME_INVALID)
            put_term(page, "Invalid", arena_printf(page->arena, "%s has no valid reading: %s", name, why));
        else if (measurement->outcome == OUTCOME_MARGINAL)
            put_term(page, "Marginal", describe_marginal(page, measurement));
        else if (g_str_equal(name, "meter.correction"))
            put_term(page, "Corrected", arena_printf(page->arena, "the meter's XYZ, by the matrix of %s", why));
    }
    for (guint i = 0; i < record_count(page->record, PART_DEVIATIONS); i++)
        put_term(page, "Deviation", record_deviation(page->record, i));
    remark_on_basis(page, BASIS_PROVISIONAL, "Provisional limits", "not confirmed by the datasheet");
    remark_on_basis(page, BASIS_PLANT, "Plant limits", "set by the plant");
    for (guint i = 0; i < record_count(page->record, PART_INSTRUMENTS); i++) {
        const InstrumentUsed *used = &g_array_index(page->record->parts[PART_INSTRUMENTS], InstrumentUsed, i);
        if (was_overdue(page, used))
            put_term(page, "Calibration overdue",
                     arena_printf(page->arena, "%s was due on %s", used->role, used->calibration_due));
    }
}

/* A title that starts with # heads a column of numbers. */
static void begin_table(const Page *page, const char *heading, const char *titles)
{
    g_auto(GStrv) columns = g_strsplit(titles, "|", 0);
    put(page, "<section>\n<h2>%s</h2>\n<table>\n<thead><tr>", heading);
    for (char **title = columns; *title; title++)
        if (**title == '#')
            put(page, "<th class=\"number\">%s</th>", *title + 1);
        else
            put(page, "<th>%s</th>", *title);
    put(page, "</tr></thead>\n<tbody>\n");
}

static void end_table(const Page *page)
{
    put(page, "</tbody>\n</table>\n</section>\n");
}

static const char *show_tries(const Page *page, const Measurement *last)
{
    guint tries = 0;
    for (guint i = 0; i < record_count(page->record, PART_MEASUREMENTS); i++)
        tries += g_str_equal(record_measurement(page->record, i)->spec.name, last->spec.name);
    return tries > 1 ? arena_printf(page->arena, " (try %u)", tries) : "";
}

static void put_results(const Page *page)
{
    if (record_count_outcome(page->measurements, OUTCOME_RECORDED) == page->measurements->len)
        return;
    begin_table(page, "Results", "Measurement|#Result|#Min|#Typ|#Max|Limit|Outcome");
    for (guint i = 0; i < page->measurements->len; i++) {
        const Measurement *measurement = page->measurements->pdata[i];
        if (measurement->outcome == OUTCOME_RECORDED)
            continue;
        const Spec *spec = &measurement->spec;
        const char *outcome = OUTCOME_NAMES[measurement->outcome];
        Range limits = table_is_yes_or_no(measurement) ? RANGE_NONE : spec->limits;
        put(page,
            "<tr class=\"%s\"><th scope=\"row\">%s</th><td class=\"number\">%s</td><td class=\"number\">%s</td>"
            "<td class=\"number\">%s</td><td class=\"number\">%s</td><td class=\"%s\">%s</td>"
            "<td class=\"outcome\">%s%s</td></tr>\n",
            outcome, spec->name, show_value(page, measurement), show_limit(page, limits.min),
            show_limit(page, limits.typ), show_limit(page, limits.max), BASIS_NAMES[spec->basis],
            spec->basis == BASIS_NONE ? or_dash(NULL) : BASIS_NAMES[spec->basis],
            measurement->outcome == OUTCOME_FAIL ? "FAIL" : outcome, show_tries(page, measurement));
    }
    end_table(page);
}

static const char *show_number(const Page *page, const Measurement *measurement)
{
    return measurement ? arena_keep(page->arena, table_format_value(measurement), g_free) : "";
}

static void put_matrix(const Page *page, const Series *series)
{
    put(page, "<table>\n<thead><tr><th scope=\"col\">from \\ to</th>");
    for (guint to = 0; to < series->levels->len; to++)
        put(page, "<th scope=\"col\">%d</th>", series_level(series, to));
    put(page, "</tr></thead>\n");
    for (guint from = 0; from < series->levels->len; from++) {
        put(page, "<tr><th scope=\"row\">%d</th>", series_level(series, from));
        for (guint to = 0; to < series->levels->len; to++)
            put(page, "<td>%s</td>", show_number(page, series_cell(series, from, to)));
        put(page, "</tr>\n");
    }
    put(page, "</table>\n");
}

static void put_series(const Page *page, const Series *series)
{
    put(page, "<div class=\"series\"><h3>%s</h3>\n", series->title);
    if (series->levels->len > 0) {
        put_matrix(page, series);
    } else {
        put(page, "<dl>");
        for (guint i = 0; i < series->members->len; i++)
            put(page, "<div><dt>%s</dt><dd>%s</dd></div>", series_label(series, series->members->pdata[i]),
                show_number(page, series->members->pdata[i]));
        put(page, "</dl>");
    }
    put(page, "</div>\n");
}

static void put_recorded(const Page *page)
{
    g_autoptr(GPtrArray) recorded = g_ptr_array_new();
    for (guint i = 0; i < page->measurements->len; i++)
        if (((const Measurement *)page->measurements->pdata[i])->outcome == OUTCOME_RECORDED)
            g_ptr_array_add(recorded, page->measurements->pdata[i]);
    if (recorded->len == 0)
        return;
    g_autoptr(GPtrArray) singles = g_ptr_array_new();
    g_autoptr(GPtrArray) series = recorded->len > LONGEST_PLAIN_LIST ? series_find(recorded, singles) : NULL;
    const GPtrArray *listed = series ? singles : recorded;
    put(page, "<section>\n<h2>Recorded, not judged</h2>\n<dl class=\"recorded\">\n");
    for (guint i = 0; i < listed->len; i++) {
        const Measurement *measurement = listed->pdata[i];
        put_term(page, measurement->spec.name, show_value(page, measurement));
    }
    put(page, "</dl>\n");
    for (guint i = 0; series && i < series->len; i++)
        put_series(page, series->pdata[i]);
    put(page, "</section>\n");
}

static void put_instruments(const Page *page)
{
    if (record_count(page->record, PART_INSTRUMENTS) == 0)
        return;
    begin_table(page, "Instruments", "Role|Model|Serial|Firmware|Calibration due");
    for (guint i = 0; i < record_count(page->record, PART_INSTRUMENTS); i++) {
        const InstrumentUsed *used = &g_array_index(page->record->parts[PART_INSTRUMENTS], InstrumentUsed, i);
        put(page, "<tr><th scope=\"row\">%s</th><td>%s</td><td>%s</td><td>%s</td><td>%s%s</td></tr>\n", used->role,
            or_dash(used->model), or_dash(used->serial), or_dash(used->firmware),
            used->calibration_due ? used->calibration_due : "not recorded", was_overdue(page, used) ? " OVERDUE" : "");
    }
    end_table(page);
}

static void put_other_runs(const Page *page)
{
    if (page->records->len == 1)
        return;
    begin_table(page, "Other runs of this serial", "Started|When|Suffix|Station|Plan and purpose|Verdict");
    for (guint i = 0; i < page->records->len; i++) {
        const RecordHead *head = head_at(page->records, i);
        g_autofree char *id = g_uri_escape_string(head->id, NULL, FALSE);
        if (i != page->shown)
            put(page,
                "<tr class=\"%s\"><th scope=\"row\"><a href=\"?run=%s\">%s</a></th><td>%s</td><td>%s</td><td>%s</td>"
                "<td>%s, %s</td><td class=\"outcome\">%s%s</td></tr>\n",
                VERDICT_NAMES[head->verdict], id, show_time(page, head->started_ms),
                i < page->shown ? "earlier" : "later", head->unit.suffix, head->station, or_dash(head->plan),
                head->purpose, VERDICT_NAMES[head->verdict], head->simulated ? ", SIMULATED" : "");
    }
    end_table(page);
}

GString *certificate_html(const GPtrArray *records, const char *run, GError **error)
{
    guint shown = 0;
    if (!choose_run(records, run, &shown, error))
        return NULL;
    g_autoptr(Arena) arena = arena_new();
    const Record *record = records->pdata[shown];
    g_autoptr(GPtrArray) measurements = record_last_tries(record);
    const Page *page = &(Page){g_string_new(NULL), arena, records, shown, record, measurements};
    /* The heading depends on whether there are remarks, so they are written first, to a text of their own. */
    g_autoptr(GString) remarks = g_string_new(NULL);
    put_remarks(&(Page){remarks, arena, records, shown, record, measurements});
    put_heading(page, remarks->len > 0);
    put_identity(page);
    if (remarks->len > 0)
        g_string_append_printf(page->html, "<section>\n<h2>Remarks</h2>\n<dl class=\"remarks\">\n%s</dl>\n</section>\n",
                               remarks->str);
    put_results(page);
    put_instruments(page);
    put_other_runs(page);
    put_recorded(page);
    put(page,
        "<footer>End of the record of %s, run %s. Issued %s by lcmstation %s.</footer>\n</main>\n</body>\n</html>\n",
        record->head.unit.serial, record->head.id, show_time(page, clock_wall_ms()), LCM_VERSION);
    return page->html;
}
