/* The line's handler, which is told the serial and suffix of each unit. */
#include "instruments/roles/access.h"
#include "instruments/roles/terms.h"
#include "instruments/scpi/drivers.h"

static const Term TERMS[] = {{"load", .needs = TERM_SETTING}, END_SCPI_TERMS};

static const Driver DRIVERS[] = {{&SCPI_PROTOCOL, .terms = TERMS}, {0}};
static const InstrumentType TYPE = {"handler", .drivers = DRIVERS};

const RoleType HANDLER_ROLE = {"handler", &TYPE, "It is told the unit under test.", .traits = ROLE_USED_ALWAYS,
                               .access = &ACCESS_FULL};
