/* What the file of a role's descriptor needs: the common protocols, the rules of access, and shorthands. */
#pragma once

#include "instruments/modbus/drivers.h"
#include "instruments/roles/access.h"
#include "instruments/scpi/drivers.h"

/* The `drivers` of a type of instrument that speaks one protocol, and needs nothing but a vocabulary. */
#define ONLY_DRIVER(protocol, vocabulary) .drivers = ((const Driver[]){{&(protocol), .terms = (vocabulary)}, {0}})

#define BIT_TABLES (1U << TABLE_COIL | 1U << TABLE_DISCRETE)
#define WORD_TABLES (1U << TABLE_INPUT | 1U << TABLE_HOLDING)
#define NUMBER_REGISTER .tables = WORD_TABLES, .most_words = 2
#define HOLDING (1U << TABLE_HOLDING)
#define ACTION_REGISTER                                                                                                \
    TERM_OPTIONAL, .key = "write", MEANINGS(NULL), .tables = HOLDING | 1U << TABLE_COIL, .most_words = 1
#define MEANINGS(...) .meanings = SLOTS(__VA_ARGS__)

/* These end a vocabulary, with the optional terms that any instrument of the protocol may have. */
#define END_SCPI_TERMS                                                                                                 \
    {"error", .needs = TERM_GET | TERM_OPTIONAL}, {"serial", .needs = TERM_GET | TERM_OPTIONAL},                       \
        {"firmware", .needs = TERM_GET | TERM_OPTIONAL}, {"clear_status", .needs = TERM_SET | TERM_OPTIONAL},          \
        {"status", TERM_GET | TERM_OPTIONAL, .key = "bits", MEANINGS("error"), 1, .partner = "clear_status"},          \
    {                                                                                                                  \
        .name = NULL                                                                                                   \
    }

#define END_MODBUS_TERMS                                                                                               \
    {"model", TERM_OPTIONAL, .tables = WORD_TABLES},                                                                   \
        {"serial", TERM_OPTIONAL, .partner = "model", .tables = WORD_TABLES},                                          \
        {"firmware", TERM_OPTIONAL, .partner = "model", .tables = WORD_TABLES},                                        \
    {                                                                                                                  \
        .name = NULL                                                                                                   \
    }
