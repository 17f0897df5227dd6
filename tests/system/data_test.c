/* Import, export, the lists of the API and the simulated history, through the real programs. */
#include "tests/support/postgres.h"
#include "tests/system/http.h"
#include "tests/system/station.h"

#include <sqlite3.h>

TestSuite(data, .fini = test_cleanup);

static const char *record_line(const char *id, const char *serial, const char *day, const char *verdict,
                               const char *rest)
{
    return g_strdelimit(text("{'format': 1, 'id': '%s', 'station': 'st-%c', 'unit': {'serial': %s}, 'verdict': '%s', "
                             "'started_at': '2026-03-%s:00Z', 'finished_at': '2026-03-%s:30Z', %s}\n",
                             id, id[0], serial, verdict, day, day, rest),
                        "'", '"');
}

#define WHITE(value) "{'name': 'luminance.white', 'unit': 'cd/m2', 'min': 280, 'value': " #value "}"
#define FLM2_UNIT "'" FLM2_LABEL "', 'suffix': 'FLM2', 'year': 2018, 'month': 3"

/* Out of order, and a2 and a3 at the same instant. a3 failed white only at its first try. */
static const char *six_runs(void)
{
    return keep(
        g_strconcat(
            record_line("b1", "'1E5', 'suffix': 'ZMA3'", "03T00:00", "error",
                        "'reason': '=cmd()', 'operator': '<b>', 'measurements': []"),
            record_line("a1", FLM2_UNIT, "01T08:00", "fail",
                        "'work_order': '0123', 'recipe': {'plan': 'line', 'sha256': 'unknown'}, "
                        "'measurements': [" WHITE(270.5) "]"),
            record_line("a2", FLM2_UNIT, "02T23:59", "pass",
                        "'instruments': [{'role': 'meter', 'serial': 'M-1'}], 'measurements': [" WHITE(300) "]"),
            record_line("a3", "'LOT 7/ü', 'suffix': 'FLM2', 'year': 2018, 'month': 4", "02T23:59", "fail",
                        "'steps': [{'name': 'white', 'outcome': 'fail', 'measurements': [" WHITE(
                            1) "]}], "
                               "'measurements': [" WHITE(300) ", {'name': 'contrast', 'value': 1, 'min': 900}]"),
            record_line("b2", "'G1', 'suffix': 'ZMA3'", "04T00:00", "pass", "'purpose': 'gauge', 'measurements': []"),
            record_line("b3", "'S1', 'suffix': 'ZMA3'", "05T00:00", "pass", "'simulated': true, 'measurements': []"),
            NULL),
        g_free);
}

static Result import(const char *database, const char *lines)
{
    return process_wait(process_start(text("lcmstation import - --db %s", scratch(database)), lines));
}

static void expect_import(const char *database, const char *lines, const char *counts)
{
    Result result = run_command("lcmstation import %s --db %s", write_scratch("in.jsonl", lines), scratch(database));
    cr_assert_eq(result.status, PASS, "%s", result.err);
    cr_expect_str_eq(result.err, "");
    expect_contains(result.out, counts);
}

static const char *export(const char *database, const char *flags)
{
    Result result = run_command("lcmstation export --db %s %s", scratch(database), flags);
    cr_assert_eq(result.status, PASS, "%s", result.err);
    return result.out;
}

static json_t *parse_lines(const char *lines)
{
    json_t *records = keep_json(json_array());
    for (char **line = keep(g_strsplit(lines, "\n", -1), (GDestroyNotify)g_strfreev); *line && **line; line++)
        json_array_append(records, parse_json(*line));
    return records;
}

static const char *joined(const json_t *list, const char *path)
{
    const char *all = "";
    for (size_t i = 0; i < json_array_size(list); i++)
        all = text("%s%s%s", all, i ? " " : "", string_at(json_array_get(list, i), path));
    return all;
}

Test(data, an_import_is_idempotent_and_keeps_what_is_stored)
{
    cr_expect_eq(import("runs.db", six_runs()).status, PASS);
    const char *before = export("runs.db", "");
    cr_expect_str_eq(joined(parse_lines(before), "id"), "a1 a2 a3 b1 b2 b3");
    expect_import("runs.db", six_runs(), ": 0 imported, 6 there already\n");

    Result changed = import("runs.db", replaced(six_runs(), "270.5", "370.5, \"sigma\": 1"));
    cr_expect_eq(changed.status, FAIL);
    expect_contains(changed.err, "standard input:2: run a1 is stored already, with other content");
    expect_contains(changed.err, "left out: sigma");
    expect_contains(changed.out, "0 imported, 5 there already, 1 left out");
    cr_expect_str_eq(export("runs.db", "--format jsonl"), before);
    if (!postgres_in_place_of_file())
        expect_contains(run_command("lcmstation verify --db %s", scratch("runs.db")).out, "6 records intact");
}

Test(data, imported_text_cannot_drive_a_terminal)
{
    import("runs.db",
           record_line("a1", FLM2_UNIT, "01T08:00", "fail", "'reason': 'dim\\rPASS\\u001b[2J', 'measurements': []"));
    expect_contains(run_command("lcmstation trace " FLM2_LABEL " --db runs.db").out, "dim?PASS?[2J\n");
}

Test(data, one_bad_line_imports_nothing)
{
    const char *good = write_scratch("good.jsonl", six_runs());
    const char *bad = write_scratch("bad.jsonl", replaced(six_runs(), "\"gauge\"", "\"guage\""));
    Result result = run_command("lcmstation import %s %s --db %s", good, bad, scratch("runs.db"));
    cr_expect_eq(result.status, BAD_INPUT);
    expect_contains(result.err, "bad.jsonl:5: \"purpose\" is \"guage\"");
    expect_contains(result.err, "nothing was imported");
    cr_expect_not(g_file_test(scratch("runs.db"), G_FILE_TEST_EXISTS));

    const char *const misuses[][2] = {
        {text("import %s", scratch("absent")), "No such file"},
        {text("import %s", scratch("")), "Is a directory"},
        {text("backfill %s", good), "good.jsonl:1: not a line from \"lcmsim --history\""},
        {"export", "cannot open the database"},
        {"export --format xlsx", "format must be one of: jsonl, csv, junit, openhtf"},
        {"export --to yesterday", "to must be a date or time"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(misuses); i++) {
        result = run_command("lcmstation %s --db %s", misuses[i][0], scratch("runs.db"));
        cr_expect(result.status == BAD_INPUT && !*result.out, "%s", misuses[i][0]);
        expect_contains(result.err, misuses[i][1]);
    }
}

Test(data, real_runs_survive_export_and_import)
{
    /* Six requests set the meter up. However long the warm-up takes, the eighth is its second reading. */
    Sim *sim = sim_start("--speed 1000 --fault meter:garbage@8");
    Tested tested = station_run(sim, ZMA3_LABEL, "");
    expect_verdict(tested, PASS, NULL);
    expect_contains(step_summary(tested.record), "warm-up:error warm-up:pass");
    /* As a station whose clock had been set back exports it. */
    expect_import(
        "runs.db",
        record_line("a9", FLM2_UNIT, "01T08:00", "pass", "'ordered_at': '2999-01-01T00:00:00Z', 'measurements': []"),
        "1 imported");

    const char *exported = export("runs.db", "");
    expect_import("other.db", exported, ": 2 imported, 0 there already\n");
    cr_expect_str_eq(export("other.db", ""), exported);
    expect_import("runs.db", exported, ": 0 imported, 2 there already\n");

    json_t *records = parse_lines(exported);
    cr_expect_str_eq(string_at(records, "1/ordered_at"), "2999-01-01T00:00:00.000Z");
    cr_expect_str_eq(string_at(parse_json(string_at(records, "0/recipe/document")), "suffix"), "ZMA3");
    json_object_del(json_at(records, "0/recipe"), "document");
    cr_expect(json_equal(json_at(records, "0"), tested.record));
}

Test(data, csv_and_junit_hold_every_run)
{
    expect_import("runs.db", six_runs(), "6 imported");
    cr_expect_str_eq(
        export("runs.db", "--format csv --decimal comma --work-order 0123"),
        "\uFEFFserial;suffix;lot;started_utc;seconds;station;fixture;operator;work_order;plan;purpose;"
        "simulated;attempt;verdict;reason;deviations;run_id;measurement;value;unit;min;typ;max;basis;"
        "outcome;text\r\n" FLM2_LABEL ";FLM2;\"=\"\"2018-03\"\"\";2026-03-01 08:00:00;30;st-a;;;"
        "\"=\"\"0123\"\"\";line;production;no;;fail;;;a1;luminance.white;270,5;cd/m2;280;;;none;fail;\r\n");
    expect_contains(export("runs.db", "--format csv --verdict error"),
                    "text\r\n\"=\"\"1E5\"\"\",ZMA3,,2026-03-03 00:00:00,30,st-b,,<b>,,,production,no,,error,"
                    "\"=\"\"=cmd()\"\"\",,b1,,,,,,,,,\r\n");

    const char *xml = export("runs.db", "--format junit --simulated false");
    g_autoptr(GMarkupParseContext) parser = g_markup_parse_context_new(&(GMarkupParser){0}, 0, NULL, NULL);
    cr_expect(g_markup_parse_context_parse(parser, xml, -1, NULL) && g_markup_parse_context_end_parse(parser, NULL));
    g_auto(GStrv) suites = g_strsplit(xml, "<testsuite ", -1);
    cr_expect_eq(g_strv_length(suites), 1 + 5);
}

Test(data, lists_and_exports_take_the_same_filters)
{
    static const char *const CASES[][2] = {
        {"", "a1 a2 a3 b1 b2"},
        {"simulated=true", "a1 a2 a3 b1 b2 b3"},
        {"suffix=zma3", "b1 b2"},
        {"serial=750H", "a1 a2"},
        {"serial=LOT%207/", "a3"},
        {"plan=line", "a1"},
        {"station=st-b&verdict=pass", "b2"},
        {"work_order=0123", "a1"},
        {"work_order=123", ""},
        {"lot=2018-04", "a3"},
        {"lot=2018", "a1 a2 a3"},
        {"instrument=M-1", "a2"},
        {"purpose=production", "a1 a2 a3 b1"},
        {"failed=luminance.white", "a1"},
        {"failed=contrast", "a3"},
        {"from=2026-03-02&to=2026-03-02", "a2 a3"},
        {"from=2026-03-03T01:00:00%2B01:00", "b1 b2"},
        {"to=2026-03-02T23:59:00Z", "a1"},
        {"station=x'%20OR%20'1'='1", ""},
    };
    expect_import("runs.db", six_runs(), "6 imported");
    Service *service = service_start("");
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        json_t *oldest_first = keep_json(json_array());
        for (const char *cursor = ""; cursor;) {
            json_t *page = http_json(service, "/api/v1/runs?limit=2&%s%s", CASES[i][0], cursor);
            cr_assert_leq(json_array_size(json_at(page, "runs")), 2);
            for (size_t j = 0; j < json_array_size(json_at(page, "runs")); j++)
                json_array_insert(oldest_first, 0, json_array_get(json_at(page, "runs"), j));
            cursor = json_is_null(json_at(page, "next")) ? NULL : text("&cursor=%s", string_at(page, "next"));
        }
        cr_expect_str_eq(joined(oldest_first, "id"), CASES[i][1], "%s", CASES[i][0]);
        Answer exported = http_get(service, "/api/v1/export?%s", CASES[i][0]);
        cr_expect_eq(exported.status, 200);
        cr_expect_str_eq(joined(parse_lines(exported.body), "id"), CASES[i][1], "%s", CASES[i][0]);
    }

    static const char *const REFUSED[][2] = {
        {"runs?cursor=x", "cursor must be"},
        {"runs?limit=501", "limit must be"},
        {"runs?lot=2018-13", "lot must be"},
        {"runs?verdict=ok", "verdict must be"},
        {"runs?sufix=FLM2", "sufix"},
        {"export?format=xlsx", "format must be"},
        {"export?decimal=dot", "decimal must be"},
        {"export?from=03/02/2026", "from must be"},
        {"export?limit=1", "limit"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(REFUSED); i++)
        expect_problem(http_get(service, "/api/v1/%s", REFUSED[i][0]), 422, REFUSED[i][1]);

    Answer csv = http_get(service, "/api/v1/export?format=csv&decimal=comma");
    cr_expect_str_eq(csv.body, export("runs.db", "--format csv --decimal comma --simulated false"));
    expect_contains(answer_header(csv, "Content-Disposition"), "runs.csv");
    expect_contains(http_get(service, "/api/v1/export?format=junit").body, "</testsuites>");

    cr_expect_str_eq(joined(json_at(http_json(service, "/api/v1/units/750h3a1234567"), "runs"), "id"), "a1 a2");
    cr_expect_str_eq(joined(json_at(http_json(service, "/api/v1/units/LOT%%207%%2F%%C3%%BC"), "runs"), "id"), "a3");
    expect_problem(http_get(service, "/api/v1/units/750H3A7654321"), 404, "no unit");
    service_stop(service);
}

static const char *sorted_names(const json_t *list)
{
    g_autoptr(GList) names = NULL;
    for (size_t i = 0; i < json_array_size(list); i++)
        names = g_list_insert_sorted(names, (void *)string_at(json_array_get(list, i), "name"), (GCompareFunc)strcmp);
    const char *all = "";
    for (GList *name = names; name; name = name->next)
        all = text("%s %s", all, (char *)name->data);
    return all;
}

/* The history takes a short cut past the instruments, so it is held against a real run of the same module. */
static void expect_like_a_real_run(const json_t *simulated)
{
    Tested real = station_run(sim_start("--speed 1000"), string_at(simulated, "unit/serial"), "");
    expect_verdict(real, PASS, NULL);
    cr_expect(json_equal(json_at(simulated, "unit"), json_at(real.record, "unit")));
    cr_expect_str_eq(step_summary(simulated), step_summary(real.record));
    cr_expect_str_eq(sorted_names(json_at(simulated, "power_sequence")),
                     sorted_names(json_at(real.record, "power_sequence")));
    const json_t *measurements = json_at(real.record, "measurements");
    cr_assert_str_eq(sorted_names(json_at(simulated, "measurements")), sorted_names(measurements));
    for (size_t i = 0; i < json_array_size(measurements); i++) {
        const char *name = string_at(json_array_get(measurements, i), "name");
        double expected = value_of(real.record, name);
        /* The history's meters differ by 2 %, and a real module is not quite warm. */
        if (!g_str_has_prefix(name, "ambient.") && !g_str_has_prefix(name, "warm_up."))
            cr_expect_float_eq(value_of(simulated, name), expected, 0.035 * expected, "%s", name);
    }
}

static const char *ask_history(const char *sql)
{
    sqlite3 *database = NULL;
    sqlite3_stmt *row = NULL;
    cr_assert_eq(sqlite3_open(scratch("history.db"), &database), SQLITE_OK);
    cr_assert(sqlite3_prepare_v2(database, sql, -1, &row, NULL) == SQLITE_OK && sqlite3_step(row) == SQLITE_ROW, "%s",
              sqlite3_errmsg(database));
    const char *answer = sqlite3_column_text(row, 0) ? text("%s", sqlite3_column_text(row, 0)) : "";
    sqlite3_finalize(row);
    sqlite3_close(database);
    return answer;
}

Test(data, the_simulated_history_has_something_for_every_view)
{
    gint64 began_s = g_get_real_time() / G_USEC_PER_SEC;
    const char *readings = run_command("lcmsim --history 2").out;
    Result result =
        run_command("lcmstation backfill %s --db %s", write_scratch("readings", readings), scratch("history.db"));
    cr_assert_eq(result.status, PASS, "%s", result.err);

    /* Each of these must hold. */
    const char *const facts[] = {
        "SELECT min(simulated) = 1 AND count(DISTINCT station) = 3 AND count(DISTINCT suffix) = 5 FROM runs",
        ("SELECT count(*) = 10 * 3 AND min(n) = 3 AND max(n) = 3 FROM (SELECT count(*) AS n FROM runs "
         "WHERE purpose = 'gauge' GROUP BY work_order, serial, operator)"),
        "SELECT count(*) > 0 FROM runs WHERE verdict = 'error'",
        ("SELECT count(*) > 0 AND min(a.verdict <> 'pass' AND a.finished_ms < b.started_ms) FROM runs a JOIN runs b "
         "ON b.serial = a.serial AND b.attempt = a.attempt + 1 WHERE a.purpose = 'production'"),
        ("SELECT count(*) > 0 AND min(serial LIKE '750K9%' AND value < 280) FROM readings "
         "WHERE name = 'luminance.white' AND outcome = 'fail'"),
        text("SELECT max(finished_ms) / 1000 BETWEEN %" G_GINT64_FORMAT " AND unixepoch() FROM runs", began_s - 3600),
    };
    for (size_t i = 0; i < G_N_ELEMENTS(facts); i++)
        cr_expect_str_eq(ask_history(facts[i]), "1", "%s", facts[i]);

    const char *const suffixes[] = {"ZMA3", "FLM2", "SCA1", "FJM1", "SEF1"};
    for (size_t i = 0; i < (is_long_run() ? G_N_ELEMENTS(suffixes) : 1); i++) {
        const char *serial = ask_history(text("SELECT min(serial) FROM runs WHERE suffix = '%s' AND attempt = 1 AND "
                                              "verdict = 'pass' AND month <> 9",
                                              suffixes[i]));
        expect_like_a_real_run(json_at(parse_lines(export("history.db", text("--serial %s", serial))), "0"));
    }
}

Test(data, a_seed_gives_one_history)
{
    require_long_run();
    const char *first = run_command("lcmsim --history 1").out;
    cr_expect(*first && g_str_equal(first, run_command("lcmsim --history 1 --seed 1").out));
    cr_expect_not(g_str_has_suffix(run_command("lcmsim --history 1 --seed 2").out, strrchr(first, '{')));
}
