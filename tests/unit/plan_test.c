/* Plans as they are compiled: steps, loops, variables and conditions. */
#include "station/engine/step.h"
#include "tests/unit/written.h"

TestSuite(plan, .fini = test_cleanup);

/* Without the line plan, which only takes time here. */
#define PLAN_HEAD "plans:\n line: null\n mine:\n"
#define ON "  - {step: power, state: on}\n"
#define QUERY "  - {step: query, role: dmm, command: \"READ?\", "
#define ASK "  - {step: prompt, text: Well, "

static const Plan *compiled(const char *steps)
{
    return recipe_find_plan(changed_recipe(text(PLAN_HEAD "%s", steps)), "mine", NULL);
}

static const Step *action(const Plan *plan, guint index)
{
    cr_assert_lt(index, plan->actions->len);
    return plan->actions->pdata[index];
}

Test(plan, refusals_of_steps)
{
    const Case cases[] = {
        {"  {step: wait} #!", "a plan is a list of steps"},
        {"  - wait #!", "a step has keys and values"},
        {"  - {for: 1 s} #!", "says what kind it is"},
        {"  - {step: qeury} #!", "unknown kind of step \"qeury\"; did you mean \"query\"?"},
        {"  - {step: GROUP, steps: [{step: Wait, for: 1 s}]}", NULL},
        {"  - step: wait\n    for: 1 s\n    timout: 2 s #!", "did you mean \"timeout\"?"},
        {"  - {step: wait} #!", "\"for\" is missing"},
        {"  - {step: wait, for: 1 s, when: no}", "plan mine has no step, and would pass anything"},
        {"  - {step: light, luminance: a} #!", "needs the module on"},
        {"  - {step: power, state: on, retry: 1} #!", "never repeated blindly"},
        {"  - {step: wait, for: 1 s, cleanup: [{step: power, state: on}]} #!", "cannot switch on"},
        {"  - {step: rail, rail: vlcd, volts: 14 V} #!", "outside the module's vlcd range"},
        {ON "  - {step: light, pattern: wite, luminance: a} #!", "unknown pattern \"wite\"; did you mean \"white\"?"},
        {ON "  - {step: light, point: center, luminance: a} #!", "did you mean \"centre\"?"},
        {ON "  - {step: gray, levels: [0, 511, 255, 1023]} #!", "levels rise from 0 to 1023"},
        {QUERY "max: 1} #!", "\"name\" is missing"},
        {QUERY "name: a/b} #!", "a measurement's name is"},
        {QUERY "name: a}\n" QUERY "name: a} #!", "a is measured twice"},
        {QUERY "name: a, min: 2, max: 1} #!", "min 2 is above max 1"},
        {QUERY "name: a, unit: V, max: 1 A} #!", "wrong unit"},
        {QUERY "name: a, max: 0x10} #!", "not a number"},
        {QUERY "name: a, max: 1053 mA} #!", "say under \"unit\" what the instrument answers in"},
        {QUERY "name: a} #!\nlimits: {a: {max: 5 ms}}", "say under \"unit\""},
        {QUERY "name: a, max: 1.053 A}", NULL},
        {QUERY "name: a, advisory: yes} #!\nlimits: {a: {max: 5 V}}", "\"advisory\" belongs beside a min or max"},
        {QUERY "name: contrast, min: 1} #!", "has its limit from this step, and also at"},
        {QUERY "name: a, expect: OK, max: 1} #!", "takes no min, typ or max"},
        {ASK "kind: number, name: a, max: 500 g}", NULL},
        {ASK "kind: yes_no, name: a, max: 1} #!", "belongs to a prompt of kind number"},
        {ASK "kind: choice, name: a, choices: [red, blue], accept: [rde]} #!", "did you mean \"red\"?"},
        {QUERY "name: a, unit: V}\n" QUERY
               "name: b, unit: A}\n  - {step: compute, name: c, formula: ratio, from: [a, b]} #!",
         "wrong unit"},
    };
    expect_checks(EXTENDING("FLM2") PLAN_HEAD, cases, G_N_ELEMENTS(cases));
}

Test(plan, refusals_of_variables_and_conditions)
{
    const Case cases[] = {
        {"  - {step: loop, over: [1 s], as: pause, steps: [{step: wait, for: $puase}]} #!",
         "unknown variable $puase; did you mean \"pause\"?"},
        {"  - {step: loop, over: [1 s], as: t, steps: []}\n  - {step: wait, for: $t} #!", "unknown variable $t"},
        {"  - {step: loop, over: 1 s, as: t, steps: []} #!", "over must be a list"},
        {"  - step: loop\n    as: v\n    steps: [{step: rail, rail: vlcd, volts: $v}]\n    over:\n     - 12 V\n     - "
         "15 V #!",
         "15 V is outside"},
        {"  - step: loop\n    as: v\n    over: [1, 2]\n    steps:\n  " QUERY "name: a} #!",
         "in a loop, with its variable"},
        {"  - {step: wait, for: \"${rails.vlcd.aply}\"} #!", "did you mean \"apply\"?"},
        {"  - {step: wait, for: \"${rails\"} #!", "a $ without a name"},
        {"  - {step: wait, for: \"a ${rails}\"} #!", "neither text nor a list"},
        {"  - {step: group, steps: $again}\nvalues: {again: [{step: group, steps: $again}]} #!",
         "deeper than 32 levels"},
        {"  - {step: wait, for: 1 s, when: sometimes} #!", "when is yes, no, or one test"},
        {QUERY "name: a, when: a > 1} #!", "no earlier step measures \"a\""},
        {QUERY "name: volts, unit: V}\n" QUERY "name: b, when: vlots > 1 V} #!", "did you mean \"volts\"?"},
        {QUERY "name: a, unit: V}\n" QUERY "name: b, when: a > 1} #!", "needs a unit"},
        {QUERY "name: a}\n" QUERY "name: b, when: a = 1} #!", "one test"},
        {QUERY "name: a}\n" QUERY "name: b, when: a > 1 and a < 2} #!", "one test"},
        {QUERY "name: a}\n" QUERY "name: b, when: 'a == 1,000'} #!", "ambiguous"},
        {QUERY "name: a}\n" QUERY "name: b, when: a is failed} #!", "did you mean \"fail\"?"},
        {QUERY "name: a}\n" QUERY "name: b, when: a is error} #!", "one that could not be taken is invalid"},
        {QUERY "name: a}\n" QUERY "name: b, when: 'a in 1, 2'} #!", "\"in\" is for variables"},
        {ASK "kind: choice, name: a, choices: [red, blue]}\n" QUERY "name: b, when: a == rde} #!",
         "did you mean \"red\"?"},
    };
    expect_checks(EXTENDING("FLM2") PLAN_HEAD, cases, G_N_ELEMENTS(cases));
}

static const char *within_loops(int depth, const char *over, const char *steps)
{
    for (int i = 0; i < depth; i++)
        steps = text("{step: loop, as: v, over: %s, steps: [%s]}", over, steps);
    return steps;
}

Test(plan, loops_cannot_grow_without_bound)
{
    const Case cases[] = {
        {text("  - %s #!", within_loops(8, "$gray_levels", "")), "more than 100000 steps"},
        {text("  - {step: loop, as: v, over: [ab], steps: [%s]} #!", within_loops(20, "[$v$v]", "")),
         "longer than 8192 bytes"},
    };
    expect_checks(EXTENDING("FLM2") PLAN_HEAD, cases, G_N_ELEMENTS(cases));
}

Test(plan, loops_unroll_with_their_variables_filled_in)
{
    const Plan *plan =
        compiled("  - step: loop\n"
                 "    over: [10.8 V, '${rails.vlcd.range.max}']\n"
                 "    as: level\n"
                 "    steps:\n"
                 "     - {step: rail, rail: vlcd, volts: $level}\n"
                 "     - step: loop\n"
                 "       over: [on, no, 0123]\n"
                 "       as: word\n"
                 "       steps:\n"
                 "       " QUERY "name: 'at.${level}_$word', when: '$word in no, 0123'}\n"
                 "  - {step: wait, for: 1 s, name: '$$5 for ${limits.vbl.current.max}, $contrast_points'}\n");
    const char *names[] = {"vlcd to 10.8 V", "at.10.8V_no",   "at.10.8V_0123",       "vlcd to 13.2 V",
                           "at.13.2V_no",    "at.13.2V_0123", "$5 for 8.7 A, centre"};
    cr_assert_eq(plan->actions->len, G_N_ELEMENTS(names));
    for (guint i = 0; i < G_N_ELEMENTS(names); i++)
        cr_expect_str_eq(action(plan, i)->name, names[i]);
    cr_expect_eq(plan->highest_v[RAIL_VLCD], 13.2);
}

Test(plan, a_step_takes_its_groups_policy_but_never_repeats_a_switch)
{
    const Plan *plan =
        compiled("  - step: group\n    retry: 2\n    timeout: 500 ms\n    on_fail: stop\n    steps:\n"
                 "  " ON "  " QUERY "name: a}\n  " QUERY "name: b, retry: 0, on_error: continue}\n" QUERY "name: c}\n");
    const Policy *policies[] = {&action(plan, 0)->policy, &action(plan, 1)->policy, &action(plan, 2)->policy,
                                &action(plan, 3)->policy};
    cr_expect(policies[0]->retries == 0 && policies[0]->timeout_s == 0.5);
    cr_expect(policies[1]->retries == 2 && policies[1]->on_fail == THEN_STOP && policies[1]->on_error == THEN_STOP);
    cr_expect(policies[2]->retries == 0 && policies[2]->on_error == THEN_CONTINUE);
    cr_expect(policies[3]->retries == 0 && policies[3]->timeout_s == 0 && policies[3]->on_fail == THEN_CONTINUE);
}

Test(plan, a_steps_limit_is_in_the_unit_of_the_reply)
{
    const Plan *plan = compiled(QUERY "name: a, unit: A, min: 0.5, max: 1053 mA}\n" QUERY "name: b, unit: mA}\n" ASK
                                      "kind: yes_no, name: c, advisory: yes}\nlimits: {b: {max: 2 A}}\n");
    const Limit *const *limits = (const Limit *const *)plan->outputs->pdata;
    cr_expect(limits[0]->spec.limits.min == 0.5 && limits[0]->spec.limits.max == 1.053);
    cr_expect_eq(limits[0]->spec.basis, BASIS_PLANT);
    cr_expect_eq(limits[1]->spec.limits.max, 2000);
    cr_expect(limit_judge(limits[2], 1) == OUTCOME_PASS && limit_judge(limits[2], 0) == OUTCOME_MARGINAL);
}

Test(plan, a_condition_tests_the_last_try_and_is_false_without_a_value)
{
    const struct {
        const char *when;
        bool holds;
    } cases[] = {
        {"volts < 1.5 V", false},      {"volts <= 1500 mV", true}, {"volts>1.4V", true},
        {"volts >= 1.6 V", false},     {"volts == 1.5 V", true},   {"volts != 1.5 V", false},
        {"volts is recorded", true},   {"volts is fail", false},   {"lost < 1", false},
        {"lost != 1", false},          {"lost is invalid", true},  {"skipped != 1", false},
        {"skipped is invalid", false}, {"seen == no", true},       {"seen == yes", false},
        {"seen == mura", true},        {"seen != line", true},     {"pick == no", true},
        {"pick == yes", false},        {"pick == 1", false},
    };
    const char *steps =
        ON QUERY "name: volts, unit: V}\n" QUERY "name: lost}\n" QUERY "name: skipped}\n"
                 "  - {step: inspect, name: seen, pattern: red, text: Well, defects: [line, mura], locate: no}\n" ASK
                 "kind: choice, name: pick, choices: [no, yes, 1]}\n";
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        steps = text("%s  - {step: wait, for: 1 s, when: %s}\n", steps, cases[i].when);
    const Plan *plan = compiled(steps);
    const Limit *const *limits = (const Limit *const *)plan->outputs->pdata;
    g_autoptr(Record) record = record_new(&(RecordHead){0});
    record_add_measurement(record, (Measurement){limits[0]->spec, 9, OUTCOME_RECORDED, NULL, .step = 0});
    record_add_measurement(record, (Measurement){limits[0]->spec, 1.5, OUTCOME_RECORDED, NULL, .step = 0});
    record_add_measurement(record, (Measurement){limits[1]->spec, NAN, OUTCOME_INVALID, NULL, .step = 0});
    record_add_measurement(record, (Measurement){limits[3]->spec, 0, OUTCOME_FAIL, "mura", .step = 0});
    record_add_measurement(record, (Measurement){limits[4]->spec, 1, OUTCOME_RECORDED, "no", .step = 0});
    for (guint i = 0; i < G_N_ELEMENTS(cases); i++)
        cr_expect_eq(condition_holds(action(plan, 6 + i)->when, record), cases[i].holds, "%s", cases[i].when);
}
