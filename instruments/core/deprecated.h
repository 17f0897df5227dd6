/* Names that the station still uses in place of Profile.type and the roles' descriptors. Do not add to them. */
#pragma once

typedef enum {
    KIND_SUPPLY,
    KIND_VIDEO,
    KIND_METER,
    KIND_IO,
    KIND_CLIMATE,
    KIND_AXIS,
    KIND_CHAMBER = 8,
    KIND_THERMOMETER,
    KIND_SCOPE,
    KIND_PWM,
} InstrumentKind;
extern const char *KIND_NAMES[], *PROTOCOL_NAMES[];
extern const char *const GOLDEN_ROLES[];

const Profile *profile_read(Arena *arena, const Node *root, GError **error);
