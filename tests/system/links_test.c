/* Whole runs over each kind of link. */
#include "tests/system/lit.h"

#include <fcntl.h>
#include <signal.h>
#include <termios.h>
#include <unistd.h>

#define SCPI_OVER(kind) "--link vlcd=" kind " --link vbl=" kind " --link video=" kind " --link meter=" kind " "
#define MODBUS_OVER(kind) "--link io=" kind " --link ambient=" kind " --link probe=" kind " "

TestSuite(links, .fini = test_cleanup);

static const char *address_of(const Sim *sim, const char *role)
{
    return string_at(sim->ready, text("roles/%s/address", role));
}

static void expect_same_readings(const json_t *record, const json_t *wanted)
{
    const json_t *readings = json_at(wanted, "measurements");
    cr_expect_gt(json_array_size(readings), 10);
    cr_expect_eq(json_array_size(json_at(record, "measurements")), json_array_size(readings));
    for (size_t i = 0; i < json_array_size(readings); i++) {
        const json_t *reading = json_array_get(readings, i);
        const char *name = string_at(reading, "name");
        /* That one is read off the clock. */
        if (!g_str_equal(name, "warm_up.time"))
            cr_expect(json_equal(measurement(record, name), reading), "%s differs", name);
    }
}

/* The first bench is on plain TCP. */
static void pass_alike(const Sim *const *sims, size_t count)
{
    g_autoptr(GPtrArray) stations = g_ptr_array_new();
    for (size_t i = 0; i < count; i++)
        g_ptr_array_add(stations, station_start(sims[i], ZMA3_LABEL, "", ""));
    const json_t *first = NULL;
    for (size_t i = 0; i < count; i++) {
        Tested tested = station_wait(stations->pdata[i]);
        expect_verdict(tested, PASS, NULL);
        first = first ? first : tested.record;
        expect_same_readings(tested.record, first);
        expect_came_down_in_order(sims[i]);
    }
}

Test(links, a_typical_module_reads_the_same_over_udp_serial_ports_and_shared_buses)
{
    const Sim *sims[] = {bench_of("ZMA3", ""), bench_of("ZMA3", SCPI_OVER("udp") MODBUS_OVER("tcp:gateway")),
                         bench_of("ZMA3", SCPI_OVER("serial") MODBUS_OVER("serial:rs485")),
                         bench_of("ZMA3", MODBUS_OVER("rtu+tcp:server"))};
    cr_expect_str_eq(address_of(sims[2], "io"), address_of(sims[2], "probe"));
    /* One device of the bus goes by another name for its port. */
    const char *port = address_of(sims[2], "ambient");
    cr_assert_eq(symlink(port, scratch("by-id")), 0);
    edit_bench(sims[2], text("xy-md02, address: \"%s\"", port),
               text("xy-md02, address: \"ASRL%s::INSTR\"", scratch("by-id")));
    edit_bench(sims[3], text("\"%s\"", address_of(sims[3], "vbl")),
               text("\"TCPIP0::127.0.0.1::%d::SOCKET\"", sim_port(sims[3], "vbl")));
    pass_alike(sims, G_N_ELEMENTS(sims));
}

Test(links, a_typical_module_reads_the_same_over_vxi11)
{
    process_enter_private_network();
    const Sim *sims[] = {bench_of("ZMA3", ""), bench_of("ZMA3", SCPI_OVER("vxi11") "--link operator=vxi11")};
    pass_alike(sims, G_N_ELEMENTS(sims));
}

/* Those that any thread of the process has started. */
static GArray *children_of(const Process *process)
{
    GArray *children = keep(g_array_new(FALSE, FALSE, sizeof(int)), (GDestroyNotify)g_array_unref);
    g_autoptr(GDir) all = g_dir_open("/proc", 0, NULL);
    for (const char *name; (name = g_dir_read_name(all));) {
        g_autofree char *status = NULL;
        if (g_ascii_isdigit(*name) && g_file_get_contents(text("/proc/%s/status", name), &status, NULL, NULL) &&
            strstr(status, text("\nPPid:\t%d\n", process_id(process))))
            g_array_append_vals(children, &(int){(int)g_ascii_strtoll(name, NULL, 10)}, 1);
    }
    return children;
}

Test(links, ctrl_c_ends_a_wait_on_vxi11_and_leaves_the_links_for_switching_off)
{
    process_enter_private_network();
    write_plan("ZMA3", POWER_ON, MEASURE_WHITE,
               "{step: query, role: meter, command: ':NO:ANSWER?', name: never, unit: V}");
    const Sim *sim = bench_of("ZMA3", SCPI_OVER("vxi11"));
    edit_bench(sim, "profile: admesy,", "profile: admesy, timeout: 600 s,");
    Process *station = start_lit(sim, ZMA3_LABEL);
    const GArray *children = children_of(station);
    cr_assert_eq(children->len, 4);
    /* A terminal signals them all. */
    for (guint i = 0; i < children->len; i++)
        kill(g_array_index(children, int, i), SIGINT);
    process_signal(station, SIGINT);
    expect_verdict(station_wait(station), ABORTED, "SIGINT");
    expect_came_down_in_order(sim);
    for (guint i = 0; i < children->len; i++)
        cr_expect_neq(kill(g_array_index(children, int, i), 0), 0, "a helper outlives the station");
}

Test(links, vxi11_tells_what_is_wrong_and_recovers_from_a_lost_reply)
{
    process_enter_private_network();
    /* The simulated supply has no such query: it queues an error, and then another for being read. */
    write_plan("ZMA3", "{step: group, steps: [{step: query, role: vlcd, command: 'NO:ANSWER?', name: never, unit: V}], "
                       "cleanup: [{step: query, role: vlcd, command: 'MEAS:VOLT? (@1)', name: idle, unit: V}]}");
    const Sim *sim = bench_of("ZMA3", "--link vlcd=vxi11");
    edit_bench(sim, "profile: keysight-n6700,", "profile: keysight-n6700, timeout: 5 s,");
    Tested tested = station_run(sim, ZMA3_LABEL, "--plan test");
    expect_verdict(tested, STATION_ERROR, "no reply to \"NO:ANSWER?\" within 5 s");
    expect_outcome(tested.record, "idle", "recorded");
    cr_expect_null(strstr(tested.err, "Error:"), "liblxi's own words: %s", tested.err);

    edit_bench(sim, "127.0.0.2::INSTR", "127.0.0.2::inst7::INSTR");
    expect_verdict(station_run(sim, ZMA3_LABEL, "--plan test"), STATION_ERROR, "is its VXI-11 device name right");
    edit_bench(sim, "127.0.0.2::inst7", "127.0.0.3");
    expect_verdict(station_run(sim, ZMA3_LABEL, "--plan test"), STATION_ERROR, "no VXI-11 server answers there");
}

Test(links, libserialport_sets_up_a_port_that_it_knows)
{
    write_plan("ZMA3", "{step: query, role: vbl, command: 'MEAS:VOLT?', name: idle, unit: V, max: 0.1}");
    const Sim *sim = bench_of("ZMA3", "--link vbl=serial");
    const char *command = text("env %s LIBSERIALPORT_DEBUG=1 '%s/lcmstation' run --json --bench %s --db runs.db "
                               "--recipes recipes --plan test --label " ZMA3_LABEL,
                               preloading(BUILD_DIR "/tests/libserial_adapter.so"), station_folder(), sim->bench);
    Tested tested = station_wait(process_start(command, ""));
    expect_verdict(tested, PASS, NULL);
    expect_contains(tested.err, "sp_set_flowcontrol returning SP_OK");
    cr_expect_str_eq(read_file(scratch("frame")), "8 bits, no parity, checked");

    /* The simulated supply hears nothing at these settings. */
    edit_bench(sim, "line: 115200 8N1", "timeout: 100 ms, line: 38400 7E2 RTS/CTS");
    expect_verdict(station_wait(process_start(command, "")), STATION_ERROR, "no reply to \"*IDN?\"");
    cr_expect_str_eq(read_file(scratch("frame")), "7 bits, even parity, checked");
    struct termios settings;
    int port = open(address_of(sim, "vbl"), O_RDONLY | O_NOCTTY | O_CLOEXEC);
    cr_assert_eq(tcgetattr(port, &settings), 0);
    cr_expect(cfgetospeed(&settings) == B38400 && settings.c_cflag & CSTOPB && settings.c_cflag & CRTSCTS);
    close(port);
}

Test(links, an_adapter_that_is_pulled_ends_the_run_with_the_remedy)
{
    const Sim *sim = bench_of("ZMA3", "");
    const Sim *adapter = bench_of("ZMA3", "--link ambient=serial");
    /* By a name that goes with the adapter, as udev's does: another test may get the pseudo-terminal's number. */
    cr_assert_eq(symlink(address_of(adapter, "ambient"), scratch("by-id")), 0);
    edit_bench(sim, text("\"%s\"", address_of(sim, "ambient")), text("%s, line: 115200 8N1", scratch("by-id")));
    write_lit_plans("ZMA3");
    Process *station = start_lit(sim, ZMA3_LABEL);
    unlink(scratch("by-id"));
    process_signal(adapter->process, SIGTERM);
    expect_verdict(station_wait(station), STATION_ERROR, "plug its adapter in");
    expect_came_down_in_order(sim);
}

Test(links, one_supply_is_one_by_any_name)
{
    write_lit_plans("ZMA3");
    const Sim *sim = bench_of("ZMA3", "");
    Process *station = start_lit(sim, ZMA3_LABEL);
    const char *respelt =
        write_scratch("respelt.yaml", replaced(read_file(sim->bench), address_of(sim, "vlcd"),
                                               text("TCPIP::LOCALHOST::%d::SOCKET", sim_port(sim, "vlcd"))));
    Result second = run_command("lcmstation off --bench %s", respelt);
    cr_expect_eq(second.status, STATION_ERROR);
    expect_contains(second.err, "in use by another lcmstation");
    process_signal(station, SIGINT);
    expect_verdict(station_wait(station), ABORTED, NULL);

    /* Another simulator's supply has the same serial, as the same supply at another address would. */
    const Sim *twin = bench_of("ZMA3", "");
    edit_bench(twin, text("keysight-n5700, address: \"%s\"", address_of(twin, "vbl")),
               text("keysight-n6700, address: \"%s\"", address_of(sim, "vlcd")));
    expect_verdict(station_run(twin, ZMA3_LABEL, "--plan brief"), STATION_ERROR,
                   "are one supply, with serial SIM-A-VLCD");
    expect_never_powered(twin);
}

/* Once it is lit, the next request disables the backlight, and the one after it reads that back. */
static Process *abort_when_lit(const Sim *sim, const char *on_the_first, const char *on_the_second)
{
    Process *station = start_lit(sim, ZMA3_LABEL);
    int next = (int)g_ascii_strtoll(sim_control(sim, "count io"), NULL, 10) + 1;
    if (on_the_first)
        control(sim, text("fault io %s@%d", on_the_first, next));
    control(sim, text("fault io %s@%d", on_the_second, next + 1));
    process_signal(station, SIGINT);
    return station;
}

/* A fault that never falls due, for the short timeout that comes with it. */
#define IMPATIENT "--fault io:timeout@1000000"

Test(links, the_way_down_stays_in_order_when_the_io_module_stumbles)
{
    write_lit_plans("ZMA3");
    const Sim *late = bench_of("ZMA3", "--link io=serial " IMPATIENT);
    Process *recovering = abort_when_lit(late, NULL, "late");
    /* Given up, it still answers the guard, which feeds the watchdog that the power-down would rely on. */
    const Sim *absent = bench_of("ZMA3", IMPATIENT);
    expect_contains(process_wait(abort_when_lit(absent, "timeout", "timeout")).err, "LOCKED OUT");
    expect_came_down_in_order(absent);
    cr_expect_null(strstr(process_wait(recovering).err, "LOCKED OUT"));
    cr_expect_eq(json_array_size(sim_events(late, "fault")), 1);
    expect_came_down_in_order(late);
}

/* Whatever strikes, the run ends in an error or with the true readings, and the bench is off. */
static void strike(const char *links, const char *const *roles)
{
    static const char *const FAULTS[] = {"timeout", "late", "drop", "garbage"};
    const json_t *wanted = station_run(bench_of("ZMA3", ""), ZMA3_LABEL, "").record;
    for (; *roles; roles++) {
        for (size_t i = 0; i < G_N_ELEMENTS(FAULTS); i++) {
            for (int request = 1; request < 40; request += 9) {
                const Sim *sim = bench_of("ZMA3", text("%s --fault %s:%s@%d", links, *roles, FAULTS[i], request));
                Tested tested = station_run(sim, ZMA3_LABEL, "");
                cr_expect(tested.status == PASS || tested.status == STATION_ERROR, "%s", tested.err);
                if (tested.status == PASS)
                    expect_same_readings(tested.record, wanted);
                expect_safely_off(sim);
                process_signal(sim->process, SIGTERM);
                process_wait(sim->process);
            }
        }
    }
}

Test(links, faults_on_udp_and_behind_a_device_server, .init = require_long_run)
{
    strike(SCPI_OVER("udp") MODBUS_OVER("rtu+tcp:server"), (const char *[]){"vbl", "meter", "io", NULL});
}

Test(links, faults_on_serial_ports, .init = require_long_run)
{
    strike(SCPI_OVER("serial") MODBUS_OVER("serial:rs485"), (const char *[]){"vbl", "meter", "io", "probe", NULL});
}

Test(links, faults_on_vxi11, .init = require_long_run)
{
    process_enter_private_network();
    strike(SCPI_OVER("vxi11"), (const char *[]){"vlcd", "vbl", "meter", NULL});
}
