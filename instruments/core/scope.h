/* An oscilloscope of four inputs, taking single shots. Levels are in what the probe measures: volts or amperes. */
#pragma once

#include "instruments/core/capture.h"
#include "instruments/core/instrument.h"

#define SCOPE_INPUTS 4

typedef struct {
    int input;      /* from 1 */
    double probe;   /* the probe's ratio: volts or amperes for each volt at the input */
    double highest; /* the highest level that must fit on the screen */
} ScopeTrace;

typedef struct {
    ScopeTrace traces[2]; /* the first triggers; an input of 0 leaves the second out */
    double level;         /* of the trigger */
    bool falling;
    double before_s; /* at least so much is recorded on each side of the trigger */
    double after_s;
} Shot;

/* Sets up a single shot. It returns once the scope has been seen stopped and then waiting for its trigger, so that an
 * earlier shot cannot be taken for this one. */
bool scope_arm(Instrument *scope, const Shot *shot, GError **error);
/* Call it after the event. It fills a capture for each trace, which the caller releases with capture_clear(). It
 * fails with ERROR_READING if there was no trigger. */
bool scope_collect(Instrument *scope, const Shot *shot, Capture captures[2], GError **error);
