/* A run's readings of light: tells a dark module from a blind meter, and finds what the plan lets it prefetch. */
#include "station/engine/run_private.h"

/* This keeps the cost of a long plan linear. */
#define MOST_STEPS_AHEAD 32

static bool judge_darkness(Run *run, GError **error)
{
    static const Prompt IS_LIT = {PROMPT_YES_NO, "screen.lit", "The meter sees no light. Is the screen lit white?",
                                  .key = ""};
    const char *fault = NULL;
    double amperes = 0;
    double is_lit = 0;
    if (!run_confirm_bench(run, error) || !session_read_backlight(run->session, &amperes, &fault, error) ||
        (!fault && !session_ask(run->session, &IS_LIT, &is_lit, error)))
        return false;
    if (is_lit != 0)
        return fail(error, ERROR_UNSAFE,
                    "the screen is lit, but the meter sees no light: is the probe capped, or off the screen?");
    Limit lit = limit_expecting("screen.lit", true);
    g_autofree char *text = fault ? g_strconcat("dark, and ", fault, NULL) : g_strdup("dark, as the operator confirms");
    return run_measure(run, &lit, 0, text, error) && fail(error, ERROR_UNSAFE, "a dark screen cannot be measured");
}

bool run_read_light(Run *run, const Pattern *pattern, const Point *point, Light *light, GError **error)
{
    bool is_dark = false;
    return session_read_light(run->session, &(LightTarget){*pattern, *point}, light, &is_dark, error) &&
           (!is_dark || judge_darkness(run, error));
}

bool run_take_light(Run *run, const Step *step, const LightTarget *target, Light *light, GError **error)
{
    if (!prefetch_recall(run->session, step, step->policy.reuses, target, light, error) ||
        (isnan(light->luminance) && !run_read_light(run, &target->pattern, &target->point, light, error)))
        return false;
    if (step->policy.reuses)
        prefetch_keep(run->session, target);
    return true;
}

static bool will_reuse(const Run *run, const Step *step)
{
    return step->policy.reuses && prefetch_has_kept(run->session, step->target);
}

void run_prefetch_move(Run *run)
{
    const GPtrArray *actions = run->config.plan->actions;
    guint next = (guint)run->actions_begun;
    bool may_reuse = true;
    for (guint i = next; prefetch_may_start(run->session) && i < MIN(next + MOST_STEPS_AHEAD, actions->len); i++) {
        const Step *step = actions->pdata[i];
        may_reuse &= step->kind->keeps_light;
        if (step->kind->ignores_probe || step_is_waived(step, run->config.fixture) ||
            (may_reuse && step->kind->reads_target_only && will_reuse(run, step)))
            continue;
        /* If a conditional step were skipped, a step after it might count on the probe having stayed. */
        if (step->target && !step->is_conditional)
            prefetch_move_to(run->session, &step->target->point);
        return;
    }
}

void run_prefetch_reading(Run *run)
{
    const GPtrArray *actions = run->config.plan->actions;
    const Step *next = (guint)run->actions_begun < actions->len ? actions->pdata[run->actions_begun] : NULL;
    if (next && next->kind->keeps_light && next->target && !next->is_conditional &&
        !step_is_waived(next, run->config.fixture) && !will_reuse(run, next))
        prefetch_read(run->session, next, next->target);
}
