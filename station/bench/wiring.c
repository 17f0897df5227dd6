#include "station/bench/wiring.h"

#include "common/text.h"

bool wiring_switches_video(const Fixture *fixture)
{
    const Role *video = fixture_role(fixture, "video");
    return video && video->config.video.gate == GATE_IO;
}

bool wiring_option_levels(const Wiring *wiring, const Panel *panel, uint32_t *levels, GError **error)
{
    uint32_t used = 0;
    *levels = 0;
    for (guint i = 0; i < panel->option_pins->len; i++) {
        const OptionPin *pin = panel->option_pins->pdata[i];
        const char *strap = node_get_text(wiring->straps, pin->name);
        uint32_t mask = wiring_output(wiring, pin->name);
        if (g_strv_contains(WIRING_CONTROL_OUTPUTS, pin->name))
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
