#include "station/bench/operation.h"

const Field OPERATION_FIELDS[] = {
    {"max_failed_attempts", FIELD_INTEGER, AT(Operation, max_failed_attempts), .least = 1, .most = 1000},
    {"work_order_pattern", FIELD_TEXT, AT(Operation, work_order_pattern)},
    {"sample_labels", FIELD_MAP, AT(Operation, sample_labels)},
    {"calibration_warning_days", FIELD_INTEGER, AT(Operation, calibration_warning_days), .most = 3650},
    {"shifts", FIELD_WORDS, .unstored = true},
    END_FIELDS,
};

static bool read_shifts(const Node *shifts, Operation *operation, GError **error)
{
    if (node_count(shifts) == 0 || node_count(shifts) > OPERATION_MOST_SHIFTS)
        return node_fail(shifts, error, "list the starts of 1 to %d shifts", OPERATION_MOST_SHIFTS);
    operation->shift_count = (int)node_count(shifts);
    for (guint i = 0; i < node_count(shifts); i++) {
        const Node *start = node_item(shifts, i);
        if (!g_regex_match_simple("^([01]?[0-9]|2[0-3]):[0-5][0-9]$", start->text, G_REGEX_DOLLAR_ENDONLY, 0))
            return node_fail(start, error, "a shift starts at a time of day, as in 06:00 or 22:30");
        char *rest = NULL;
        gint64 hour = g_ascii_strtoll(start->text, &rest, 10);
        operation->shift_minutes[i] = (int)(hour * 60 + g_ascii_strtoll(rest + 1, NULL, 10));
    }
    return true;
}

bool operation_read(const Node *map, bool simulated, Operation *operation, GError **error)
{
    const Node *shifts = node_get(map, "shifts");
    *operation = (Operation){3, "WO*", NULL, 3, {6 * 60, 14 * 60, 22 * 60}, 30};
    if (map && !fields_read(map, OPERATION_FIELDS, operation, error))
        return false;
    const Node *samples = operation->sample_labels;
    if (samples && !simulated)
        return node_fail(samples, error, "only a simulated bench may have sample labels");
    return field_check_items(samples, (Field)NOTE("a sample's description"), error) &&
           (!shifts || read_shifts(shifts, operation, error));
}

bool operation_needs_engineer(const Operation *operation, gint64 failed_attempts)
{
    return failed_attempts >= operation->max_failed_attempts;
}

gint64 operation_shift_start_ms(const Operation *operation, GDateTime *now)
{
    g_autoptr(GDateTime) yesterday = g_date_time_add_days(now, -1);
    gint64 latest_s = G_MININT64;
    for (int i = 0; i < operation->shift_count; i++) {
        int minutes = operation->shift_minutes[i];
        GDateTime *day = minutes <= g_date_time_get_hour(now) * 60 + g_date_time_get_minute(now) ? now : yesterday;
        g_autoptr(GDateTime) start =
            g_date_time_new(g_date_time_get_timezone(now), g_date_time_get_year(day), g_date_time_get_month(day),
                            g_date_time_get_day_of_month(day), minutes / 60, minutes % 60, 0);
        latest_s = MAX(latest_s, g_date_time_to_unix(start));
    }
    return latest_s * 1000;
}
