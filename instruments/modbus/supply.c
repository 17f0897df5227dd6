/* Drives a supply through its registers. No connection breaks when a device on a serial line reboots, so some settings
 * are checked in every poll for trips, and all of them after any request that failed. */
#include "common/clock.h"
#include "instruments/link/tap.h"
#include "instruments/modbus/drivers.h"
#include "instruments/modbus/registers.h"

/* Protection levels go to about 110 % of a rating. Anything further out is a saturated register. */
#define MOST_OF_RATING 1.25

typedef struct {
    const Register *where;
    double value;
    double tolerance;
} Setting;

typedef struct {
    GMutex lock;
    GArray *settings;
    bool in_doubt;        /* a request has failed, so the supply may have rebooted */
    const Register *last; /* what was read last, or NULL */
    uint16_t words[REGISTER_MOST_WORDS];
    double read_s;   /* when that request began */
    GThread *setter; /* the thread that made the last setting */
} SupplyRegisters;

void *modbus_supply_state_new(void)
{
    SupplyRegisters *registers = g_new0(SupplyRegisters, 1);
    g_mutex_init(&registers->lock);
    registers->settings = g_array_new(FALSE, FALSE, sizeof(Setting));
    return registers;
}

void modbus_supply_state_free(void *driver_state)
{
    SupplyRegisters *registers = driver_state;
    g_mutex_clear(&registers->lock);
    g_array_unref(registers->settings);
    g_free(registers);
}

static SupplyRegisters *state_of(const Instrument *supply)
{
    return supply->driver_state;
}

/* Locks the state and drops the cached reply. Within one call of the driver, no register is then read twice. */
static GMutexLocker *begin(Instrument *supply)
{
    GMutexLocker *locker = g_mutex_locker_new(&state_of(supply)->lock);
    state_of(supply)->last = NULL;
    return locker;
}

static bool covers(const Register *span, const Register *where)
{
    return span && span->table == where->table && span->address <= where->address &&
           where->address + where->count <= span->address + span->count;
}

/* Returns the register's words, from the cached reply if that covers them. They are valid until the next request. */
static const uint16_t *read_words(Instrument *supply, const Register *where, GError **error)
{
    SupplyRegisters *state = state_of(supply);
    if (!state->last || !covers(state->last, where)) {
        const Register *block = registers_find(supply, "block");
        const Register *span = covers(block, where) ? block : where;
        state->last = NULL;
        state->read_s = clock_now_s();
        if (!registers_read(supply, span, state->words, error)) {
            state->in_doubt = true;
            return NULL;
        }
        state->last = span;
    }
    return state->words + (where->address - state->last->address);
}

/* Copies the register with the scale and the valid range that the supply's rating gives it. Fails without a rating. */
static bool scale(const Instrument *supply, const Register *where, Register *scaled, GError **error)
{
    const Rating *rating = supply_rating(supply);
    double rated = 0;
    double step = 0;
    if (!rating)
        return supply_check_rating(supply, &(SupplySettings){0}, error);
    if (strstr(where->name, "voltage") || g_str_equal(where->name, "low_limit")) {
        rated = rating->voltage_v;
        step = rating->voltage_step_v;
    } else if (strstr(where->name, "current")) {
        rated = rating->current_a;
        step = rating->current_step_a;
    } else if (strstr(where->name, "power")) {
        rated = rating->power_w;
    }
    *scaled = *where;
    if (where->full_scale > 0 && rated > 0)
        scaled->scale = rated / where->full_scale;
    else if (step > 0)
        scaled->scale *= step;
    if (rated > 0)
        scaled->valid.max = fmin(scaled->valid.max, MOST_OF_RATING * rated);
    return true;
}

static bool read_number(Instrument *supply, const Register *where, double *value, GError **error)
{
    Register scaled = {0};
    const uint16_t *words = scale(supply, where, &scaled, error) ? read_words(supply, where, error) : NULL;
    return words && registers_decode(supply, &scaled, words, value, error);
}

/* Sets bit n of `*found` if the register's bits or its code stand for `meanings[n]`. */
static bool read_meanings(Instrument *supply, const Register *where, const char *const *meanings, unsigned *found,
                          uint32_t *code, GError **error)
{
    const uint16_t *words = read_words(supply, where, error);
    *found = 0;
    if (!words)
        return false;
    *code = registers_join(where, words) & (where->mask ? (uint32_t)where->mask : UINT32_MAX);
    for (unsigned i = 0; meanings[i]; i++) {
        const Node *its_code = node_get(where->codes, meanings[i]);
        if (its_code ? *code == profile_number(its_code) : *code & profile_number(node_get(where->bits, meanings[i])))
            *found |= 1U << i;
    }
    return true;
}

/* A switch may be written in one place and shown in another. */
static const Register *shown_in(const Instrument *supply, const Register *where)
{
    const Register *state = registers_find(supply, "state");
    return state && node_get(state->bits, where->name) ? state : where;
}

static bool read_switch(Instrument *supply, const Register *where, bool *on, GError **error)
{
    const Register *shown = shown_in(supply, where);
    unsigned found = 0;
    uint32_t code = 0;
    if (!read_meanings(supply, shown, (const char *const[]){where->name, NULL}, &found, &code, error))
        return false;
    *on = shown == where ? code == 1 : found != 0;
    return shown != where || code <= 1 ||
           instrument_fail(supply, error, ERROR_READING, "%s reads %u, which is neither on nor off", where->name, code);
}

static bool is_switch(const Setting *setting)
{
    return isnan(setting->tolerance);
}

static bool read_setting(Instrument *supply, const Setting *setting, double *found, GError **error)
{
    bool on = false;
    if (!is_switch(setting))
        return read_number(supply, setting->where, found, error);
    bool read = read_switch(supply, setting->where, &on, error);
    *found = on;
    return read;
}

static bool agrees(const Setting *setting, double found)
{
    return fabs(found - setting->value) <= fmax(setting->tolerance, 0);
}

/* One garbled reply is no reboot, and a supply may take a moment to show a setting; so a difference is read again. */
static bool read_back(Instrument *supply, const Setting *setting, double *found, GError **error)
{
    if (!read_setting(supply, setting, found, error))
        return false;
    if (agrees(setting, *found))
        return true;
    state_of(supply)->last = NULL;
    return read_setting(supply, setting, found, error);
}

/* Checks the remembered settings. With `all` false, only the output and those that the cached reply holds. */
static bool check_settings(Instrument *supply, bool all, GError **error)
{
    SupplyRegisters *state = state_of(supply);
    for (guint i = 0; i < state->settings->len; i++) {
        const Setting *setting = &g_array_index(state->settings, Setting, i);
        const char *name = setting->where->name;
        double found = 0;
        if (!all && !g_str_equal(name, "output") && !covers(state->last, shown_in(supply, setting->where)))
            continue;
        if (!read_back(supply, setting, &found, error))
            return false;
        if (!agrees(setting, found))
            return instrument_fail(supply, error, ERROR_UNSAFE,
                                   "it has lost its settings, as after a reboot: %s is %g, not %g", name, found,
                                   setting->value);
    }
    state->in_doubt &= !all;
    return true;
}

/* The failed request may have been another thread's, so a replay takes this flag from the recording. */
static bool is_in_doubt(const Instrument *supply)
{
    return tap_recall(supply->config->role, "in doubt", state_of(supply)->in_doubt) != 0;
}

static bool recheck_if_in_doubt(Instrument *supply, GError **error)
{
    return !is_in_doubt(supply) || check_settings(supply, true, error);
}

/* Returns the index of a remembered setting, or -1. */
static int find_setting(const SupplyRegisters *state, const Register *where)
{
    for (guint i = 0; i < state->settings->len; i++)
        if (g_array_index(state->settings, Setting, i).where == where)
            return (int)i;
    return -1;
}

static bool write_number(Instrument *supply, const Register *where, double value, GError **error)
{
    state_of(supply)->last = NULL;
    bool written = registers_write_number(supply, where, value, error);
    state_of(supply)->in_doubt |= !written;
    return written;
}

static bool make_setting(Instrument *supply, Setting setting, GError **error)
{
    Register scaled = *setting.where;
    double found = 0;
    if (!is_switch(&setting) && !scale(supply, setting.where, &scaled, error))
        return false;
    if (!is_switch(&setting) && !scaled.is_float)
        setting.tolerance = fmax(setting.tolerance, 0.51 * scaled.scale);
    if (!scaled.is_float && setting.value / scaled.scale >= ldexp(1, 16 * scaled.count - scaled.is_signed) - 0.5)
        return instrument_fail(supply, error, ERROR_UNSAFE, "%g does not fit its register %s", setting.value,
                               scaled.name);
    if (!write_number(supply, &scaled, setting.value, error) || !read_back(supply, &setting, &found, error))
        return false;
    if (!agrees(&setting, found))
        return instrument_fail(supply, error, ERROR_INSTRUMENT, "%s was set to %g, and reads %g", scaled.name,
                               setting.value, found);
    g_array_append_val(state_of(supply)->settings, setting);
    return true;
}

static bool take_control(Instrument *supply, GError **error)
{
    const Register *remote = registers_find(supply, "remote");
    return recheck_if_in_doubt(supply, error) && (!remote || find_setting(state_of(supply), remote) >= 0 ||
                                                  make_setting(supply, (Setting){remote, 1, NAN}, error));
}

static bool set_number(Instrument *supply, const char *name, double value, double tolerance, GError **error)
{
    const Register *where = registers_find(supply, name);
    if (!where)
        return true;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = begin(supply);
    state_of(supply)->setter = g_thread_self();
    int earlier = find_setting(state_of(supply), where);
    if (earlier >= 0)
        g_array_remove_index(state_of(supply)->settings, (guint)earlier);
    return take_control(supply, error) && make_setting(supply, (Setting){where, value, tolerance}, error);
}

static bool set_switch(Instrument *supply, const char *name, bool on, GError **error)
{
    return set_number(supply, name, on, NAN, error);
}

static bool perform(Instrument *supply, const char *name, GError **error)
{
    const Register *where = registers_find(supply, name);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = begin(supply);
    return !where || (take_control(supply, error) &&
                      write_number(supply, where, profile_number(node_item(where->write, 0)), error));
}

static bool get_number(Instrument *supply, const char *name, double *value, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = begin(supply);
    const SupplyRegisters *state = state_of(supply);
    if (!recheck_if_in_doubt(supply, error) || !read_number(supply, registers_find(supply, name), value, error))
        return false;
    /* A register has no code for an overload, and a full one may still be within the rating. */
    int limit = find_setting(
        state, registers_find(supply, g_str_equal(name, "measure_current") ? "current_limit" : "over_voltage"));
    return limit < 0 || *value <= MOST_OF_RATING * g_array_index(state->settings, Setting, limit).value ||
           instrument_fail(supply, error, ERROR_READING, "%s reads %g, far above its limit", name, *value);
}

static bool is_on(Instrument *supply, bool *on, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = begin(supply);
    return read_switch(supply, registers_find(supply, "output"), on, error);
}

/* The code for constant voltage is often 0, which an output that is off gives too. */
static bool read_mode(Instrument *supply, unsigned *mode, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = begin(supply);
    bool on = false;
    uint32_t code = 0;
    bool read = read_meanings(supply, registers_find(supply, "mode"), MODE_NAMES, mode, &code, error) &&
                read_switch(supply, registers_find(supply, "output"), &on, error);
    *mode = on ? *mode : 0;
    return read;
}

static bool read_trips(Instrument *supply, unsigned *trips, GError **error)
{
    SupplyRegisters *state = state_of(supply);
    double asked_s = clock_now_s();
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&state->lock);
    const Register *where = registers_find(supply, "trips");
    uint32_t code = 0;
    /* Some supplies manage ten requests a second, so a polling thread reuses a reply that came while it waited.
     * The thread that makes the settings always asks, which keeps its requests the same from run to run. */
    if (state->setter == g_thread_self() || state->read_s < asked_s)
        state->last = NULL;
    if (!read_meanings(supply, where, TRIP_NAMES, trips, &code, error))
        return false;
    if (where->codes && code != 0 && !*trips)
        return instrument_fail(supply, error, ERROR_READING, "trips reads %u, a code that its profile lacks", code);
    /* A trip switches the output off, which is no lost setting. */
    return *trips || check_settings(supply, is_in_doubt(supply), error);
}

static double voltage_step_v(const Instrument *supply)
{
    const Register *where = registers_find(supply, "voltage");
    Register scaled = {0};
    return !where->is_float && supply_rating(supply) && scale(supply, where, &scaled, NULL) ? scaled.scale : NAN;
}

const SupplyDriver MODBUS_SUPPLY = {set_number, set_switch, perform,    get_number,
                                    is_on,      read_mode,  read_trips, .voltage_step_v = voltage_step_v};

static bool read_rating(Instrument *supply, GError **error)
{
    static const char *const NAMES[] = {"rated_voltage", "rated_current", "rated_power"};
    double figures[G_N_ELEMENTS(NAMES)] = {0};
    for (size_t i = 0; registers_find(supply, NAMES[0]) && i < G_N_ELEMENTS(NAMES); i++) {
        if (!registers_read_number(supply, registers_find(supply, NAMES[i]), &figures[i], error))
            return false;
        if (figures[i] <= 0)
            return instrument_fail(supply, error, ERROR_READING, "%s reads %g", NAMES[i], figures[i]);
    }
    supply_state(supply)->reported = (Rating){.voltage_v = figures[0], .current_a = figures[1], .power_w = figures[2]};
    return true;
}

static bool check_all_settings(Instrument *supply, GError **error)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = begin(supply);
    return check_settings(supply, true, error);
}

static void forget_settings(Instrument *supply)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locked = begin(supply);
    g_array_set_size(state_of(supply)->settings, 0);
}

const InstrumentSetup MODBUS_SUPPLY_SETUP = {read_rating, check_all_settings, forget_settings};
