/* Writes the --log file: one JSON object a line, each flushed at once. Without a file, nothing is written. */
#pragma once

#include <glib.h>
#include <stdbool.h>

bool log_open(const char *path, bool with_requests, GError **error);
void log_close(void);

/* Logs the new level of a rail in volts, or of a digital line as 1 or 0. */
void log_level(const char *fixture, const char *event, double value);
/* Logs an event that has no level. Its value is 1, and the formatted text becomes its "what". */
void log_event(const char *fixture, const char *event, const char *format, ...) G_GNUC_PRINTF(3, 4);

bool log_takes_requests(void);
/* Logs a request that an instrument carries out, with its reply and the seconds that the reply takes. */
void log_request(const char *fixture, const char *role, const char *request, const char *reply, double latency_s);
