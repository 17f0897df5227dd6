/* The station's Modbus against pymodbus's servers, and lcmsim's RTU against its client. */
#include "instruments/core/climate.h"
#include "instruments/core/io.h"
#include "instruments/modbus/registers.h"
#include "tests/support/sim.h"
#include "tests/unit/mock.h"
#include "tests/unit/written.h"

#define PEER "/usr/bin/python3 '" SOURCE_DIR "/tests/peers/modbus_peer.py'"

TestSuite(pymodbus, .fini = test_cleanup);

static Instrument *device_at(const char *address, const char *profile, int unit, double timeout_s)
{
    Arena *arena = keep(arena_new(), (GDestroyNotify)arena_free);
    InstrumentConfig *config = arena_alloc(arena, sizeof(InstrumentConfig));
    *config = (InstrumentConfig){"device", catalog_profile(open_catalog(NULL), profile, NULL), .unit = unit,
                                 .timeout_s = timeout_s, .speed = 1};
    expect_done(address_parse(arena, address, 0, "115200 8N1", &config->address, &error));
    return keep(instrument_new(config), (GDestroyNotify)instrument_free);
}

static bool reads_air(Instrument *sensor, double wanted_celsius, double wanted_percent)
{
    double celsius = 0;
    double percent = 0;
    return climate_read_temperature(sensor, &celsius, NULL) && climate_read_humidity(sensor, &percent, NULL) &&
           celsius == wanted_celsius && percent == wanted_percent;
}

static void *read_the_cold_one(void *sensor)
{
    for (int i = 0; i < 10; i++)
        if (!reads_air(sensor, -20.5, 10))
            return NULL;
    return sensor;
}

static void use_every_function(Instrument *io)
{
    uint32_t levels = 0;
    expect_done(instrument_initialize(io, &error) && io_read_inputs(io, &levels, &error));
    cr_expect_str_eq(instrument_identity(io)->model, "E1212");
    cr_expect_eq(levels, 0x8005);
    expect_done(io_write_outputs(io, 0x8F, 0x85, &error) && io_read_outputs(io, &levels, &error));
    cr_expect_eq(levels, 0x85);

    uint16_t words[REGISTER_MOST_WORDS] = {0x0D0A, 0x1113, 0xFFFF};
    Register where = {.name = "scratch", .table = TABLE_HOLDING, .address = 1, .count = 3};
    expect_done(registers_write(io, &where, words, &error));
    where = (Register){.name = "scratch", .table = TABLE_HOLDING, .count = 1};
    expect_done(registers_write(io, &where, (uint16_t[]){0x0304}, &error));
    where.count = 4;
    expect_done(registers_read(io, &where, words, &error));
    cr_expect_arr_eq(words, ((uint16_t[]){0x0304, 0x0D0A, 0x1113, 0xFFFF}), 4 * sizeof(uint16_t));
    where.address = 1;
    expect_error(registers_read(io, &where, words, &error), ERROR_INSTRUMENT, "Illegal data address");
}

static void share_a_bus(const char *link)
{
    const char *address = process_first_line(process_start(text(PEER " serve %s", link), NULL));
    Instrument *warm = device_at(address, "xy-md02", 1, PATIENT_S);
    Instrument *cold = device_at(address, "xy-md02", 7, PATIENT_S);
    GThread *other = g_thread_new("cold", read_the_cold_one, cold);
    use_every_function(device_at(address, "moxa-e1212", 2, PATIENT_S));
    for (int i = 0; i < 10; i++)
        cr_expect(reads_air(warm, 30.5, 54.6));
    cr_expect_not_null(g_thread_join(other));

    expect_error(instrument_initialize(device_at(address, "xy-md02", 9, HASTY_S), &error), ERROR_LINK,
                 "no reply to reading input 1 of unit 9");
    cr_expect(reads_air(warm, 30.5, 54.6) && reads_air(cold, -20.5, 10));
}

Test(pymodbus, three_devices_share_a_tcp_connection)
{
    share_a_bus("tcp");
}

Test(pymodbus, three_devices_share_a_serial_line)
{
    share_a_bus("rtu");
}

Test(pymodbus, three_devices_share_a_line_behind_a_device_server)
{
    share_a_bus("rtu+tcp");
}

Test(pymodbus, its_client_reads_the_simulated_bus)
{
    const Sim *sim = sim_start("--noise 0 --set ambient.temperature=23.5 --set ambient.humidity=41 "
                               "--link ambient=serial:bus --link probe=serial:bus");
    Result result = run_command(PEER " ask %s 1 2", string_at(sim->ready, "roles/ambient/address"));
    /* A drive has no input registers. */
    cr_expect_str_eq(result.out, "[235, 410]\nexception 1\n", "%s%s", result.out, result.err);
}
