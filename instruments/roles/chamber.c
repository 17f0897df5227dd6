/* The climatic chamber. */
#include "instruments/core/chamber.h"
#include "instruments/roles/descriptor.h"

#define SET_POINT .tables = HOLDING, .most_words = 2
#define SWITCH TERM_OPTIONAL, .key = "write", MEANINGS(NULL), .tables = HOLDING, .most_words = 1
#define FAULT TERM_OPTIONAL | TERM_CODES, .tables = WORD_TABLES | BIT_TABLES, .most_words = 1

static const Term TERMS[] = {
    {"temperature", NUMBER_REGISTER},
    {"humidity", NUMBER_REGISTER},
    {"temperature_set_point", SET_POINT},
    {"humidity_set_point", SET_POINT},
    {"temperature_mode", SWITCH},
    {"humidity_mode", SWITCH},
    {"humidity_enable", SWITCH},
    {"start", SWITCH},
    {"units", FAULT},
    {"program", FAULT},
    {"limit", FAULT},
    {"limit_input", FAULT},
    {"alarm", FAULT},
    {"alarm_2", FAULT},
    {"alarm_3", FAULT},
    {"alarm_4", FAULT},
    {"alarm_5", FAULT},
    {"alarm_6", FAULT},
    END_MODBUS_TERMS,
};

static const InstrumentType TYPE = {"chamber", ONLY_DRIVER(MODBUS_PROTOCOL, TERMS),
                                    .check_faults = chamber_check_faults};

const RoleType CHAMBER_ROLE = {"chamber", &TYPE, "The climatic chamber.", .traits = ROLE_MAY_BE_OTHER,
                               .access = &ACCESS_FULL};
