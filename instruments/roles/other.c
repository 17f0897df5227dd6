/* Any instrument that the station has no driver for, and that only a recipe's generic steps reach. */
#include "instruments/roles/descriptor.h"
#include "instruments/roles/table.h"

static const Term SCPI_TERMS[] = {END_SCPI_TERMS};
static const Term MODBUS_TERMS[] = {END_MODBUS_TERMS};

static const Driver DRIVERS[] = {{&SCPI_PROTOCOL, .terms = SCPI_TERMS}, {&MODBUS_PROTOCOL, .terms = MODBUS_TERMS}, {0}};
static const InstrumentType TYPE = {"other", .drivers = DRIVERS};

const RoleType OTHER_ROLE = {"other", &TYPE, "An instrument that only a recipe's own steps drive.",
                             .access = &ACCESS_FULL};
