/* The steps in a chamber: `soak` holds the module in an environment test, and `recover` brings it back to the room.
 *
 * Both change the temperature only in dry air and with the module off, and leave a checkpoint to resume from. */
#include "common/clock.h"
#include "station/engine/resume.h"
#include "station/engine/step_run.h"
#include "station/metrology/air.h"

#define HOUR_S 3600.0
#define POLL_PERIOD_S 5.0
#define SECOND_READING_AFTER_S 1.0
/* These three are in real time, however fast a simulated bench runs. */
#define SHORTEST_POLL_PERIOD_S 0.04
#define LONGEST_UNWATCHED_S 30.0
#define FEWEST_POLLS_TO_GIVE_UP 25

extern const StepKind STEP_SOAK;

static const Pattern MOVING = {.kind = PATTERN_MOVING};

typedef struct {
    const Plan *plan;
    ChamberRules rules;
    EnvironmentTest test;
    const Limit *time;
} Settings;

/* One step's time in the chamber. Durations are the bench's, which on a simulated one pass faster. */
typedef struct {
    Run *run;
    Session *session;
    const Step *step;
    const ChamberRules *rules;
    const EnvironmentTest *test;
    Air set_point;
    ChamberReading reading;
    double passed_s; /* between the last two polls; 0 if they are too far apart to vouch for what lay between */
    double logged_s;
    double done_s;
    double waited_s; /* for the chamber, in as many polls as `waits` */
    int waits;
} Stay;

/* Confirms the power first, so that no time is saved as done on a faulty bench. A failure gets a second try. */
static bool read_backlight(Session *session, double *amperes, const char **fault, GError **error)
{
    return (session_confirm_power(session, NULL) && session_read_backlight(session, amperes, fault, NULL)) ||
           (session_confirm_power(session, error) && session_read_backlight(session, amperes, fault, error));
}

/* A fault counts only if it is still there on white: a driver may be slow to start, or dim with the picture. */
static bool check_backlight(const Stay *stay, double *amperes, GError **error)
{
    Session *session = stay->session;
    const char *fault = NULL;
    double on_white_a = 0;
    if (!session_is_on(session))
        return true;
    if (!read_backlight(session, amperes, &fault, error) ||
        (fault && !(session_show(session, &FULL_WHITE, error) && session_wait(session, SECOND_READING_AFTER_S, error) &&
                    read_backlight(session, &on_white_a, &fault, error))))
        return false;
    if (!fault)
        return session_show(session, &MOVING, error);
    g_autofree char *name = g_strconcat(stay->step->name, ".backlight.lit", NULL);
    Limit lit = limit_expecting(name, true);
    return run_measure(stay->run, &lit, 0, fault, error) && fail(error, ERROR_UNSAFE, "the backlight has failed");
}

static bool log_reading(Stay *stay, GError **error)
{
    Run *run = stay->run;
    Checkpoint *checkpoint = resume_checkpoint(run);
    double amperes = NAN;
    stay->logged_s += stay->passed_s;
    guint due = checkpoint->log_name ? (guint)(stay->logged_s / checkpoint->log_interval_s) + 1 : 0;
    if (due <= checkpoint->log->len)
        return true;
    if (!check_backlight(stay, &amperes, error))
        return false;
    const Air *air = &stay->reading.air;
    LogSample sample = {{(float)air->celsius, (float)air->percent, (float)stay->reading.front_c, (float)amperes}};
    checkpoint_fill_log(checkpoint, sample, due);
    resume_mark(run, stay->step, stay->done_s);
    return resume_check_store(run, error);
}

static void note_unwatched(Stay *stay, double seconds)
{
    Checkpoint *checkpoint = resume_checkpoint(stay->run);
    gint64 now_ms = clock_wall_ms();
    g_free(resume_note_gap(stay->run, now_ms - llround(seconds * 1e3), now_ms, "the station was held up"));
    checkpoint_skip_log(checkpoint, seconds);
    stay->logged_s = checkpoint->log->len * checkpoint->log_interval_s;
    chamber_control_doubt_dryness(session_chamber(stay->session));
    stay->reading.is_dry = false;
}

/* Lets a moment pass, and polls the chamber again. */
static bool poll_chamber(Stay *stay, const char *doing, GError **error)
{
    Run *run = stay->run;
    const ChamberReading *reading = &stay->reading;
    double before_s = reading->at_s;
    if (!wait_seconds(fmax(POLL_PERIOD_S / run_speed(run), SHORTEST_POLL_PERIOD_S), error) ||
        !chamber_control_poll(session_chamber(stay->session), &stay->reading, error))
        return false;
    bool is_watched = reading->at_s - before_s <= LONGEST_UNWATCHED_S;
    stay->passed_s = is_watched ? (reading->at_s - before_s) * run_speed(run) : 0;
    if (!is_watched)
        note_unwatched(stay, reading->at_s - before_s);
    g_autofree char *note =
        g_strdup_printf("%s at %.1f degC and %.0f %%RH; %.1f of %g h done", doing, reading->air.celsius,
                        reading->air.percent, stay->done_s / HOUR_S, stay->test->duration_s / HOUR_S);
    resume_report_time_left(run, stay->step, stay->done_s, note);
    return log_reading(stay, error);
}

static bool has_patience(Stay *stay, double patience_s)
{
    stay->waited_s += stay->passed_s;
    return ++stay->waits < FEWEST_POLLS_TO_GIVE_UP || stay->waited_s < patience_s;
}

static void renew_patience(Stay *stay)
{
    stay->waited_s = 0;
    stay->waits = 0;
}

static bool is_operable(const Stay *stay)
{
    const Operating *operating = &run_panel(stay->run)->operating;
    return environment_check_operable(operating, stay->reading.air, NULL) &&
           stay->reading.front_c >= operating->temperature_c.min;
}

/* Cooling damp air would make fog. */
static bool is_dry_enough_to_cool(const Stay *stay)
{
    const Air *air = &stay->reading.air;
    return air->percent <= stay->rules->room.percent + stay->rules->band.percent ||
           air_dew_point_c(air->celsius, air->percent) + stay->rules->dew_margin_c < stay->set_point.celsius;
}

static bool is_at_temperature(const Stay *stay)
{
    const ChamberRules *rules = stay->rules;
    const ChamberReading *reading = &stay->reading;
    const Air *goal = &stay->set_point;
    return fabs(reading->air.celsius - goal->celsius) <= rules->band.celsius &&
           fabs(reading->front_c - goal->celsius) <= rules->band.celsius &&
           reading->front_c >= air_dew_point_c(goal->celsius, goal->percent) + rules->dew_margin_c &&
           (!stay->test->powered || is_operable(stay));
}

static bool is_met(const Stay *stay)
{
    return environment_is_met(stay->rules, stay->test->air, stay->reading.air);
}

static bool wait_for_chamber(Stay *stay, const char *doing, GError **error)
{
    const ChamberReading *reading = &stay->reading;
    return (has_patience(stay, stay->rules->reach_within_s) ||
            fail(error, ERROR_UNSAFE,
                 "the chamber has not reached %g degC and %g %%RH in %g h: the air is at %.1f degC and %.0f %%RH, the "
                 "panel's front at %.1f degC",
                 stay->set_point.celsius, stay->set_point.percent, stay->rules->reach_within_s / HOUR_S,
                 reading->air.celsius, reading->air.percent, reading->front_c)) &&
           poll_chamber(stay, doing, error);
}

/* Warms the air in steps, only a little ahead of the panel, which would otherwise fall below the air's dew point. */
static bool reach_temperature(Stay *stay, GError **error)
{
    ChamberControl *chamber = session_chamber(stay->session);
    const ChamberRules *rules = stay->rules;
    double goal_c = stay->set_point.celsius;
    double damp_c = fmax(goal_c, floor(stay->reading.air.celsius - rules->band.celsius));
    double stair_c = -INFINITY;
    bool may_cool = false;
    do {
        may_cool |= is_dry_enough_to_cool(stay);
        stair_c = fmax(stair_c, floor(stay->reading.front_c + rules->lead_c));
        Air next = {fmin(may_cool ? goal_c : damp_c, stair_c), rules->room.percent};
        if (!chamber_control_set(chamber, next, error) || !wait_for_chamber(stay, "changing temperature", error))
            return false;
    } while (!is_at_temperature(stay));
    return chamber_control_set(chamber, (Air){goal_c, rules->room.percent}, error);
}

static bool dry_out(Stay *stay, GError **error)
{
    renew_patience(stay);
    while (!stay->reading.is_dry)
        if (!has_patience(stay, stay->rules->drying_s + stay->rules->reach_within_s))
            return fail(error, ERROR_UNSAFE, "the panel's front does not stay above the dew point");
        else if (!poll_chamber(stay, "drying", error))
            return false;
    return true;
}

/* In a gap the chamber is set to the room, whose air wets a cold module. That water must not be frozen or powered. */
static bool dry_in_the_room(Stay *stay, GError **error)
{
    Air set_point = stay->set_point;
    stay->set_point = stay->rules->room;
    if (!reach_temperature(stay, error))
        return false;
    chamber_control_doubt_dryness(session_chamber(stay->session));
    stay->reading.is_dry = false;
    if (!dry_out(stay, error))
        return false;
    stay->set_point = set_point;
    renew_patience(stay);
    return true;
}

static bool reach_humidity(Stay *stay, GError **error)
{
    renew_patience(stay);
    bool going = chamber_control_set(session_chamber(stay->session), stay->set_point, error);
    while (going && !is_met(stay))
        going = wait_for_chamber(stay, "settling", error);
    return going;
}

/* Time counts only between two polls that both meet the test. */
static bool hold(Stay *stay, const char *doing, GError **error)
{
    double outside_s = 0;
    renew_patience(stay);
    while (stay->done_s < stay->test->duration_s) {
        bool was_met = is_met(stay);
        if (!poll_chamber(stay, doing, error))
            return false;
        if (was_met && is_met(stay)) {
            stay->done_s += stay->passed_s;
            renew_patience(stay);
            continue;
        }
        outside_s += stay->passed_s;
        if (!has_patience(stay, stay->rules->excursion_s))
            return fail(error, ERROR_UNSAFE,
                        "the chamber has been off its set point for over %g min, and is at %.1f degC and %.0f %%RH",
                        stay->rules->excursion_s / 60, stay->reading.air.celsius, stay->reading.air.percent);
    }
    if (outside_s > 0)
        run_deviate(stay->run, "%s: %.0f min outside the band were not counted", stay->step->name, outside_s / 60);
    return true;
}

static bool begin_stay(Run *run, const Step *step, Stay *stay, GError **error)
{
    const Settings *settings = step->settings;
    Checkpoint *checkpoint = resume_checkpoint(run);
    *stay = (Stay){run, run_session(run), step, .rules = &settings->rules, .test = &settings->test};
    stay->set_point = environment_set_point(stay->test, stay->rules, &run_panel(run)->operating);
    if (resume_is_at(run, step))
        stay->done_s = checkpoint->position.done_s;
    else
        resume_close_log(run);
    if (settings->time && !checkpoint->log_name)
        checkpoint_open_log(checkpoint, step->name, settings->rules.log_every_s);
    stay->logged_s = checkpoint->log->len * checkpoint->log_interval_s;
    resume_mark(run, step, stay->done_s);
    bool is_off = run_power_off(run, error);
    /* The check that held the air to the datasheet's ends here. */
    session_hold_ambient(stay->session, false);
    return is_off && chamber_control_poll(session_chamber(stay->session), &stay->reading, error);
}

static void note_set_point(const Stay *stay)
{
    const EnvironmentTest *test = stay->test;
    if (stay->set_point.celsius != test->air.celsius)
        run_deviate(stay->run, "%s at %g degC, datasheet %g degC, to stay in the operating range", test->name,
                    stay->set_point.celsius, test->air.celsius);
    if (!isnan(test->air.percent) && stay->set_point.percent != test->air.percent)
        run_deviate(stay->run, "%s at %g %%RH, datasheet %g %%RH, to stay in the module's range", test->name,
                    stay->set_point.percent, test->air.percent);
}

static bool soak(Run *run, const Step *step, GError **error)
{
    const Settings *settings = step->settings;
    const EnvironmentTest *test = &settings->test;
    const Measurement *earlier = record_find(run_record(run), settings->time->spec.name);
    Stay stay;
    /* No more days are spent on a run that can no longer pass. */
    if (resume_is_lost(run))
        return fail(error, ERROR_CANCELLED, "not begun, after what went before");
    if (test->duration_s == 0) {
        run_deviate(run, "%s was left out: the datasheet gives it no duration, and neither does the recipe",
                    test->name);
        return run_measure(run, settings->time, 0, NULL, error);
    }
    if (earlier && !isnan(earlier->value))
        return true;
    bool is_resumed = resume_is_at(run, step);
    resume_require_rest(run, settings->rules.rest_s);
    if (!begin_stay(run, step, &stay, error))
        return false;
    note_set_point(&stay);
    if ((is_resumed && !dry_in_the_room(&stay, error)) || !reach_temperature(&stay, error) ||
        (test->powered && !(dry_out(&stay, error) && session_power_on(stay.session, NULL, error) &&
                            session_show(stay.session, &MOVING, error))) ||
        !reach_humidity(&stay, error) || !hold(&stay, "soaking", error) ||
        !check_backlight(&stay, &(double){0}, error) || !run_power_off(run, error))
        return false;
    resume_close_log(run);
    return run_measure(run, settings->time, stay.done_s / HOUR_S, NULL, error);
}

static bool recover(Run *run, const Step *step, GError **error)
{
    Stay stay;
    if (!begin_stay(run, step, &stay, error) || !reach_temperature(&stay, error) || !reach_humidity(&stay, error) ||
        !hold(&stay, "recovering", error) || !dry_out(&stay, error))
        return false;
    resume_require_rest(run, 0);
    /* After a gap in what follows, the whole recovery is made again. */
    resume_mark(run, step, 0);
    return true;
}

static bool compile_stay(Compiler *compiler, Step *step, GError **error)
{
    Settings *settings = step->settings;
    settings->plan = compiler->plan;
    step->chamber = &settings->rules;
    return step_refuse_cleanup(compiler, step, "use the chamber", error) &&
           environment_read_rules(compiler->recipe, step->node, &settings->rules, error);
}

static bool compile_recover(Compiler *compiler, Step *step, GError **error)
{
    Settings *settings = step->settings;
    if (!compile_stay(compiler, step, error))
        return false;
    step->duration_s = settings->test.duration_s;
    settings->test.name = "recovery";
    settings->test.air = (Air){settings->rules.room.celsius, NAN};
    return true;
}

static bool compile_soak(Compiler *compiler, Step *step, GError **error)
{
    Settings *settings = step->settings;
    if (!compile_stay(compiler, step, error) ||
        !environment_read_test(compiler->recipe, node_get(step->node, "test"), &settings->test, error))
        return false;
    step_default_name(step,
                      arena_printf(compiler->arena, "%s.%s", compiler->recipe->stage_prefix, settings->test.name));
    if (settings->test.powered)
        step_needs_power_roles(compiler, step, true);
    step->duration_s = settings->test.duration_s;
    settings->time = step_measures(compiler, step, "h", error, "%s.time", step->name);
    return settings->time != NULL;
}

static bool check_stay(const Step *step, const Recipe *recipe, const Fixture *fixture, GError **error)
{
    const Settings *settings = step->settings;
    if (!fixture_has_chamber(fixture) || !profile_is(fixture_role(fixture, "surface")->config.profile, "thermometer"))
        return fail(error, ERROR_INPUT, "chamber needs a profile for a chamber, and surface one for a thermometer");
    return environment_check_test(&settings->test, &settings->rules, &recipe->panel.operating, error);
}

static bool check_soak(const Step *step, const Recipe *recipe, const Fixture *fixture, GError **error)
{
    const Settings *settings = step->settings;
    const GPtrArray *actions = settings->plan->actions;
    bool soaks = false;
    for (guint i = 0; i < actions->len; i++)
        soaks |=
            ((const Step *)actions->pdata[i])->kind == &STEP_SOAK && ((const Step *)actions->pdata[i])->duration_s > 0;
    if (!soaks)
        return fail(error, ERROR_INPUT, "the datasheet gives it no duration: set environment_tests.%s.duration",
                    settings->test.name);
    return settings->test.duration_s == 0 ||
           (check_stay(step, recipe, fixture, error) &&
            (!settings->test.powered ||
             (power_check_fixture(&recipe->panel, fixture, error) && step_check_pattern(&MOVING, fixture, error))));
}

static const Field SOAK_FIELDS[] = {{"test", FIELD_NOTE, .required = true, .help = "One of environment_tests."},
                                    END_FIELDS};
static const Field RECOVER_FIELDS[] = {{"for", FIELD_AMOUNT, AT(Settings, test.duration_s), .required = true,
                                        .unit = "s", .help = "The least wait there."},
                                       END_FIELDS};

const StepKind STEP_SOAK = {.name = "soak",
                            .help = "Holds the module in one of the environment tests.",
                            .fields = SOAK_FIELDS,
                            .settings_size = sizeof(Settings),
                            .roles = {"chamber", "surface"},
                            .can_resume = true,
                            .never_repeated = true,
                            .compile = compile_soak,
                            .check_fixture = check_soak,
                            .run = soak};
const StepKind STEP_RECOVER = {.name = "recover",
                               .help = "Switches off, and brings the chamber to the room's temperature.",
                               .fields = RECOVER_FIELDS,
                               .settings_size = sizeof(Settings),
                               .roles = {"chamber", "surface"},
                               .can_resume = true,
                               .never_repeated = true,
                               .compile = compile_recover,
                               .check_fixture = check_stay,
                               .run = recover};
