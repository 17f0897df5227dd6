/* A device that answers a run's prompts in place of a person. */
#include "instruments/core/operator.h"
#include "instruments/roles/access.h"
#include "instruments/roles/terms.h"
#include "instruments/scpi/drivers.h"

static const Term TERMS[] = {{"ask", TERM_GET | TERM_ASKS, .key = "words", .meanings = PROMPT_NAMES, 4},
                             END_SCPI_TERMS};

static const Driver DRIVERS[] = {{&SCPI_PROTOCOL, .terms = TERMS}, {0}};
static const InstrumentType TYPE = {"operator", .drivers = DRIVERS};

const RoleType OPERATOR_ROLE = {"operator", &TYPE, "It answers prompts in a person's place.", .access = &ACCESS_FULL};
