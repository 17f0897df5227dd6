/* A source of logic-level PWM. With its output off, the pin that it drives is open. */
#pragma once

#include "instruments/core/instrument.h"

typedef struct {
    double frequency_hz;
    double high_v;
    double duty_percent;
} PwmSettings;

/* Switches the output off, then makes the settings and reads each back. */
bool pwm_prepare(Instrument *pwm, const PwmSettings *settings, GError **error);
bool pwm_set_duty(Instrument *pwm, double percent, GError **error);
bool pwm_switch(Instrument *pwm, bool on, GError **error);
bool pwm_is_on(Instrument *pwm, bool *on, GError **error);
