#include "instruments/sim/devices/models.h"

#include "instruments/sim/core/parse.h"
#include "instruments/sim/devices/optics.h"
#include "instruments/sim/devices/supply_units.h"

static const DeviceModel manual_probe = {.profile = "manual", .role = "probe"};
static const DeviceModel manual_goniometer = {.profile = "manual", .role = "goniometer"};

static const char *const roles[ROLES] = {"vlcd",    "vbl",      "video",      "meter",   "ambient",
                                         "handler", "operator", "io",         "probe",   "waveform",
                                         "scope",   "pwm",      "goniometer", "chamber", "surface"};

/* The first of each role is its usual one. */
static const DeviceModel *const models[] = {
    &video_model,          &admesy_model,      &xy_md02_model,   &handler_model,      &operator_model,
    &moxa_model,           &adam_model,        &leadshine_model, &manual_probe,       &cr100_meter_model,
    &cr100_waveform_model, &rigol_model,       &pwm_model,       &goniometer_model,   &manual_goniometer,
    &watlow_model,         &thermometer_model, &ca410_model,     &modbus_meter_model, &modbus_video_model,
    &astro_model,          &quantum_model,
};

int role_find(const char *role, GError **error)
{
    const char *const *row = find_row(TABLE(roles), "role", role, error);
    return row ? (int)(row - roles) : -1;
}

const DeviceModel *model_find(int role, const char *profile, GError **error)
{
    if (role < RAILS)
        return supply_unit_choose((RailId)role, profile, error);
    for (size_t i = 0; i < G_N_ELEMENTS(models); i++)
        if (g_str_equal(models[i]->role, roles[role]) && (!profile || g_str_equal(models[i]->profile, profile)))
            return models[i];
    g_autofree char *known = model_list();
    refuse(error, "unknown profile \"%s\" for %s; known are %s", profile, roles[role], known);
    return NULL;
}

char *model_list(void)
{
    GString *list = g_string_new(NULL);
    supply_unit_list(list);
    for (size_t i = 0; i < G_N_ELEMENTS(models); i++)
        g_string_append_printf(list, ", %s=%s", models[i]->role, models[i]->profile);
    return g_string_free(list, FALSE);
}
