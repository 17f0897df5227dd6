/* Finds instruments by a VXI-11 broadcast on one network interface. */
#pragma once

#include "common/error.h"

/* Adds the address of each instrument that answers to `hosts`, for the caller to free. */
bool broadcast_find(const char *interface, double timeout_s, GPtrArray *hosts, GError **error);
