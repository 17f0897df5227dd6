/* The parts of an examination, in their order. None switches a rail on. */
#pragma once

#include "station/doctor/doctor.h"
#include "station/fixture/lock.h"
#include "station/fixture/rig.h"

/* Each that is not skipped; side by side, where they share no address. */
void examine_instruments(Examination *examination);
/* From the bench file alone. */
void examine_calibration(Examination *examination);
/* Likewise: what a dead host would leave on, and what else the choice of instruments costs a module. */
void examine_design(Examination *examination);
/* Greets those that answered, and says whether the fixture is confirmed off. */
bool examine_state(Examination *examination, Rig *rig);
void examine_plans(Examination *examination, const Rig *rig);
/* Raises outputs, and so only on a fixture that is off and empty. */
void examine_watchdog(Examination *examination, Rig *rig, FixtureLock *claim, const DoctorOptions *options);
