#include "instruments/core/instrument_private.h"

#include "common/text.h"
#include "instruments/core/supply_private.h"
#include "instruments/drivers/dialogue.h"
#include "instruments/modbus/bus.h"
#include "instruments/modbus/registers.h"
#include "instruments/scpi/commands.h"
#include "instruments/scpi/session.h"

Instrument *instrument_new(const InstrumentConfig *config)
{
    Instrument *instrument = g_new0(Instrument, 1);
    instrument->config = config;
    instrument->identity.model = g_strdup(config->profile->model);
    if (config->profile->protocol == PROTOCOL_SCPI)
        instrument->scpi = scpi_session_new(config);
    else if (config->profile->protocol == PROTOCOL_MODBUS)
        instrument->bus = bus_join(&config->address);
    else
        instrument->dialogue = dialogue_new(config->profile->protocol);
    if (config->profile->kind == KIND_SUPPLY)
        instrument->supply = supply_state_new(config->profile);
    return instrument;
}

void instrument_free(Instrument *instrument)
{
    g_clear_pointer(&instrument->scpi, scpi_session_free);
    g_clear_pointer(&instrument->bus, bus_leave);
    g_clear_pointer(&instrument->dialogue, dialogue_free);
    g_free(instrument->video);
    g_clear_pointer(&instrument->supply, supply_state_free);
    g_free(instrument->identity.model);
    g_free(instrument->identity.module);
    g_free(instrument->identity.serial);
    g_free(instrument->identity.firmware);
    g_free(instrument);
}

const InstrumentConfig *instrument_config(const Instrument *instrument)
{
    return instrument->config;
}

const Identity *instrument_identity(const Instrument *instrument)
{
    return &instrument->identity;
}

void instrument_name_in(const Instrument *instrument, GError **error)
{
    const InstrumentConfig *config = instrument->config;
    const char *model = instrument->identity.model ? instrument->identity.model : config->profile->name;
    g_prefix_error(error, "%s (%s at %s): ", config->role, model, config->address.text);
}

void identity_set(char **member, const char *text)
{
    g_autofree char *trimmed = text ? g_strstrip(g_strdelimit(g_strdup(text), "\"", ' ')) : NULL;
    if (!trimmed || !*trimmed)
        return;
    g_free(*member);
    *member = text_printable(trimmed);
}

bool identity_take(Instrument *instrument, const char *text, GError **error)
{
    const Profile *profile = instrument->config->profile;
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    g_autoptr(GMatchInfo) match = NULL;
    if (!g_regex_match(profile->identity, valid, 0, &match)) {
        g_autofree char *shown = text_printable(text);
        return fail(error, ERROR_INSTRUMENT, "it calls itself \"%s\", which does not fit profile %s", shown,
                    profile->name);
    }
    const char *groups[] = {"model", "serial", "firmware"};
    char **members[] = {&instrument->identity.model, &instrument->identity.serial, &instrument->identity.firmware};
    for (size_t i = 0; i < G_N_ELEMENTS(groups); i++) {
        g_autofree char *found = g_match_info_fetch_named(match, groups[i]);
        identity_set(members[i], found);
    }
    return true;
}

bool instrument_take_identity(Instrument *instrument, const char *text, GError **error)
{
    return identity_take(instrument, text, error) || instrument_blame(instrument, error);
}

static bool is_modbus_supply(const Instrument *instrument)
{
    return instrument->supply && instrument->bus;
}

bool instrument_greet(Instrument *instrument, GError **error)
{
    if (!(instrument->scpi       ? scpi_identify(instrument, error)
          : instrument->dialogue ? dialogue_greet(instrument, error)
                                 : registers_identify(instrument, error)))
        return false;
    const char *expected = instrument->config->serial;
    /* IEEE 488.2's way of giving none. */
    if (g_strcmp0(instrument->identity.serial, "0") == 0)
        g_clear_pointer(&instrument->identity.serial, g_free);
    if (!instrument->identity.serial)
        identity_set(&instrument->identity.serial, expected);
    else if (expected && g_ascii_strcasecmp(expected, instrument->identity.serial) != 0)
        return instrument_fail(instrument, error, ERROR_UNSAFE, "its serial is %s, but the bench file says %s",
                               instrument->identity.serial, expected);
    if (is_modbus_supply(instrument))
        return supply_registers_read_rating(instrument, error);
    return !instrument->scpi || scpi_set_up(instrument, error);
}

bool instrument_check_settings(Instrument *instrument, GError **error)
{
    if (is_modbus_supply(instrument))
        return supply_registers_check(instrument, error);
    return !instrument->scpi || scpi_session_check_settings(instrument->scpi, error) ||
           instrument_blame(instrument, error);
}

void instrument_forget_settings(Instrument *instrument)
{
    if (is_modbus_supply(instrument))
        supply_registers_forget(instrument);
    if (instrument->scpi)
        scpi_session_forget(instrument->scpi, NULL);
}
