/* Memory and files that last as long as one test. A suite that uses them has `.fini = test_cleanup`. */
#pragma once

#include <criterion/criterion.h>
#include <glib.h>
#include <jansson.h>
#include <stdbool.h>

/* The one timeout for tests that might hang. When a test with a shorter timeout starts while another runs,
 * Criterion 2.4 loses the longer one, and LeakSanitizer then fails the whole run. */
#define TEST_TIMEOUT_S 1200

/* Calls `release` on `thing` when the test ends, in the reverse order of the calls. Returns `thing`. */
void *keep(void *thing, GDestroyNotify release);
json_t *keep_json(json_t *json);
/* Returns formatted text. Like all that the functions below return, it is freed when the test ends. */
char *text(const char *format, ...) G_GNUC_PRINTF(1, 2);
/* Returns `whole` with every `old` replaced. Fails the test if there is none. */
char *replaced(const char *whole, const char *old, const char *replacement);

/* Returns the path of `name` in this test's own temporary folder. */
const char *scratch(const char *name);
/* Writes a file in that folder, creating any folders on the way, and returns its path. */
const char *write_scratch(const char *name, const char *contents);
char *read_file(const char *path);

json_t *parse_json(const char *json);
/* Returns the value at a path such as "unit/serial" or "runs/0/id", or NULL if there is none. */
json_t *json_at(const json_t *json, const char *path);
/* These fail the test if the value at `path` is missing or of another type. */
const char *string_at(const json_t *json, const char *path);
double number_at(const json_t *json, const char *path);

void expect_contains(const char *whole, const char *part);

/* Releases all that was kept, and removes the temporary folder. A test may call it midway to start afresh. */
void test_cleanup(void);
