/* Random numbers that are the same in every run with the same --seed. */
#pragma once

#include <glib.h>

/* Returns a generator whose sequence depends only on `seed` and `name`. The caller frees it. */
GRand *random_new(guint32 seed, const char *name);
/* Returns a standard normal deviate cut off at 2.5 sigma, or 0 for a NULL generator, which is how --noise 0 works. */
double random_deviate(GRand *random);
