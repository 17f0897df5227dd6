/* The project's only GError domain. An error's code says whose fault it is and whether trying again can help. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define LCM_ERROR lcm_error_quark()
GQuark lcm_error_quark(void);

typedef enum {
    ERROR_INPUT,      /* a label, file, flag or request is wrong */
    ERROR_BUSY,       /* the fixture is taken, or is not in the state the request assumes */
    ERROR_NOT_FOUND,  /* no such run or unit */
    ERROR_LINK,       /* no reply, or one that makes no sense */
    ERROR_INSTRUMENT, /* the instrument refused, or is not in the state it was told to be in */
    ERROR_READING,    /* a reply that is not a measurement: overload, clipping, current limit */
    ERROR_TOO_DARK,   /* the meter saw too little light to measure */
    ERROR_UNSAFE,     /* the bench is not as it must be; never worth a retry */
    ERROR_DEADLINE,   /* the step ran out of time */
    ERROR_CANCELLED,
    ERROR_STORAGE,
} ErrorCode;

static inline bool failed(void)
{
    return false;
}

/* Sets the error and evaluates to false, for `return fail(...)`. As a macro, it shows static analysis the value. */
#define fail(error, code, ...) (g_set_error(error, LCM_ERROR, code, __VA_ARGS__), failed())
/* Takes over `cause` as the error, and evaluates to false. */
#define fail_with(error, cause) (g_propagate_error(error, cause), failed())
/* Like fail(), for a function that returns a pointer: it is NULL. */
#define fail_null(error, code, ...) (g_set_error(error, LCM_ERROR, code, __VA_ARGS__), NULL)
/* Prefixes the message of an error that is already set, and evaluates to false. */
#define fail_within(error, ...) (g_prefix_error(error, __VA_ARGS__), failed())

static inline bool error_is(const GError *error, ErrorCode code)
{
    return g_error_matches(error, LCM_ERROR, (int)code);
}
