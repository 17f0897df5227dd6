/* Lets time pass. */
#include "station/engine/step_run.h"

static const Field FIELDS[] = {{"for", FIELD_AMOUNT, .required = true, .unit = "s", .help = "How long."}, END_FIELDS};

static bool compile(G_GNUC_UNUSED Compiler *compiler, Step *step, GError **error)
{
    const double *seconds = step->settings;
    step->duration_s = *seconds;
    return step->policy.timeout_s == 0 || *seconds < step->policy.timeout_s || node_get(step->node, "timeout") ||
           node_fail(step->node, error, "this wait is longer than the timeout that its group sets");
}

static bool pass_time(Run *run, const Step *step, GError **error)
{
    const double *seconds = step->settings;
    return session_wait(run_session(run), *seconds, error);
}

const StepKind STEP_WAIT = {.name = "wait",
                            .help = "Waits.",
                            .fields = FIELDS,
                            .settings_size = sizeof(double),
                            .ignores_probe = true,
                            .compile = compile,
                            .run = pass_time};
