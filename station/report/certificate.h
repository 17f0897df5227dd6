/* One run of a unit as a printable page. */
#pragma once

#include "db/record/record.h"

/* `records` are all of one serial, oldest first. Shows the one whose id is `run`, or for NULL the latest attempt.
 * Only a real production pass that still stands is titled a certificate; all else is a test report.
 * Fails with ERROR_NOT_FOUND. */
GString *certificate_html(const GPtrArray *records, const char *run, GError **error);
