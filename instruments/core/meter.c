#include "instruments/core/meter_driver.h"

Light light_of_xyz(double x, double y, double z)
{
    return (Light){y, x / (x + y + z), y / (x + y + z)};
}

bool light_check(Light *light, GError **error)
{
    if (!(light->x > 0 && light->y > 0 && light->x < 1 && light->y < 1))
        light->x = light->y = NAN;
    return light->luminance > 0 ||
           fail(error, ERROR_TOO_DARK, "a luminance of %g cd/m2 is not a reading", light->luminance);
}

static const MeterDriver *driver_of(const Profile *profile)
{
    return profile->driver->functions;
}

bool meter_read(Instrument *meter, Light *light, GError **error)
{
    *light = (Light){NAN, NAN, NAN};
    return driver_of(meter->config->profile)->read(meter, light, error);
}

bool meter_can_capture(const Profile *profile)
{
    return profile_is(profile, "meter") && driver_of(profile)->capture;
}

GArray *meter_capture(Instrument *meter, double rate_hz, GError **error)
{
    return driver_of(meter->config->profile)->capture(meter, rate_hz, error);
}
