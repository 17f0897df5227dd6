/* The Modbus drivers over TCP, through a gateway, and over RTU on a pseudo-terminal. */
#include "common/wait.h"
#include "instruments/core/climate.h"
#include "instruments/core/io.h"
#include "instruments/core/probe.h"
#include "instruments/modbus/registers.h"
#include "tests/unit/mock.h"

enum { STATUS = 0x1003, POSITION = 0x1014, TRIGGER = 0x6002, PATH = 0x6200 };
enum { DRIVE_FAULT = 0x01, DRIVE_ARRIVED = 0x20, DRIVE_HOMED = 0x40 };

static Mock *mock;
static InstrumentConfig *config;

TestSuite(modbus, .fini = test_cleanup);

/* The words are the examples of the sensor's protocol text. */
static Instrument *sensor_on(MockLink link)
{
    mock = mock_modbus(link);
    mock_put(mock, TABLE_INPUT, 1, 0x0131);
    mock_put(mock, TABLE_INPUT, 2, 0x0222);
    Instrument *sensor = mock_driver(mock, "xy-md02", &config);
    expect_done(instrument_initialize(sensor, &error));
    mock_take_log(mock);
    return sensor;
}

static void expect_air(Instrument *sensor, double wanted_celsius)
{
    double celsius = 0;
    double percent = 0;
    expect_done(climate_read_humidity(sensor, &percent, &error) && climate_read_temperature(sensor, &celsius, &error));
    cr_expect(celsius == wanted_celsius && percent == 54.6, "%g degC, %g %%RH", celsius, percent);
}

static Instrument *io_module(const char *model)
{
    mock = mock_modbus(MOCK_TCP);
    for (int i = 0; i < (int)strlen(model); i += 2)
        mock_put(mock, TABLE_INPUT, 5000 + i / 2, (uint16_t)(model[i] << 8 | model[i + 1]));
    mock_put(mock, TABLE_INPUT, 5029, 0x0301);
    return mock_driver(mock, "moxa-e1212", &config);
}

static void rtu_frames_and_values_are_the_published_ones(void)
{
    Instrument *sensor = sensor_on(MOCK_RTU);
    double celsius = 0;
    expect_done(climate_read_temperature(sensor, &celsius, &error));
    cr_expect_str_eq(mock_take_log(mock), "01 04 00 01 00 01 60 0A\n");
    mock_fault(mock, FAULT_SPLIT);
    expect_air(sensor, 30.5);
    mock_put(mock, TABLE_INPUT, 1, 0xFF33);
    expect_air(sensor, -20.5);

    const uint16_t impossible[] = {0x7FFF, 0x8000, 601};
    for (size_t i = 0; i < G_N_ELEMENTS(impossible); i++) {
        mock_put(mock, TABLE_INPUT, 1, impossible[i]);
        expect_error(climate_read_temperature(sensor, &celsius, &error), ERROR_READING, "can only be -40 to 60");
    }
}

static void a_unit_that_a_line_cannot_address_is_not_asked_as_another(void)
{
    Instrument *sensor = sensor_on(MOCK_RTU);
    double celsius = 0;
    for (config->unit = 0; config->unit <= 255; config->unit += 255)
        expect_error(climate_read_temperature(sensor, &celsius, &error), ERROR_INSTRUMENT, "cannot be addressed");
    cr_expect_str_empty(mock_take_log(mock));
}

static void strike_sensor(MockLink link, MockFault fault, double timeout_s, const char *message)
{
    Instrument *sensor = sensor_on(link);
    double celsius = 0;
    mock_fault(mock, fault);
    config->timeout_s = timeout_s;
    expect_error(climate_read_temperature(sensor, &celsius, &error), ERROR_LINK, message);
    mock_await_request(mock, "01 04");
    mock_put(mock, TABLE_INPUT, 1, 0xFF33);
    config->timeout_s = MEASURED_S;
    expect_air(sensor, -20.5);
    expect_air(sensor, -20.5);
}

Test(modbus, on_a_line_a_late_temperature_is_not_the_humidity)
{
    strike_sensor(MOCK_RTU, FAULT_LATE, HASTY_S, "no reply to reading input 1 of unit 1 within 0.02 s");
}

Test(modbus, behind_a_gateway_a_late_temperature_is_not_the_humidity)
{
    strike_sensor(MOCK_GATEWAY, FAULT_LATE, HASTY_S, "no reply");
}

static void on_a_line_a_wrong_checksum_is_an_error(void)
{
    strike_sensor(MOCK_RTU, FAULT_CORRUPT, PATIENT_S, "CRC");
}

Test(modbus, serial_line)
{
    rtu_frames_and_values_are_the_published_ones();
    a_unit_that_a_line_cannot_address_is_not_asked_as_another();
    on_a_line_a_wrong_checksum_is_an_error();
}

Test(modbus, over_tcp_a_broken_exchange_is_an_error_and_the_next_is_sound)
{
    const struct {
        MockFault fault;
        ErrorCode code;
        double timeout_s;
        const char *message;
    } cases[] = {
        {FAULT_SILENT, ERROR_LINK, HASTY_S, "no reply to reading discrete 0 of unit 1"},
        {FAULT_CUT_SHORT, ERROR_LINK, HASTY_S, "no reply"},
        {FAULT_CORRUPT, ERROR_LINK, PATIENT_S, "Invalid data"},
        {FAULT_EXCEPTION, ERROR_INSTRUMENT, PATIENT_S, "Illegal data address"},
        {FAULT_LATE, ERROR_LINK, HASTY_S, "no reply"},
    };
    Instrument *io = io_module("E1212");
    uint32_t levels = 0;
    expect_done(instrument_initialize(io, &error));
    for (int i = 0; i < (int)G_N_ELEMENTS(cases); i++) {
        mock_take_log(mock);
        mock_fault(mock, cases[i].fault);
        config->timeout_s = cases[i].timeout_s;
        expect_error(io_read_inputs(io, &levels, &error), cases[i].code, cases[i].message);
        config->timeout_s = PATIENT_S;
        mock_await_request(mock, "01 02");
        mock_put(mock, TABLE_DISCRETE, 8 + i, 1);
        /* Even on the new connection, the late reply shows by its transaction. */
        if (cases[i].fault == FAULT_LATE)
            expect_error(io_read_inputs(io, &levels, &error), ERROR_LINK, "Invalid data");
        mock_fault(mock, FAULT_SPLIT);
        expect_done(io_read_inputs(io, &levels, &error));
        cr_expect_eq(levels, ((2U << i) - 1) << 8);
    }
}

static void a_connection_closed_while_idle_is_made_again(void)
{
    Instrument *sensor = sensor_on(MOCK_GATEWAY);
    mock_drop_connection(mock);
    expect_air(sensor, 30.5);
    cr_expect_eq(mock_connections(mock), 2);
}

static void devices_at_one_address_share_a_connection(void)
{
    Instrument *first = sensor_on(MOCK_GATEWAY);
    Instrument *second = mock_driver(mock, "xy-md02", &config);
    config->unit = 7;
    expect_air(second, 30.5);
    expect_air(first, 30.5);
    cr_expect_str_eq(mock_take_log(mock),
                     "07 04 00 02 00 01\n07 04 00 01 00 01\n01 04 00 02 00 01\n01 04 00 01 00 01\n");
    cr_expect_eq(mock_connections(mock), 1);
}

Test(modbus, connections)
{
    a_connection_closed_while_idle_is_made_again();
    devices_at_one_address_share_a_connection();
}

Test(modbus, two_words_join_in_either_order)
{
    Instrument *sensor = sensor_on(MOCK_TCP);
    Register where = {"count", TABLE_HOLDING, 10, 2, .is_signed = true, .scale = 1, .valid = RANGE_NONE};
    double value = 0;
    mock_put(mock, TABLE_HOLDING, 10, 0xFFFE);
    mock_put(mock, TABLE_HOLDING, 11, 0x0001);
    cr_expect(registers_read_number(sensor, &where, &value, NULL) && value == -131071);
    where.is_signed = false;
    cr_expect(registers_read_number(sensor, &where, &value, NULL) && value == 4294836225);
    where.low_word_first = true;
    cr_expect(registers_read_number(sensor, &where, &value, NULL) && value == 131070);
}

static void the_io_module_is_identified(void)
{
    expect_error(instrument_initialize(io_module("E1211"), &error), ERROR_INSTRUMENT, "\"E1211\", which does not fit");
    Instrument *io = io_module("E1212-T");
    expect_done(instrument_initialize(io, &error));
    cr_expect_str_eq(instrument_identity(io)->model, "E1212-T");
    cr_expect_str_eq(instrument_identity(io)->firmware, "3.1.0.0");
}

static void outputs_are_written_by_mask_and_read_back(void)
{
    Instrument *io = io_module("E1212");
    uint32_t levels = 0;
    mock_put(mock, TABLE_COIL, 1, 1);
    mock_put(mock, TABLE_COIL, 6, 1);
    expect_done(io_write_outputs(io, 0xE1, 0xA5, &error) && io_clear_watchdog(io, &error));
    cr_expect_str_eq(mock_take_log(mock),
                     "01 05 00 00 FF 00\n01 0F 00 05 00 03 01 05\n01 01 00 00 00 08\n01 05 10 30 FF 00\n");
    expect_done(io_read_outputs(io, &levels, &error));
    cr_expect_eq(levels, 0xA3);
    mock_fault(mock, FAULT_IGNORED);
    expect_error(io_write_outputs(io, 1, 0, &error), ERROR_INSTRUMENT, "output 0 stays at 1");
}

static void raising_an_output_is_sent_once_and_not_at_all_after_a_stop(void)
{
    Instrument *io = io_module("E1212");
    uint32_t levels = 0;
    expect_done(io_read_inputs(io, &levels, &error));
    mock_take_log(mock);
    mock_fault(mock, FAULT_SILENT);
    config->timeout_s = HASTY_S;
    expect_error(io_write_outputs(io, 1, 1, &error), ERROR_LINK, "no reply to writing coil 0");
    config->timeout_s = PATIENT_S;

    Cancel *cancel = keep(cancel_new(), (GDestroyNotify)cancel_free);
    cancel_fire(cancel);
    wait_swap_scope((WaitScope){cancel, INFINITY});
    expect_error(io_write_outputs(io, 1, 1, &error), ERROR_CANCELLED, "stopped");
    wait_swap_scope(WAIT_UNBOUNDED);
    expect_done(io_write_outputs(io, 1, 0, &error));
    cr_expect_str_eq(mock_take_log(mock),
                     "01 05 00 00 FF 00\n01 05 00 00 00 00\n01 01 00 00 00 08\n01 01 00 00 00 08\n");
}

Test(modbus, io_module)
{
    the_io_module_is_identified();
    outputs_are_written_by_mask_and_read_back();
    raising_an_output_is_sent_once_and_not_at_all_after_a_stop();
}

static void act_as_drive(uint16_t *holding, int address)
{
    if (address == TRIGGER && holding[TRIGGER] == 0x20)
        holding[STATUS] |= DRIVE_HOMED;
    if (address == PATH) {
        memcpy(holding + POSITION, holding + PATH + 1, 2 * sizeof *holding);
        holding[STATUS] |= DRIVE_ARRIVED;
    }
}

static void build_gantry(Axis axes[GANTRY_AXES], Mock *drives[GANTRY_AXES])
{
    static const AxisGeometry GEOMETRY[] = {{100, 1000, 2000, 600, false}, {-100, 600, 1200, 600, false}};
    for (int i = 0; i < GANTRY_AXES; i++) {
        drives[i] = mock_modbus(MOCK_GATEWAY);
        mock_on_write(drives[i], act_as_drive);
        axes[i] = (Axis){mock_driver(drives[i], "leadshine-rs", &config), &GEOMETRY[i]};
    }
}

static void the_gantry_homes_once_and_moves_within_its_travel(void)
{
    Axis axes[GANTRY_AXES];
    Mock *drives[GANTRY_AXES];
    build_gantry(axes, drives);
    expect_done(probe_move(axes, (const double[]){250, 500}, &error));
    /* 1250 mm is 125000 pulses, 0x1E848; the other axis counts downwards, so it goes to 100 mm. */
    expect_contains(mock_take_log(drives[0]), "01 06 60 02 00 20\n01 03 10 03 00 01\n"
                                              "01 10 62 00 00 08 10 00 01 00 01 E8 48 02 58 00 C8 00 C8 00 00 00 10\n");
    cr_expect_eq(mock_get(drives[1], TABLE_HOLDING, POSITION + 1), 10000);
    expect_done(probe_move(axes, (const double[]){-1000, -600}, &error));
    cr_expect_null(strstr(mock_take_log(drives[0]), "01 06 60 02"));
    expect_error(probe_move(axes, (const double[]){0, 600.1}, &error), ERROR_UNSAFE, "beyond its travel");
    cr_expect_str_empty(mock_take_log(drives[0]));
}

static void a_drive_that_faults_or_stays_put_stops_both_axes(void)
{
    Axis axes[GANTRY_AXES];
    Mock *drives[GANTRY_AXES];
    build_gantry(axes, drives);
    mock_put(drives[1], TABLE_HOLDING, STATUS, DRIVE_FAULT);
    expect_error(probe_move(axes, (const double[]){0, 0}, &error), ERROR_INSTRUMENT, "reports a fault");
    cr_expect(mock_get(drives[0], TABLE_HOLDING, TRIGGER) == 0x40 &&
              mock_get(drives[1], TABLE_HOLDING, TRIGGER) == 0x40);

    /* Its flags are still those of the last move. */
    mock_put(drives[1], TABLE_HOLDING, STATUS, DRIVE_HOMED | DRIVE_ARRIVED);
    mock_on_write(drives[1], NULL);
    config->timeout_s = MEASURED_S;
    config->speed = 1;
    expect_error(probe_move(axes, (const double[]){0, 0}, &error), ERROR_INSTRUMENT, "does not reach its target");
}

Test(modbus, gantry)
{
    the_gantry_homes_once_and_moves_within_its_travel();
    a_drive_that_faults_or_stays_put_stops_both_axes();
}
