#include "instruments/roles/table.h"

#include "instruments/drivers/drivers.h"
#include "instruments/modbus/drivers.h"
#include "instruments/scpi/drivers.h"

#include <pthread.h>

extern const RoleType VLCD_ROLE, VBL_ROLE, VIDEO_ROLE, METER_ROLE, IO_ROLE, AMBIENT_ROLE, PROBE_X_ROLE, PROBE_Y_ROLE,
    HANDLER_ROLE, OPERATOR_ROLE, TOWER_ROLE, CHAMBER_ROLE, SURFACE_ROLE, SCOPE_ROLE, PWM_ROLE,
    GONIOMETER_HORIZONTAL_ROLE, GONIOMETER_VERTICAL_ROLE, WAVEFORM_ROLE;

/* A run initializes the roles that no step names in this order, and its record and recorded traffic show that. So a
 * new role goes at the end. */
const RoleType *const ROLE_TYPES[] = {&VLCD_ROLE,
                                      &VBL_ROLE,
                                      &VIDEO_ROLE,
                                      &METER_ROLE,
                                      &IO_ROLE,
                                      &PROBE_X_ROLE,
                                      &PROBE_Y_ROLE,
                                      &AMBIENT_ROLE,
                                      &HANDLER_ROLE,
                                      &OPERATOR_ROLE,
                                      &TOWER_ROLE,
                                      &CHAMBER_ROLE,
                                      &SURFACE_ROLE,
                                      &SCOPE_ROLE,
                                      &PWM_ROLE,
                                      &WAVEFORM_ROLE,
                                      &GONIOMETER_HORIZONTAL_ROLE,
                                      &GONIOMETER_VERTICAL_ROLE,
                                      NULL};

static const ProtocolDriver *const PROTOCOLS[] = {[PROTOCOL_SCPI] = &SCPI_PROTOCOL,
                                                  [PROTOCOL_MODBUS] = &MODBUS_PROTOCOL,
                                                  &CR_PROTOCOL.base,
                                                  &CA410_PROTOCOL.base,
                                                  &ASTRO_PROTOCOL.base,
                                                  &QUANTUM_PROTOCOL.base,
                                                  NULL};

const RoleType *role_type_find(const char *name)
{
    const RoleType *const *type = ROLE_TYPES;
    while (*type && g_ascii_strcasecmp((*type)->name, name) != 0)
        type++;
    return *type ? *type : &OTHER_ROLE;
}

const RoleType *role_type_for(const Profile *profile)
{
    const RoleType *const *type = ROLE_TYPES;
    while (*type && (*type)->instrument != profile->type)
        type++;
    return *type ? *type : &OTHER_ROLE;
}

const char *role_with_golden_rank(int rank)
{
    const RoleType *const *type = ROLE_TYPES;
    while (*type && (*type)->golden_rank != rank)
        type++;
    return *type ? (*type)->name : NULL;
}

static const InstrumentType *types[G_N_ELEMENTS(ROLE_TYPES) + 1];
static const char *type_names[G_N_ELEMENTS(types)];
static const char *protocol_names[G_N_ELEMENTS(PROTOCOLS)];

/* Lists a role's type of instrument, unless another role has brought it already. */
static void add_type(const RoleType *role)
{
    size_t place = 0;
    while (types[place] && types[place] != role->instrument)
        place++;
    types[place] = role->instrument;
    type_names[place] = role->instrument->name;
}

static void fill_driver_table(void)
{
    for (const RoleType *const *role = ROLE_TYPES; *role; role++) {
        /* Messages and the profile's schema list the type "climate" before "axis". */
        if (*role == &PROBE_X_ROLE)
            add_type(&AMBIENT_ROLE);
        add_type(*role);
    }
    add_type(&OTHER_ROLE);
    for (size_t i = 0; PROTOCOLS[i]; i++)
        protocol_names[i] = PROTOCOLS[i]->name;
}

const DriverTable *driver_table(void)
{
    static const DriverTable TABLE = {types, type_names, PROTOCOLS, protocol_names};
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_driver_table);
    return &TABLE;
}

const Profile *profile_read(Arena *arena, const Node *root, GError **error)
{
    return profile_parse(arena, root, driver_table(), error);
}
