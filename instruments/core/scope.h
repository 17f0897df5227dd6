/* An oscilloscope of four inputs, taking single shots. Levels are in what the probe measures: volts or amperes. */
#pragma once

#include "instruments/core/capture.h"
#include "instruments/core/instrument.h"

#define SCOPE_INPUTS 4

typedef struct {
    int input;    /* from 1 */
    double probe; /* units for each volt at the input */
    double highest;
} ScopeTrace;

typedef struct {
    ScopeTrace traces[2]; /* the first triggers; an input of 0 leaves the second out */
    double level;
    bool falling;
    double before_s; /* at least so much is recorded on each side of the trigger */
    double after_s;
} Shot;

/* Returns once the scope has been seen stopped and then waiting, so that its next stop is this shot's. */
bool scope_arm(Instrument *scope, const Shot *shot, GError **error);
/* Call it after the event. Fills a capture for each trace; fails with ERROR_READING if there was no trigger. */
bool scope_collect(Instrument *scope, const Shot *shot, Capture captures[2], GError **error);
