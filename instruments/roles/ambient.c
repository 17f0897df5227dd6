/* The sensor of the room's temperature and humidity. */
#include "instruments/modbus/drivers.h"
#include "instruments/roles/access.h"
#include "instruments/roles/terms.h"

static const Term TERMS[] = {{"temperature", NUMBER_REGISTER}, {"humidity", NUMBER_REGISTER}, END_MODBUS_TERMS};

static const Driver DRIVERS[] = {{&MODBUS_PROTOCOL, .terms = TERMS}, {0}};
static const InstrumentType TYPE = {"climate", .drivers = DRIVERS};

const RoleType AMBIENT_ROLE = {"ambient", &TYPE, "The air's sensor.",
                               .traits = ROLE_USED_WITH_POWER | ROLE_COMMON_SENSOR, .access = &ACCESS_FULL};
