/* A colorimeter's matrix by the four-colour method, from a stored run and a reference's readings of the same module. */
#include "common/clock.h"
#include "common/text.h"
#include "db/runs/history.h"
#include "station/bench/ccmx.h"
#include "station/cli/cli.h"
#include "station/engine/step_run.h"
#include "station/label/lot_mark.h"

static const char *const COLOURS[FOUR_COUNT] = {"red", "green", "blue", "white"};

typedef struct {
    const char *readings[FOUR_COUNT];
    const char *reference_run;
    const char *reference;
    const char *out;
} Options;

static double value_of(const Record *record, const char *prefix, const char *name)
{
    g_autofree char *whole = g_strconcat(prefix, name, NULL);
    const Measurement *measurement = record_find(record, whole);
    return measurement ? measurement->value : NAN;
}

/* As the meter gave them if `as_raw`, and otherwise as they were judged. False if a colour is missing. */
static bool take_colours(const Record *record, bool as_raw, FourColours *four)
{
    const char *prefix = as_raw && record_find(record, CORRECTION_NAME) ? RAW_PREFIX : "";
    bool is_whole = true;
    for (int i = 0; i < FOUR_COUNT; i++) {
        g_autofree char *colour = g_strconcat(prefix, "color.", COLOURS[i], NULL);
        four->colours[i] = (Chromaticity){value_of(record, colour, ".x"), value_of(record, colour, ".y")};
        is_whole &= !isnan(four->colours[i].x + four->colours[i].y);
    }
    four->white_luminance = value_of(record, prefix, "luminance.white");
    return is_whole;
}

/* The run with that id, or else that unit's latest with all four colours. It lasts as long as the arena. */
static const Record *find_run(Arena *arena, Database *database, const char *which, bool as_raw, FourColours *four,
                              GError **error)
{
    g_autofree char *serial = lot_mark_serial(which);
    g_autofree char *shown = text_printable(which);
    GPtrArray *records = history_unit(database, serial, error);
    if (!records)
        return NULL;
    arena_keep(arena, records, (GDestroyNotify)g_ptr_array_unref);
    Record *by_id = records->len == 0 ? history_run(database, which, NULL) : NULL;
    if (by_id)
        g_ptr_array_add(records, by_id);
    for (guint i = records->len; i-- > 0;)
        if (take_colours(records->pdata[i], as_raw, four))
            return records->pdata[i];
    return fail_null(error, ERROR_NOT_FOUND,
                     "there is no run of \"%s\" that measured the colour of red, green, blue and white", shown);
}

static bool read_reading(int colour, const char *text, FourColours *four, GError **error)
{
    g_auto(GStrv) words = g_strsplit_set(text ? text : "", ",; \t", -1);
    double numbers[3] = {NAN, NAN, NAN};
    int count = 0;
    bool read = true;
    for (char **word = words; read && *word; word++)
        read = !**word || (count < 3 && number_parse(*word, &numbers[count++]));
    if (!read || !(numbers[0] > 0 && numbers[1] > 0 && numbers[0] + numbers[1] < 1.01) || numbers[2] <= 0)
        return fail(error, ERROR_INPUT, "--%s needs the reference's x,y%s", COLOURS[colour],
                    colour == FOUR_WHITE ? " and its cd/m2, as in 0.279,0.292,700" : ", as in 0.647,0.334");
    four->colours[colour] = (Chromaticity){numbers[0], numbers[1]};
    if (colour == FOUR_WHITE)
        four->white_luminance = numbers[2];
    return true;
}

static InstrumentUsed meter_of(const Record *record)
{
    InstrumentUsed meter = {0};
    for (guint i = 0; i < record_count(record, PART_INSTRUMENTS); i++)
        if (g_str_equal(g_array_index(record->parts[PART_INSTRUMENTS], InstrumentUsed, i).role, "meter"))
            meter = g_array_index(record->parts[PART_INSTRUMENTS], InstrumentUsed, i);
    meter.model = meter.model ? meter.model : "unnamed meter";
    return meter;
}

static bool read_reference(Arena *arena, Database *database, Options *options, const Record *measured,
                           FourColours *four, GError **error)
{
    for (int i = 0; i < FOUR_COUNT; i++) {
        if (options->reference_run && options->readings[i])
            return fail(error, ERROR_INPUT, "give either --reference-run, or the reference's readings");
        if (!options->reference_run && !read_reading(i, options->readings[i], four, error))
            return false;
    }
    if (!options->reference_run)
        return true;
    const Record *record = find_run(arena, database, options->reference_run, false, four, error);
    if (!record)
        return false;
    if (g_str_equal(record->head.id, measured->head.id))
        return fail(error, ERROR_INPUT, "both readings are of run %s: name each run by its id", record->head.id);
    if (!g_str_equal(record->head.unit.serial, measured->head.unit.serial))
        return fail(error, ERROR_INPUT, "the reference read %s and the meter %s: both must read one module",
                    record->head.unit.serial, measured->head.unit.serial);
    if (!options->reference)
        options->reference = arena_printf(arena, "%s, run %s", meter_of(record).model, record->head.id);
    return true;
}

static void print_errors(const Record *record, const FourColours *meter, const FourColours *reference)
{
    g_autofree char *started = clock_format(record->head.started_ms);
    cli_say("the meter's errors in run %s of %s, which the matrix takes out:", record->head.id, started);
    for (int i = 0; i < FOUR_COUNT; i++)
        cli_say("  %-5s x %+.4f, y %+.4f", COLOURS[i], meter->colours[i].x - reference->colours[i].x,
                meter->colours[i].y - reference->colours[i].y);
    double ratio = meter->white_luminance / reference->white_luminance;
    if (isnan(ratio))
        cli_say("  the luminance of white is left as it is");
    else
        cli_say("  luminance %+.2f %%", 100 * (ratio - 1));
}

static bool write_matrix(const char *path, const Ccmx *ccmx, GError **error)
{
    g_autofree char *text = ccmx_format(ccmx);
    g_autoptr(GError) cause = NULL;
    if (!path)
        fputs(text, stdout);
    return !path || g_file_set_contents(path, text, -1, &cause) || fail(error, ERROR_INPUT, "%s", cause->message);
}

static int correction(Cli *cli, GError **error)
{
    Options options = {0};
    const Flag flags[] = {
        {"db", "FILE", &cli->database_path, "The station's database, with the meter's run", true},
        {"red", "X,Y", &options.readings[FOUR_RED], "The reference's chromaticity of red on the same module", false},
        {"green", "X,Y", &options.readings[FOUR_GREEN], "That of green", false},
        {"blue", "X,Y", &options.readings[FOUR_BLUE], "That of blue", false},
        {"white", "X,Y,CD_M2", &options.readings[FOUR_WHITE], "That of white, and its luminance if known", false},
        {"reference-run", "ID", &options.reference_run, "A run with the reference as meter, in place of those", false},
        {"reference", "NAME", &options.reference, "What the reference instrument is, for the file", false},
        {"out", "FILE", &options.out, "Write this .ccmx file, in place of standard output", false},
    };
    g_autoptr(Arena) arena = arena_new();
    const Record *record = NULL;
    FourColours meter;
    FourColours reference;
    ColourMatrix matrix;
    if (!cli_parse(cli, flags, error) ||
        (options.out && !ccmx_is_named(options.out) && !fail(error, ERROR_INPUT, "--out must end in .ccmx")) ||
        !cli_open_database(cli, false, error) ||
        !(record = find_run(arena, cli->database, cli->operands[0], true, &meter, error)) ||
        !read_reference(arena, cli->database, &options, record, &reference, error) ||
        !matrix_from_four_colours(&meter, &reference, &matrix, error))
        return EXIT_BY_ERROR;
    const Unit *unit = &record->head.unit;
    InstrumentUsed used = meter_of(record);
    g_autofree char *now = clock_format(clock_wall_ms());
    const char *title = arena_printf(arena, "Four-colour matrix from %s, run %s", unit->serial, record->head.id);
    const Ccmx ccmx = {matrix, title, used.model, used.serial, unit->suffix, options.reference, .created = now};
    print_errors(record, &meter, &reference);
    return write_matrix(options.out, &ccmx, error) ? EXIT_PASS : EXIT_BY_ERROR;
}

const CliCommand CLI_CORRECTION = {"correction", "SERIAL|RUN",
                                   "Compute the colorimeter's matrix from a reference's readings", correction};
