/* Reading a CR-100's replies. Pure functions. */
#pragma once

#include "common/error.h"
#include "instruments/core/meter.h"

/* "OK:code:name:text" gives the text, if it answers `command`. A code above zero only warns of the sync. */
char *cr_parse_reply(const char *command, const char *line, GError **error);
/* The text of "RM XYZ". */
bool cr_parse_light(const char *text, Light *light, GError **error);
