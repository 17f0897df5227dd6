/* Every simulated instrument model, and the roles that they fill. */
#pragma once

#include "instruments/sim/protocols/device.h"

extern const DeviceModel video_model, admesy_model, xy_md02_model, handler_model, operator_model, moxa_model,
    adam_model, leadshine_model;
extern const DeviceModel cr100_meter_model, cr100_waveform_model, rigol_model, pwm_model, goniometer_model,
    watlow_model, thermometer_model;

/* Roles are numbered in the order of the bench file. Those after the line's are a lab's, and may stay empty. */
enum { LINE_ROLES = 9, ROLES = 15 };

/* Returns the number of the role with this name, or -1 and an error if there is none. */
int role_find(const char *role, GError **error);
/* The role's model with this profile, or its usual one for NULL. A model without a protocol is no instrument:
 * a person does its work. */
const DeviceModel *model_find(int role, const char *profile, GError **error);
/* Returns "ROLE=PROFILE, ..." for all models. The caller frees the text. */
char *model_list(void);
