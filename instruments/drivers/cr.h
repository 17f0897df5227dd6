/* Pure functions that read a CR-100's replies. */
#pragma once

#include "common/error.h"
#include "instruments/core/meter.h"

/* Returns the text of "OK:code:name:text", which the caller frees, if that answers `command`. A code above zero is
 * only a warning about synchronisation, and is accepted. */
char *cr_parse_reply(const char *command, const char *line, GError **error);
/* Reads the text of the reply to "RM XYZ". */
bool cr_parse_light(const char *text, Light *light, GError **error);
