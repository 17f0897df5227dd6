/* The PWM source that drives the module's dimming pin. Left on, it would dim every reading. */
#include "instruments/core/pwm.h"
#include "instruments/roles/descriptor.h"

static const Term TERMS[] = {
    {"output", .needs = TERM_SETTING},     {"frequency", .needs = TERM_SETTING}, {"duty", .needs = TERM_SETTING},
    {"high_level", .needs = TERM_SETTING}, {"low_level", .needs = TERM_SETTING}, END_SCPI_TERMS,
};

static const InstrumentType TYPE = {"pwm", ONLY_DRIVER(SCPI_PROTOCOL, TERMS)};

static bool allows_command(const Role *role, const char *command, GError **error)
{
    return access_is_plain_query(command) ||
           fail(error, ERROR_INPUT, "\"%s\" could drive the dimming pin; %s takes only queries, one a step", command,
                role->config.role);
}

static const RecipeAccess ACCESS = {.allows_command = allows_command};

static bool switch_off(Instrument *pwm, GError **error)
{
    return pwm_switch(pwm, false, error);
}

const RoleType PWM_ROLE = {"pwm",
                           &TYPE,
                           "The dimming pin's source.",
                           .traits = ROLE_SIGNAL_SOURCE,
                           .access = &ACCESS,
                           .switch_off = switch_off,
                           .is_on = pwm_is_on};
