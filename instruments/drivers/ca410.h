/* Reading a Konica Minolta CA-410's replies. Pure functions on one line, without its CR. */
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

/* Fails for "ERnn", with its meaning, and with ERROR_LINK for what is no reply. */
bool ca410_parse_reply(const char *line, Ca410Reply *reply, GError **error);
/* The data of a measurement, long or short, in the meter's own unit. A figure that it has not given is NAN. */
bool ca410_parse_light(const char *data, Light *light, GError **error);
/* Whether a light in cd/m2 that came with these flags is a reading. Fails as meter_read(). */
bool ca410_judge(unsigned flags, Light *light, GError **error);
