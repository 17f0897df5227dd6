/* One test fixture: the wiring between the instruments and the module. */
#pragma once

#include "instruments/sim/model/referee.h"
#include "instruments/sim/model/scenario.h"
#include "instruments/sim/model/trace.h"

typedef struct Fixture Fixture;

/* The digital lines, as bits of the I/O module's words. The option pins follow the gate, in the order of Pin. */
enum { OUTPUT_ENABLE = 1 << 0, OUTPUT_PERMIT = 1 << 1, OUTPUT_GATE = 1 << 2, OUTPUT_PIN_SHIFT = 3 };
enum { INPUT_INTERLOCK = 1 << 0, INPUT_SEATED = 1 << 1, INPUT_STATUS = 1 << 2 };
/* The gate is an off-delay relay, so that the signal outlasts the backlight when every output drops at once. */
enum { GATE_DELAY_MS = 300 };
/* The I/O module's watchdog time, as the bench file states it. */
enum { IO_WATCHDOG_S = 2 };

typedef enum { AXIS_X, AXIS_Y, AXES } Axis;

/* How the I/O module's watchdog is configured. */
typedef struct {
    double watchdog_s; /* INFINITY: it is off */
    unsigned outputs;  /* their safe values */
} Failsafe;

/* Instruments may read any field, and may assign those of the second group. The others change through functions. */
struct Fixture {
    Scenario *scenario;
    Referee *referee;
    Rail *rails[RAILS];
    Module *module; /* NULL if none is mounted */
    char *mark;
    unsigned flaws;
    Signal generated;
    Pwm pwm;
    unsigned outputs;
    Timer gate_opens, inhibit_bites;
    Applied applied;
    Trace *trace;
    Climate *climate;
    Fixture *left, *right; /* in a row */

    Ramp probe_mm[AXES]; /* right of and above the screen's centre */
    Ramp tilt_deg[AXES]; /* of the meters, right of and above the screen's normal */
    Failsafe failsafe;
    Eye eyeglass;    /* whose 3D glass is in front of the meters, or EYES for none */
    Ambient ambient; /* the conditions in the room */
};

/* The scenario must outlive the fixture. */
Fixture *fixture_new(Scenario *scenario);
void fixture_free(Fixture *fixture);

/* Replaces the module with the one that has this lot mark, unless that is mounted already. */
void fixture_mount(Fixture *fixture, const Panel *panel, const char *mark);
/* Sets or clears a flaw of the bench, as opposed to one of the module, such as an open interlock. */
void fixture_set_flaw(Fixture *fixture, Flaw flaw, bool present);

/* Returns true from when VLCD starts to rise until it has fallen. */
bool fixture_powered(const Fixture *fixture);
/* Sets the generator's output, which the video gate may block. */
void fixture_set_signal(Fixture *fixture, const Signal *signal);
/* Sets the PWM source's output. It reaches the module only while OUTPUT_GATE is high. */
void fixture_set_pwm(Fixture *fixture, const Pwm *pwm);
void fixture_set_outputs(Fixture *fixture, unsigned outputs);
unsigned fixture_inputs(const Fixture *fixture);

/* Places `fixture` FIXTURE_PITCH_MM to the right of `neighbour`. A row shares its first fixture's probe and meters. */
enum { FIXTURE_PITCH_MM = 2200 };
void fixture_line_up(Fixture *fixture, Fixture *neighbour);
/* Returns the fixture whose probe and meters this one uses: itself, or the first of its row. */
Fixture *fixture_optics(Fixture *fixture);
/* These return how far to the right of the row's first screen this fixture's is, and the row's last one is. */
int fixture_offset_mm(const Fixture *fixture);
int fixture_row_mm(const Fixture *fixture);

Light fixture_read_light(Fixture *fixture);
/* Calls module_read_waveform() on the module that the meters face, from where they stand. */
void fixture_read_waveform(Fixture *fixture, double interval_s, size_t count, double cd_m2[]);

/* Calls climate_steer() for temperature and humidity, and has the referee check the result. */
void fixture_steer_air(Fixture *fixture, const double targets[AIR_QUANTITIES]);
