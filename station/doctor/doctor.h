/* Examines a bench without powering a module, and without sending anything to an instrument that another process is
 * using. */
#pragma once

#include "station/doctor/findings.h"

typedef struct {
    bool proves_watchdog;
    bool is_unplugged; /* a person has said that no module is plugged in, where no input can tell */
    void (*say)(const char *line);
} DoctorOptions;

/* Obeys the wait scope. If that ends meanwhile, the findings are not to be trusted. */
Examination *doctor_examine(const Bench *bench, const Fixture *fixture, const DoctorOptions *options);
