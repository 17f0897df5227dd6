/* The parts of an examination, in their order. None switches a rail on. */
#pragma once

#include "station/doctor/doctor.h"
#include "station/fixture/lock.h"
#include "station/fixture/rig.h"

/* Asks each instrument not skipped for its identity and errors. Different addresses are asked in parallel. */
void examine_instruments(Examination *examination);
/* Reports the due dates of calibration, from the bench file alone. */
void examine_calibration(Examination *examination);
/* Reports, also from that file, what a dead host would leave on, and where an instrument falls short of a datasheet. */
void examine_design(Examination *examination);
/* Connects to the instruments that answered, and returns whether the fixture is confirmed off. */
bool examine_state(Examination *examination, Rig *rig);
/* Lists which plans of which suffixes the fixture can run. */
void examine_plans(Examination *examination, const Rig *rig);
/* Tries the I/O module's watchdog. This raises outputs, so the fixture must be off and empty. */
void examine_watchdog(Examination *examination, Rig *rig, FixtureLock *lock, const DoctorOptions *options);
