/* Checks the picture under other timings, link settings and option pins.
 *
 * The variations of one round are applied together, to save power cycles. Where that fails, each is tried alone. */
#include "common/text.h"
#include "station/recipe/signal.h"
#include "station/steps/electrical/margin.h"

/* The module's own picture goes through several colours, of which one may be black. */
#define READINGS_WITHOUT_SIGNAL 5
#define READING_PERIOD_S 1.0
#define BLACK_BELOW 0.02 /* of white */
#define DEEPER_BLACK_BELOW 0.8
/* These are one level in 8 bits, and 5 % apart in 10. */
#define FINE_LEVEL 128
#define FINE_STEP_ABOVE 1.02

typedef enum { SHOWS_TURNED, SHOWS_DEEPER_BLACK, SHOWS_FINE_STEPS, SHOWS_BLACK, SHOWS_OWN_PICTURE, SHOWS_SAME } Effect;
static const char *const EFFECT_NAMES[] = {
    "turned", "deeper_black", "fine_steps", "black_without_signal", "own_picture_without_signal", "same", NULL};

typedef struct {
    const Limit *limit;
    int mapping; /* these two are -1, and bits is 0, to leave it as it is */
    int corner;
    int bits;
    const Node *pins;
    Effect effect;
} Variation;

typedef struct {
    const Node *written;
    bool where_possible;
    PictureRule rule;
    GPtrArray *rounds; /* of arrays of Variation */
} Settings;

typedef struct {
    Run *run;
    Picture typical;
    Light black;
    Signal usual;
} Trial;

static const Field VARIATION_FIELDS[] = {
    {"mapping", FIELD_CHOICE, AT(Variation, mapping), .choices = MAPPING_NAMES, .help = "Another data format."},
    {"timing", FIELD_CHOICE, AT(Variation, corner), .choices = CORNER_NAMES, .help = "A corner of the legal timing."},
    {"bits", FIELD_INTEGER, AT(Variation, bits), .least = 8, .most = 10, .help = "Another depth."},
    {"pins", FIELD_MAP, AT(Variation, pins), EACH_IS_ONE_OF(LEVEL_NAMES), .help = "Option pins and their levels."},
    {"shows", FIELD_CHOICE, AT(Variation, effect), .choices = EFFECT_NAMES, .help = "The effect that must be seen."},
    END_FIELDS,
};

/* A round maps the name of a measurement to its variation. */
static const Field ROUND = {.type = FIELD_MAP, EACH_HAS(VARIATION_FIELDS)};

static const Field FIELDS[] = {
    {"rounds", FIELD_LIST, AT(Settings, written), .required = true, .each = &ROUND,
     .help = "Each is a map from a measurement's name to its variation."},
    {"where_possible", FIELD_FLAG, AT(Settings, where_possible), .help = "Leave out what the module does not have."},
    {"picture", FIELD_MAP, AT(Settings, rule.written), .required = true, .fields = PICTURE_FIELDS},
    END_FIELDS,
};

static const Pattern NO_SIGNAL = {.kind = PATTERN_NO_SIGNAL};

static bool is_high(const Node *pins, guint index)
{
    return text_index(LEVEL_NAMES, node_item(pins, index)->text) == 1;
}

static bool check_possible(const Variation *variation, const Panel *panel, const Node *place, GError **error)
{
    VideoFormat video = panel->video;
    bool moves_a_pin = false;
    for (guint i = 0; i < node_count(variation->pins); i++) {
        const char *name = node_key(variation->pins, i)->text;
        const OptionPin *pin = signal_find_pin(panel, name);
        if (!pin || pin->is_fixed)
            return node_fail(place, error, "the module has no pin %s that may be changed", name);
        moves_a_pin |= pin->high != is_high(variation->pins, i);
    }
    if (variation->effect <= SHOWS_DEEPER_BLACK && !moves_a_pin)
        return node_fail(place, error, "it must change a pin, to show a difference");
    if (variation->mapping >= 0 && !(panel->mappings >> variation->mapping & 1))
        return node_fail(place, error, "the module does not allow the mapping %s", MAPPING_NAMES[variation->mapping]);
    return variation->corner < 0 || timing_move_to(&panel->timing, (Corner)variation->corner, &video) ||
           node_fail(place, error, "the module's timing leaves no room for %s", CORNER_NAMES[variation->corner]);
}

static bool overlap(const Variation *a, const Variation *b)
{
    bool shared = (a->mapping >= 0 && b->mapping >= 0) || (a->corner >= 0 && b->corner >= 0) || (a->bits && b->bits);
    for (guint i = 0; i < node_count(a->pins); i++)
        shared |= node_get(b->pins, node_key(a->pins, i)->text) != NULL;
    return shared;
}

static bool compile_variation(Compiler *compiler, Step *step, const Node *name, const Node *map, GPtrArray *round,
                              GError **error)
{
    const Settings *settings = step->settings;
    Variation *variation = arena_alloc(compiler->arena, sizeof(Variation));
    *variation = (Variation){.mapping = -1, .corner = -1, .effect = SHOWS_SAME};
    if (!fields_read(map, VARIATION_FIELDS, variation, error) ||
        !field_check_items(variation->pins, (Field){"a level", FIELD_CHOICE, .choices = LEVEL_NAMES}, error))
        return false;
    if (!check_possible(variation, &compiler->recipe->panel, map, settings->where_possible ? NULL : error))
        return settings->where_possible;
    for (guint i = 0; i < round->len; i++)
        if (overlap(variation, round->pdata[i]))
            return node_fail(map, error, "%s and %s set the same thing, so they need different rounds", name->text,
                             ((const Variation *)round->pdata[i])->limit->spec.name);
    g_ptr_array_add(round, variation);
    variation->limit = margin_declare(compiler, step, name->text, error);
    return variation->limit != NULL;
}

static bool compile(Compiler *compiler, Step *step, GError **error)
{
    Settings *settings = step->settings;
    if (!step_refuse_cleanup(compiler, step, "switch on", error))
        return false;
    settings->rounds = arena_array(compiler->arena);
    for (guint i = 0; i < node_count(settings->written); i++) {
        const Node *map = node_item(settings->written, i);
        GPtrArray *round = arena_array(compiler->arena);
        if (map->kind != NODE_MAP)
            return node_fail(map, error, "a round gives each measurement's name its variation");
        for (guint j = 0; j < node_count(map); j++)
            if (!compile_variation(compiler, step, node_key(map, j), node_item(map, j), round, error))
                return false;
        g_ptr_array_add(settings->rounds, round);
    }
    step_default_name(step, "variations");
    return picture_read_rule(compiler, step, &settings->rule, error);
}

static void vary_format(const Variation *variation, const Panel *panel, VideoFormat *video)
{
    if (variation->mapping >= 0)
        video->mapping = variation->mapping;
    if (variation->bits)
        video->bits = variation->bits;
    if (variation->corner >= 0)
        timing_move_to(&panel->timing, (Corner)variation->corner, video);
}

static bool check_variation(const Variation *variation, const Panel *panel, const Fixture *fixture, GError **error)
{
    const InstrumentConfig *generator = &fixture_role(fixture, "video")->config;
    VideoFormat video = panel->video;
    vary_format(variation, panel, &video);
    for (guint i = 0; i < node_count(variation->pins); i++) {
        const OptionPin *pin = signal_find_pin(panel, node_key(variation->pins, i)->text);
        if (pin->high != is_high(variation->pins, i) && !wiring_output(&fixture->wiring, pin->name))
            return fail(error, ERROR_INPUT, "option pin %s is not among the io's outputs", pin->name);
    }
    if (!video_admit_change(generator, &panel->video, &video, error))
        return false;
    const Pattern fine[] = {pattern_gray(FINE_LEVEL), pattern_gray(FINE_LEVEL + 3)};
    for (size_t i = 0; variation->effect == SHOWS_FINE_STEPS && i < G_N_ELEMENTS(fine); i++)
        if (video_pattern_sent(generator, &fine[i]).red != fine[i].red)
            return fail(
                error, ERROR_INPUT,
                "it takes 10-bit levels: list stored images of the grays %d and %d under the video role's \"images\"",
                fine[0].red, fine[1].red);
    return (variation->effect != SHOWS_BLACK && variation->effect != SHOWS_OWN_PICTURE) ||
           step_check_pattern(&NO_SIGNAL, fixture, error);
}

static bool check_fixture(const Step *step, const Recipe *recipe, const Fixture *fixture, GError **error)
{
    const Settings *settings = step->settings;
    for (guint i = 0; i < settings->rounds->len; i++) {
        const GPtrArray *round = settings->rounds->pdata[i];
        VideoFormat together = recipe->panel.video;
        for (guint j = 0; j < round->len; j++) {
            const Variation *variation = round->pdata[j];
            const char *name = variation->limit->spec.name;
            if (fixture_waiver(fixture, name))
                continue;
            vary_format(variation, &recipe->panel, &together);
            if (!check_variation(variation, &recipe->panel, fixture, error) ||
                !video_admit_format(&fixture_role(fixture, "video")->config, &together, error))
                return fail_within(error, "for %s, which may be waived alone: ", name);
        }
    }
    return picture_check_fixture(&settings->rule, fixture, error);
}

static void vary(const Run *run, const Variation *variation, Signal *signal)
{
    vary_format(variation, run_panel(run), &signal->video);
    for (guint i = 0; i < node_count(variation->pins); i++) {
        uint32_t output = wiring_output(&run_fixture(run)->wiring, node_key(variation->pins, i)->text);
        signal->pins = is_high(variation->pins, i) ? signal->pins | output : signal->pins & ~output;
    }
}

/* The pins are set only between VLCD and the first video. */
static bool apply(Run *run, const Signal *signal, GError **error)
{
    const Signal present = session_signal(run_session(run));
    const VideoFormat *is = &present.video;
    const VideoFormat *wanted = &signal->video;
    if (signal->pins == present.pins)
        return (is->mapping == wanted->mapping && is->bits == wanted->bits && is->clock_hz == wanted->clock_hz &&
                is->h_total == wanted->h_total && is->v_total == wanted->v_total) ||
               session_change_video(run_session(run), wanted, error);
    return run_power_off(run, error) && session_power_on(run_session(run), &(PowerUpOptions){.signal = signal}, error);
}

static bool read_gray(const Trial *trial, int level, Light *light, GError **error)
{
    const Pattern gray = pattern_gray(level);
    return margin_read_light(trial->run, &gray, &trial->typical.rule->point, light, error);
}

static bool check_without_signal(const Trial *trial, bool wants_black, char **fault, GError **error)
{
    Session *session = run_session(trial->run);
    /* The opposite of what should come, so that a picture that only freezes does not pass. */
    const Pattern last = pattern_gray(wants_black ? PATTERN_FULL_LEVEL : 0);
    double brightest = 0;
    if (!session_show(session, &last, error) || !session_show(session, &NO_SIGNAL, error))
        return false;
    for (int i = 0; i < READINGS_WITHOUT_SIGNAL; i++) {
        Light light;
        if (!session_wait(session, READING_PERIOD_S, error) ||
            !margin_read_light(trial->run, &NO_SIGNAL, &trial->typical.rule->point, &light, error))
            return false;
        brightest = fmax(brightest, light.luminance);
    }
    if ((brightest < BLACK_BELOW * trial->typical.lights[PICTURE_WHITE].luminance) != wants_black)
        *fault = g_strdup_printf("without a signal it shows %.3g cd/m2", brightest);
    /* The link has to lock again. */
    return session_show(session, &last, error) && session_wait(session, READING_PERIOD_S, error);
}

static bool check_effect(const Trial *trial, Effect effect, char **fault, GError **error)
{
    Light lower;
    Light upper;
    if (effect == SHOWS_BLACK || effect == SHOWS_OWN_PICTURE)
        return check_without_signal(trial, effect == SHOWS_BLACK, fault, error);
    if (effect == SHOWS_DEEPER_BLACK) {
        if (trial->black.luminance == 0)
            return fail(error, ERROR_READING,
                        "the usual black is too dark for the meter, so it cannot see a deeper one");
        if (!read_gray(trial, 0, &lower, error))
            return false;
        if (lower.luminance > DEEPER_BLACK_BELOW * trial->black.luminance)
            *fault = g_strdup_printf("black is %.3g cd/m2, and usually %.3g", lower.luminance, trial->black.luminance);
    } else if (effect == SHOWS_FINE_STEPS) {
        if (!read_gray(trial, FINE_LEVEL, &lower, error) || !read_gray(trial, FINE_LEVEL + 3, &upper, error))
            return false;
        if (upper.luminance <= FINE_STEP_ABOVE * lower.luminance)
            *fault = g_strdup_printf("levels %d and %d look alike", FINE_LEVEL, FINE_LEVEL + 3);
    }
    return true;
}

static bool try_together(const Trial *trial, void *const *variations, guint count, char **fault, GError **error)
{
    Signal signal = trial->usual;
    bool is_turned = false;
    for (guint i = 0; i < count; i++) {
        vary(trial->run, variations[i], &signal);
        is_turned |= ((const Variation *)variations[i])->effect == SHOWS_TURNED;
    }
    if (!apply(trial->run, &signal, error) || !picture_compare(trial->run, &trial->typical, is_turned, fault, error))
        return false;
    for (guint i = 0; !*fault && i < count; i++)
        if (!check_effect(trial, ((const Variation *)variations[i])->effect, fault, error))
            return false;
    return run_confirm_bench(trial->run, error);
}

static bool try_round(const Trial *trial, const GPtrArray *round, GError **error)
{
    g_autofree char *together = NULL;
    g_autoptr(GPtrArray) alone = g_ptr_array_new_with_free_func(g_free);
    bool has_culprit = false;
    g_ptr_array_set_size(alone, (int)round->len);
    if (!try_together(trial, round->pdata, round->len, &together, error))
        return false;
    for (guint i = 0; together && i < round->len; i++) {
        char *fault = NULL;
        bool tried = try_together(trial, round->pdata + i, 1, &fault, error);
        alone->pdata[i] = fault;
        has_culprit |= fault != NULL;
        if (!tried)
            return false;
    }
    /* If none fails alone, it takes the combination; and that must show a second time. */
    g_autofree char *again = NULL;
    if (together && !has_culprit && !try_together(trial, round->pdata, round->len, &again, error))
        return false;
    if (together && !has_culprit && !again)
        return fail(error, ERROR_READING, "a wrong picture did not show again: %s", together);
    if (together &&
        !(apply(trial->run, &trial->usual, error) && picture_confirm_typical(trial->run, &trial->typical, error)))
        return false;
    g_autofree char *shared = again ? g_strconcat("only with the rest of its round: ", again, NULL) : NULL;
    for (guint i = 0; i < round->len; i++)
        if (!margin_record(trial->run, ((const Variation *)round->pdata[i])->limit, shared ? shared : alone->pdata[i],
                           error))
            return false;
    return true;
}

static bool try_all(Run *run, const Step *step, GError **error)
{
    const Settings *settings = step->settings;
    Trial trial = {run, .usual = session_signal(run_session(run))};
    bool done =
        picture_take_typical(run, &settings->rule, &trial.typical, error) && read_gray(&trial, 0, &trial.black, error);
    for (guint i = 0; done && i < settings->rounds->len; i++) {
        const GPtrArray *all = settings->rounds->pdata[i];
        g_autoptr(GPtrArray) round = g_ptr_array_new();
        for (guint j = 0; j < all->len; j++)
            if (!margin_skip_if_waived(run, ((const Variation *)all->pdata[j])->limit))
                g_ptr_array_add(round, all->pdata[j]);
        done = round->len == 0 || try_round(&trial, round, error);
    }
    return margin_finish(done && run_power_off(run, error), error);
}

const StepKind STEP_VARIATIONS = {.name = "variations",
                                  .help = "Checks the picture under other timings, formats and option pins.",
                                  .fields = FIELDS,
                                  .settings_size = sizeof(Settings),
                                  .needs_power = true,
                                  .never_repeated = true,
                                  .compile = compile,
                                  .check_fixture = check_fixture,
                                  .run = try_all};
