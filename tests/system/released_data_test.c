/* What a release stored opens whole, and the station goes on from it. */
#include "tests/support/postgres.h"
#include "tests/system/mes.h"
#include "tests/system/released.h"

TestSuite(released_data, .fini = test_cleanup);

/* In runs.db, this unit has two runs, and the other has one that went to the archive. */
#define RETESTED_LABEL "550H3A0000002"
#define ARCHIVED_LABEL "550H3A0000003"
#define NEW_RECORD                                                                                                     \
    "{\"format\": 1, \"id\": \"new\", \"station\": \"st\", \"unit\": {\"serial\": \"NEW-1\", \"suffix\": \"FLM2\"}, "  \
    "\"started_at\": \"2021-03-02T08:15:00Z\", \"finished_at\": \"2021-03-02T08:16:10Z\", \"verdict\": \"pass\", "     \
    "\"measurements\": [{\"name\": \"luminance.white\", \"value\": 333.5, \"unit\": \"cd/m2\", \"min\": 280}]}"

Test(released_data, a_database_verifies_and_every_field_keeps_its_value)
{
    while (next_release())
        expect_commands_as_released("records");
}

Test(released_data, an_archive_verifies_and_is_read_and_replayed)
{
    while (next_release())
        expect_commands_as_released("archive");
}

Test(released_data, a_record_that_was_edited_before_the_upgrade_is_found_out)
{
    static const char *const FILES[] = {"runs.db", "archive.db"};
    while (next_release())
        for (size_t i = 0; i < G_N_ELEMENTS(FILES); i++) {
            run_released_sql(FILES[i], "tamper.sql");
            Result result = run_command("lcmstation verify --db %s", FILES[i]);
            cr_expect_eq(result.status, FAIL, "%s, %s: %s%s", release_name(), FILES[i], result.out, result.err);
        }
}

Test(released_data, the_service_knows_the_accounts_and_gives_the_same_answers)
{
    while (next_release())
        expect_service_as_released("runs.db", "station.token", "station-api");
}

Test(released_data, new_runs_continue_the_chain_and_the_count_of_attempts)
{
    while (next_release()) {
        const Sim *sim = uplink_bench();
        cr_expect_eq(number_at(station_run(sim, RETESTED_LABEL, "--plan test").record, "attempt"), 3);
        cr_expect_eq(number_at(station_run(sim, ARCHIVED_LABEL, "--plan test").record, "attempt"), 2);

        const char *released = read_file(scratch("printed/verify.txt"));
        const char *head = text("%.64s", strstr(released, "head ") + strlen("head "));
        long records = strtol(released + strlen("runs.db: "), NULL, 10);
        const char *today = lcmstation_output(text("verify --db runs.db --archive archive.db --head %s", head));
        expect_contains(today, text("runs.db: %ld records intact", records + 2));
    }
}

Test(released_data, the_waiting_and_the_parked_records_are_delivered_in_order)
{
    while (next_release()) {
        const Sim *sim = uplink_bench();
        Mes *mes = mes_start("mes", "");
        set_uplink(sim, "destinations: {mes: {url: '%s', simulated: true}}", mes->url);
        lcmstation_output("uplink retry mes --db runs.db");
        cr_expect_eq(uplink_send(sim).status, PASS);
        cr_expect_str_eq(mes_keys(mes, ANY_STATUS), g_strchomp(read_file(scratch("printed/undelivered.txt"))));
    }
}

Test(released_data, exports_are_imported_without_loss)
{
    while (next_release()) {
        lcmstation_output("import printed/export.jsonl --db from-jsonl.db");
        expect_as_released("export.jsonl", lcmstation_output("export --db from-jsonl.db"));
        lcmstation_output("import printed/openhtf.jsonl --db from-openhtf.db");
        expect_as_released("export.jsonl", lcmstation_output("export --db from-openhtf.db"));
        /* A record that differed from the stored one of its id would give exit code 1. */
        lcmstation_output("import printed/export.jsonl --db runs.db");
    }
}

/* Starts a bench for the run that the release left in a chamber, and returns that run's record as it stood. */
static const json_t *prepare_unfinished_run(const Sim **sim)
{
    run_released_sql("unfinished.db", "killed-just-now.sql");
    *sim = sim_start("--panel ZMA3 --speed 1000000");
    return json_at(parse_json(read_file(scratch("printed/unfinished.json"))), "runs/0");
}

static void expect_same_run(const json_t *record, const json_t *unfinished)
{
    cr_expect_str_eq(string_at(record, "id"), string_at(unfinished, "id"));
    cr_expect_eq(value_of(record, "luminance.white"), value_of(unfinished, "luminance.white"));
    cr_expect_not_null(find_named(json_at(record, "waveforms"), "endurance.hot_operation.air"));
    lcmstation_output("verify --db unfinished.db");
}

Test(released_data, an_unfinished_run_in_a_chamber_is_resumed)
{
    while (next_release()) {
        const Sim *sim = NULL;
        const json_t *unfinished = prepare_unfinished_run(&sim);
        const json_t *record = parse_json(lcmstation_output(text(
            "run --json --bench %s --db unfinished.db --recipes unfinished-recipes --plan test --label " ZMA3_LABEL,
            sim->bench)));
        expect_same_run(record, unfinished);
        expect_contains(step_summary(record), "white:pass gap:skipped connect:pass endurance.hot_operation:pass");
        expect_outcome(record, "color.red.x", "pass");
        expect_safely_off(sim);
    }
}

Test(released_data, an_unfinished_run_in_a_chamber_is_given_up)
{
    while (next_release()) {
        const Sim *sim = NULL;
        const json_t *unfinished = prepare_unfinished_run(&sim);
        lcmstation_output(text("off --bench %s --db unfinished.db --give-up", sim->bench));
        const json_t *trace = parse_json(lcmstation_output("trace " ZMA3_LABEL " --db unfinished.db --json"));
        cr_expect_str_eq(string_at(trace, "runs/0/verdict"), "aborted");
        expect_same_run(json_at(trace, "runs/0"), unfinished);
    }
}

static const char *psql(const char *url, const char *arguments)
{
    Result result = run_command("env PGTZ=UTC psql --no-psqlrc --set ON_ERROR_STOP=1 %s %s", url, arguments);
    cr_assert_eq(result.status, 0, "%s", result.err);
    return result.out;
}

Test(released_data, a_plant_s_database_opens_whole_and_takes_new_records)
{
    while (next_release()) {
        const char *url = postgres_url(postgres_start());
        psql(url, "--single-transaction --file plant.sql");
        expect_as_released("plant.jsonl", lcmstation_output(text("export --db %s", url)));
        for (const Question *asked = released_questions("plant-views"); asked->file; asked++)
            expect_as_released(asked->file, psql(url, text("--command '%s'", asked->question)));
        expect_service_as_released(url, "plant.token", "plant-api");

        long runs = strtol(postgres_ask(url, "SELECT count(*) FROM plant.runs"), NULL, 10);
        lcmstation_output(text("import %s --db runs.db", write_scratch("new.jsonl", NEW_RECORD)));
        lcmstation_output(text("push --db runs.db --to %s", url));
        cr_expect_str_eq(postgres_ask(url, "SELECT count(*) FROM plant.runs"), text("%ld", runs + 1));
        cr_expect_str_eq(postgres_ask(url, "SELECT value FROM plant.readings WHERE serial = 'NEW-1'"), "333.5");
    }
}
