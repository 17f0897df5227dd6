#include "instruments/sim/model/fixture.h"

#include "instruments/sim/core/event_log.h"

#include <math.h>

#define INHIBIT_DELAY_S 0.030
/* Under this share of its nominal voltage a converter no longer draws constant power. */
#define CONSTANT_POWER_FROM 0.75
#define BLIND (FLAW_PROBE_CAPPED | FLAW_METER_COVERED)
#define STRAY_CD_M2 0.5
#define METER_OFFSET_CD_M2 0.05

static void record(Fixture *fixture)
{
    trace_record(fixture->trace, fixture->rails, fixture->module, &fixture->applied);
}

static void apply_rails(Fixture *fixture)
{
    for (RailId id = 0; id < RAILS; id++) {
        double volts = fixture->applied.rail_v[id] = rail_module_v(fixture->rails[id]);
        /* The sag of a supply in current limit is not the station's doing. */
        if (volts != 0 && !rail_limiting(fixture->rails[id]))
            referee_voltage(fixture->referee, id, volts);
    }
    if (!fixture->module)
        return;
    module_apply(fixture->module, &fixture->applied);
    climate_heat(fixture->climate, module_brightness(fixture->module), module_specimen(fixture->module)->front_rise_k);
    record(fixture);
}

static void load_rail(Fixture *fixture, RailId id)
{
    static const Flaw shorts[RAILS] = {FLAW_VLCD_SHORT, FLAW_VBL_SHORT};
    rail_load(fixture->rails[id], (RailLoad){.watts = module_demand_w(fixture->module, id),
                                             .dropout_v = CONSTANT_POWER_FROM * rail_nominal_v[id],
                                             .shorted = fixture->flaws & shorts[id]});
}

static void rail_changed(void *data, Rail *rail, RailEvent event)
{
    Fixture *fixture = data;
    RailId id = rail == fixture->rails[RAIL_VLCD] ? RAIL_VLCD : RAIL_VBL;
    referee_rail(fixture->referee, id, rail, event);
    if (event == RAIL_UP || event == RAIL_FALLING)
        apply_rails(fixture);
    if (event == RAIL_RISING || event == RAIL_DOWN)
        referee_climate(fixture->referee, fixture->climate);
    if (event == RAIL_RISING && id == RAIL_VLCD)
        trace_switch_on(fixture->trace, rail, fixture->module);
    if (event == RAIL_STEERED)
        record(fixture);
    /* A faulty backlight comes and goes with its voltage. */
    if (event == RAIL_UP && fixture->module && module_demand_w(fixture->module, id) != rail_course(rail).load.watts)
        load_rail(fixture, id);
}

static void apply_signals(void *data)
{
    Fixture *fixture = data;
    Applied *applied = &fixture->applied;
    applied->signal = fixture->generated;
    applied->signal.on &= fixture->outputs & OUTPUT_GATE || timer_running(&fixture->gate_opens);
    /* A module that comes loose under power may keep any of its contacts; one that is out has none. */
    unsigned reaching = fixture->flaws & FLAW_NOT_SEATED && !fixture_powered(fixture) ? 0 : fixture->outputs;
    applied->pins = reaching >> OUTPUT_PIN_SHIFT;
    applied->enable = reaching & OUTPUT_ENABLE;
    applied->dimming = fixture->pwm;
    applied->dimming.on &= (fixture->outputs & OUTPUT_GATE) != 0;
    referee_apply(fixture->referee, applied);
    if (!fixture->module)
        return;

    module_apply(fixture->module, applied);
    for (RailId id = 0; id < RAILS; id++)
        load_rail(fixture, id);
    apply_rails(fixture);
}

static void inhibit_vbl(void *data)
{
    rail_inhibit(((Fixture *)data)->rails[RAIL_VBL], true);
}

Fixture *fixture_new(Scenario *scenario)
{
    Fixture *fixture = g_new(Fixture, 1);
    /* VBL starts permitted, so that its supply can be tried with no Modbus client. */
    *fixture = (Fixture){.scenario = scenario,
                         .referee = referee_new(scenario->name),
                         .mark = g_strdup(""),
                         .flaws = scenario_flaws(scenario, ""),
                         .outputs = OUTPUT_PERMIT,
                         .failsafe = {IO_WATCHDOG_S, 0},
                         .gate_opens = timer_for(apply_signals, fixture),
                         .inhibit_bites = timer_for(inhibit_vbl, fixture),
                         .trace = trace_new(),
                         .eyeglass = EYES,
                         .ambient = true_values_ambient(scenario->true_values)};
    fixture->climate = climate_new(&fixture->ambient, scenario->speed);
    for (RailId id = 0; id < RAILS; id++)
        fixture->rails[id] = rail_new(scenario->lead_ohm, rail_changed, fixture);
    if (scenario->panel)
        fixture_mount(fixture, scenario->panel, "");
    return fixture;
}

void fixture_free(Fixture *fixture)
{
    timer_stop(&fixture->gate_opens);
    timer_stop(&fixture->inhibit_bites);
    for (RailId id = 0; id < RAILS; id++)
        rail_free(fixture->rails[id]);
    g_free(fixture->module);
    referee_free(fixture->referee);
    trace_free(fixture->trace);
    g_free(fixture->climate);
    g_free(fixture->mark);
    g_free(fixture);
}

static void change_flaws(Fixture *fixture, unsigned cleared, unsigned raised)
{
    unsigned before = fixture->flaws;
    fixture->flaws = (before & ~cleared) | raised;
    if ((before ^ fixture->flaws) & FLAW_INTERLOCK_OPEN)
        log_level(fixture->scenario->name, "interlock", !(fixture->flaws & FLAW_INTERLOCK_OPEN));
}

void fixture_set_flaw(Fixture *fixture, Flaw flaw, bool present)
{
    change_flaws(fixture, flaw, present ? flaw : 0);
    if (flaw == FLAW_NOT_SEATED)
        apply_signals(fixture);
}

void fixture_mount(Fixture *fixture, const Panel *panel, const char *mark)
{
    if (fixture->module && module_specimen(fixture->module)->panel == panel && g_str_equal(fixture->mark, mark))
        return;
    Specimen specimen = scenario_specimen(fixture->scenario, panel, mark);
    /* A flaw that both modules share stays as the control port left it. */
    unsigned departing = scenario_flaws(fixture->scenario, fixture->mark);
    change_flaws(fixture, departing & ~specimen.flaws, specimen.flaws & ~departing);

    g_free(fixture->mark);
    fixture->mark = g_strdup(mark);
    g_free(fixture->module);
    fixture->module = module_new(&specimen, fixture->scenario->speed);
    climate_take_new_module(fixture->climate);
    referee_mount(fixture->referee, panel, mark, !fixture->scenario->panel);
    apply_signals(fixture);
}

bool fixture_powered(const Fixture *fixture)
{
    return rail_terminal_v(fixture->rails[RAIL_VLCD]) > 0;
}

void fixture_set_signal(Fixture *fixture, const Signal *signal)
{
    fixture->generated = *signal;
    apply_signals(fixture);
}

void fixture_set_pwm(Fixture *fixture, const Pwm *pwm)
{
    fixture->pwm = *pwm;
    apply_signals(fixture);
}

void fixture_set_outputs(Fixture *fixture, unsigned outputs)
{
    unsigned dropped = fixture->outputs & ~outputs;
    fixture->outputs = outputs;
    if (dropped & OUTPUT_GATE)
        timer_start(&fixture->gate_opens, GATE_DELAY_MS / 1e3);
    if (dropped & OUTPUT_PERMIT)
        timer_start(&fixture->inhibit_bites, INHIBIT_DELAY_S);
    apply_signals(fixture);
    if (outputs & OUTPUT_PERMIT) {
        timer_stop(&fixture->inhibit_bites);
        rail_inhibit(fixture->rails[RAIL_VBL], false);
    }
}

unsigned fixture_inputs(const Fixture *fixture)
{
    unsigned inputs = fixture->flaws & FLAW_INTERLOCK_OPEN ? 0 : INPUT_INTERLOCK;
    if (fixture->module && !(fixture->flaws & FLAW_NOT_SEATED))
        inputs |= INPUT_SEATED;
    if (fixture->module && module_status_normal(fixture->module))
        inputs |= INPUT_STATUS;
    return inputs;
}

void fixture_line_up(Fixture *fixture, Fixture *neighbour)
{
    fixture->left = neighbour;
    neighbour->right = fixture;
}

Fixture *fixture_optics(Fixture *fixture)
{
    return fixture->left ? fixture_optics(fixture->left) : fixture;
}

int fixture_offset_mm(const Fixture *fixture)
{
    return fixture->left ? fixture_offset_mm(fixture->left) + FIXTURE_PITCH_MM : 0;
}

int fixture_row_mm(const Fixture *fixture)
{
    return fixture->right ? fixture_row_mm(fixture->right) : fixture_offset_mm(fixture);
}

/* The module that this fixture's meters see, which in a row is the one that they stand before; or NULL. */
static Module *module_in_view(Fixture *fixture, View *view)
{
    double x_mm = ramp_value(&fixture->probe_mm[AXIS_X]);
    Fixture *faced = fixture;
    while (faced->right && x_mm > fixture_offset_mm(faced) + FIXTURE_PITCH_MM / 2.0)
        faced = faced->right;
    if (!faced->module || (fixture->flaws | faced->flaws) & BLIND)
        return NULL;
    module_expose(faced->module, climate_exposure(faced->climate));
    *view = (View){.x_mm = x_mm - fixture_offset_mm(faced),
                   .y_mm = ramp_value(&fixture->probe_mm[AXIS_Y]),
                   .right_deg = ramp_value(&fixture->tilt_deg[AXIS_X]),
                   .up_deg = ramp_value(&fixture->tilt_deg[AXIS_Y]),
                   .has_eyeglass = fixture->eyeglass != EYES,
                   .eye = fixture->eyeglass == EYE_RIGHT ? EYE_RIGHT : EYE_LEFT};
    return faced->module;
}

/* What the meters read that does not come from the module. */
static double spurious_cd_m2(const Fixture *fixture)
{
    double stray = fmax(fixture->ambient.stray_cd_m2, fixture->flaws & FLAW_STRAY_LIGHT ? STRAY_CD_M2 : 0);
    double offset =
        fmax(fixture->ambient.meter_offset_cd_m2, fixture->flaws & FLAW_METER_OFFSET ? METER_OFFSET_CD_M2 : 0);
    return offset + (fixture->flaws & BLIND ? 0 : stray);
}

/* All of a module's light is a sum of three spectra, so filters of the wrong shape mix X, Y and Z linearly. */
static Light through_filters(const Ambient *ambient, Light light)
{
    Light error = {0.06 * light.X - 0.02 * light.Y + 0.035 * light.Z, 0.02 * light.X - 0.05 * light.Y - 0.005 * light.Z,
                   0.03 * light.Y - 0.12 * light.Z};
    return light_scaled(light_plus(light, ambient->meter_mismatch, error), 1 + ambient->meter_drift_percent / 100);
}

Light fixture_read_light(Fixture *fixture)
{
    View view;
    Module *module = module_in_view(fixture, &view);
    Light light = module ? module_read_light(module, &view) : (Light){0};
    return light_plus(through_filters(&fixture->ambient, light), spurious_cd_m2(fixture), (Light){1, 1, 1});
}

void fixture_read_waveform(Fixture *fixture, double interval_s, size_t count, double cd_m2[])
{
    View view;
    memset(cd_m2, 0, count * sizeof cd_m2[0]);
    Module *module = module_in_view(fixture, &view);
    if (module)
        module_read_waveform(module, &view, interval_s, count, cd_m2);
    for (size_t i = 0; i < count; i++)
        cd_m2[i] += spurious_cd_m2(fixture);
}

void fixture_steer_air(Fixture *fixture, const double targets[AIR_QUANTITIES])
{
    double before_c = climate_goal(fixture->climate, AIR_TEMPERATURE);
    for (AirQuantity quantity = 0; quantity < AIR_QUANTITIES; quantity++)
        climate_steer(fixture->climate, quantity, targets[quantity]);
    if (climate_goal(fixture->climate, AIR_TEMPERATURE) != before_c)
        log_level(fixture->scenario->name, "chamber", climate_goal(fixture->climate, AIR_TEMPERATURE));
    referee_climate(fixture->referee, fixture->climate);
}
