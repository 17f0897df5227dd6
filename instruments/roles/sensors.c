/* The sensor of the room's air, and the thermometer on the panel's surface during a chamber test. */
#include "instruments/roles/descriptor.h"

static const Term AIR_TERMS[] = {{"temperature", NUMBER_REGISTER}, {"humidity", NUMBER_REGISTER}, END_MODBUS_TERMS};
static const InstrumentType CLIMATE = {"climate", ONLY_DRIVER(MODBUS_PROTOCOL, AIR_TERMS)};
const RoleType AMBIENT_ROLE = {"ambient", &CLIMATE, "The air's sensor.",
                               .traits = ROLE_USED_WITH_POWER | ROLE_COMMON_SENSOR, .access = &ACCESS_FULL};

static const Term SURFACE_TERMS[] = {{"temperature", NUMBER_REGISTER}, END_MODBUS_TERMS};
static const InstrumentType THERMOMETER = {"thermometer", ONLY_DRIVER(MODBUS_PROTOCOL, SURFACE_TERMS)};
const RoleType SURFACE_ROLE = {"surface", &THERMOMETER, "A thermometer on the panel's front.",
                               .traits = ROLE_MAY_BE_OTHER, .access = &ACCESS_FULL};
