#include "instruments/core/handover.h"

#include "instruments/drivers/dialogue.h"
#include "instruments/modbus/bus.h"
#include "instruments/scpi/session.h"

void instrument_hang_up(Instrument *instrument)
{
    if (instrument->scpi)
        scpi_session_hang_up(instrument->scpi);
    else if (instrument->dialogue)
        dialogue_hang_up(instrument->dialogue);
    else
        bus_hang_up(instrument->bus);
}

bool instrument_take_over(Instrument *instrument, GError **error)
{
    g_autofree char *serial = g_strdup(instrument->identity.serial);
    instrument_forget_settings(instrument);
    return instrument_greet(instrument, error) &&
           (!serial || g_strcmp0(serial, instrument->identity.serial) == 0 ||
            instrument_fail(instrument, error, ERROR_UNSAFE, "another instrument answers at its address, not serial %s",
                            serial));
}
