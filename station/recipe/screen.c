#include "station/recipe/screen.h"

Pattern pattern_gray(int level)
{
    return (Pattern){PATTERN_FLAT, .red = level, .green = level, .blue = level};
}

bool pattern_equal(const Pattern *a, const Pattern *b)
{
    return memcmp(a, b, sizeof *a) == 0;
}

bool pattern_is_white(const Pattern *pattern)
{
    const Pattern white = pattern_gray(PATTERN_FULL_LEVEL);
    return pattern_equal(pattern, &white);
}

bool point_equal(const Point *a, const Point *b)
{
    return a->x_mm == b->x_mm && a->y_mm == b->y_mm;
}

static const Node *find(const Node *root, const char *section, const char *what, const Node *name, GError **error)
{
    const Node *found = node_get(node_get(root, section), name->text);
    if (!found) {
        g_autofree char *hint = node_suggest_key(node_get(root, section), name->text);
        node_fail(name, error, "unknown %s \"%s\"%s", what, name->text, hint);
    }
    return found;
}

const Field PATTERN_FIELDS[] = {
    {"kind", FIELD_CHOICE, AT(Pattern, kind), .required = true, .choices = PATTERN_NAMES},
    {"columns", FIELD_INTEGER, AT(Pattern, columns), .least = 1, .most = 4096},
    {"rows", FIELD_INTEGER, AT(Pattern, rows), .least = 1, .most = 4096},
    {"first", FIELD_INTEGER, AT(Pattern, first), .most = PATTERN_FULL_LEVEL},
    {"second", FIELD_INTEGER, AT(Pattern, second), .most = PATTERN_FULL_LEVEL},
    {"frames", FIELD_INTEGER, AT(Pattern, frames), .least = 1, .most = PATTERN_MOST_FRAMES},
    NOTE("source"),
    {"rgb", FIELD_WORDS, .unstored = true},
    END_FIELDS,
};

bool screen_find_pattern(const Node *root, const Node *name, Pattern *pattern, GError **error)
{
    const Node *map = find(root, "patterns", "pattern", name, error);
    const Node *rgb = node_get(map, "rgb");
    *pattern = (Pattern){0};
    if (!map || !fields_read(map, PATTERN_FIELDS, pattern, error))
        return false;
    if (pattern->kind == PATTERN_CHECKER && (!pattern->columns || !pattern->rows))
        return node_fail(map, error, "a checker needs columns and rows");
    if ((pattern->kind == PATTERN_STEREO || pattern->kind == PATTERN_ALTERNATE) &&
        !(node_get(map, "first") && node_get(map, "second")))
        return node_fail(map, error, "this pattern needs two gray levels, as first and second");
    if (pattern->kind == PATTERN_ALTERNATE && !pattern->frames)
        return node_fail(map, error, "an alternation needs the frames of each gray");
    if (pattern->kind != PATTERN_FLAT)
        return !rgb || rgb->file != map->file || node_fail(rgb, error, "rgb needs \"kind: flat\"");
    if (node_count(rgb) != 3)
        return node_fail(map, error, "a flat pattern needs three levels, as in rgb: [1023, 0, 0]");
    return pattern_read_rgb(rgb, pattern, error);
}

static bool read_fraction(const Node *node, double *fraction, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(node->text ? node->text : "", "/", 2);
    double denominator = 1;
    if (parts[0] && number_parse(g_strstrip(parts[0]), fraction) &&
        (!parts[1] || number_parse(g_strstrip(parts[1]), &denominator))) {
        *fraction /= denominator;
        if (*fraction > 0 && *fraction < 1)
            return true;
    }
    return node_fail(node, error, "a point lies on the screen: give fractions between 0 and 1, such as 1/4 or 0.25");
}

bool screen_find_point(const Node *root, const Panel *panel, const Node *name, Point *point, GError **error)
{
    const Node *pair = find(root, "points", "point", name, error);
    double across = 0;
    double down = 0;
    if (!pair)
        return false;
    if (pair->kind != NODE_LIST || node_count(pair) != 2)
        return node_fail(pair, error, "a point is [across, down], as in [1/4, 1/2]");
    if (!read_fraction(node_item(pair, 0), &across, error) || !read_fraction(node_item(pair, 1), &down, error))
        return false;
    *point =
        (Point){name->text, (across - 0.5) * panel->active_area.width_mm, (0.5 - down) * panel->active_area.height_mm};
    return true;
}

bool screen_check(const Node *root, const Panel *panel, GError **error)
{
    const Node *patterns = node_get(root, "patterns");
    const Node *points = node_get(root, "points");
    Pattern pattern;
    Point point;
    for (guint i = 0; i < node_count(patterns); i++)
        if (!screen_find_pattern(root, node_key(patterns, i), &pattern, error))
            return false;
    for (guint i = 0; i < node_count(points); i++)
        if (!screen_find_point(root, panel, node_key(points, i), &point, error))
            return false;
    return true;
}
