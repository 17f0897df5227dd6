#include "instruments/sim/protocols/scpi_values.h"

#include "instruments/sim/protocols/scpi_syntax.h"

#include <math.h>

void scpi_reply_integer(ScpiCall *call, int value)
{
    const ScpiDialect *dialect = call->device->model->dialect;
    g_string_printf(call->reply, dialect->signs_integers ? "%+d" : "%d", value);
}

void scpi_reply_real(ScpiCall *call, double value)
{
    const ScpiDialect *dialect = call->device->model->dialect;
    if (dialect->decimals && value != SCPI_INFINITY)
        g_string_printf(call->reply, "%0*.*f", dialect->width, dialect->decimals, value);
    else
        g_string_printf(call->reply, "%+.6E", value);
}

bool scpi_expect_arguments(ScpiCall *call, unsigned least, unsigned most)
{
    if (call->count < least)
        return scpi_fail(call->device, SCPI_MISSING_PARAMETER);
    return call->count <= most || scpi_fail(call->device, SCPI_EXTRA_PARAMETER);
}

static bool read_bound(const char *argument, Range range, double *value)
{
    bool least = scpi_matches("MINimum", argument);
    bool most = scpi_matches("MAXimum", argument) || (range.max == SCPI_INFINITY && scpi_matches("INFinity", argument));
    if (least || most)
        *value = least ? range.min : range.max;
    return least || most;
}

bool scpi_read_real(ScpiCall *call, unsigned index, Range range, double *value)
{
    const char *argument = call->arguments[index];
    if (read_bound(argument, range, value))
        return true;
    /* strtod alone would also take "nan" and hexadecimal. */
    g_autofree char *digits = g_strndup(argument, strspn(argument, "+-.0123456789eE"));
    char *end = NULL;
    double number = g_ascii_strtod(digits, &end);
    if (end == digits)
        return scpi_fail(call->device, SCPI_DATA_TYPE);
    if (argument[end - digits])
        return scpi_fail(call->device, SCPI_INVALID_SUFFIX);
    if (number < range.min || number > range.max)
        return scpi_fail(call->device, SCPI_OUT_OF_RANGE);
    *value = number;
    return true;
}

bool scpi_read_integer(ScpiCall *call, unsigned index, Range range, int *value)
{
    double number = 0;
    if (!scpi_read_real(call, index, range, &number))
        return false;
    *value = (int)lround(number);
    return true;
}

bool scpi_read_word(ScpiCall *call, unsigned index, const char *const *words, int *value)
{
    for (int i = 0; words[i]; i++) {
        if (scpi_matches(words[i], call->arguments[index])) {
            *value = i;
            return true;
        }
    }
    return scpi_fail(call->device, SCPI_ILLEGAL_VALUE);
}

GStrv scpi_read_strings(ScpiCall *call, unsigned first)
{
    g_auto(GStrv) strings = g_new0(char *, call->count - first + 1);
    for (unsigned i = first; i < call->count; i++) {
        strings[i - first] = scpi_unquote(call->arguments[i]);
        if (!strings[i - first]) {
            scpi_fail(call->device, SCPI_DATA_TYPE);
            return NULL;
        }
    }
    return g_steal_pointer(&strings);
}

/* Leaves `value` alone unless the query names a bound. */
static bool read_query(ScpiCall *call, Range range, double *value)
{
    return !call->count || read_bound(call->arguments[0], range, value) || scpi_fail(call->device, SCPI_ILLEGAL_VALUE);
}

bool scpi_real_setting(ScpiCall *call, Range range, double *value)
{
    double answer = *value;
    if (call->query && read_query(call, range, &answer))
        scpi_reply_real(call, answer);
    return !call->query && scpi_read_real(call, 0, range, value);
}

bool scpi_integer_setting(ScpiCall *call, Range range, int *value)
{
    double answer = *value;
    if (call->query && read_query(call, range, &answer))
        scpi_reply_integer(call, (int)answer);
    return !call->query && scpi_read_integer(call, 0, range, value);
}

bool scpi_word_setting(ScpiCall *call, const char *const *words, int *value)
{
    if (call->query && scpi_expect_arguments(call, 0, 0))
        for (const char *letter = words[*value]; *letter; letter++)
            if (!g_ascii_islower(*letter))
                g_string_append_c(call->reply, *letter);
    return !call->query && scpi_read_word(call, 0, words, value);
}

bool scpi_switch_setting(ScpiCall *call, bool *value)
{
    static const char *const words[] = {"0", "1", "OFF", "ON", NULL};
    const ScpiDialect *dialect = call->device->model->dialect;
    int word = *value + 2 * dialect->switches_in_words;
    if (!scpi_word_setting(call, words, &word))
        return false;
    *value = word % 2;
    return true;
}

void scpi_serve_real(ScpiCall *call)
{
    if (scpi_real_setting(call, call->command->range, G_STRUCT_MEMBER_P(call->state, call->tag)) &&
        call->command->changed)
        call->command->changed(call);
}

void scpi_serve_integer(ScpiCall *call)
{
    if (scpi_integer_setting(call, call->command->range, G_STRUCT_MEMBER_P(call->state, call->tag)) &&
        call->command->changed)
        call->command->changed(call);
}

void scpi_serve_word(ScpiCall *call)
{
    g_auto(GStrv) words = g_strsplit(call->command->text, "|", -1);
    if (scpi_word_setting(call, (const char *const *)words, G_STRUCT_MEMBER_P(call->state, call->tag)) &&
        call->command->changed)
        call->command->changed(call);
}

void scpi_serve_switch(ScpiCall *call)
{
    if (scpi_switch_setting(call, G_STRUCT_MEMBER_P(call->state, call->tag)) && call->command->changed)
        call->command->changed(call);
}

void scpi_serve_fixed(ScpiCall *call)
{
    scpi_word_setting(call, (const char *const[]){call->command->text, NULL}, &(int){0});
}

void scpi_serve_text(ScpiCall *call)
{
    g_string_assign(call->reply, call->command->text);
}
