#include "instruments/core/checkup.h"

#include "instruments/core/instrument_private.h"
#include "instruments/modbus/registers.h"
#include "instruments/scpi/commands.h"

bool instrument_take_errors(Instrument *instrument, char **held, GError **error)
{
    g_autoptr(GError) found = NULL;
    *held = NULL;
    if (!instrument->scpi || !scpi_identify(instrument, error) ||
        !(scpi_find(instrument, "error") || scpi_find(instrument, "status")))
        return false;
    if (scpi_check_errors(instrument, &found))
        return true;
    if (!error_is(found, ERROR_INSTRUMENT))
        return fail(error, found->code, "%s", found->message);
    *held = g_strdup(found->message);
    return true;
}

bool instrument_can_ping(const Profile *profile)
{
    return profile->protocol == PROTOCOL_SCPI || profile->protocol == PROTOCOL_MODBUS;
}

bool instrument_ping(Instrument *instrument, GError **error)
{
    const Profile *profile = instrument->config->profile;
    uint16_t words[REGISTER_MOST_WORDS];
    if (instrument->scpi) {
        g_autofree char *reply = scpi_query(instrument, profile->identity_query, 0, error);
        return reply != NULL;
    }
    const Register *model = profile_register(profile, "model");
    return model ? registers_read(instrument, model, words, error) : registers_identify(instrument, error);
}

bool instrument_can_be_asked(const Profile *profile)
{
    return profile->protocol != PROTOCOL_MODBUS || profile->registers->len > 0;
}
