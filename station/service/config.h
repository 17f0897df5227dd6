/* What every part of the service is given. */
#pragma once

#include "common/error.h"
#include "station/service/events.h"

/* Like fail(), for a function that returns a pointer. */
#define fail_null(error, code, ...) (g_set_error(error, LCM_ERROR, code, __VA_ARGS__), NULL)

typedef struct {
    const char *database;      /* its path or URL */
    bool prefer_operator_role; /* see RunHooks */
    void (*log)(const char *line);
    Events *events; /* service_new() fills this in */
} ServiceConfig;
