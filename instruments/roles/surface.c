/* The thermometer that measures the panel's surface during a chamber test. */
#include "instruments/modbus/drivers.h"
#include "instruments/roles/access.h"
#include "instruments/roles/terms.h"

static const Term TERMS[] = {{"temperature", NUMBER_REGISTER}, END_MODBUS_TERMS};

static const Driver DRIVERS[] = {{&MODBUS_PROTOCOL, .terms = TERMS}, {0}};
static const InstrumentType TYPE = {"thermometer", .drivers = DRIVERS};

const RoleType SURFACE_ROLE = {"surface", &TYPE, "A thermometer on the panel's front.", .traits = ROLE_MAY_BE_OTHER,
                               .access = &ACCESS_FULL};
