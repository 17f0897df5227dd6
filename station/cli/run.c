#include "db/record/record_json.h"
#include "station/admission/admission.h"
#include "station/bench/waivers.h"
#include "station/cli/cli.h"
#include "station/cli/progress.h"
#include "station/cli/signals.h"
#include "station/engine/unfinished.h"
#include "station/report/junit.h"
#include "station/report/table.h"

#include <errno.h>
#include <malloc.h>
#include <sys/stat.h>

#define HEAP_STEP_BYTES (8 * 1024 * 1024)

typedef struct {
    Run *run;
    int count;
} Interruptions;

static void on_signal(void *data, const char *name)
{
    Interruptions *interruptions = data;
    g_autofree char *reason = g_strconcat("stopped by ", name, NULL);
    /* These are the machine going down or the terminal going away, not a person's decision to abort the run. */
    if (g_strv_contains((const char *const[]){"SIGTERM", "SIGHUP", "SIGPWR", NULL}, name))
        run_interrupt(interruptions->run, reason);
    else
        run_stop(interruptions->run, STOP_ABORT, reason);
    if (++interruptions->count > 1)
        run_stop(interruptions->run, STOP_CLEANUPS, "");
    progress_say("stopping; the module is powered down first");
}

static void execute(Run *run)
{
    Interruptions interruptions = {run, 0};
    RunHooks hooks = progress_hooks();
    progress_open();
    SignalWatch *watch = signals_watch(on_signal, &interruptions);
    run_execute_checked(run, &hooks);
    signals_unwatch(watch);
    progress_close();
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

/* This comes first, so that a bad path is found before power, and an earlier unit's pass is never left standing. */
static bool empty_junit(const Cli *cli, const char *path, GError **error)
{
    if (!path)
        return true;
    if (is_same_file(path, cli->bench_path))
        return fail(error, ERROR_INPUT, "--junit %s would overwrite the bench file", path);
    /* Asked again once it exists, since the database may be a new one. */
    if (!is_same_file(path, cli->database_path) && !write_junit(path, "", error))
        return false;
    return !is_same_file(path, cli->database_path) ||
           fail(error, ERROR_INPUT, "--junit %s would overwrite the database", path);
}

static int report(const Cli *cli, const Record *record, const char *junit)
{
    static const int CODES[] = {EXIT_ABORTED, EXIT_PASS, EXIT_FAIL, EXIT_STATION_ERROR, EXIT_ABORTED};
    g_autoptr(GError) error = NULL;
    g_autofree char *xml = junit && record->head.verdict != VERDICT_RUNNING ? junit_from_record(record) : NULL;
    if (xml && !write_junit(junit, xml, &error))
        cli_say("%s", error->message);
    if (cli->as_json) {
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

static bool test_unit(const Cli *cli, Admission *admission, Uplink *uplink, GError **error)
{
    const Fixture *fixture = admission->fixture;
    g_autoptr(FixtureLock) lock = fixture_lock_take(fixture, error);
    if (!lock)
        return false;
    /* Before the database, which may be what is wrong. If it fails, the run tries again and records why. */
    if (fixture_lock_is_live(lock)) {
        cli_say("fixture %s was left live; switching it off first", fixture->name);
        fixture_make_safe(fixture, lock, NULL);
    }
    g_autoptr(Store) store = store_open(cli->database_path, error);
    g_auto(Unfinished) unfinished = {cli->bench, fixture, store, .lock = lock};
    if (!store || !uplink_configure(uplink, &cli->bench->uplink, error) || !unfinished_find(&unfinished, error) ||
        !(unfinished.record ? resume(&unfinished, cli->catalog, &admission->run, error)
                            : admission_begin_run(admission, store, lock, error)))
        return false;
    execute(admission->run);
    return true;
}

static int run_command(Cli *cli, GError **error)
{
    /* Loading the recipes would otherwise grow the heap in dozens of small steps, before the first command. */
    mallopt(M_TOP_PAD, HEAP_STEP_BYTES);
    RunRequest request = {0};
    const char *junit = NULL;
    const char *label_image = NULL;
    g_auto(Admission) admission = {.origin = FROM_COMMAND_LINE};
    Approval *override = &admission.approvals[APPROVAL_CALIBRATION];
    const Flag flags[] = {
        {"bench", "FILE", &cli->bench_path, "The bench file", true},
        {"db", "FILE", &cli->database_path, "The station's database; made if it is not there", true},
        {"label", "TEXT", &request.label, "The lot mark, as scanned or typed", false},
        {"label-image", "FILE", &label_image, "A PNG or JPEG image of the label, in place of --label", false},
        {"suffix", "S", &request.suffix, "The suffix or the label's model line, where the size does not settle it",
         false},
        {"plan", "NAME", &request.plan, "The plan to run; by default, the recipe's first production plan", false},
        {"fixture", "F", &request.fixture, "The fixture, on a bench with several", false},
        {"operator", "NAME", &request.operator_name, "Who is testing", false},
        {"work-order", "ID", &request.work_order, "The work order; the bench file may give its suffix", false},
        {"purpose", "P", &request.purpose, "production or audit (by default, as the plan is), gauge or golden", false},
        {"override-calibration", "REASON", &override->reason, "Test although an instrument is overdue; audited", false},
        {"engineer", "NAME", &override->engineer, "Who answers for that override", false},
        {"json", NULL, &cli->as_json, "Print the record as JSON, in place of the table", false},
        {"junit", "FILE", &junit, "Also write the result as JUnit XML", false},
        FLAG_RECIPES(cli),
    };
    if (!cli_parse(cli, flags, error) || !empty_junit(cli, junit, error) ||
        !(request.label = cli_choose_label(request.label, label_image, "--label TEXT", "--label-image", error)) ||
        !cli_open_bench(cli, error) ||
        ((override->engineer || override->reason) &&
         !approval_check_text(override->engineer, override->reason, error)) ||
        !admission_create_run(&admission, cli->catalog, cli->bench, &request, error)) {
        waivers_report_unused(cli->bench, cli_say_line);
        return EXIT_BY_ERROR;
    }
    admission.database = cli->database_path;
    signals_hold();
    g_autoptr(Uplink) uplink = uplink_new(cli->database_path, NULL);
    if (!test_unit(cli, &admission, uplink, error))
        return EXIT_BY_ERROR;
    int code = report(cli, run_record(admission.run), junit);
    /* Only after a bad result, since finding an unused waiver can mean compiling every plan. */
    if (code != EXIT_PASS)
        waivers_report_unused(cli->bench, cli_say_line);
    if (cli->bench->uplink.destination_count > 0) {
        /* The verdict is out and the fixture free before anything waits for a receiver. */
        fflush(stdout);
        uplink_linger(uplink, cli->bench->uplink.linger_s);
        cli_report_backlog(uplink);
    }
    return code;
}

const CliCommand CLI_RUN = {"run", "", "Test one module", run_command};
