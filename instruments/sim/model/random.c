#include "instruments/sim/model/random.h"

#include <math.h>

GRand *random_new(guint32 seed, const char *name)
{
    guint32 key[] = {seed, g_str_hash(name)};
    return g_rand_new_with_seed_array(key, G_N_ELEMENTS(key));
}

double random_deviate(GRand *random)
{
    while (random) {
        double radius = sqrt(-2 * log(1 - g_rand_double(random)));
        double deviate = radius * cos(2 * G_PI * g_rand_double(random));
        if (fabs(deviate) <= 2.5)
            return deviate;
    }
    return 0;
}
