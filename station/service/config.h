/* What every part of the service is given. */
#pragma once

#include "common/error.h"
#include "station/service/events.h"

typedef struct {
    const char *database;      /* its path or URL */
    bool prefer_operator_role; /* see RunHooks */
    void (*log)(const char *line);
    Events *events; /* service_new() fills this in */
} ServiceConfig;
