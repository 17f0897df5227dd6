#include "station/http/server/request.h"

#include "common/clock.h"
#include "common/text.h"
#include "station/http/server/exchange.h"

#define LONGEST_QUERY_S 60
#define USUAL_PAGE 50
#define LARGEST_PAGE 500

static bool read_parameter(const char *name, const json_t *value, const Parameter *parameters, GError **error)
{
    g_autoptr(GPtrArray) known = g_ptr_array_new();
    for (; parameters->name; parameters++) {
        g_ptr_array_add(known, (void *)parameters->name);
        if (!g_str_equal(parameters->name, name))
            continue;
        *parameters->text = json_string_value(value);
        return json_is_string(value) || json_is_null(value) || fail(error, ERROR_INPUT, "%s must be text", name);
    }
    g_autofree char *shown = text_printable(name);
    g_autofree char *hint = text_suggest_among(shown, known);
    return fail(error, ERROR_INPUT, "unknown parameter \"%s\"%s", shown, hint);
}

bool api_read_parameters(json_t *object, const Parameter *parameters, GError **error)
{
    for (void *member = json_object_iter(object); member; member = json_object_iter_next(object, member))
        if (!read_parameter(json_object_iter_key(member), json_object_iter_value(member), parameters, error))
            return false;
    return true;
}

bool api_open_database(Request *request, GError **error)
{
    g_autoptr(GError) cause = NULL;
    if (!(request->database = pool_open(request->api->pool, &cause)))
        return fail(error, ERROR_STORAGE, "%s", cause->message);
    if (request->exchange->route->queue == QUEUE_QUERY)
        database_set_deadline(request->database, clock_now_s() + LONGEST_QUERY_S);
    return true;
}

bool api_read_limit(const char *text, int *limit, GError **error)
{
    guint64 count = USUAL_PAGE;
    bool is_valid = !text || g_ascii_string_to_unsigned(text, 10, 1, LARGEST_PAGE, &count, NULL);
    *limit = (int)count;
    return is_valid || fail(error, ERROR_INPUT, "limit must be from 1 to %d", LARGEST_PAGE);
}

static void describe_body(Exchange *exchange, const char *content_type, const char *file_name)
{
    exchange_set_header(exchange, "Content-Type", content_type);
    if (!file_name)
        return;
    g_autofree char *tame = g_strcanon(g_strdup(file_name), G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS ".-_", '_');
    g_autofree char *disposition = g_strdup_printf("attachment; filename=\"%.200s\"", tame);
    exchange_set_header(exchange, "Content-Disposition", disposition);
}

json_t *api_answer_text(Request *request, const char *content_type, const char *file_name, GString *body)
{
    describe_body(request->exchange, content_type, file_name);
    request->exchange->text = body;
    return json_null();
}

json_t *api_answer_stream(Request *request, Stream stream)
{
    describe_body(request->exchange, stream.content_type, stream.file_name);
    request->exchange->stream = stream;
    return json_null();
}

void api_set_problem(Request *request, unsigned status, const char *code)
{
    request->exchange->problem_status = status;
    request->exchange->problem_code = code;
}

void api_audit(const Request *request, const char *action, const char *subject, const char *detail)
{
    const AuditEntry entry = {clock_wall_ms(), request->caller.name, request->exchange->peer, action, subject, detail};
    audit_log_add(request->api->service->audit, &entry);
}
