#include "common/text.h"
#include "station/cli/cli.h"
#include "station/cli/signals.h"
#include "station/engine/unfinished.h"
#include "station/fixture/chamber_control.h"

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
    g_autoptr(FixtureLock) lock = fixture_lock_take(job->fixture, &job->error);
    if (!lock)
        return NULL;
    fixture_make_safe(job->fixture, lock, &job->error);
    fixture_park_chamber(job->fixture, NULL, &job->chamber_error);
    job->database = fixture_lock_last_database(lock);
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
        if (database && !text_list_has(databases, database))
            g_ptr_array_add(databases, g_steal_pointer(&database));
    }
    return all_off;
}

static bool handle_unfinished(const Cli *cli, bool gives_up, const Fixture *fixture, Store *store, GError **error)
{
    /* One that is in use has been reported already. */
    g_autoptr(FixtureLock) lock = fixture_lock_take(fixture, NULL);
    g_auto(Unfinished) unfinished = {cli->bench, fixture, store, .lock = lock};
    if (lock && !unfinished_find(&unfinished, error))
        return false;
    if (!unfinished.record)
        return true;
    if (gives_up && !unfinished_give_up(&unfinished, "given up after an interruption", error))
        return false;
    printf("fixture %s: the run of plan %s on %s %s\n", fixture->name, unfinished.record->head.plan,
           unfinished.record->head.unit.serial, gives_up ? "is given up" : "waits to be resumed; --give-up ends it");
    return true;
}

static bool close_orphans(const Cli *cli, bool gives_up, const char *path, GError **error)
{
    int closed = 0;
    g_autoptr(Store) store = store_open(path, error);
    if (!store || !store_close_orphans(store, fixture_lock_is_abandoned, NULL, &closed, error))
        return false;
    g_autofree char *message = run_describe_orphans(closed);
    if (message)
        puts(message);
    for (guint i = 0; i < cli->bench->fixtures->len; i++) {
        const Fixture *fixture = cli->bench->fixtures->pdata[i];
        if ((!cli->fixture || cli->fixture == fixture) && !handle_unfinished(cli, gives_up, fixture, store, error))
            return false;
    }
    return true;
}

static int off(Cli *cli, GError **error)
{
    gboolean gives_up = FALSE;
    const Flag flags[] = {
        {"bench", "FILE", &cli->bench_path, "The bench file", true},
        {"fixture", "F", &cli->fixture_name, "Only this fixture", false},
        {"db", "FILE", &cli->database_path, "Where to close interrupted runs (each fixture's last database)", false},
        {"give-up", NULL, &gives_up, "Also end an interrupted run in a chamber, which would be resumed", false},
        FLAG_RECIPES(cli),
    };
    if (!cli_parse(cli, flags, error) || !cli_open_bench(cli, error))
        return EXIT_BY_ERROR;
    signals_hold();
    g_autoptr(GPtrArray) last_used = g_ptr_array_new_with_free_func(g_free);
    bool all_off = switch_all_off(cli->bench, cli->fixture, last_used);
    if (gives_up && !cli->database_path && last_used->len == 0 && all_off)
        cli_say("no database is known for this bench: name it with --db");
    if (cli->database_path && !close_orphans(cli, gives_up, cli->database_path, error))
        return EXIT_BY_ERROR;
    /* The exit code is about the bench, and a database that nobody named does not change it. */
    for (guint i = 0; !cli->database_path && i < last_used->len; i++) {
        g_autoptr(GError) cause = NULL;
        if (!close_orphans(cli, gives_up, last_used->pdata[i], &cause))
            cli_say("%s", cause->message);
    }
    return all_off ? EXIT_PASS : EXIT_STATION_ERROR;
}

const CliCommand CLI_OFF = {"off", "", "Switch the bench off in the datasheets' order, and confirm it", off};
