/* The models of each family of supplies. Any of them can stand on either rail. */
#pragma once

#include "instruments/sim/protocols/device.h"

/* These have no role until supply_unit_choose() gives a copy of one to a rail. */
extern const DeviceModel n6700_model, n5700_model, n7900_model, hmp_model, ngp_model, genesys_model, riden_model,
    ea_model, dp811_model;

typedef struct {
    const DeviceModel *family;
    const char *name;
    unsigned usual_on; /* one bit for each RailId */
    double rated_v, rated_a, rated_w;
    Range volts, limit_a, over_v; /* what it can be set to */
    unsigned id, counts_per_a;    /* a Riden's */
} SupplyUnit;

/* Returns the model for PROFILE, PROFILE:MODEL or NULL (the usual one). It is valid until the rail's next choice. */
const DeviceModel *supply_unit_choose(RailId rail, const char *choice, GError **error);
/* Appends "vlcd=PROFILE, ..., vbl=PROFILE, ..." for all families. */
void supply_unit_list(GString *list);

/* These three take a device whose model came from supply_unit_choose(). */
const SupplyUnit *supply_unit(const Device *device);
const char *supply_unit_name(const Device *device);
RailId supply_rail_id(const Device *device);
