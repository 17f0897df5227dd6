/* What is scanned or typed: labels, quantities and query strings. */
#include "common/clock.h"
#include "common/text.h"
#include "station/http/api/resources.h"
#include "station/http/server/router.h"
#include "station/label/identify.h"
#include "station/service/scan.h"
#include "tests/fuzz/fuzz.h"

static void check_lot_mark(const char *scanned)
{
    g_autoptr(GError) error = NULL;
    LotMark mark;
    LotMark again;
    g_autofree char *serial = lot_mark_serial(scanned);
    if (!settled(lot_mark_parse(scanned, &mark, &error), &error))
        return;
    require(strspn(mark.serial, G_CSET_A_2_Z G_CSET_DIGITS) == LOT_MARK_LENGTH && g_str_equal(serial, mark.serial));
    require(mark.month >= 1 && mark.month <= 12 && g_str_has_prefix(mark.serial, mark.size_code));
    require_done(lot_mark_parse(mark.serial, &again, &error), &error);
    require(g_str_equal(again.serial, mark.serial) && again.month == mark.month && again.year_code == mark.year_code);
}

static void check_label(Input input)
{
    g_autoptr(GError) error = NULL;
    check_lot_mark(input.text);
    Identified identified;
    if (settled(identify_unit(fuzz_catalog(), NULL, input.text, NULL, &identified, &error), &error))
        require(identified.unit.size_inch > 0 && g_str_equal(identified.unit.serial, identified.mark.serial));

    /* Scanners' lines and requests are made UTF-8 before they come here. */
    g_autofree char *scanned = g_utf8_make_valid(input.text, -1);
    g_autofree char *value = NULL;
    ModelLine line;
    LotMark mark;
    ScanKind kind = scan_classify(&(Bench){.operation.work_order_pattern = "WO-*"}, scanned, &value);
    require(value && g_utf8_validate(value, -1, NULL));
    require(kind != SCAN_MODEL || model_line_parse(value, &line));
    require(kind == SCAN_UNIT || !lot_mark_parse(scanned, &mark, NULL));
}

static bool reads_as(const char *text, const char *unit, double *value)
{
    g_autoptr(GError) error = NULL;
    bool read = settled(quantity_parse(text, unit, false, value, &error), &error);
    require(!read || isfinite(*value));
    return read;
}

static void check_quantity(Input input)
{
    double value = 0;
    double other = 0;
    const char *unit = quantity_unit_of(input.text);
    if (number_parse(input.text, &value))
        require(reads_as(input.text, "", &other) && other == value && !*unit);
    if (!reads_as(input.text, unit, &value)) {
        reads_as(input.text, "V", &other);
        return;
    }
    require(input.text[strspn(input.text, "+-." G_CSET_DIGITS)] != ',');
    g_autofree char *written = g_strdup_printf("%.17g %s", value, unit);
    require(reads_as(written, unit, &other) && other == value);
    if (reads_as(input.text, "A", &value) && reads_as(input.text, "mA", &other) && fabs(value) > 1e-290)
        require(fabs(other / value - 1000) < 1e-9);
    require(!(reads_as(input.text, "A", &value) && reads_as(input.text, "V", &other)));
}

void fuzz_typed(Input input)
{
    check_label(input);
    check_quantity(input);
}

/* libmicrohttpd does this much in the service. */
static json_t *split_query(const char *text)
{
    json_t *query = json_object();
    g_auto(GStrv) members = g_strsplit(text, "&", -1);
    for (char **member = members; *member; member++) {
        size_t length = strcspn(*member, "=");
        const char *written = *member + length + ((*member)[length] == '=');
        g_autofree char *name = routes_decode(*member, length);
        g_autofree char *value = routes_decode(written, strlen(written));
        require(json_object_set_new(query, name, *value ? json_string(value) : json_null()) == 0);
    }
    return query;
}

static void check_time(const char *text)
{
    gint64 wall_ms = 0;
    gint64 again_ms = 0;
    if (!text || !clock_parse(text, &wall_ms))
        return;
    g_autofree char *written = clock_format(wall_ms);
    require(written && clock_parse(written, &again_ms) && again_ms == wall_ms);
}

void fuzz_query(Input input)
{
    g_auto(GStrv) parts = g_strsplit(input.text, "?", 2);
    if (!parts[0])
        return;
    g_autofree char *argument = NULL;
    g_autofree char *methods = routes_methods(API_ROUTES, parts[0]);
    const Route *route = routes_find(API_ROUTES, "GET", parts[0], &argument);
    require(!route == !strstr(methods, "GET") && (!route || g_utf8_validate(argument, -1, NULL)));

    g_autoptr(GError) error = NULL;
    g_autoptr(json_t) query = split_query(parts[1] ? parts[1] : "");
    check_time(json_text(query, "from"));
    RunFilter filter;
    bool read = filter_read(&(Request){.query = query, .setup = &(Setup){0}}, NULL, &filter, &error);
    /* The message goes into a JSON document. */
    require(!error || (error_is(error, ERROR_INPUT) && text_is_plain(error->message)));
    if (!settled(read, &error))
        return;
    require(filter.lot_month >= 0 && filter.lot_month <= 12 && (filter.lot_year || !filter.lot_month));
    require(!filter.verdict || g_strv_contains(VERDICT_NAMES, filter.verdict));
    require(!filter.from_ms == !json_is_string(json_object_get(query, "from")));
    require(!filter.to_ms == !json_is_string(json_object_get(query, "to")));
}
