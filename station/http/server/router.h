/* Finds a request's route. `tables` is a list of route tables that ends with NULL. The caller frees each text. */
#pragma once

#include "station/http/server/request.h"

/* HEAD counts as GET. `path` is as it was sent. Sets `*argument` to what the * matched, decoded, or to "". */
const Route *routes_find(const Route *const *tables, const char *method, const char *path, char **argument);
/* Returns the methods that the path takes, as for an Allow header. */
char *routes_methods(const Route *const *tables, const char *path);
/* Returns a list of {"method", "path", "role"}. */
json_t *routes_to_json(const Route *const *tables);

/* Decodes the %XX of a URL. A zero byte, and whatever is not UTF-8, becomes U+FFFD. */
char *routes_decode(const char *text, size_t length);
