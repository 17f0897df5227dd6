/* Recipes and bench files as a user writes them. In a text that is to be refused, "#!" marks the line to blame. */
#pragma once

#include "station/bench/bench.h"
#include "tests/support/scratch.h"

#define EXTENDING(suffix) "format: 1\nsuffix: " suffix "\nextends: " suffix "\n"

typedef struct {
    const char *written;
    const char *cause; /* a part of the message; NULL where it is accepted */
} Case;

/* Each lasts as long as the test. `folder` may be NULL. */
Catalog *open_catalog(const char *folder);
/* FLM2, from a new user's folder in which `changes` extend it. */
const Recipe *changed_recipe(const char *changes);
/* A whole bench on which the line plan can run. Nothing connects to its addresses. */
extern const char BENCH_FILE[];
const Bench *load_bench(Catalog *catalog, const char *written);

/* The message of an ERROR_INPUT, which is cleared; or NULL where there is no error. */
const char *take_refusal(GError **error);
/* `message` starts with the file and the marked line, if one is marked, and holds the cause. */
void expect_refusal(const char *message, const char *file, const char *written, const char *cause);
/* As `lcmstation check` sees each case, with `head` in front of it. */
void expect_checks(const char *head, const Case *cases, size_t count);
