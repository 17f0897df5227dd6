/* What is imported: records in our JSON and in OpenHTF's. */
#include "db/record/record_json.h"
#include "station/report/json_stream.h"
#include "station/report/openhtf.h"
#include "station/report/openhtf_reader.h"
#include "station/report/record_reader.h"
#include "tests/fuzz/fuzz.h"

#include <sys/mman.h>
#include <unistd.h>

static Record *read_record(json_t *object, GError **error)
{
    g_autoptr(GHashTable) ignored = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    OpenhtfReader reader = {.catalog = fuzz_catalog(), .ignored = ignored};
    Record *record = openhtf_is_record(object) ? openhtf_to_record(&reader, object, error)
                                               : record_from_json(object, ignored, error);
    require_done((record != NULL) + (*error != NULL) + reader.without_unit == 1, error);
    return record;
}

/* What was imported can be exported, and then imported as the same run. Takes `exported`. */
static void check_export(const Record *record, json_t *exported)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *text = json_dumps(exported, JSON_STYLE);
    json_decref(exported);
    require(text);
    g_autoptr(json_t) object = json_loads(text, 0, NULL);
    require(object);
    g_autoptr(Record) again = read_record(object, &error);
    require_done(again, &error);
    require(record_reads_the_same(record, again));
}

void fuzz_import(Input input)
{
    int file = memfd_create("import", 0);
    require(file >= 0 && write(file, input.bytes, input.size) == (ssize_t)input.size);
    g_autofree char *path = g_strdup_printf("/proc/self/fd/%d", file);
    g_autoptr(GError) error = NULL;
    g_autoptr(JsonStream) stream = json_stream_open(path, &error);
    close(file);
    require_done(stream, &error);
    for (;;) {
        g_autoptr(json_t) object = NULL;
        if (!settled(json_stream_next(stream, &object, &error), &error) || !object)
            return;
        g_autoptr(Record) record = read_record(object, &error);
        if (!record)
            return;
        const RecordHead *head = &record->head;
        require(head->verdict != VERDICT_RUNNING && *head->unit.serial && head->finished_ms >= head->started_ms);
        check_export(record, record_to_portable_json(record, head->recipe_document));
        check_export(record, openhtf_from_record(record, head->recipe_document));
    }
}
