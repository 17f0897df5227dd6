/* A device that answers a run's prompts in place of a person. */
#include "instruments/core/operator.h"
#include "instruments/roles/descriptor.h"

static const Term TERMS[] = {{"ask", TERM_GET | TERM_ASKS, .key = "words", .meanings = PROMPT_NAMES, 4},
                             END_SCPI_TERMS};

static const InstrumentType TYPE = {"operator", ONLY_DRIVER(SCPI_PROTOCOL, TERMS)};

const RoleType OPERATOR_ROLE = {"operator", &TYPE, "It answers prompts in a person's place.", .access = &ACCESS_FULL};
