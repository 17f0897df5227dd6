/* Pure functions that read what a Quantum Data generator's command line sends. */
#pragma once

#include "common/error.h"

/* Returns the length of the first reply, up to the > of its prompt, or 0 while it is incomplete. */
size_t quantum_frame(const char *bytes, size_t count);

/* Splits a whole reply into its lines: the echo, and then any data. The prompt, empty lines and Telnet's negotiation
 * are left out. The caller frees them. */
char **quantum_parse_lines(const char *bytes, size_t count);

/* Returns the line of data in a reply that echoes `command`, or "". An error message is an ERROR_INSTRUMENT. */
const char *quantum_take_data(char *const *lines, const char *command, GError **error);
