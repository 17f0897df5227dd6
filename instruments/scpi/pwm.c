#include "instruments/core/pwm.h"

#include "instruments/scpi/commands.h"

#define FREQUENCY_TOLERANCE 1e-3
#define LEVEL_TOLERANCE_V 0.02
/* This is tiny, because a generator that rounds a duty may round it into a band that the module forbids. */
#define DUTY_TOLERANCE 1e-6

bool pwm_prepare(Instrument *pwm, const PwmSettings *settings, GError **error)
{
    /* The duty comes last, since a generator may keep its pulse's width when the frequency changes. */
    return pwm_switch(pwm, false, error) &&
           scpi_set_number(pwm, "frequency", settings->frequency_hz, FREQUENCY_TOLERANCE * settings->frequency_hz,
                           error) &&
           scpi_set_number(pwm, "low_level", 0, LEVEL_TOLERANCE_V, error) &&
           scpi_set_number(pwm, "high_level", settings->high_v, LEVEL_TOLERANCE_V, error) &&
           pwm_set_duty(pwm, settings->duty_percent, error) && scpi_check_errors(pwm, error) &&
           instrument_check_settings(pwm, error);
}

bool pwm_set_duty(Instrument *pwm, double percent, GError **error)
{
    return scpi_set_number(pwm, "duty", percent, DUTY_TOLERANCE, error);
}

bool pwm_switch(Instrument *pwm, bool on, GError **error)
{
    return scpi_set(pwm, "output", on ? "ON" : "OFF", error);
}

bool pwm_is_on(Instrument *pwm, bool *on, GError **error)
{
    return scpi_output_is_on(pwm, on, error);
}
