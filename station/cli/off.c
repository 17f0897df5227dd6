#include "station/cli/cli.h"
#include "station/cli/signals.h"
#include "station/engine/unfinished.h"
#include "station/fixture/chamber_control.h"
#include "station/steps/table.h"

typedef struct {
    const Fixture *fixture;
    GThread *thread;
    GError *error;
    GError *chamber_error;
    char *database; /* of its last run, or NULL */
} Job;

static void *switch_off(void *data)
{
    Job *job = data;
    g_autoptr(FixtureLock) claim = fixture_lock_take(job->fixture, &job->error);
    if (!claim)
        return NULL;
    fixture_make_safe(job->fixture, claim, &job->error);
    fixture_park_chamber(job->fixture, NULL, &job->chamber_error);
    job->database = fixture_lock_last_database(claim);
    return NULL;
}

/* All at once: a fixture that does not answer must not keep the others on. */
static bool switch_all_off(const Bench *bench, const Fixture *only, GPtrArray *databases)
{
    g_autofree Job *jobs = g_new0(Job, bench->fixtures->len);
    for (guint i = 0; i < bench->fixtures->len; i++) {
        jobs[i].fixture = bench->fixtures->pdata[i];
        if (!only || only == jobs[i].fixture)
            jobs[i].thread = g_thread_new("off", switch_off, &jobs[i]);
    }
    bool all_off = true;
    for (guint i = 0; i < bench->fixtures->len; i++) {
        if (!jobs[i].thread)
            continue;
        g_thread_join(jobs[i].thread);
        if (jobs[i].error)
            cli_say("%s", jobs[i].error->message);
        else
            printf("fixture %s is off\n", jobs[i].fixture->name);
        if (jobs[i].chamber_error)
            cli_say("%s", jobs[i].chamber_error->message);
        all_off &= !jobs[i].error && !jobs[i].chamber_error;
        g_clear_error(&jobs[i].chamber_error);
        g_clear_error(&jobs[i].error);
        g_autofree char *database = jobs[i].database;
        if (database && !g_ptr_array_find_with_equal_func(databases, database, g_str_equal, NULL))
            g_ptr_array_add(databases, g_steal_pointer(&database));
    }
    return all_off;
}

typedef struct {
    const Bench *bench;
    const Fixture *only;
    gboolean gives_up;
} Closing;

static bool see_to_unfinished(const Closing *closing, const Fixture *fixture, Store *store, GError **error)
{
    /* One that is in use has been reported already. */
    g_autoptr(FixtureLock) claim = fixture_lock_take(fixture, NULL);
    g_auto(Unfinished) unfinished = {closing->bench, fixture, store, .lock = claim};
    if (claim && !unfinished_find(&unfinished, error))
        return false;
    if (!unfinished.record)
        return true;
    if (closing->gives_up && !unfinished_give_up(&unfinished, "given up after an interruption", error))
        return false;
    printf("fixture %s: the run of plan %s on %s %s\n", fixture->name, unfinished.record->head.plan,
           unfinished.record->head.unit.serial,
           closing->gives_up ? "is given up" : "waits to be resumed; --give-up ends it");
    return true;
}

static bool close_orphans(const Closing *closing, const char *path, GError **error)
{
    int closed = 0;
    g_autoptr(Store) store = store_open(path, error);
    if (!store || !store_close_orphans(store, fixture_lock_is_abandoned, NULL, &closed, error))
        return false;
    g_autofree char *news = run_describe_orphans(closed);
    if (news)
        puts(news);
    for (guint i = 0; i < closing->bench->fixtures->len; i++) {
        const Fixture *fixture = closing->bench->fixtures->pdata[i];
        if ((!closing->only || closing->only == fixture) && !see_to_unfinished(closing, fixture, store, error))
            return false;
    }
    return true;
}

static int off(int argc, char **argv, GError **error)
{
    const char *bench_path = NULL;
    const char *fixture_name = NULL;
    const char *database = NULL;
    const char *recipes = NULL;
    gboolean gives_up = FALSE;
    const Flag flags[] = {
        {"bench", "FILE", &bench_path, "The bench file", true},
        {"fixture", "F", &fixture_name, "Only this fixture", false},
        {"db", "FILE", &database, "Where to close interrupted runs (each fixture's last database)", false},
        {"give-up", NULL, &gives_up, "Also end an interrupted run in a chamber, which would be resumed", false},
        FLAG_RECIPES(&recipes),
        END_FLAGS,
    };
    g_autoptr(Catalog) catalog = NULL;
    g_autoptr(Bench) bench = NULL;
    const Fixture *only = NULL;
    if (!cli_parse(&CLI_OFF, flags, argc, argv, NULL, error) ||
        !(catalog = catalog_open(recipes, steps_compile_plan, error)) ||
        !(bench = bench_load(catalog, bench_path, error)) ||
        (fixture_name && !(only = bench_find_fixture(bench, fixture_name, error))))
        return EXIT_BY_ERROR;
    signals_hold();
    g_autoptr(GPtrArray) last_used = g_ptr_array_new_with_free_func(g_free);
    bool all_off = switch_all_off(bench, only, last_used);
    const Closing closing = {bench, only, gives_up};
    if (gives_up && !database && last_used->len == 0 && all_off)
        cli_say("no database is known for this bench: name it with --db");
    if (database && !close_orphans(&closing, database, error))
        return EXIT_BY_ERROR;
    /* The exit code is about the bench, and a database that nobody named does not change it. */
    for (guint i = 0; !database && i < last_used->len; i++) {
        g_autoptr(GError) cause = NULL;
        if (!close_orphans(&closing, last_used->pdata[i], &cause))
            cli_say("%s", cause->message);
    }
    return all_off ? EXIT_PASS : EXIT_STATION_ERROR;
}

const CliCommand CLI_OFF = {"off", "", "Switch the bench off in the datasheets' order, and confirm it", off};
