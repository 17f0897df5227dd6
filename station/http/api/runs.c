#include "db/quality/quality.h"
#include "db/record/record_json.h"
#include "station/http/api/resources.h"

static json_t *runs_list(Request *request, GError **error)
{
    RunFilter filter;
    const char *cursor = NULL;
    const char *limit = NULL;
    int count = 0;
    if (!filter_read(request, PARAMETERS({"cursor", &cursor}, {"limit", &limit}), &filter, error) ||
        !api_read_limit(limit, &count, error) || !api_open_database(request, error))
        return NULL;
    return quality_list_runs(request->database, &filter, cursor, count, error);
}

static json_t *runs_get(Request *request, GError **error)
{
    Dispatcher *dispatcher = request->api->service->dispatcher;
    g_autoptr(Record) record =
        api_open_database(request, error) ? history_run(request->database, request->argument, error) : NULL;
    if (!record)
        return NULL;
    json_t *json = record_to_json(record);
    if (record->head.verdict == VERDICT_RUNNING)
        json_object_set_new(json, "prompt",
                            dispatcher ? dispatcher_prompt(dispatcher, request->argument) : json_null());
    return json;
}

static json_t *runs_waveform(Request *request, GError **error)
{
    const char *name = NULL;
    if (!api_read_parameters(request->query, PARAMETERS({"name", &name}), error) ||
        !(name || fail(error, ERROR_INPUT, "name must be that of one of the record's waveforms")))
        return NULL;
    g_autoptr(Record) record =
        api_open_database(request, error) ? history_run(request->database, request->argument, error) : NULL;
    if (!record || !history_load_samples(request->database, record, name, error))
        return NULL;
    guint tries = record_count(record, PART_WAVEFORMS);
    if (tries == 0)
        return fail_null(error, ERROR_NOT_FOUND, "this run has no waveform of that name");
    const PackedWaveform *waveform = record_waveform(record, tries - 1);
    g_autofree double *samples = waveform_unpack(waveform, error);
    if (!samples)
        return NULL;
    json_t *list = json_array();
    for (int i = 0; i < waveform->count; i++)
        json_array_append_new(list, json_number_or_null(samples[i]));
    json_t *json = waveform_to_json(waveform);
    json_object_set_new(json, "samples", list);
    return json;
}

/* The action comes first, so that a stop never waits for the database. If the run does not exist, that
 * error takes the place of the refusal. */
static json_t *answer_with_record(Request *request, GError *refusal, GError **error)
{
    g_autoptr(json_t) record = runs_get(request, error);
    if (record && refusal)
        fail(error, refusal->code, "%s", refusal->message);
    return refusal ? NULL : g_steal_pointer(&record);
}

static json_t *runs_abort(Request *request, GError **error)
{
    g_autoptr(GError) refusal = NULL;
    if (status_check_bench(request, &refusal))
        dispatcher_abort(request->api->service->dispatcher, request->argument, &refusal);
    if (!refusal)
        api_audit(request, "run.abort", request->argument, NULL);
    return answer_with_record(request, refusal, error);
}

static json_t *runs_answer(Request *request, GError **error)
{
    const char *prompt_id = json_text(request->body, "prompt_id");
    const json_t *value = json_object_get(request->body, "value");
    if (!prompt_id || !(json_is_string(value) || json_is_boolean(value) || json_is_number(value)))
        return fail_null(error, ERROR_INPUT, "send {\"prompt_id\": text, \"value\": text, a number, true or false}");
    g_autofree char *text =
        json_is_string(value) ? g_strdup(json_string_value(value)) : json_dumps(value, JSON_ENCODE_ANY | JSON_STYLE);
    g_autoptr(GError) refusal = NULL;
    if (status_check_bench(request, &refusal))
        dispatcher_answer(request->api->service->dispatcher, request->argument, prompt_id, text, &refusal);
    if (!refusal)
        api_audit(request, "run.answer", request->argument, text);
    return answer_with_record(request, refusal, error);
}

const Route RUNS_ROUTES[] = {
    {"GET", "/api/v1/runs", ROLE_VIEWER, runs_list, QUEUE_QUERY},
    {"GET", "/api/v1/runs/*", ROLE_VIEWER, runs_get, QUEUE_QUICK},
    {"GET", "/api/v1/runs/*/waveform", ROLE_VIEWER, runs_waveform, QUEUE_QUICK},
    {"POST", "/api/v1/runs/*/abort", ROLE_OPERATOR, runs_abort, QUEUE_STOP},
    {"POST", "/api/v1/runs/*/answer", ROLE_OPERATOR, runs_answer, QUEUE_QUICK},
    {0},
};
