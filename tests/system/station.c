#include "tests/system/station.h"

#include <math.h>

const char *label_of(const char *suffix)
{
    static const char *const SIZES[][2] = {
        {"FLM2", "750"}, {"ZMA3", "550"}, {"SCA1", "720"}, {"FJM1", "860"}, {"SEF1", "840"}};
    size_t i = 0;
    while (i + 1 < G_N_ELEMENTS(SIZES) && !g_str_equal(SIZES[i][0], suffix))
        i++;
    return text("%sH3A1234567", SIZES[i][1]);
}

Process *station_start(const Sim *sim, const char *label, const char *flags, const char *input)
{
    bool has_recipes = g_file_test(scratch("recipes"), G_FILE_TEST_IS_DIR);
    return process_start(text("lcmstation run --json --bench %s --db runs.db --label '%s' %s %s", sim->bench, label,
                              has_recipes ? "--recipes recipes" : "", flags),
                         input);
}

Tested station_wait(Process *process)
{
    Result result = process_wait(process);
    return (Tested){result.status, result.err, *result.out ? parse_json(result.out) : NULL};
}

Tested station_run(const Sim *sim, const char *label, const char *flags)
{
    return station_wait(station_start(sim, label, flags, ""));
}

json_t *station_trace(const char *label)
{
    Result result = run_command("lcmstation trace %s --db runs.db --json", label);
    cr_assert_eq(result.status, 0, "%s", result.err);
    return json_at(parse_json(result.out), "runs");
}

const char *extend_recipe(const char *suffix, const char *yaml)
{
    return write_scratch(text("recipes/%s.yaml", suffix),
                         text("format: 1\nsuffix: %s\nextends: %s\n%s\n", suffix, suffix, yaml));
}

const char *write_plan_lines(const char *suffix, const char *const *steps)
{
    g_autofree char *lines = g_strjoinv("\n    - ", (char **)steps);
    return extend_recipe(suffix, text("plans:\n  test:\n    - %s", lines));
}

void edit_bench(const Sim *sim, const char *old, const char *replacement)
{
    cr_assert(g_file_set_contents(sim->bench, replaced(read_file(sim->bench), old, replacement), -1, NULL));
}

void keep_shift_change_away(const Sim *sim)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    edit_bench(sim, "fixtures:",
               text("operation: {shifts: [\"%02d:%02d\"]}\nfixtures:", (g_date_time_get_hour(now) + 12) % 24,
                    g_date_time_get_minute(now)));
}

void drop_role(const Sim *sim, const char *role)
{
    edit_bench(sim, text("      %s: ", role), text("#     %s: ", role));
}

json_t *find_named(const json_t *list, const char *name)
{
    for (size_t i = json_array_size(list); i-- > 0;)
        if (g_str_equal(string_at(json_array_get(list, i), "name"), name))
            return json_array_get(list, i);
    return NULL;
}

json_t *measurement(const json_t *record, const char *name)
{
    json_t *found = find_named(json_at(record, "measurements"), name);
    if (!found)
        cr_assert_fail("%s was not measured; steps: %s; reason: %s", name, step_summary(record),
                       json_string_value(json_at(record, "reason")));
    return found;
}

double value_of(const json_t *record, const char *name)
{
    return number_at(measurement(record, name), "value");
}

const char *failed_names(const json_t *record)
{
    GString *names = g_string_new(NULL);
    const json_t *measurements = json_at(record, "measurements");
    for (size_t i = 0; i < json_array_size(measurements); i++)
        if (g_str_equal(string_at(json_array_get(measurements, i), "outcome"), "fail"))
            g_string_append_printf(names, "%s%s", names->len ? " " : "",
                                   string_at(json_array_get(measurements, i), "name"));
    return keep(g_string_free(names, FALSE), g_free);
}

const char *step_summary(const json_t *record)
{
    GString *summary = g_string_new(NULL);
    const json_t *steps = json_at(record, "steps");
    for (size_t i = 0; i < json_array_size(steps); i++)
        g_string_append_printf(summary, "%s%s:%s", i ? " " : "", string_at(json_array_get(steps, i), "name"),
                               string_at(json_array_get(steps, i), "outcome"));
    return keep(g_string_free(summary, FALSE), g_free);
}

void expect_verdict(Tested tested, int status, const char *reason)
{
    static const char *const VERDICTS[] = {"pass", "fail", "", "error", "aborted"};
    cr_assert_eq(tested.status, status, "exit code %d, not %d: %s", tested.status, status, tested.err);
    cr_expect_str_eq(string_at(tested.record, "verdict"), VERDICTS[status]);
    if (reason)
        expect_contains(string_at(tested.record, "reason"), reason);
}

void expect_outcome(const json_t *record, const char *name, const char *outcome)
{
    const char *found = string_at(measurement(record, name), "outcome");
    cr_expect_str_eq(found, outcome, "%s is %s, not %s", name, found, outcome);
}

void expect_value(const json_t *record, const char *name, double value)
{
    double found = value_of(record, name);
    cr_expect(fabs(found - value) <= 0.001 * fabs(value), "%s is %.9g, not %.9g", name, found, value);
}

void expect_refused(const Sim *sim, Tested tested, const char *message)
{
    cr_expect_eq(tested.status, BAD_INPUT, "exit code %d for \"%s\": %s", tested.status, message, tested.err);
    cr_expect_null(tested.record);
    expect_contains(tested.err, message);
    cr_expect_eq(strchr(tested.err, '\n'), strrchr(tested.err, '\n'), "more than one message: %s", tested.err);
    cr_expect_str_empty(read_file(sim->log));
}

bool bench_is_off(const Sim *sim)
{
    const json_t *state = parse_json(sim_control(sim, "state"));
    return number_at(state, "vlcd") < 0.5 && number_at(state, "vbl") < 0.5 && number_at(state, "video") == 0 &&
           number_at(state, "backlight") == 0;
}

void expect_safely_off(const Sim *sim)
{
    cr_expect(bench_is_off(sim), "left on: %s", sim_control(sim, "state"));
    sim_expect_no_violation(sim);
}
