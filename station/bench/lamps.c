#include "station/bench/lamps.h"

#include "common/fields.h"
#include "instruments/core/io.h"

static const char *const LAMP_NAMES[] = {"ready", "running", "prompt", "pass", "fail", "error", NULL};

bool lamps_read(const Node *outputs, const Profile *profile, Lamps *lamps, GError **error)
{
    for (guint i = 0; i < node_count(outputs); i++) {
        const Node *name = node_key(outputs, i);
        Field channels = {name->text, FIELD_INTEGER, .most = io_output_count(profile) - 1};
        int lamp = 0;
        int channel = 0;
        if (!field_read(name, (Field){"a tower's output", FIELD_CHOICE, .choices = LAMP_NAMES}, &lamp, error) ||
            !field_read(node_item(outputs, i), channels, &channel, error))
            return false;
        lamps->masks[lamp] = 1U << channel;
        lamps->all |= lamps->masks[lamp];
    }
    for (int lamp = 0; lamp < LAMP_COUNT; lamp++)
        if (lamp != LAMP_PASS && (lamps->masks[lamp] & lamps->masks[LAMP_PASS]))
            return node_fail(outputs, error, "pass and %s are on one channel: a conveyor could not tell them apart",
                             LAMP_NAMES[lamp]);
    return lamps->all || node_fail(outputs, error, "a tower needs an output");
}
