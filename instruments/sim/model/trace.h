/* The recent past of the module's electrical lines, for the instruments that capture waveforms. Nothing is sampled
 * until it is asked for, so an armed instrument costs nothing while it waits. */
#pragma once

#include "instruments/sim/model/module.h"
#include "instruments/sim/model/rail.h"

typedef struct Trace Trace;

/* In amperes or volts. The first two kinds are in the order of RailId. */
typedef enum { LINE_VLCD_A, LINE_VBL_A, LINE_VLCD_V, LINE_VBL_V, LINE_LOCKN, LINE_VIDEO_ON } TraceLine;

Trace *trace_new(void);
void trace_free(Trace *trace);

/* Records the state from which the lines go on until the next call. `module` may be NULL. */
void trace_record(Trace *trace, Rail *const rails[RAILS], const Module *module, const Applied *applied);
/* Records that VLCD starts to rise, which starts its inrush pulse. */
void trace_switch_on(Trace *trace, const Rail *vlcd, const Module *module);

double trace_value(const Trace *trace, TraceLine line, double at_s);

typedef struct {
    TraceLine line;
    double level; /* NAN never triggers */
    bool falling;
} Edge;

/* One triggered acquisition. */
typedef struct {
    const Trace *trace; /* NULL until it is first armed, and when it is cancelled */
    Edge edge;
    double ready_s;   /* when the part before the trigger is full */
    double after_s;   /* how long it goes on after the trigger */
    double watched_s; /* no edge came until then */
    double trigger_s; /* NAN until then */
} Acquisition;

typedef enum {
    ACQUISITION_NONE,
    ACQUISITION_FILLING,
    ACQUISITION_WAITING,
    ACQUISITION_TRIGGERED,
    ACQUISITION_DONE
} AcquisitionPhase;

/* Starts an acquisition that keeps `before_s` before the edge and `after_s` after it. */
Acquisition acquisition_arm(const Trace *trace, Edge edge, double before_s, double after_s);
AcquisitionPhase acquisition_phase(Acquisition *acquisition);
/* Triggers the acquisition if it is waiting for its edge. */
void acquisition_force(Acquisition *acquisition);
