/* The line's handler, which is told the serial and suffix of each unit. */
#include "instruments/roles/descriptor.h"

static const Term TERMS[] = {{"load", .needs = TERM_SETTING}, END_SCPI_TERMS};

static const InstrumentType TYPE = {"handler", ONLY_DRIVER(SCPI_PROTOCOL, TERMS)};

const RoleType HANDLER_ROLE = {"handler", &TYPE, "It is told the unit under test.", .traits = ROLE_USED_ALWAYS,
                               .access = &ACCESS_FULL};
