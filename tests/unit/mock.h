/* Scripted instruments for the drivers' tests. Each serves one connection at a time from a thread of its own, on
 * loopback or on a pseudo-terminal, and ends with the test. */
#pragma once

#include "instruments/core/instrument.h"
#include "tests/support/scratch.h"

#include <stdint.h>

/* The timeout for a request that will be answered, and for one that will not. */
#define PATIENT_S 20.0
#define HASTY_S 0.02
/* For a request that is answered, but where the driver also waits out one timeout. */
#define MEASURED_S 1.0

typedef struct Mock Mock;

/* Its driver, by an installed profile or one in the scratch folder "recipes". The test may change the config. */
Instrument *mock_driver(Mock *mock, const char *profile, InstrumentConfig **config);
const char *mock_address(const Mock *mock);
/* The requests since the last call, one a line; Modbus in hex, from the unit on. */
const char *mock_take_log(Mock *mock);
void mock_await_request(Mock *mock, const char *request);
int mock_connections(Mock *mock);
/* Returns once the connection is closed. */
void mock_drop_connection(Mock *mock);

/* Stores what a command sets and answers the query for it, whatever the channel. An unknown query gets silence. */
Mock *mock_scpi(const char *identity);
void mock_set(Mock *mock, const char *header, const char *value);
/* The next such `request` is not carried out, and gets these bytes instead; scripts are used in order.
 * In them, | is a pause between segments and ~ is NUL. A ! first closes the connection; a * first repeats the rest. */
void mock_script(Mock *mock, const char *request, const char *reply);

typedef enum { MOCK_TCP, MOCK_GATEWAY, MOCK_RTU } MockLink;
typedef enum {
    FAULT_NONE,
    FAULT_SILENT,
    FAULT_LATE, /* the reply comes after the next request, and the device stays slow */
    FAULT_SPLIT,
    FAULT_CUT_SHORT,
    FAULT_CORRUPT, /* a wrong checksum, or on TCP a wrong transaction */
    FAULT_EXCEPTION,
    FAULT_IGNORED, /* a write that is acknowledged and not made */
} MockFault;

Mock *mock_modbus(MockLink link);
void mock_put(Mock *mock, RegisterTable table, int address, uint16_t value);
uint16_t mock_get(Mock *mock, RegisterTable table, int address);
/* Strikes the next request. */
void mock_fault(Mock *mock, MockFault fault);
/* Has a write to the holding registers at `address` bring about what a device would do. */
void mock_on_write(Mock *mock, void (*react)(uint16_t *holding, int address));

/* `call` passes `&error`, which these declare. */
#define expect_done(call)                                                                                              \
    do {                                                                                                               \
        g_autoptr(GError) error = NULL;                                                                                \
        bool done = (call);                                                                                            \
        check_done(done, error, __FILE__, __LINE__);                                                                   \
    } while (0)
#define expect_error(call, code, part)                                                                                 \
    do {                                                                                                               \
        g_autoptr(GError) error = NULL;                                                                                \
        bool done = (call);                                                                                            \
        check_error(done, error, code, part, __FILE__, __LINE__);                                                      \
    } while (0)
void check_done(bool done, const GError *error, const char *file, int line);
void check_error(bool done, const GError *error, ErrorCode code, const char *part, const char *file, int line);
