#include "station/http/api/resources.h"
#include "station/label/lot_mark.h"

static json_t *units_get(Request *request, GError **error)
{
    g_autofree char *serial = lot_mark_serial(request->argument);
    g_autoptr(GPtrArray) records =
        api_open_database(request, error) ? history_unit(request->database, serial, error) : NULL;
    if (records && records->len == 0)
        fail(error, ERROR_NOT_FOUND, "no unit with this serial has been tested");
    return records && records->len ? history_unit_to_json(serial, records) : NULL;
}

const Route UNITS_ROUTES[] = {
    {"GET", "/api/v1/units/*", ROLE_VIEWER, units_get, QUEUE_QUICK},
    {0},
};
