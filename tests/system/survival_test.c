/* The record survives: a database that cannot take it, a clock that jumps, an edit, a backup. */
#include "tests/system/fleet.h"
#include "tests/system/lit.h"

#include <signal.h>
#include <sqlite3.h>
#include <sys/stat.h>
#include <unistd.h>

TestSuite(survival, .fini = test_cleanup);

static void close_database(void *database)
{
    sqlite3_close(database);
}

static void run_sql(const char *name, const char *sql, bool stay_open)
{
    sqlite3 *database = NULL;
    sqlite3_open(scratch(name), &database);
    cr_assert_eq(sqlite3_exec(database, sql, NULL, NULL, NULL), SQLITE_OK, "%s", sqlite3_errmsg(database));
    if (stay_open)
        keep(database, close_database);
    else
        close_database(database);
}

static const char *checksum(const char *name)
{
    return run_command("cksum %s", name).out;
}

static void expect_found_before_power(const Sim *sim, const char *prefix, int status, const char *message)
{
    Result result = run_command("%s '%s/lcmstation' run --bench %s --db runs.db --label " FLM2_LABEL, prefix,
                                station_folder(), sim->bench);
    cr_expect_eq(result.status, status, "%s", result.err);
    expect_contains(result.err, message);
    cr_expect_str_empty(result.out);
    expect_never_powered(sim);
}

Test(survival, a_database_that_cannot_take_the_record_is_found_before_power)
{
    const Sim *sim = bench_of("FLM2", "--defect interlock-open");
    expect_verdict(station_run(sim, FLM2_LABEL, ""), STATION_ERROR, "interlock");
    sim = bench_of("FLM2", "");

    expect_found_before_power(sim, "prlimit --fsize=4096", STATION_ERROR, "runs.db");

    chmod(scratch("runs.db"), 0400);
    /* Without this right, root is held to a file's mode like anybody else. */
    expect_found_before_power(sim, geteuid() == 0 ? "setpriv --bounding-set=-dac_override" : "", STATION_ERROR,
                              "runs.db");
    cr_assert_eq(run_command("sh -c 'chmod 600 runs.db*'").status, 0);

    run_sql("runs.db", "BEGIN IMMEDIATE", true);
    expect_found_before_power(sim, "", STATION_ERROR, "locked");
}

Test(survival, a_database_from_a_newer_version_is_refused_untouched)
{
    const Sim *sim = bench_of("FLM2", "");
    run_sql("runs.db", "PRAGMA application_id = 0x4C434D53; PRAGMA user_version = 999; CREATE TABLE runs (id)", false);
    const char *before = checksum("runs.db");
    expect_found_before_power(sim, "", BAD_INPUT, "newer lcmstation");
    cr_expect_str_eq(checksum("runs.db"), before);
}

Test(survival, backup_works_during_a_run_and_verify_finds_an_edit)
{
    const Sim *sim = bench_of("FLM2", "");
    write_lit_plans("FLM2");
    expect_verdict(station_run(sim, FLM2_LABEL, "--plan brief"), PASS, NULL);
    Process *station = station_start(sim, FLM2_LABEL, "--plan test", "");
    await_lit(station);
    cr_expect_eq(run_command("lcmstation backup --db runs.db copy.db").status, PASS);
    process_signal(station, SIGTERM);
    expect_verdict(station_wait(station), ABORTED, "SIGTERM");

    expect_contains(run_command("lcmstation verify --db copy.db").out, "copy.db: 1 record intact");
    Result whole = run_command("lcmstation verify --db runs.db");
    cr_expect_eq(whole.status, PASS);
    expect_contains(whole.out, "runs.db: 2 records intact, head ");
    const char *head = text("%.64s", strstr(whole.out, "head ") + strlen("head "));
    cr_expect_eq(run_command("lcmstation verify --db copy.db --head %s", head).status, FAIL,
                 "an older copy passes for the whole");

    run_sql("runs.db", "DROP TRIGGER runs_update; UPDATE runs SET verdict = 'pass'", false);
    Result edited = run_command("lcmstation verify --db runs.db");
    cr_expect_eq(edited.status, FAIL);
    expect_contains(edited.out, "NOT intact");
}

static void set_clock(const char *offset)
{
    cr_assert(g_file_set_contents(scratch("clock"), offset, -1, NULL));
}

static Process *start_with_that_clock(const Sim *sim)
{
    return process_start(text("env %s FAKETIME_TIMESTAMP_FILE=clock FAKETIME_NO_CACHE=1 "
                              "FAKETIME_DONT_FAKE_MONOTONIC=1 %s run --json --bench %s --db runs.db --recipes recipes "
                              "--plan brief --label " FLM2_LABEL,
                              preloading(faketime_library()), plain_program("lcmstation"), sim->bench),
                         "");
}

Test(survival, a_jump_of_the_wall_clock_changes_no_wait_and_no_order)
{
    const Sim *sim = bench_of("FLM2", "");
    write_lit_plans("FLM2");
    set_clock("+0");
    Process *station = start_with_that_clock(sim);
    sim_await(sim, "vlcd", true);
    set_clock("+400d");
    sim_await(sim, "vbl", true);
    set_clock("-400d");
    Tested first = station_wait(station);
    expect_verdict(first, PASS, NULL);
    cr_expect_gt(strcmp(string_at(first.record, "finished_at"), string_at(first.record, "started_at")), 0);

    Tested second = station_wait(start_with_that_clock(sim));
    expect_verdict(second, PASS, NULL);
    cr_assert_lt(strcmp(string_at(second.record, "started_at"), string_at(first.record, "started_at")), 0,
                 "the clock was not set back");
    cr_expect_str_eq(string_at(station_trace(FLM2_LABEL), "1/id"), string_at(second.record, "id"));
    expect_safely_off(sim);
}
