#include "station/report/series.h"

#define SHORTEST_SERIES 4
/* More would not fit across a page. */
#define MOST_LEVELS 10

static void series_free(void *data)
{
    Series *series = data;
    g_free(series->title);
    g_ptr_array_unref(series->members);
    g_array_unref(series->levels);
    g_free(series);
}

/* Where the ending ".L127" of the name's first `length` bytes begins; `length` if they end otherwise. */
static size_t before_level(const char *name, size_t length)
{
    size_t at = length;
    while (at > 0 && g_ascii_isdigit(name[at - 1]))
        at--;
    bool is_level = at < length && length - at <= 4 && (name[at] != '0' || length - at == 1);
    return is_level && at > 2 && name[at - 1] == 'L' && name[at - 2] == '.' ? at - 2 : length;
}

/* Returns the length of the name's part that a series shares, or 0 if the measurement needs a row of its own. */
static size_t prefix_length(const Measurement *measurement)
{
    const char *name = measurement->spec.name;
    const char *dot = strrchr(name, '.');
    if (!dot || measurement->text ||
        (measurement->outcome != OUTCOME_RECORDED && measurement->outcome != OUTCOME_INVALID))
        return 0;
    size_t length = (size_t)(dot - name);
    return before_level(name, strlen(name)) == length ? before_level(name, length) : length;
}

static void add_level(GArray *levels, const char *digits)
{
    int level = (int)g_ascii_strtoll(digits, NULL, 10);
    guint at = 0;
    while (at < levels->len && g_array_index(levels, int, at) < level)
        at++;
    if (at == levels->len || g_array_index(levels, int, at) != level)
        g_array_insert_val(levels, at, level);
}

static void find_levels(Series *series)
{
    for (guint i = 0; i < series->members->len; i++) {
        const char *label = series_label(series, series->members->pdata[i]);
        const char *dot = strchr(label, '.');
        if (dot) {
            add_level(series->levels, label + strlen("L"));
            add_level(series->levels, dot + strlen(".L"));
        }
        if (!dot || series->levels->len > MOST_LEVELS) {
            g_array_set_size(series->levels, 0);
            return;
        }
    }
}

static Series *join_series(GHashTable *by_key, GPtrArray *all, const Measurement *measurement)
{
    const Spec *spec = &measurement->spec;
    size_t length = prefix_length(measurement);
    if (length == 0)
        return NULL;
    char *key = g_strdup_printf("%.*s\n%s\n%d", (int)length, spec->name, spec->unit, measurement->outcome);
    Series *series = g_hash_table_lookup(by_key, key);
    if (!series) {
        series = g_new(Series, 1);
        *series = (Series){g_strdup_printf("%.*s%s%s", (int)length, spec->name, *spec->unit ? " in " : "", spec->unit),
                           length, g_ptr_array_new(), g_array_new(FALSE, FALSE, sizeof(int))};
        g_ptr_array_add(all, series);
    }
    g_hash_table_insert(by_key, key, series);
    g_ptr_array_add(series->members, (void *)measurement);
    return series;
}

GPtrArray *series_find(const GPtrArray *measurements, GPtrArray *singles)
{
    GPtrArray *all = g_ptr_array_new_with_free_func(series_free);
    g_autoptr(GHashTable) by_key = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GPtrArray) homes = g_ptr_array_new();
    for (guint i = 0; i < measurements->len; i++)
        g_ptr_array_add(homes, join_series(by_key, all, measurements->pdata[i]));
    for (guint i = 0; i < measurements->len; i++) {
        const Series *home = homes->pdata[i];
        if (!home || home->members->len < SHORTEST_SERIES)
            g_ptr_array_add(singles, measurements->pdata[i]);
    }
    for (guint i = all->len; i-- > 0;) {
        Series *series = all->pdata[i];
        if (series->members->len < SHORTEST_SERIES)
            g_ptr_array_remove_index(all, i);
        else
            find_levels(series);
    }
    return all;
}

const char *series_label(const Series *series, const Measurement *member)
{
    return member->spec.name + series->prefix_length + 1;
}

const Measurement *series_cell(const Series *series, guint from, guint to)
{
    g_autofree char *label = g_strdup_printf("L%d.L%d", series_level(series, from), series_level(series, to));
    for (guint i = 0; i < series->members->len; i++)
        if (g_str_equal(series_label(series, series->members->pdata[i]), label))
            return series->members->pdata[i];
    return NULL;
}
