#include "station/service/scan.h"

#include "station/label/lot_mark.h"

#define FIXTURE_PREFIX "FIXTURE-"

const char *const SCAN_KIND_NAMES[] = {"unit", "model", "work_order", "fixture", NULL};

/* Unlike a lot mark, a work order keeps its case. */
static char *unframe(const char *scanned)
{
    g_autoptr(GRegex) framing =
        g_regex_new("^[\\s\\p{Cc}]*(?:\\][A-Za-z]\\w)?(\\*?)(.*?)\\1[\\s\\p{Cc}]*$", G_REGEX_DOTALL, 0, NULL);
    return g_regex_replace(framing, scanned, -1, 0, "\\2", 0, NULL);
}

static const char *listed_work_order(const Bench *bench, const char *text)
{
    for (guint i = 0; i < node_count(bench->work_orders); i++)
        if (g_ascii_strcasecmp(node_key(bench->work_orders, i)->text, text) == 0)
            return node_key(bench->work_orders, i)->text;
    return NULL;
}

ScanKind scan_classify(const Bench *bench, const char *scanned, char **value)
{
    ModelLine line;
    LotMark mark;
    g_autofree char *text = unframe(scanned);
    const char *listed = listed_work_order(bench, text);
    if (model_line_parse(scanned, &line)) {
        *value = g_strjoin("-", line.model, line.suffix, NULL);
        return SCAN_MODEL;
    }
    if (g_ascii_strncasecmp(text, FIXTURE_PREFIX, strlen(FIXTURE_PREFIX)) == 0) {
        *value = g_strdup(text + strlen(FIXTURE_PREFIX));
        return SCAN_FIXTURE;
    }
    bool is_order = listed || (!lot_mark_parse(scanned, &mark, NULL) &&
                               g_pattern_match_simple(bench->operation.work_order_pattern, text));
    *value = g_strdup(listed ? listed : text);
    return is_order ? SCAN_WORK_ORDER : SCAN_UNIT;
}

bool scan_check_model(Catalog *catalog, const char *model_line, GError **error)
{
    return catalog_recipe(catalog, strrchr(model_line, '-') + 1, NULL) ||
           fail(error, ERROR_INPUT, "there is no recipe for %s", model_line);
}
