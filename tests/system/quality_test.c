/* The statistics over imported histories small enough to work out by hand. */
#include "tests/support/published.h"
#include "tests/system/small_history.h"

#include <math.h>

TestSuite(quality, .fini = test_cleanup, .timeout = TEST_TIMEOUT_S);

#define MINUTE 60
#define HOUR 3600
#define DAY 86400

static const char *shown(const json_t *value)
{
    if (json_is_number(value))
        return text("%.6g", json_number_value(value));
    if (json_is_string(value))
        return json_string_value(value);
    return value ? keep(json_dumps(value, JSON_ENCODE_ANY | JSON_COMPACT), free) : "missing";
}

/* The values at these paths, with spaces between; a list as each of its items, with commas between. */
static const char *values_of(const json_t *json, const char *paths)
{
    char *result = "";
    for (size_t i = 0; i < json_array_size(json); i++)
        result = text("%s%s%s", result, i ? ", " : "", values_of(json_array_get(json, i), paths));
    g_auto(GStrv) each = g_strsplit(paths, " ", 0);
    for (char **path = each; !json_is_array(json) && *path; path++)
        result = text("%s%s%s", result, path == each ? "" : " ", shown(json_at(json, *path)));
    return result;
}

/* `list` is NULL for the answer itself. */
static void expect_values(const Service *service, const char *query, const char *list, const char *paths,
                          const char *expected)
{
    json_t *answer = http_json(service, "/api/v1/quality/%s", query);
    const char *got = values_of(list ? json_at(answer, list) : answer, paths);
    cr_expect_str_eq(got, expected, "%s: %s\n  is      %s\n  and not %s", query, paths, got, expected);
}

static void expect_refusal(const Service *service, const char *query, const char *code, const char *detail)
{
    Answer answer = http_get(service, "/api/v1/quality/%s", query);
    expect_problem(answer, 422, detail);
    cr_expect_str_eq(shown(json_at(answer.json, "code")), code ? code : "missing", "%s", query);
}

static void add_100_units(void)
{
    for (int unit = 0; unit < 100; unit++) {
        int passes_at = 1 + (unit >= 85) + (unit >= 95) + (unit >= 98) + (unit >= 99);
        for (int attempt = 1; attempt <= MIN(passes_at, 4); attempt++)
            add_run((Run)RUN(text("U%d", unit), attempt * DAY + unit, attempt == passes_at ? "pass" : "fail"));
    }
}

static void expect_85_and_99_percent(const Service *service)
{
    expect_values(service, "yield?to=2026-04-01", NULL, "units first_pass final runs", "100 0.85 0.99 122");
    expect_values(service, "yield?to=2026-04-01", "series", "key units runs final",
                  "2026-03-03 100 100 0.99, 2026-03-04 0 15 null, 2026-03-05 0 5 null, 2026-03-06 0 2 null");
}

#define MARCH "'unit':{'year':2018,'month':3}"
#define ON_TWO "'station':'two'"

Test(quality, a_unit_stays_with_its_first_attempt_however_the_filters_cut)
{
    add_runs(RUN("A", 0, "error", .takes_s = 999), RUN("A", HOUR, "pass", .more = MARCH, .takes_s = 10),
             RUN("B", 2 * HOUR, "fail", .more = MARCH, .takes_s = 20),
             RUN("B", DAY, "pass", .more = ON_TWO "," MARCH, .takes_s = 30), RUN("B", DAY + HOUR, "aborted"),
             RUN("C", DAY, "pass", .more = ON_TWO, .takes_s = 40), RUN("C", 7 * DAY, "fail", .takes_s = 50),
             RUN("A", 7 * DAY, "fail", .more = "'unit':{'suffix':'SCA1'}", .takes_s = 120),
             RUN("A", -DAY, "fail", .more = "'purpose':'audit','recipe':{'plan':'optical'}"),
             RUN("A", 8 * DAY, "pass", .more = "'purpose':'audit','recipe':{'plan':'electrical'}"),
             RUN("C", -DAY, "fail", .more = "'simulated':true"));
    Service *service = serve_runs();
    const char *const cases[][2] = {
        {"", "4 2 2 8 1 1 0.25 0"},
        {"suffix=flm2", "3 2 2 7 1 1 0.285714 0"},
        {"to=2026-03-02", "2 1 2 3 1 0 0.333333 0"},
        {"from=2026-03-03", "2 1 0 5 0 1 0.2 0"},
        {"station=two", "1 1 0 2 0 0 0 0"},
        {"lot=2018-03", "2 1 2 3 0 0 0 0"},
        {"verdict=fail", "2 0 1 3 0 0 0 0"},
        {"simulated=true", "4 1 2 9 1 1 0.222222 1"},
        {"purpose=audit&from=2026-03-03", "1 1 1 1 0 0 0 0"},
        {"station=none", "0 0 0 0 0 0 null 0"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        expect_values(service, text("yield?%s", cases[i][0]), NULL,
                      "units first_passed final_passed runs errors aborted error_rate simulated", cases[i][1]);
    expect_values(service, "yield", "cycle_time", "mean_s median_s p95_s", "45 35 102.5");
    const char *const groups[][2] = {
        {"station", "one 3 0.333333 0.666667, two 1 1 0"},
        {"suffix", "FLM2 3 0.666667 0.666667, SCA1 1 0 0"},
        {"lot", "null 2 0.5 0, 2018-03 2 0.5 1"},
        {"week", "2026-W10 3 0.666667 0.666667, 2026-W11 1 0 0"},
        {"month", "2026-03 4 0.5 0.5"},
        {"week&tz=-05:00", "2026-W09 2 0.5 1, 2026-W10 2 0.5 0"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(groups); i++)
        expect_values(service, text("yield?by=%s", groups[i][0]), "series", "key units first_pass final", groups[i][1]);
    service_stop(service);
}

static void add_runs_at_calendar_edges(void)
{
    /* Berlin's clocks go back at 01:00 UTC on Sunday 2026-10-25; 2027-01-01 is in the last week of 2026. */
    int sunday = 237 * DAY;
    add_runs(RUN("A", sunday + 40 * MINUTE, "pass"), RUN("B", sunday + HOUR, "pass"),
             RUN("C", sunday + 23 * HOUR - 1, "pass"), RUN("D", 305 * DAY - HOUR, "pass"));
}

static void expect_the_viewers_calendar(const Service *service)
{
    expect_values(service, "yield?from=2026-10-01&tz=Europe/Berlin", "series", "key from to units",
                  "2026-10-25 2026-10-24T22:00:00.000Z 2026-10-25T23:00:00.000Z 3, "
                  "2027-01-01 2026-12-31T23:00:00.000Z 2027-01-01T23:00:00.000Z 1");
    expect_values(service, "yield?from=2026-10-01&tz=Europe/Berlin&by=hour", "series", "key",
                  "2026-10-25T02:00+02:00, 2026-10-25T02:00+01:00, 2026-10-25T23:00+01:00, 2027-01-01T00:00+01:00");
    expect_values(service, "yield?from=2026-10-01&tz=Asia/Kolkata&by=hour&to=2026-10-25T12:00:00Z", "series",
                  "key from units", "2026-10-25T06:00+05:30 2026-10-25T00:30:00.000Z 2");
    expect_values(service, "yield?from=2026-10-01&tz=Europe/Berlin&by=week", "series", "key from",
                  "2026-W43 2026-10-18T22:00:00.000Z, 2026-W53 2026-12-27T23:00:00.000Z");
    expect_values(service, "yield?from=2026-10-01&tz=Europe/Berlin&by=month", "series", "key to",
                  "2026-10 2026-10-31T23:00:00.000Z, 2027-01 2027-01-31T23:00:00.000Z");
}

Test(quality, yield_gives_the_worked_example_and_follows_the_calendar)
{
    add_100_units();
    add_runs_at_calendar_edges();
    Service *service = serve_runs();
    expect_85_and_99_percent(service);
    expect_the_viewers_calendar(service);
    service_stop(service);
}

Test(quality, each_pareto_bar_counts_the_runs_that_it_leads_to)
{
    const char *x = reading_json("x", 9, "fail", "'max':5");
    const char *y = reading_json("y", 9, "fail", "'max':5");
    add_runs(RUN("A", 1, "fail", y), RUN("A", 2, "fail", text("%s,%s", x, y)), RUN("B", 3, "fail", y),
             RUN("C", 4, "fail", text("%s,%s", reading_json("x", 1, "pass", "'max':5"), y), FAILED_TRY_OF_X),
             RUN("D", 5, "fail"), RUN("E", 6, "pass", reading_json("x", 9, "marginal", "'max':5")),
             RUN("F", 7, "fail", x, "'purpose':'audit'"), RUN("G", 8, "fail", x, "'simulated':true"),
             RUN("F", 9, "fail", x, "'purpose':'audit','recipe':{'plan':'optical'}"),
             RUN("B", 10, "fail", y, "'simulated':true"));
    Service *service = serve_runs();
    expect_values(service, "pareto", NULL, "failed_runs unexplained simulated", "5 1 0");
    expect_values(service, "pareto", "failures", "name count units share cumulative", "y 4 3 0.8 0.8, x 1 1 0.2 1");
    expect_values(service, "pareto?purpose=audit", "failures", "name count units", "x 2 1");
    expect_values(service, "pareto?simulated=true", "failures", "name count units", "y 5 3, x 2 2");
    expect_values(service, "pareto?verdict=pass", NULL, "failed_runs failures", "0 []");
    cr_expect_str_eq(values_of(json_at(http_json(service, "/api/v1/runs?purpose=production&failed=x"), "runs"), "id"),
                     "A.2");
    cr_expect_str_eq(values_of(json_at(http_json(service, "/api/v1/runs?purpose=production&failed=y"), "runs"), "id"),
                     "C.4, B.3, A.2, A.1");
    service_stop(service);
}

Test(quality, capability_is_of_first_attempts_in_time_order_against_the_latest_limits)
{
    const char *now = "'unit':'V','min':4,'max':28,'basis':'plant'";
    const char *y = "'min':0";
    add_runs(RUN("A", 1, "fail",
                 text("%s,%s", reading_json("x", 8000, "fail", "'unit':'mV','min':9000,'max':28000"),
                      reading_json("y", 1, "pass", y))),
             RUN("C", 3, "pass", text("%s,%s", reading_json("x", 12, "pass", now), reading_json("y", 5, "pass", y))),
             RUN("B", 2, "pass", text("%s,%s", reading_json("x", 10, "pass", now), reading_json("y", 3, "pass", y)),
                 FAILED_TRY_OF_X),
             RUN("A", 4, "pass", reading_json("x", 14, "pass", now)),
             RUN("D", 5, "error", reading_json("x", 20, "pass", now)),
             RUN("E", 6, "fail", "{'name':'x','value':null,'outcome':'invalid'}"),
             RUN("F", 7, "pass", "{'name':'x','value':null,'outcome':'waived'}"),
             RUN("G", 0, "pass", reading_json("x", 20, "recorded", "'unit':'A'")),
             RUN("H", 8, "pass", reading_json("x", 20, "pass", now), "'unit':{'suffix':'SCA1'}"));
    Service *service = serve_runs();
    const char *x = "capability?measurement=x&suffix=FLM2";
    expect_values(service, x, NULL, "n invalid waived out_of_limits mean stdev sigma_within cp cpk pp ppk min max",
                  "3 2 1 1 10 2 1.77305 2.256 1.128 2 1 8 12");
    expect_values(service, x, NULL, "unit limits/min limits/max limits/basis limits_changed", "V 4 28 plant true");
    expect_values(service, x, "histogram", "from count", "8 1, 9 0, 10 1, 11 0, 12 1");
    expect_values(service, text("%s&attempts=latest", x), NULL, "n mean limits_changed", "3 12 false");
    expect_values(service, text("%s&attempts=all", x), NULL, "n mean", "4 11");
    expect_values(service, text("%s&from=%s", x, time_at(3)), NULL, "n mean stdev cpk", "1 12 null null");
    expect_values(service, "capability?measurement=z", NULL, "n mean cpk suffix histogram", "0 null null null []");
    expect_values(service, "control?measurement=z", NULL, "n center ucl points", "0 null null []");
    expect_values(service, "measurements", "measurements", "suffix measurement n cp cpk",
                  "FLM2 y 3 null 0.564, FLM2 x 3 2.256 1.128, SCA1 x 1 null null");
    expect_refusal(service, "capability?measurement=x", "several_suffixes", "FLM2, SCA1");
    expect_refusal(service, "control?measurement=x", "several_suffixes", "FLM2, SCA1");
    expect_values(service, "capability?measurement=y", NULL, "suffix n", "FLM2 3");
    service_stop(service);
}

static void add_charts(void)
{
    for (int i = 0; i < 10; i++)
        add_run((Run)RUN(text("N%d", i), i, "pass", reading_json("flow", NIST_FLOW_RATES[i], "recorded", ""), MARCH));
    /* One wild reading too old to be shown, then 0 0 1 1 over and over, and a last of 6: the mean is 0.505 and the mean
     * moving range 504 / 999. */
    for (int i = -1; i < 1000; i++) {
        double value = i < 0 ? 1000 : i == 999 ? 6 : i % 4 >= 2;
        add_run((Run)RUN(text("U%d", i), HOUR + i, "pass", reading_json("x", value, "recorded", "")));
    }
}

static void expect_nists_limits_and_the_latest_thousand_points(const Service *service)
{
    expect_values(service, "control?measurement=flow", NULL, "center lcl ucl violations", "50.81 45.8159 55.8041 []");
    expect_values(service, "control?measurement=flow", "points/9", "run serial time lot value",
                  "N9.9 N9 2026-03-02T00:00:09.000Z 2018-03 52.1");
    json_t *chart = http_json(service, "/api/v1/quality/control?measurement=x");
    cr_expect_str_eq(values_of(chart, "n center mean_moving_range points/0/serial points/999/serial points/999/rules"),
                     "1001 0.505 0.504505 U0 U999 [1,8]");
    /* Every point is beyond the one sigma of 0.447, so rule 8 holds from the eighth on. */
    cr_expect_str_eq(values_of(chart, "violations/0/rule violations/0/index violations/0/run violations/992/rule"),
                     "8 7 U7.3607 1");
}

static void add_trial(const char *order, int part, const char *appraiser, double value)
{
    static int at_s;
    add_run((Run)RUN(text("P%d", part), at_s++, "pass", reading_json("x", value, "pass", "'min':-3,'max':3"),
                     text("'purpose':'gauge','work_order':'%s','operator':%s", order, appraiser)));
}

static void add_studies(void)
{
    const char *const names[] = {"'A'", "'B'", "'C'"};
    for (int trial = 0; trial < 3; trial++)
        for (int cell = 0; cell < 30; cell++)
            add_trial("aiag", cell / 3, names[cell % 3], AIAG_READINGS[cell * 3 + trial]);
    for (int i = 0; i < 8; i++) {
        add_trial("alone", i / 4, "'A'", i);
        add_trial(i < 4 ? "once" : "nameless", i % 2, i < 4 ? names[i / 2] : "null", i);
        add_trial("uneven", i / 4, names[i < 6 ? i / 2 % 2 : 0], i);
    }
    add_run((Run)RUN("P0", DAY, "error", reading_json("x", 1, "recorded", ""), "'work_order':'aiag','operator':'A'"));
}

static void expect_aiags_answers_or_what_a_study_lacks(const Service *service)
{
    const char *aiag = "gauge?measurement=x&work_order=aiag";
    expect_values(service, aiag, NULL, "parts appraisers trials interaction_pooled ev av grr pv ndc",
                  "10 3 3 true 0.199933 0.226838 0.302372 1.04233 4");
    json_t *study = http_json(service, "/api/v1/quality/%s", aiag);
    cr_expect_float_eq(number_at(study, "percent_grr"), 27.86, 0.005);
    cr_expect_float_eq(number_at(study, "percent_tolerance"), 30.2372, 0.0001);
    cr_expect_float_eq(number_at(study, "interaction_p"), 0.974, 0.0005);
    expect_values(service, aiag, "anova", "source df", "part 9, appraiser 2, interaction 18, repeatability 60");
    expect_values(service, aiag, "cells/1", "part appraiser values/0 values/1 values/2", "P0 B 0.08 0.25 0.07");
    const char *const lacking[][2] = {
        {"none", "no run of this work order"},
        {"alone", "2 appraisers (operators), and has 2 and 1"},
        {"nameless", "names no operator"},
        {"once", "needs 2 valid readings by every appraiser, but P0 by A has 1, P0 by B has 1"},
        {"uneven", "needs 2 valid readings by every appraiser, but P1 by A has 4, P1 by B has 0"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(lacking); i++)
        expect_refusal(service, text("gauge?measurement=x&work_order=%s", lacking[i][0]), "incomplete_study",
                       lacking[i][1]);
}

Test(quality, charts_and_gauge_studies_give_the_published_answers)
{
    add_charts();
    add_studies();
    Service *service = serve_runs();
    expect_nists_limits_and_the_latest_thousand_points(service);
    expect_aiags_answers_or_what_a_study_lacks(service);
    service_stop(service);
}

#define METER "'instruments':[{'role':'meter','model':'CA-410','serial':'M1'}]"

Test(quality, a_recall_misses_no_unit_and_the_filters_list_what_there_is)
{
    add_runs(
        RUN("A", -1, "pass", .more = METER), RUN("B", 0, "fail", .more = METER "," MARCH),
        RUN("B", HOUR, "pass", .more = METER "," MARCH),
        RUN("B", 2 * HOUR, "error", .more = METER ",'unit':{'suffix':'SCA1'}"),
        RUN("C", DAY, "aborted", reading_json("x", 1, "recorded", ""), METER ",'purpose':'gauge','work_order':'G'"),
        RUN("D", 2 * DAY, "pass", .more = METER ",'work_order':'W'"),
        RUN("E", 5, "pass", .more = "'instruments':[{'role':'vbl','serial':'S1'}]," ON_TWO),
        RUN("F", 3 * DAY, "pass", .more = "'instruments':[{'role':'io','serial':'I1'}],'simulated':true"));
    Service *service = serve_runs();
    const char *recall = "recall?instrument=M1&from=2026-03-02&to=2026-03-03";
    expect_values(service, recall, "units", "serial suffix lot runs run verdict",
                  "B FLM2 2018-03 2 B.3600 pass, B SCA1 null 1 B.7200 error, C FLM2 null 1 C.86400 aborted");
    expect_values(service, recall, "units/0", "first_at last_at", "2026-03-02T00:00:00.000Z 2026-03-02T01:00:00.000Z");
    const char *seen = "";
    for (const char *cursor = ""; cursor;) {
        json_t *page = http_json(service, "/api/v1/quality/%s&limit=1%s", recall, cursor);
        seen = text("%s%s; ", seen, values_of(page, "total units/0/run"));
        cursor = json_is_null(json_at(page, "next")) ? NULL : text("&cursor=%s", string_at(page, "next"));
    }
    cr_expect_str_eq(seen, "3 B.3600; 3 B.7200; 3 C.86400; ");
    Answer csv = http_get(service, "/api/v1/quality/%s&format=csv&limit=1", recall);
    expect_contains(answer_header(csv, "Content-Disposition"), "recall-M1.csv");
    expect_contains(csv.body, "\r\nC,FLM2,,1,2026-03-03 00:00:00,2026-03-03 00:00:00,C.86400,aborted,no\r\n");

    expect_values(service, "filters", NULL, "suffixes stations lots work_orders gauge_work_orders measurements",
                  "[\"FLM2\",\"SCA1\"] [\"one\",\"two\"] [\"2018-03\"] [\"G\",\"W\"] [\"G\"] [\"x\"]");
    expect_values(service, "filters", NULL, "first_at last_at real_runs simulated_runs",
                  "2026-03-01T23:59:59.000Z 2026-03-04T00:00:00.000Z 7 1");
    expect_values(service, "filters", "instruments", "serial role model", "M1 meter CA-410, S1 vbl null");
    expect_values(service, "filters?simulated=true", "instruments", "serial", "I1, M1, S1");
    service_stop(service);
}

Test(quality, an_empty_database_has_answers_and_a_bad_question_a_reason)
{
    Service *service = service_start("");
    expect_values(service, "yield", NULL, "units first_pass final cycle_time/median_s series", "0 null null null []");
    expect_values(service, "pareto", NULL, "failed_runs failures", "0 []");
    expect_values(service, "measurements", NULL, "measurements", "[]");
    expect_values(service, "recall?instrument=M1", NULL, "total units next", "0 [] null");
    expect_values(service, "filters", NULL, "suffixes first_at real_runs", "[] null 0");
    expect_values(service, "capability?measurement=%27%3B--%25", NULL, "measurement n", "';--% 0");
    const char *const cases[][2] = {
        {"yield?by=year", "by must be one of: hour, day"},
        {"yield?tz=Mars/Olympus", "tz must be"},
        {"yield?tz=Europe", "tz must be"},
        {"yield?tz=Europe/../UTC", "tz must be"},
        {"pareto?by=day", "unknown parameter"},
        {"capability", "measurement is required"},
        {"control?measurement=x&attempts=some", "attempts must be one of: first, latest, all"},
        {"gauge?measurement=x", "work_order is required"},
        {"recall", "instrument is required"},
        {"recall?instrument=M1&limit=0", "limit must be"},
        {"recall?instrument=M1&cursor=x", "cursor must be"},
        {"recall?instrument=M1&format=xml", "format must be"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        expect_refusal(service, cases[i][0], NULL, cases[i][1]);
    service_stop(service);
}
