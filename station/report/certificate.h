/* Writes one run of a unit as a printable HTML page. */
#pragma once

#include "db/record/record.h"

/* `records` are all of one serial, oldest first. Shows the one whose id is `run`, or for NULL the latest attempt.
 * Only a real production pass that no later attempt replaces is titled a certificate; any other is a test report.
 * Fails with ERROR_NOT_FOUND if there is no such run. */
GString *certificate_html(const GPtrArray *records, const char *run, GError **error);
