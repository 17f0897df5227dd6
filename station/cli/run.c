#include "db/record/record_json.h"
#include "station/admission/calibration_check.h"
#include "station/admission/run_checks.h"
#include "station/bench/waivers.h"
#include "station/cli/cli.h"
#include "station/cli/console.h"
#include "station/cli/signals.h"
#include "station/cli/uplink.h"
#include "station/engine/unfinished.h"
#include "station/report/junit.h"
#include "station/report/table.h"
#include "station/steps/table.h"

#include <errno.h>
#include <malloc.h>
#include <sys/stat.h>

#define HEAP_STEP_BYTES (8 * 1024 * 1024)

typedef struct {
    RunRequest request;
    OneOverride override;
    const char *bench;
    const char *database;
    const char *recipes;
    const char *junit;
    const char *label_image;
    gboolean as_json;
} Options;

typedef struct {
    Run *run;
    int count;
} Interruptions;

static void on_signal(void *data, const char *name)
{
    Interruptions *interruptions = data;
    g_autofree char *reason = g_strconcat("stopped by ", name, NULL);
    /* These are the machine going down or the terminal going away, not somebody's word on the run. */
    if (g_strv_contains((const char *const[]){"SIGTERM", "SIGHUP", "SIGPWR", NULL}, name))
        run_interrupt(interruptions->run, reason);
    else
        run_stop(interruptions->run, STOP_ABORT, reason);
    if (++interruptions->count > 1)
        run_stop(interruptions->run, STOP_CLEANUPS, "");
    console_say("stopping; the module is powered down first");
}

static void execute(Run *run)
{
    Interruptions interruptions = {run, 0};
    RunHooks hooks = console_hooks();
    console_open();
    SignalWatch *watch = signals_watch(on_signal, &interruptions);
    run_execute_checked(run, &hooks);
    signals_unwatch(watch);
    console_close();
}

static bool write_junit(const char *path, const char *xml, GError **error)
{
    FILE *file = fopen(path, "we");
    bool written = file && fputs(xml, file) >= 0;
    written = file && fclose(file) == 0 && written;
    return written || fail(error, ERROR_INPUT, "--junit %s: %s", path, g_strerror(errno));
}

static bool is_same_file(const char *path, const char *other_path)
{
    struct stat one;
    struct stat other;
    return stat(path, &one) == 0 && stat(other_path, &other) == 0 && one.st_dev == other.st_dev &&
           one.st_ino == other.st_ino;
}

/* At the very start: a bad path is found before power, and an earlier unit's pass is never left standing. */
static bool empty_junit(const Options *options, GError **error)
{
    const char *path = options->junit;
    if (!path)
        return true;
    if (is_same_file(path, options->bench))
        return fail(error, ERROR_INPUT, "--junit %s would overwrite the bench file", path);
    /* Asked again once it exists, since the database may be a new one. */
    bool is_database = is_same_file(path, options->database);
    if (!is_database && !write_junit(path, "", error))
        return false;
    return !is_same_file(path, options->database) ||
           fail(error, ERROR_INPUT, "--junit %s would overwrite the database", path);
}

static int report(const Record *record, const Options *options)
{
    static const int CODES[] = {EXIT_ABORTED, EXIT_PASS, EXIT_FAIL, EXIT_STATION_ERROR, EXIT_ABORTED};
    g_autoptr(GError) error = NULL;
    g_autofree char *xml = options->junit && record->head.verdict != VERDICT_RUNNING ? junit_from_record(record) : NULL;
    if (xml && !write_junit(options->junit, xml, &error))
        cli_say("%s", error->message);
    if (options->as_json) {
        if (record->head.reason)
            cli_say("%s: %s", VERDICT_NAMES[record->head.verdict], record->head.reason);
        cli_print_json(record_to_json(record));
    } else {
        g_autoptr(GString) table = g_string_new(NULL);
        table_append_record(table, record, cli_wants_colour());
        fputs(table->str, stdout);
    }
    return CODES[record->head.verdict];
}

/* Puts the unfinished run in the place of the new one, if that is what was asked for. */
static bool resume(Unfinished *unfinished, Catalog *catalog, Run **run, GError **error)
{
    const RecordHead *head = &unfinished->record->head;
    g_autoptr(GError) obstacle = NULL;
    Run *resumed = unfinished_is_meant(unfinished, *run) ? unfinished_resume(unfinished, catalog, &obstacle) : NULL;
    if (resumed) {
        run_free(*run);
        *run = resumed;
        return true;
    }
    g_autoptr(GError) danger = NULL;
    if (!unfinished_make_safe(unfinished, &danger))
        cli_say("%s", danger->message);
    return fail(error, ERROR_BUSY,
                "fixture %s holds %s, whose run of plan %s is unfinished%s%s. Run that again to resume it, or end it "
                "with \"lcmstation off --give-up\"",
                unfinished->fixture->name, head->unit.serial, head->plan, obstacle ? " and cannot resume yet: " : "",
                obstacle ? obstacle->message : "");
}

static bool test_unit(Catalog *catalog, const Bench *bench, Run **run, const Options *options, Uplink *uplink,
                      GError **error)
{
    const Fixture *fixture = run_fixture(*run);
    g_autoptr(FixtureLock) claim = fixture_lock_take(fixture, error);
    if (!claim)
        return false;
    /* Before the database, which may be what is wrong. If it fails, the run tries again and records why. */
    if (fixture_lock_is_live(claim)) {
        cli_say("fixture %s was left live; switching it off first", fixture->name);
        fixture_make_safe(fixture, claim, NULL);
    }
    g_autoptr(Store) store = store_open(options->database, error);
    g_auto(Unfinished) unfinished = {bench, fixture, store, .lock = claim};
    if (!store || !uplink_configure(uplink, &bench->uplink, error) || !unfinished_find(&unfinished, error) ||
        !(unfinished.record ? resume(&unfinished, catalog, run, error)
                            : fitness_admit(*run, &options->override, options->database, &(Hindrance){0}, error) &&
                                  run_begin(*run, store, claim, error)))
        return false;
    execute(*run);
    return true;
}

static void say_line(const char *line)
{
    cli_say("%s", line);
}

static int run_command(int argc, char **argv, GError **error)
{
    /* Loading the recipes would otherwise grow the heap in dozens of small steps, before the first command. */
    mallopt(M_TOP_PAD, HEAP_STEP_BYTES);
    Options options = {0};
    RunRequest *request = &options.request;
    const Flag flags[] = {
        {"bench", "FILE", &options.bench, "The bench file", true},
        {"db", "FILE", &options.database, "The station's database; made if it is not there", true},
        {"label", "TEXT", &request->label, "The lot mark, as scanned or typed", false},
        {"label-image", "FILE", &options.label_image, "A PNG or JPEG image of the label, in place of --label", false},
        {"suffix", "S", &request->suffix, "The suffix or the label's model line, where the size does not settle it",
         false},
        {"plan", "NAME", &request->plan, "The plan to run; by default, line", false},
        {"fixture", "F", &request->fixture, "The fixture, on a bench with several", false},
        {"operator", "NAME", &request->operator_name, "Who is testing", false},
        {"work-order", "ID", &request->work_order, "The work order; the bench file may give its suffix", false},
        {"purpose", "P", &request->purpose, "production (for line), audit (for other plans), gauge or golden", false},
        {"override-calibration", "REASON", &options.override.reason, "Test although an instrument is overdue; audited",
         false},
        {"engineer", "NAME", &options.override.engineer, "Who answers for that override", false},
        {"json", NULL, &options.as_json, "Print the record as JSON, in place of the table", false},
        {"junit", "FILE", &options.junit, "Also write the result as JUnit XML", false},
        FLAG_RECIPES(&options.recipes),
        END_FLAGS,
    };
    g_autoptr(Catalog) catalog = NULL;
    g_autoptr(Bench) bench = NULL;
    g_autoptr(Run) run = NULL;
    if (!cli_parse(&CLI_RUN, flags, argc, argv, NULL, error) || !empty_junit(&options, error) ||
        !(request->label =
              cli_choose_label(request->label, options.label_image, "--label TEXT", "--label-image", error)) ||
        !(catalog = catalog_open(options.recipes, steps_compile_plan, error)) ||
        !(bench = bench_load(catalog, options.bench, error)) ||
        ((options.override.engineer || options.override.reason) &&
         !fitness_check_approval(options.override.engineer, options.override.reason, error)) ||
        !(run = run_new(catalog, bench, request, error))) {
        waivers_tell_idle(bench, say_line);
        return EXIT_BY_ERROR;
    }
    signals_hold();
    g_autoptr(Uplink) uplink = uplink_new(options.database, NULL);
    if (!test_unit(catalog, bench, &run, &options, uplink, error))
        return EXIT_BY_ERROR;
    int code = report(run_record(run), &options);
    /* Only where one may be the cause: finding out can cost the compiling of every plan. */
    if (code != EXIT_PASS)
        waivers_tell_idle(bench, say_line);
    if (bench->uplink.destination_count > 0) {
        /* The verdict is out and the fixture free before anything waits for a receiver. */
        fflush(stdout);
        uplink_linger(uplink, bench->uplink.linger_s);
        cli_tell_backlog(uplink);
    }
    return code;
}

const CliCommand CLI_RUN = {"run", "", "Test one module", run_command};
