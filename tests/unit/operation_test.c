/* Shifts, tower outputs, typed answers and the ring of events. */
#include "common/clock.h"
#include "station/bench/bench.h"
#include "station/fixture/prompt.h"
#include "station/service/events.h"
#include "station/steps/table.h"
#include "tests/support/scratch.h"

TestSuite(operation, .fini = test_cleanup);

static const char *bench_refusal(const char *operation, const char *outputs, const char *more_roles)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Catalog) catalog = catalog_open(NULL, steps_compile_plan, NULL);
    const char *yaml =
        text("format: 1\nstation: s\noperation: {%s}\nfixtures:\n  A:\n    suffixes: [FLM2]\n    roles:\n"
             "      tower: {profile: moxa-e1212, address: 127.0.0.1, outputs: {%s}}\n%s",
             operation, outputs, more_roles);
    G_GNUC_UNUSED g_autoptr(Bench) bench = bench_load(catalog, write_scratch("bench.yaml", yaml), &error);
    return text("%s", error ? error->message : "");
}

#define SECOND_TOWER(channel)                                                                                          \
    "  B:\n    suffixes: [FLM2]\n    roles:\n      tower: {profile: moxa-e1212, address: 127.0.0.1, outputs: "         \
    "{pass: " channel "}}\n"

Test(operation, a_bench_file_is_refused_with_line_and_cause)
{
    static const char *const CASES[][4] = {
        {"shifts: [6, 14]", "pass: 0", "", ":3: a shift starts at a time of day"},
        {"shifts: [\"24:00\"]", "pass: 0", "", ":3: a shift starts at a time of day"},
        {"shifts: []", "pass: 0", "", ":3: list the starts"},
        {"max_failed_attempts: 0", "pass: 0", "", ":3: max_failed_attempts"},
        {"sample_labels: {750H3A1234567: good}", "pass: 0", "", ":3: only a simulated bench"},
        {"", "pas: 0", "", "did you mean \"pass\""},
        {"", "pass: 8", "", ":8: pass"},
        {"", "pass: 1, fail: 1", "", ":8: pass and fail are on one channel"},
        {"", "", "", ":8: a tower needs an output"},
        {"", "pass: 0", SECOND_TOWER("0"), "the same instrument as tower of fixture A"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++)
        expect_contains(bench_refusal(CASES[i][0], CASES[i][1], CASES[i][2]), CASES[i][3]);
    cr_expect_str_empty(bench_refusal("shifts: [7:30, \"19:30\"]", "pass: 0, fail: 1, error: 1", SECOND_TOWER("2")));
}

Test(operation, a_shift_begins_at_the_latest_start_in_local_time)
{
    static const char *const CASES[][2] = {
        {"2026-03-02T06:00:00+09:00", "2026-03-01T21:00:00.000Z"},
        {"2026-03-02T13:59:59+09:00", "2026-03-01T21:00:00.000Z"},
        {"2026-03-02T23:10:00+09:00", "2026-03-02T13:00:00.000Z"},
        {"2026-03-01T05:59:00Z", "2026-02-28T22:00:00.000Z"},
    };
    Operation operation;
    cr_assert(operation_read(NULL, false, &operation, NULL));
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_autoptr(GDateTime) now = g_date_time_new_from_iso8601(CASES[i][0], NULL);
        cr_expect_str_eq(keep(clock_format(operation_shift_start_ms(&operation, now)), g_free), CASES[i][1]);
    }
}

static void add_up(void *sum, G_GNUC_UNUSED gint64 id, G_GNUC_UNUSED const char *type, const char *json)
{
    *(double *)sum += number_at(parse_json(json), "n");
}

Test(operation, a_reader_gets_each_kept_event_once_and_is_told_of_a_gap)
{
    Events *events = keep(events_new(), (GDestroyNotify)events_free);
    gint64 in_time = events_last_id(events);
    gint64 too_late = in_time;
    double sum = 0;
    for (int n = 1; n <= EVENTS_KEPT; n++)
        events_publish(events, "count", json_pack("{si}", "n", n));
    cr_expect_eq(events_read(events, &in_time, 0, add_up, &sum), EVENTS_READ);
    events_publish(events, "count", json_pack("{si}", "n", 1));
    events_end(events);
    cr_expect_eq(events_read(events, &too_late, 0, add_up, &sum), EVENTS_MISSED);
    cr_expect_eq(events_read(events, &in_time, 0, add_up, &sum), EVENTS_READ);
    cr_expect_eq(events_read(events, &in_time, 0, add_up, &sum), EVENTS_ENDED);
    cr_expect_eq(sum, EVENTS_KEPT * (EVENTS_KEPT + 1.0) / 2 + 1);
}

Test(operation, a_slipped_decimal_point_is_asked_again)
{
    static const char *const SLIPS[] = {"3.31", "331", "0", "-33.1", "33.1 g"};
    const Prompt weight = {PROMPT_NUMBER, .unit = "kg", .typical = 33.1};
    double answer = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(SLIPS); i++)
        cr_expect_not(prompt_read_answer(&weight, SLIPS[i], &answer, NULL), "%s", SLIPS[i]);
    cr_expect(prompt_read_answer(&weight, "40", &answer, NULL));
    cr_expect_eq(answer, 40);
}
