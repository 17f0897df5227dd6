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
