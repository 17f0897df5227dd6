/* The video timings that a module accepts, and the extreme ones among them, which are called corners. */
#pragma once

#include "common/quantity.h"
#include "instruments/core/video.h"

typedef struct {
    Range v_total;
    Range frame_rate_hz;
} FrameLimits;

typedef struct {
    Range h_total;
    Range clock_hz;
    Range line_rate_hz;
    FrameLimits frame;
    FrameLimits pal; /* the same as `frame`, where the datasheet has one table for both */
    bool has_pal;
} TimingLimits;

/* Between them, the first four reach both ends of every figure, as far as the others allow. */
typedef enum {
    CORNER_FASTEST,    /* the highest clock, line rate and frame rate */
    CORNER_SLOWEST,    /* the lowest */
    CORNER_SHORT_LINE, /* the shortest line, in the longest frame */
    CORNER_LONG_LINE,  /* the longest line, in the shortest frame */
    CORNER_PAL,        /* the same lines at five sixths of the frame rate */
    CORNER_COUNT,
} Corner;
extern const char *const CORNER_NAMES[];

/* Changes the clock and the totals to a legal corner. False, and no change, if the limits leave no room for it. */
bool timing_move_to(const TimingLimits *limits, Corner corner, VideoFormat *video);
