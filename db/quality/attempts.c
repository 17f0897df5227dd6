#include "db/quality/attempts.h"

const char *const ATTEMPTS_NAMES[] = {"first", "latest", "all", NULL};

RunFilter attempts_default_purpose(const RunFilter *filter)
{
    RunFilter copy = *filter;
    copy.purpose = copy.purpose ? copy.purpose : "production";
    return copy;
}

json_t *json_share(gint64 part, gint64 whole)
{
    return whole > 0 ? json_real((double)part / (double)whole) : json_null();
}

void json_set_number(json_t *object, const char *name, double value)
{
    json_object_set_new(object, name, json_number_or_null(value));
}
