#include "instruments/core/driver.h"

#include "common/text.h"

static const InstrumentSetup *setup_of(const Instrument *instrument)
{
    const Driver *driver = instrument->driver;
    return driver->setup ? driver->setup : &driver->protocol->setup;
}

Instrument *instrument_new(const InstrumentConfig *config)
{
    const Profile *profile = config->profile;
    Instrument *instrument = g_new0(Instrument, 1);
    instrument->config = config;
    instrument->identity.model = g_strdup(profile->model);
    instrument->connection = profile->driver->protocol->open(config);
    instrument->state = g_malloc0(profile->type->state_size);
    instrument->driver_state = profile->driver->state_new ? profile->driver->state_new() : NULL;
    instrument->driver = profile->driver;
    return instrument;
}

void instrument_free(Instrument *instrument)
{
    instrument->driver->protocol->close(instrument->connection);
    if (instrument->driver_state)
        instrument->driver->state_free(instrument->driver_state);
    g_free(instrument->state);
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

void instrument_prefix_error(const Instrument *instrument, GError **error)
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

bool identity_parse(Instrument *instrument, const char *text, GError **error)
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

bool instrument_initialize(Instrument *instrument, GError **error)
{
    if (!instrument->driver->protocol->identify(instrument, error))
        return false;
    const char *expected = instrument->config->serial;
    /* In IEEE 488.2, a serial of 0 means that there is none. */
    if (g_strcmp0(instrument->identity.serial, "0") == 0)
        g_clear_pointer(&instrument->identity.serial, g_free);
    if (!instrument->identity.serial)
        identity_set(&instrument->identity.serial, expected);
    else if (expected && g_ascii_strcasecmp(expected, instrument->identity.serial) != 0)
        return instrument_fail(instrument, error, ERROR_UNSAFE, "its serial is %s, but the bench file says %s",
                               instrument->identity.serial, expected);
    return !setup_of(instrument)->set_up || setup_of(instrument)->set_up(instrument, error);
}

bool instrument_check_settings(Instrument *instrument, GError **error)
{
    return !setup_of(instrument)->check || setup_of(instrument)->check(instrument, error);
}

void instrument_forget_settings(Instrument *instrument)
{
    if (setup_of(instrument)->forget)
        setup_of(instrument)->forget(instrument);
}

void instrument_hang_up(Instrument *instrument)
{
    instrument->driver->protocol->hang_up(instrument->connection);
}

bool instrument_reinitialize(Instrument *instrument, GError **error)
{
    g_autofree char *serial = g_strdup(instrument->identity.serial);
    instrument_forget_settings(instrument);
    return instrument_initialize(instrument, error) &&
           (!serial || g_strcmp0(serial, instrument->identity.serial) == 0 ||
            instrument_fail(instrument, error, ERROR_UNSAFE, "another instrument answers at its address, not serial %s",
                            serial));
}

bool instrument_take_errors(Instrument *instrument, char **oldest, GError **error)
{
    const ProtocolDriver *protocol = instrument->driver->protocol;
    *oldest = NULL;
    return protocol->take_errors && protocol->take_errors(instrument, oldest, error);
}

bool instrument_can_ping(const Profile *profile)
{
    return profile->driver->protocol->ping != NULL;
}

bool instrument_ping(Instrument *instrument, GError **error)
{
    return instrument->driver->protocol->ping(instrument, error);
}

bool instrument_can_be_asked(const Profile *profile)
{
    return profile->protocol != PROTOCOL_MODBUS || profile->registers->len > 0;
}
