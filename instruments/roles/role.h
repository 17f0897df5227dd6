/* A role is the job that an instrument does on a fixture, such as "vlcd" or "meter". Each role describes itself in one
 * RoleType, its descriptor, which has a file in this folder and a row in table.c. */
#pragma once

#include "common/fields.h"
#include "instruments/core/probe.h"

#include <stdint.h>

typedef struct RoleType RoleType;

/* The signals that a scope may have a probe on. */
typedef enum { PROBED_VBL_CURRENT, PROBED_VBL_VOLTAGE, PROBED_LOCKN, PROBED_VIDEO_ON, PROBED_COUNT } Probed;

/* The outputs of a light tower. */
typedef enum { LAMP_READY, LAMP_RUNNING, LAMP_PROMPT, LAMP_PASS, LAMP_FAIL, LAMP_ERROR, LAMP_COUNT } Lamp;
typedef struct {
    uint32_t masks[LAMP_COUNT]; /* a bit for the lamp's channel, or 0 where it is not wired; lamps may share one */
    uint32_t all;
} Lamps;

/* One entry under a fixture's `roles` in the bench file. Members that do not apply to it are 0. */
typedef struct {
    InstrumentConfig config; /* first, since a Role is looked up by its name */
    const RoleType *type;
    const Node *place;           /* the entry itself */
    bool shares_mainframe;       /* another fixture uses another channel of the same instrument */
    double lead_resistance_ohm;  /* of a supply's leads; 0 with remote sense */
    AxisGeometry geometry;       /* of an axis */
    Lamps lamps;                 /* of a tower */
    int inputs[PROBED_COUNT];    /* the scope's input for each signal; 0 where there is no probe */
    double ratios[PROBED_COUNT]; /* of those probes; 0 where the bench file gives none */
} Role;

/* What a recipe's own commands and register steps may do at a role. Whatever is left NULL or false is refused. The
 * functions fail with an ERROR_INPUT that gives the reason. */
typedef struct {
    /* Optional: checks a SCPI command as soon as the recipe is loaded, before a fixture is known. If the command sets a
     * rail's voltage, it puts that into `*volts`, and the station then sets the voltage itself. */
    bool (*precheck_command)(const char *role, const Node *command, double *volts, GError **error);
    /* Whether a SCPI command or query that has passed the precheck may be sent. */
    bool (*allows_command)(const Role *role, const char *command, GError **error);
    bool allows_register_reads;
    bool (*allows_register_write)(const Role *role, const Register *where, GError **error);
} RecipeAccess;

/* A run uses the roles that its steps name. The first three traits add a role, if the fixture has it, besides those. */
typedef enum {
    ROLE_USED_ALWAYS = 1 << 0,
    ROLE_USED_WITH_METER = 1 << 1, /* if a step uses the meter */
    ROLE_USED_WITH_POWER = 1 << 2, /* if the plan powers the module */
    /* It drives a pin of the module, so it is off before power-up and before VLCD falls. See RoleType.switch_off. */
    ROLE_SIGNAL_SOURCE = 1 << 3 | ROLE_USED_WITH_POWER,
    /* It only senses the room, so any number of fixtures may list the same instrument. */
    ROLE_COMMON_SENSOR = 1 << 4,
    /* A bench file may also give this name to an instrument of type "other", which only its own steps drive. */
    ROLE_MAY_BE_OTHER = 1 << 5,
} RoleTraits;

/* Whether fixtures that share a meter share this role's instrument too, using it only while they hold the meter. */
typedef enum {
    SHARED_NEVER,
    SHARED_ALWAYS,    /* each of them must have it */
    SHARED_IF_FITTED, /* unless none of them has it */
    SHARED_OPTIONALLY /* or each may have its own, or none */
} MeterSharing;

/* Only the first three members are required. */
struct RoleType {
    /* Its key under `roles`. A dot makes it one of a pair, whose rows must be neighbours in the table: "probe.x" and
     * "probe.y" are written as "probe: {x: ..., y: ...}". */
    const char *name;
    const InstrumentType *instrument; /* the type that its profile must be for */
    const char *help;                 /* one sentence, which editors show */

    const Field *keys; /* its own keys in the bench file, beside `profile` and the like; each needs a `help` */
    size_t size;       /* of a struct that begins with a Role, if the keys are read into more than a Role */
    /* Checks and completes a role whose keys, profile and address have been read. Fails with the file and line. */
    bool (*check)(Role *role, GError **error);
    const char *discovery_hint; /* what the user must add to the line that `lcmstation discover` prints */

    unsigned traits; /* RoleTraits */
    MeterSharing sharing;
    /* Above 0 if exchanging this instrument voids the golden check. Such roles are compared in the order of this rank.
     */
    int golden_rank;
    const RecipeAccess *access; /* NULL: a recipe may neither write nor ask anything there */

    /* A ROLE_SIGNAL_SOURCE needs both. switch_off() returns once off is confirmed, and may safely be repeated. */
    bool (*switch_off)(Instrument *instrument, GError **error);
    bool (*is_on)(Instrument *instrument, bool *on, GError **error);
};

/* Whether the role has every one of `traits`. */
static inline bool role_has(const RoleType *type, unsigned traits)
{
    return (type->traits & traits) == traits;
}
