#include "instruments/modbus/registers.h"

#include "common/clock.h"
#include "common/wait.h"
#include "instruments/modbus/bus.h"
#include "instruments/modbus/drivers.h"

typedef union {
    float value;
    uint32_t bits;
} Float;

const Register *registers_find(const Instrument *instrument, const char *name)
{
    return profile_register(instrument->config->profile, name);
}

static bool transfer(Instrument *instrument, const Register *where, bool write, uint16_t *words, GError **error)
{
    const InstrumentConfig *config = instrument->config;
    double pause_s = config->profile->pause_s;
    bool done = (pause_s == 0 || wait_until(instrument->last_request_s + pause_s / config->speed, error)) &&
                bus_transfer(instrument, where, write, words, error);
    instrument->last_request_s = clock_now_s();
    return done || instrument_blame(instrument, error);
}

bool registers_read(Instrument *instrument, const Register *where, uint16_t *words, GError **error)
{
    return transfer(instrument, where, false, words, error);
}

bool registers_write(Instrument *instrument, const Register *where, uint16_t *words, GError **error)
{
    return transfer(instrument, where, true, words, error);
}

bool registers_read_number(Instrument *instrument, const Register *where, double *value, GError **error)
{
    uint16_t words[REGISTER_MOST_WORDS] = {0};
    return registers_read(instrument, where, words, error) && registers_decode(instrument, where, words, value, error);
}

uint32_t registers_join(const Register *where, const uint16_t *words)
{
    return where->count == 1 ? words[0] : (uint32_t)words[where->low_word_first] << 16 | words[!where->low_word_first];
}

bool registers_decode(const Instrument *instrument, const Register *where, const uint16_t *words, double *value,
                      GError **error)
{
    if (where->count == 1) {
        *value = where->is_signed ? (int16_t)words[0] : words[0];
    } else {
        uint32_t joined = registers_join(where, words);
        *value = where->is_float    ? (double)(Float){.bits = joined}.value
                 : where->is_signed ? (double)(int32_t)joined
                                    : (double)joined;
    }
    if (!isfinite(*value))
        return instrument_fail(instrument, error, ERROR_READING, "%s is not a number", where->name);
    *value = number_tidy(*value * where->scale);
    if (range_admits(where->valid, *value))
        return true;
    g_autofree char *valid = range_describe(where->valid, "");
    return instrument_fail(instrument, error, ERROR_READING, "%s reads %g, but can only be %s", where->name, *value,
                           valid);
}

bool registers_write_number(Instrument *instrument, const Register *where, double value, GError **error)
{
    double raw = value / where->scale;
    uint32_t joined = where->is_float ? (Float){.value = (float)raw}.bits : (uint32_t)llround(raw);
    uint16_t words[2] = {(uint16_t)joined, (uint16_t)joined};
    if (where->count == 2)
        words[where->low_word_first] = (uint16_t)(joined >> 16);
    return registers_write(instrument, where, words, error);
}

static char *spell_number(const Register *where, uint32_t number)
{
    for (guint i = 0; i < node_count(where->names); i++)
        if (profile_number(node_key(where->names, i)) == number)
            return g_strdup(node_item(where->names, i)->text);
    return g_strdup_printf("%u", number);
}

/* Reads a part of the identity: a number, or bytes (high byte first) that spell a text or a dotted version. */
static char *read_name(Instrument *instrument, const Register *where, Spelling usual, GError **error)
{
    Spelling spelling = where->names ? SPELLING_NUMBER : where->spelling == SPELLING_USUAL ? usual : where->spelling;
    uint16_t words[REGISTER_MOST_WORDS] = {0};
    if (!registers_read(instrument, where, words, error))
        return NULL;
    if (spelling == SPELLING_NUMBER)
        return spell_number(where, registers_join(where, words));
    GString *text = g_string_new(NULL);
    for (int i = 0; i < 2 * where->count; i++) {
        uint8_t byte = (uint8_t)(words[i / 2] >> (i % 2 ? 0 : 8));
        if (spelling == SPELLING_DOTTED)
            g_string_append_printf(text, i ? ".%u" : "%u", byte);
        else if (byte)
            g_string_append_c(text, (char)byte);
    }
    return g_string_free(text, FALSE);
}

static bool read_identity_part(Instrument *instrument, const char *name, Spelling usual, char **member, GError **error)
{
    const Register *where = registers_find(instrument, name);
    g_autofree char *text = where ? read_name(instrument, where, usual, error) : NULL;
    identity_set(member, text);
    return !where || text;
}

static bool identify(Instrument *instrument, GError **error)
{
    const Profile *profile = instrument->config->profile;
    const Register *model = profile_register(profile, "model");
    if (!model || !profile->identity) {
        /* It cannot report its model, so all there is to learn is that it answers. */
        uint16_t words[REGISTER_MOST_WORDS];
        return profile->registers->len == 0 || registers_read(instrument, profile->registers->pdata[0], words, error);
    }
    Identity *identity = &instrument->identity;
    g_autofree char *name = read_name(instrument, model, SPELLING_TEXT, error);
    return name && (identity_parse(instrument, name, error) || instrument_blame(instrument, error)) &&
           read_identity_part(instrument, "serial", SPELLING_TEXT, &identity->serial, error) &&
           read_identity_part(instrument, "firmware", SPELLING_DOTTED, &identity->firmware, error);
}

static bool ping(Instrument *instrument, GError **error)
{
    uint16_t words[REGISTER_MOST_WORDS];
    const Register *model = registers_find(instrument, "model");
    return model ? registers_read(instrument, model, words, error) : identify(instrument, error);
}

const ProtocolDriver MODBUS_PROTOCOL = {"modbus", bus_join, bus_leave, bus_hang_up, identify, .ping = ping};
