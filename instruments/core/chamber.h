/* A climatic chamber with a loop for temperature and one for humidity. climate.h reads its air. */
#pragma once

#include "instruments/core/instrument.h"

typedef struct {
    double celsius;
    double percent;
} Air;

/* Writes the set points that differ, and reads them back. It neither starts nor stops the chamber. */
bool chamber_set(Instrument *chamber, Air air, GError **error);
/* Switches its control loops on, and checks that they are. */
bool chamber_start(Instrument *chamber, GError **error);

/* Fails with ERROR_UNSAFE on an alarm, a tripped limit, a program of its own, or registers that are not in degC. */
bool chamber_check_faults(Instrument *chamber, GError **error);
/* Fails with ERROR_UNSAFE unless it is still running, with these set points. */
bool chamber_check_running(Instrument *chamber, Air air, GError **error);
