/* Includes Jansson, and adds g_autoptr support and one common way of writing numbers. */
#pragma once

#include <glib.h>
#include <jansson.h>
#include <math.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC(json_t, json_decref)

/* 15 digits print a decimal figure as it was written: 1.053, not 1.0529999999999999. */
#define JSON_STYLE JSON_REAL_PRECISION(15)

/* Returns a JSON number, or null for an infinity or NAN, which means "not given" throughout the project. */
static inline json_t *json_number_or_null(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

/* Returns the string under `key`, which the object owns, or NULL if there is no string there. */
static inline const char *json_text(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}
