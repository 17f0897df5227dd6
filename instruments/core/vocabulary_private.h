/* For the files that list the terms of each role. */
#pragma once

#include "instruments/core/vocabulary.h"

#define SETTING (TERM_SET | TERM_GET)
#define BIT_TABLES (1U << TABLE_COIL | 1U << TABLE_DISCRETE)
#define WORD_TABLES (1U << TABLE_INPUT | 1U << TABLE_HOLDING)
#define NUMBER_REGISTER .tables = WORD_TABLES, .most_words = 2
#define SLOTS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define MEANINGS(...) .meanings = SLOTS(__VA_ARGS__)

/* Any SCPI instrument may have these. */
#define SCPI_TERMS                                                                                                     \
    {"error", .needs = TERM_GET | TERM_OPTIONAL}, {"serial", .needs = TERM_GET | TERM_OPTIONAL},                       \
        {"firmware", .needs = TERM_GET | TERM_OPTIONAL}, {"clear_status", .needs = TERM_SET | TERM_OPTIONAL},          \
        {"status", TERM_GET | TERM_OPTIONAL, .key = "bits", MEANINGS("error"), 1, .partner = "clear_status"},          \
    {                                                                                                                  \
        .name = NULL                                                                                                   \
    }

#define MODBUS_TERMS                                                                                                   \
    {"model", TERM_OPTIONAL, .tables = WORD_TABLES},                                                                   \
        {"serial", TERM_OPTIONAL, .partner = "model", .tables = WORD_TABLES},                                          \
        {"firmware", TERM_OPTIONAL, .partner = "model", .tables = WORD_TABLES},                                        \
    {                                                                                                                  \
        .name = NULL                                                                                                   \
    }

/* As vocabulary_find(), for one role each. */
const Term *vocabulary_of_supply(Protocol protocol);
const Term *vocabulary_of_io(Protocol protocol);
const Term *vocabulary_of_video(Protocol protocol);
const Term *vocabulary_of_meter(Protocol protocol);
