/* The two clocks. Waits and durations use the monotonic one; the wall clock only gives records their timestamps. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Returns monotonic seconds. All processes share the scale until the machine restarts. */
double clock_now_s(void);
/* Returns the milliseconds since 1970, in UTC. */
gint64 clock_wall_ms(void);

/* Formats a wall-clock time like 2026-03-02T08:15:00.120Z. The caller frees the text. */
char *clock_format(gint64 wall_ms);
/* Reads an ISO 8601 time, or a date alone as its midnight. Without a zone it is UTC. */
bool clock_parse(const char *text, gint64 *wall_ms);
