/* The rules for fixtures that share one meter, and with it the motors that carry it from one to the next. */
#pragma once

#include "station/bench/bench.h"

/* Whether a fixture that shares the meter may use this role only while it holds the meter. */
bool sharing_goes_with_meter(const char *role);
/* Fails with ERROR_INPUT if a recipe's write to this role would change an instrument that other fixtures use. */
bool sharing_check_write(const Fixture *fixture, const char *role, GError **error);

/* Checks the bench's last fixture against those before it, and updates each one's `meter_neighbours`. */
bool sharing_check(const Bench *bench, GError **error);
