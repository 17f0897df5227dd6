/* Pure functions that read one line of a Konica Minolta CA-410's reply, without its CR. */
#pragma once

#include "instruments/core/meter.h"

/* The nn of "OKnn" is a sum of these. */
enum {
    CA410_OTHER_PROBE = 1,
    CA410_ZERO_IS_STALE = 2,
    CA410_BELOW_RANGE = 4,
    CA410_NO_PERIODICITY = 8,
    CA410_BATTERY_LOW = 64,
};

typedef struct {
    unsigned flags;
    const char *data; /* in the line, after the comma; or empty */
} Ca410Reply;

/* Splits an "OKnn" reply. An "ERnn" fails with its meaning in words, and any other line with ERROR_LINK. */
bool ca410_parse_reply(const char *line, Ca410Reply *reply, GError **error);
/* Reads a measurement's data, long or short, in the meter's own unit. A figure that it has not given is NAN. */
bool ca410_parse_light(const char *data, Light *light, GError **error);
/* Checks that a measurement in cd/m2 with these flags is a valid reading. It fails as meter_read() does. */
bool ca410_judge(unsigned flags, Light *light, GError **error);
