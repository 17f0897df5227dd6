/* Slows down the guessing of passwords: for one name from one address, for one address, and for one name.
 * Thread-safe. */
#pragma once

#include "station/http/server/request.h"

Throttle *throttle_new(void);
void throttle_free(Throttle *throttle);

/* Counts a try as wrong before it is made, so that tries side by side gain nothing, and returns 0. If there have been
 * too many, it counts nothing and returns the seconds until the next is allowed. */
double throttle_charge(Throttle *throttle, const char *name, const char *peer, double now_s);
/* Cancels the charge for a try that was right or was never made. */
void throttle_refund(Throttle *throttle, const char *name, const char *peer);
