/* Archiving, through the real programs. */
#include "db/sql/database.h"
#include "tests/system/http.h"
#include "tests/system/replays.h"

#include <signal.h>

TestSuite(archive, .fini = test_cleanup);

static const char *line(const char *id, const char *serial, int day, const char *verdict)
{
    return g_strdelimit(text("{'format': 1, 'id': '%s', 'station': 'simulator', 'unit': {'serial': '%s', "
                             "'suffix': 'ZMA3'}, 'verdict': '%s', 'started_at': '2020-03-%02dT08:00:00Z', "
                             "'finished_at': '2020-03-%02dT08:01:00Z', 'steps': [{'name': 's', 'outcome': 'pass'}], "
                             "'deviations': ['d'], 'measurements': [{'name': 'm', 'value': %d}]}\n",
                             id, serial, verdict, day, day, day),
                        "'", '"');
}

static Result import(const char *lines)
{
    Result result = run_command("lcmstation import %s --db runs.db", write_scratch("in.jsonl", lines));
    cr_assert_eq(result.status, PASS, "%s", result.err);
    return result;
}

/* Old and new lie between each other in the chain, and its last link is old. */
static const char *five_runs(void)
{
    return text("%s%s%s%s%s", line("a", "A", 1, "pass"), line("b", "B", 20, "pass"), line("c1", "C", 2, "fail"),
                line("c2", "C", 21, "pass"), line("z", ZMA3_LABEL, 3, "fail"));
}

static Result archive(const char *before, const char *file)
{
    return run_command("lcmstation archive --db runs.db --before %s --to %s", before, file);
}

static const char *verify(const char *flags, int status)
{
    Result result = run_command("lcmstation verify --db %s", flags);
    cr_expect_eq(result.status, status, "%s: %s%s", flags, result.out, result.err);
    return result.out;
}

static const char *export(const char *file)
{
    return run_command("lcmstation export --db %s", file).out;
}

static gint64 ask(const char *file, const char *sql)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Database) database = database_open(scratch(file), false, &error);
    g_auto(GStrv) statements = g_strsplit(sql, ";", -1);
    gint64 answer = 0;
    for (char **statement = statements; *statement; statement++)
        cr_assert(database && database_integer(database, *statement, NULL, &answer, &error), "%s", error->message);
    return answer;
}

Test(archive, old_records_move_and_both_files_verify_and_can_be_read)
{
    import(five_runs());
    const char *head = g_strchomp(text("%s", strstr(verify("runs.db", PASS), "head ") + strlen("head ")));
    const char *all = export("runs.db");
    cr_expect_str_eq(archive("2020-01-01", "old.db").out, "nothing to archive, so no file was made\n");
    cr_expect_str_eq(archive("2020-03-10", "old.db").out,
                     "old.db holds 2 records; 2 left runs.db\n1 stays: the unit has an attempt that stays, or must "
                     "still rest\n");
    expect_contains(verify(text("runs.db --head %s --archive old.db", head), PASS),
                    text("3 records intact, 2 more in archives, head %s\nold.db: an archive, 2 records intact", head));
    g_auto(GStrv) lines = g_strsplit(all, "\n", -1);
    cr_expect_str_eq(export("old.db"), text("%s\n%s\n", lines[0], lines[2]));
    cr_expect_str_eq(export("runs.db"), text("%s\n%s\n%s\n", lines[1], lines[3], lines[4]));
    expect_contains(run_command("lcmstation trace A --db runs.db").err, text("1 in %s", scratch("old.db")));
    expect_contains(import(five_runs()).out, "0 imported, 3 there already, 2 in its archives");
    cr_expect_eq(number_at(http_json(service_start(""), "/api/v1/quality/yield"), "first_pass"), 0.5);

    expect_contains(archive("2020-03-10", "old.db").out, "holds 2 records; 0 left");
    expect_contains(archive("2021-01-01", "old.db").err, "name a new file for the other 3");
    expect_contains(archive("2021-01-01", "in.jsonl").err, "in.jsonl exists already, and is no archive of runs.db");
    expect_contains(archive("2021-01-01", "runs.db").err, "is no archive of runs.db");
    expect_contains(archive("soon", "new.db").err, "must be a date");
    write_scratch("new.jsonl", line("n", "N", 4, "pass"));
    expect_contains(run_command("lcmstation import new.jsonl --db old.db").err, "takes no more records");

    expect_contains(archive("2021-01-01", "rest.db").out, "3 left runs.db");
    import(line("n", "N", 4, "pass"));
    expect_contains(verify("runs.db --archive rest.db", PASS), "1 record intact, 5 more in archives");
}

Test(archive, tampering_with_either_file_shows)
{
#define UNGUARDED(trigger) "PRAGMA foreign_keys = OFF;DROP TRIGGER " trigger ";"
    static const char *const CASES[][3] = {
        {"old.db", UNGUARDED("measurements_update") "UPDATE measurements SET value = 9", "was edited"},
        {"old.db", UNGUARDED("seals_delete") "DELETE FROM seals WHERE position = 1", "made with 2 records, and has 1"},
        {"old.db", "UPDATE archive_links SET previous = zeroblob(32)", "was edited or moved"},
        {"old.db", "DELETE FROM archive_label", "removed before record 5"},
        {"runs.db", UNGUARDED("archived_delete") "DELETE FROM archived WHERE id = 'z'", "removed from the end"},
        {"runs.db", UNGUARDED("archived_update") "UPDATE archived SET serial = 'X'", "old.db was edited"},
        {"runs.db", "PRAGMA foreign_keys = OFF;DELETE FROM archives", "but in no archive"},
        {"runs.db",
         "PRAGMA foreign_keys = OFF;INSERT INTO archived SELECT position, sha256, run, id, serial, suffix, station, "
         "order_ms, imported, 1 FROM seals JOIN runs ON number = run WHERE id = 'c1';"
         "DELETE FROM seals WHERE position = 3;DELETE FROM runs WHERE id = 'c1'",
         "old.db was edited"},
    };
    import(five_runs());
    archive("2020-03-10", "old.db");
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        const char *copy = text("copy%zu.db", i);
        cr_assert_eq(run_command("cp %s %s", CASES[i][0], copy).status, 0);
        ask(copy, CASES[i][1]);
        expect_contains(verify(copy, FAIL), CASES[i][2]);
    }
    expect_contains(verify("copy7.db --archive old.db", FAIL), "run c1 (unit C) is not in the archive");

    ask("runs.db", UNGUARDED("measurements_update") "UPDATE measurements SET value = 9");
    expect_contains(archive("2021-01-01", "new.db").err, "are not intact");
    cr_expect_eq(ask("runs.db", "SELECT count(*) FROM runs"), 3);
    cr_expect_not(g_file_test(scratch("new.db"), G_FILE_TEST_EXISTS));
}

Test(archive, beside_a_run_attempts_go_on_and_traffic_goes_along_and_the_undelivered_stay)
{
    Sim *sim = sim_start(FAST_ZMA3);
    drop_role(sim, "operator");
    write_plan("ZMA3", "{step: prompt, name: good, kind: yes_no, text: Is it good}");
    import(line("z", ZMA3_LABEL, 3, "fail"));
    Tested failed = station_wait(station_start(sim, ZMA3_LABEL, "--plan test", "no\n"));
    expect_verdict(failed, FAIL, NULL);
    ask("runs.db", "INSERT INTO destinations (name, takes_imported) VALUES ('mes', 1)");
    import(line("owed", "O", 3, "pass"));

    Process *run = station_start(sim, ZMA3_LABEL, "--plan test", NULL);
    process_await_stderr(run, "Is it good");
    cr_expect_str_eq(archive("2999-01-01", "old.db").out,
                     "old.db holds 2 records; 2 left runs.db\n1 stays: not yet delivered to every destination\n");
    process_type(run, "yes\n");
    expect_verdict(station_wait(run), PASS, NULL);
    Tested fourth = station_wait(station_start(sim, ZMA3_LABEL, "--plan test", "yes\n"));
    cr_expect_eq(number_at(fourth.record, "attempt"), 4);
    verify("runs.db --archive old.db", PASS);
    cr_expect_eq(run_command("lcmstation replay %s --db old.db", string_at(failed.record, "id")).status, PASS);
}

Test(archive, a_kill_at_any_stage_loses_nothing_and_the_same_command_goes_on)
{
    enum { COUNT = 200 };
    GString *lines = g_string_new(NULL);
    for (int i = 0; i < COUNT; i++)
        g_string_append(lines, line(text("r%d", i), text("S%d", i), 1, "pass"));
    import(keep(g_string_free(lines, FALSE), g_free));
    const char *all = export("runs.db");
    const char *const stages[] = {"old.db.partial", "old.db", NULL};
    for (size_t i = 0; i < G_N_ELEMENTS(stages); i++) {
        Process *process = process_start("lcmstation archive --db runs.db --before 2021-01-01 --to old.db", NULL);
        for (gint64 since = g_get_monotonic_time(); stages[i] ? !g_file_test(scratch(stages[i]), G_FILE_TEST_EXISTS) &&
                                                                    !g_file_test(scratch("old.db"), G_FILE_TEST_EXISTS)
                                                              : ask("runs.db", "SELECT count(*) FROM archived") == 0;)
            be_patient(since, "the next stage");
        process_signal(process, SIGKILL);
        process_wait(process);
        verify("runs.db", PASS);
        bool is_made = g_file_test(scratch("old.db"), G_FILE_TEST_EXISTS);
        cr_expect_str_eq(export(is_made ? "old.db" : "runs.db"), all);
    }
    expect_contains(archive("2021-01-01", "old.db").out, "old.db holds 200 records");
    expect_contains(verify("runs.db --archive old.db", PASS), "0 records intact, 200 more in archives");
    cr_expect_not(g_file_test(scratch("old.db.partial"), G_FILE_TEST_EXISTS));
}
