#include "station/bench/wiring.h"

#include "common/text.h"
#include "instruments/core/io.h"

static const char *const CONTROL_OUTPUTS[] = {"backlight_enable", "vbl_permit", "video_gate", NULL};
static const char *const INPUTS[] = {"interlock", "seated", "backlight_status", NULL};

static uint32_t mask_of(const Node *channels, const char *name)
{
    const Node *channel = node_get(channels, name);
    return channel ? 1U << profile_number(channel) : 0;
}

/* Option pins may share an output, since each suffix has its own cable. Nothing else may. */
static bool check_channels(const Node *channels, int count, const char *const *exclusive, GError **error)
{
    for (guint i = 0; i < node_count(channels); i++) {
        const char *name = node_key(channels, i)->text;
        int channel = 0;
        if (!field_read(node_item(channels, i), (Field){name, FIELD_INTEGER, .most = count - 1}, &channel, error))
            return false;
        for (guint j = 0; j < i; j++) {
            const char *other = node_key(channels, j)->text;
            if (mask_of(channels, other) == mask_of(channels, name) &&
                (g_strv_contains(exclusive, name) || g_strv_contains(exclusive, other)))
                return node_fail(node_item(channels, i), error, "%s and %s are both on channel %d", other, name,
                                 channel);
        }
    }
    return node_get(channels, exclusive[0]) || node_fail(channels, error, "\"%s\" is missing", exclusive[0]);
}

static bool check_input_name(const Node *name, GError **error)
{
    g_autofree char *hint = text_suggest(name->text, INPUTS);
    return g_strv_contains(INPUTS, name->text) || node_fail(name, error, "unknown input \"%s\"%s", name->text, hint);
}

/* Any other name is an option pin's, so only a near miss can be told from one. */
static bool check_output_name(const Node *name, GError **error)
{
    const char *meant = text_closest(name->text, CONTROL_OUTPUTS);
    return !meant || g_str_equal(meant, name->text) ||
           node_fail(name, error, "unknown output \"%s\"; did you mean \"%s\"?", name->text, meant);
}

bool wiring_check(const Wiring *wiring, const InstrumentConfig *io, const Node *map, GError **error)
{
    int level = 0;
    bool good = true;
    for (guint i = 0; good && i < node_count(wiring->inputs); i++)
        good = check_input_name(node_key(wiring->inputs, i), error);
    for (guint i = 0; good && i < node_count(wiring->inverted); i++)
        good = check_input_name(node_item(wiring->inverted, i), error);
    for (guint i = 0; good && i < node_count(wiring->outputs); i++)
        good = check_output_name(node_key(wiring->outputs, i), error);
    for (guint i = 0; good && i < node_count(wiring->straps); i++)
        good = field_read(node_item(wiring->straps, i), (Field){"level", FIELD_CHOICE, .choices = LEVEL_NAMES}, &level,
                          error);
    if (good && io->timeout_s >= wiring->watchdog_s)
        return node_fail(node_get(map, "watchdog"), error,
                         "the watchdog must be longer than the timeout of %g s, or one lost reply would trip it",
                         io->timeout_s);
    return good && check_channels(wiring->outputs, io_output_count(io->profile), CONTROL_OUTPUTS, error) &&
           check_channels(wiring->inputs, io_input_count(io->profile), INPUTS, error);
}

uint32_t wiring_output(const Wiring *wiring, const char *name)
{
    return mask_of(wiring->outputs, name);
}

uint32_t wiring_input(const Wiring *wiring, const char *name)
{
    return mask_of(wiring->inputs, name);
}

uint32_t wiring_all_outputs(const Wiring *wiring)
{
    uint32_t mask = 0;
    for (guint i = 0; i < node_count(wiring->outputs); i++)
        mask |= wiring_output(wiring, node_key(wiring->outputs, i)->text);
    return mask;
}

bool wiring_switches_video(const Fixture *fixture)
{
    const Role *video = fixture_role(fixture, "video");
    return video && video->config.aids.gate == GATE_IO;
}

bool wiring_is_active(const Wiring *wiring, const char *name, uint32_t levels)
{
    uint32_t mask = wiring_input(wiring, name);
    for (guint i = 0; i < node_count(wiring->inverted); i++)
        if (g_str_equal(node_item(wiring->inverted, i)->text, name))
            return !mask || !(levels & mask);
    return !mask || (levels & mask);
}

bool wiring_option_levels(const Wiring *wiring, const Panel *panel, uint32_t *levels, GError **error)
{
    uint32_t used = 0;
    *levels = 0;
    for (guint i = 0; i < panel->option_pins->len; i++) {
        const OptionPin *pin = panel->option_pins->pdata[i];
        const char *strap = node_get_text(wiring->straps, pin->name);
        uint32_t mask = wiring_output(wiring, pin->name);
        if (g_strv_contains(CONTROL_OUTPUTS, pin->name))
            return fail(error, ERROR_INPUT, "%s belongs to the power sequence, and cannot be an option pin", pin->name);
        if (!mask && (!strap || text_index(LEVEL_NAMES, strap) != pin->high))
            return fail(error, ERROR_INPUT,
                        "option pin %s must be %s, and is neither among the io's outputs nor strapped so", pin->name,
                        LEVEL_NAMES[pin->high]);
        if (mask & used)
            return fail(error, ERROR_INPUT, "option pin %s shares its output with another pin of this module",
                        pin->name);
        used |= mask;
        *levels |= pin->high ? mask : 0;
    }
    return true;
}
