/* A golden module's reference values and tolerances, from its stored runs, as a part of a bench file. */
#include "common/text.h"
#include "db/runs/calibration.h"
#include "db/runs/history.h"
#include "station/cli/cli.h"
#include "station/engine/step_run.h"
#include "station/label/lot_mark.h"

#define SIGMAS 4

/* What shows the meter's gain and its three channels, and both supplies' readback; and the least tolerance of each. */
static const struct {
    const char *name;
    double tolerance;
    bool is_percent;
} COMPARED[] = {
    {"luminance.white", 2, true},    {"color.white.x", 0.002, false}, {"color.white.y", 0.002, false},
    {"color.red.x", 0.003, false},   {"color.red.y", 0.003, false},   {"color.green.x", 0.003, false},
    {"color.green.y", 0.003, false}, {"color.blue.x", 0.003, false},  {"color.blue.y", 0.003, false},
    {"contrast", 10, true},          {"vbl.current", 2, true},        {"vlcd.current.mosaic", 3, true},
};

static const char *correction_of(const Record *record)
{
    const Measurement *correction = record_find(record, CORRECTION_NAME);
    return correction ? correction->text : NULL;
}

/* A run that only disagreed with the old reference values is as good as any. */
static bool is_whole(const Record *record)
{
    if (record->head.verdict == VERDICT_PASS || record->head.verdict == VERDICT_FAIL)
        return true;
    for (guint i = 0; i < record_count(record, PART_STEPS); i++)
        if (record_step(record, i)->outcome == OUTCOME_ERROR || record_step(record, i)->outcome == OUTCOME_ABORTED)
            return false;
    return record_find(record, GOLDEN_AGREES) != NULL;
}

static bool are_alike(const Record *one, const Record *other)
{
    const RecordHead *a = &one->head;
    const RecordHead *b = &other->head;
    return g_str_equal(a->station, b->station) && g_strcmp0(a->fixture, b->fixture) == 0 &&
           a->simulated == b->simulated && g_str_equal(a->unit.suffix, b->unit.suffix) &&
           g_strcmp0(a->plan, b->plan) == 0 && g_strcmp0(correction_of(one), correction_of(other)) == 0;
}

/* Newest first. */
static GPtrArray *choose_runs(const GPtrArray *records, const char *fixture, guint most)
{
    GPtrArray *chosen = g_ptr_array_new();
    for (guint i = records->len; i-- > 0 && chosen->len < most;) {
        const Record *record = records->pdata[i];
        if (g_str_equal(record->head.purpose, "golden") && is_whole(record) &&
            (!fixture || (record->head.fixture && g_ascii_strcasecmp(fixture, record->head.fixture) == 0)) &&
            (chosen->len == 0 || are_alike(record, chosen->pdata[0])))
            g_ptr_array_add(chosen, (void *)record);
    }
    return chosen;
}

static void append_reading(GString *out, const GPtrArray *runs, size_t index)
{
    const char *name = COMPARED[index].name;
    const char *unit = "";
    double mean = 0;
    double squares = 0;
    for (guint i = 0; i < runs->len; i++) {
        const Measurement *measurement = record_find(runs->pdata[i], name);
        if (!measurement || !(measurement->value > 0))
            return;
        double deviation = measurement->value - mean;
        mean += deviation / (i + 1);
        squares += deviation * (measurement->value - mean);
        unit = measurement->spec.unit;
    }
    bool is_percent = COMPARED[index].is_percent;
    double scatter = runs->len > 1 ? SIGMAS * sqrt(squares / (runs->len - 1)) * (is_percent ? 100 / mean : 1) : 0;
    bool scatters = scatter > COMPARED[index].tolerance;
    g_string_append_printf(out, "          %s: {value: %.5g%s%s, tolerance: %.3g%s}%s\n", name, mean, *unit ? " " : "",
                           unit, fmax(scatter, COMPARED[index].tolerance), is_percent ? " %" : "",
                           scatters ? " # widened, since the runs scatter" : "");
}

static bool print_entry(const GPtrArray *runs, GError **error)
{
    const RecordHead *head = &((const Record *)runs->pdata[0])->head;
    g_autoptr(GString) readings = g_string_new(NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(COMPARED); i++)
        append_reading(readings, runs, i);
    if (readings->len == 0)
        return fail(error, ERROR_INPUT, "run %s measured no luminance, colour or current to compare", head->id);
    printf("    golden:\n      \"%s\":\n        suffix: %s%s%s\n"
           "        source: the mean of %u run%s up to %s\n        readings:\n%s",
           head->unit.serial, head->unit.suffix, head->plan ? "\n        plan: " : "", head->plan ? head->plan : "",
           runs->len, runs->len > 1 ? "s" : "", head->id, readings->str);
    cli_say("put this under fixture %s in the bench file, beside its roles", head->fixture ? head->fixture : "");
    return true;
}

static int golden(Cli *cli, GError **error)
{
    const char *fixture = NULL;
    const char *last = "5";
    const Flag flags[] = {
        {"db", "FILE", &cli->database_path, "The station's database", true},
        {"fixture", "F", &fixture, "Whose runs to take; by default, the fixture of the latest", false},
        {"last", "N", &last, "How many of the latest golden runs to average; by default, 5", false},
    };
    guint64 most = 0;
    if (!cli_parse(cli, flags, error) || !(g_ascii_string_to_unsigned(last, 10, 1, 1000, &most, NULL) ||
                                           fail(error, ERROR_INPUT, "--last must be a whole number from 1 to 1000")))
        return EXIT_BY_ERROR;
    g_autofree char *serial = lot_mark_serial(cli->operands[0]);
    g_autoptr(GPtrArray) records =
        cli_open_database(cli, false, error) ? history_unit(cli->database, serial, error) : NULL;
    if (!records)
        return EXIT_BY_ERROR;
    g_autoptr(GPtrArray) runs = choose_runs(records, fixture, (guint)most);
    g_autofree char *shown = text_printable(serial);
    bool printed = runs->len
                       ? print_entry(runs, error)
                       : fail(error, ERROR_NOT_FOUND,
                              "there is no whole golden run of \"%s\"%s: test it a few times with --purpose golden",
                              shown, fixture ? " on that fixture" : "");
    return printed ? EXIT_PASS : EXIT_BY_ERROR;
}

const CliCommand CLI_GOLDEN = {"golden", "SERIAL", "Print a golden module's reference values, from its runs", golden};
