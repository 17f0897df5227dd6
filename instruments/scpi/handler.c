#include "instruments/core/handler.h"

#include "instruments/scpi/commands.h"

bool handler_load(Instrument *handler, const char *serial, const char *suffix, GError **error)
{
    g_autoptr(GString) unit = g_string_new(NULL);
    scpi_append_quoted(unit, serial);
    g_string_append_c(unit, ',');
    scpi_append_quoted(unit, suffix);
    return scpi_set(handler, "load", unit->str, error);
}
