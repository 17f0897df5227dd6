/* A second I/O module, which shows a fixture's state on a light tower or signals it to a conveyor. */
#include "instruments/core/io.h"
#include "instruments/roles/access.h"
#include "instruments/roles/io.h"

static const Field KEYS[] = {{"outputs", FIELD_MAP, .unstored = true, .required = true,
                              .help = "The channel of each lamp. pass shares with none."},
                             END_FIELDS};
static const char *const LAMP_NAMES[] = {"ready", "running", "prompt", "pass", "fail", "error", NULL};

static bool check(Role *role, GError **error)
{
    const Node *outputs = node_get(role->place, "outputs");
    Lamps *lamps = &role->lamps;
    for (guint i = 0; i < node_count(outputs); i++) {
        const Node *name = node_key(outputs, i);
        Field channels = {name->text, FIELD_INTEGER, .most = io_output_count(role->config.profile) - 1};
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

/* A recipe may not write to it, because a conveyor may act on its pass output. */
const RoleType TOWER_ROLE = {"tower", &IO_TYPE,       "A light tower, or a conveyor's signals.",
                             KEYS,    .check = check, .access = &ACCESS_READ_ONLY};
