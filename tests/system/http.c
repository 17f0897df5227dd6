#include "tests/system/http.h"

#include "tests/support/postgres.h"
#include "tests/system/schema.h"

#include <curl/curl.h>
#include <signal.h>
#include <sqlite3.h>

/* Any request, while it goes on. */
struct Events {
    const Service *service;
    Call call;
    CURLM *multi;
    CURL *curl;
    struct curl_slist *sent;
    GString *headers;
    GString *body;
    bool ended;
    CURLcode result;
    const json_t *schema;
};

static const char *latest_token;

static size_t append(char *bytes, G_GNUC_UNUSED size_t one, size_t count, void *string)
{
    g_string_append_len(string, bytes, (gssize)count);
    return count;
}

void events_close(Events *events)
{
    if (!events->curl)
        return;
    curl_multi_remove_handle(events->multi, events->curl);
    g_clear_pointer(&events->curl, curl_easy_cleanup);
    curl_multi_cleanup(events->multi);
    curl_slist_free_all(events->sent);
}

static void transfer_free(void *data)
{
    Events *transfer = data;
    events_close(transfer);
    g_string_free(transfer->headers, TRUE);
    g_string_free(transfer->body, TRUE);
    g_free(transfer);
}

static Events *transfer_start(const Service *service, Call call)
{
    Events *transfer = keep(g_new(Events, 1), transfer_free);
    call.method = call.method ? call.method : "GET";
    *transfer = (Events){
        service, call, curl_multi_init(), curl_easy_init(), .headers = g_string_new(NULL), .body = g_string_new(NULL)};
    transfer->sent = call.body ? curl_slist_append(NULL, "Content-Type: application/json") : NULL;
    if (service->credential)
        transfer->sent = curl_slist_append(transfer->sent, service->credential);
    for (size_t i = 0; i < G_N_ELEMENTS(call.headers); i++)
        if (call.headers[i])
            transfer->sent = curl_slist_append(transfer->sent, call.headers[i]);
    CURL *curl = transfer->curl;
    curl_easy_setopt(curl, CURLOPT_URL, text("%s%s", service->url, call.path));
    curl_easy_setopt(curl, CURLOPT_PATH_AS_IS, 1L);
    curl_easy_setopt(curl, CURLOPT_PROXY, "");
    curl_easy_setopt(curl, CURLOPT_CAINFO, scratch("cert.pem"));
    curl_easy_setopt(curl, CURLOPT_TIMEOUT, (long)PATIENCE_S);
    curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, call.method);
    curl_easy_setopt(curl, CURLOPT_NOBODY, (long)g_str_equal(call.method, "HEAD"));
    if (call.body)
        curl_easy_setopt(curl, CURLOPT_POSTFIELDS, call.body);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, transfer->sent);
    curl_easy_setopt(curl, CURLOPT_HEADERFUNCTION, append);
    curl_easy_setopt(curl, CURLOPT_HEADERDATA, transfer->headers);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, append);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, transfer->body);
    curl_multi_add_handle(transfer->multi, curl);
    return transfer;
}

/* Reads until `received` holds `part`, or with NULL to the end. False if the end comes first. */
static bool transfer_await(Events *transfer, const GString *received, const char *part)
{
    for (bool is_first = true; !part || !strstr(received->str, part); is_first = false) {
        if (transfer->ended)
            return false;
        if (!is_first)
            curl_multi_poll(transfer->multi, NULL, 0, 1000, NULL);
        curl_multi_perform(transfer->multi, &(int){0});
        const CURLMsg *message = curl_multi_info_read(transfer->multi, &(int){0});
        transfer->ended = message;
        transfer->result = message ? message->data.result : CURLE_OK;
        if (transfer->result == CURLE_OPERATION_TIMEDOUT)
            cr_assert_fail("gave up waiting for %s", transfer->call.path);
    }
    return true;
}

int events_status(const Events *events)
{
    long status = 0;
    curl_easy_getinfo(events->curl, CURLINFO_RESPONSE_CODE, &status);
    return (int)status;
}

const char *answer_header(Answer answer, const char *name)
{
    const char *line = strcasestr(answer.headers, text("\r\n%s: ", name));
    const char *value = line ? line + strlen(name) + 4 : NULL;
    return value ? text("%.*s", (int)strcspn(value, "\r"), value) : NULL;
}

static bool matches_template(const char *template, const char *path)
{
    while (*template == '{' || (*template && *template == *path)) {
        path += *template == '{' ? strcspn(path, "/?") : 1;
        template += *template == '{' ? strcspn(template, "}") + 1 : 1;
    }
    return !*template && (!*path || *path == '?');
}

static const json_t *find_operation(json_t *document, Call call)
{
    const char *method = g_str_equal(call.method, "HEAD") ? "get" : keep(g_ascii_strdown(call.method, -1), g_free);
    json_t *paths = json_object_get(document, "paths");
    for (void *at = json_object_iter(paths); at; at = json_object_iter_next(paths, at))
        if (matches_template(json_object_iter_key(at), call.path) &&
            json_object_get(json_object_iter_value(at), method))
            return json_object_get(json_object_iter_value(at), method);
    return NULL;
}

/* Fails the test unless the document allows this status and content type. Returns the body's schema, or NULL. */
static const json_t *documented_schema(const Events *transfer)
{
    json_t *document = transfer->service->document;
    Call call = transfer->call;
    int status = events_status(transfer);
    const json_t *responses = json_object_get(find_operation(document, call), "responses");
    if (!document || (!responses && status < 400 && !g_str_has_prefix(call.path, "/api/")))
        return NULL; /* the document itself, or a page */
    const json_t *response = json_object_get(responses, text("%d", status));
    if (!response && status >= 400)
        response = json_at(document, "components/responses/Problem");
    if (!response)
        cr_assert_fail("%s %s: the OpenAPI document has no answer %d", call.method, call.path, status);
    const json_t *content = json_object_get(schema_resolve(document, response), "content");
    const char *type = answer_header((Answer){.headers = transfer->headers->str}, "Content-Type");
    const json_t *media = type ? json_object_get(content, text("%.*s", (int)strcspn(type, ";"), type)) : NULL;
    if (!media && (content || type))
        cr_assert_fail("%s %s: the OpenAPI document has no answer %d of type %s", call.method, call.path, status,
                       type ? type : "(none)");
    return json_object_get(media, "schema");
}

static void expect_fits(const Events *transfer, const json_t *json)
{
    const char *complaint =
        transfer->schema ? schema_complaint(transfer->service->document, transfer->schema, json) : NULL;
    if (complaint)
        cr_expect_fail("%s %s differs from the OpenAPI document at #%s", transfer->call.method, transfer->call.path,
                       complaint);
}

static Answer take_answer(Events *transfer)
{
    transfer_await(transfer, NULL, NULL);
    if (transfer->result != CURLE_OK)
        cr_assert_fail("%s: %s", transfer->call.path, curl_easy_strerror(transfer->result));
    Answer answer = {events_status(transfer), transfer->headers->str, transfer->body->str, NULL};
    transfer->schema = documented_schema(transfer);
    const char *type = answer_header(answer, "Content-Type");
    if (type && *answer.body && (g_str_has_suffix(type, "/json") || g_str_has_suffix(type, "+json"))) {
        answer.json = parse_json(answer.body);
        expect_fits(transfer, answer.json);
    }
    events_close(transfer);
    return answer;
}

Answer http_call(const Service *service, Call call)
{
    return take_answer(transfer_start(service, call));
}

Answer http_upload(const Service *service, const char *path, const char *file)
{
    char *bytes = NULL;
    gsize size = 0;
    cr_assert(g_file_get_contents(file, &bytes, &size, NULL));
    Events *transfer = transfer_start(service, (Call){"POST", path, keep(bytes, g_free), {"Expect: 100-continue"}});
    curl_easy_setopt(transfer->curl, CURLOPT_POSTFIELDSIZE, (long)size);
    curl_easy_setopt(transfer->curl, CURLOPT_EXPECT_100_TIMEOUT_MS, 1000L * PATIENCE_S);
    return take_answer(transfer);
}

Answer http_get(const Service *service, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *path = keep(g_strdup_vprintf(format, arguments), g_free);
    va_end(arguments);
    return http_call(service, (Call){.path = path});
}

Answer http_post(const Service *service, const char *path, const char *body)
{
    return http_call(service, (Call){"POST", path, .body = body ? body : ""});
}

json_t *http_json(const Service *service, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *path = keep(g_strdup_vprintf(format, arguments), g_free);
    va_end(arguments);
    Answer answer = http_call(service, (Call){.path = path});
    cr_assert(answer.status == 200 && answer.json, "%s: %d %s", path, answer.status, answer.body);
    return answer.json;
}

void expect_problem(Answer answer, int status, const char *detail)
{
    cr_assert_eq(answer.status, status, "%d, not %d for \"%s\": %.500s", answer.status, status, detail, answer.body);
    cr_expect_eq(number_at(answer.json, "status"), status);
    expect_contains(string_at(answer.json, "detail"), detail);
}

Events *events_open(const Service *service, Call call)
{
    Events *events = transfer_start(service, call);
    cr_assert(transfer_await(events, events->headers, "\r\n\r\n"), "%s: no answer", call.path);
    events->schema = documented_schema(events);
    return events;
}

static const char *event_field(char **lines, const char *name)
{
    for (; *lines; lines++)
        if (g_str_has_prefix(*lines, name))
            return text("%s", g_strchug(*lines + strlen(name)));
    return NULL;
}

Event events_next(Events *events)
{
    while (transfer_await(events, events->body, "\n\n")) {
        gssize length = strstr(events->body->str, "\n\n") - events->body->str;
        g_auto(GStrv) lines = g_strsplit(text("%.*s", (int)length, events->body->str), "\n", -1);
        g_string_erase(events->body, 0, length + 2);
        const char *name = event_field(lines, "event:");
        const char *data = event_field(lines, "data:");
        if (!data)
            continue;
        Event event = {name ? name : "message", event_field(lines, "id:"), parse_json(data)};
        expect_fits(events, event.data);
        return event;
    }
    return (Event){0};
}

Event events_await(Events *events, const char *name)
{
    Event event = events_next(events);
    while (event.name && !g_str_equal(event.name, name))
        event = events_next(events);
    cr_assert_not_null(event.name, "the stream ended before a \"%s\" event", name);
    return event;
}

Service *service_start(const char *flags)
{
    return service_start_on("runs.db", flags);
}

Service *service_start_on(const char *database, const char *flags)
{
    Service *service = keep(g_new0(Service, 1), g_free);
    service->process = process_start(text("lcmstation serve --db '%s' --listen 127.0.0.1:0 %s", database, flags), "");
    service->url = process_first_line(service->process);
    service->port = (int)strtol(strrchr(service->url, ':') + 1, NULL, 10);
    service->credential = latest_token;
    service->document = http_json(service, "/api/v1/openapi.json");
    return service;
}

Result service_stop(Service *service)
{
    process_signal(service->process, SIGTERM);
    Result result = process_wait(service->process);
    cr_expect_eq(result.status, 0, "exit code %d: %s", result.status, result.err);
    return result;
}

const char *token_add(const char *role)
{
    return token_add_to("runs.db", role);
}

const char *token_add_to(const char *database, const char *role)
{
    Result result = run_command("lcmstation token add %s-program --role %s --db '%s' --json", role, role, database);
    cr_assert_eq(result.status, 0, "%s", result.err);
    return latest_token = text("Authorization: Bearer %s", string_at(parse_json(result.out), "token"));
}

void user_add(const char *name, const char *role)
{
    const char *command = text("lcmstation user add '%s' --role %s --db runs.db", name, role);
    Result result = process_wait(process_start(command, TEST_PASSWORD "\n"));
    cr_assert_eq(result.status, 0, "%s", result.err);
}

const char *http_log_in(const Service *service, const char *name)
{
    Service nobody = *service;
    nobody.credential = NULL;
    json_t *body = keep_json(json_pack("{ss ss}", "name", name, "password", TEST_PASSWORD));
    Answer answer = http_post(&nobody, "/api/v1/session", keep(json_dumps(body, 0), free));
    cr_assert_eq(answer.status, 200, "%s", answer.body);
    const char *cookie = answer_header(answer, "Set-Cookie");
    return text("Cookie: %.*s", (int)strcspn(cookie, ";"), cookie);
}

static void close_database(void *database)
{
    sqlite3_close(database);
}

void sql_run(const char *sql)
{
    static sqlite3 *database;
    if (postgres_in_place_of_file()) {
        postgres_ask(postgres_in_place_of_file(), sql);
        return;
    }
    if (!database) {
        sqlite3_open(scratch("runs.db"), &database);
        sqlite3_busy_timeout(keep(database, close_database), PATIENCE_S * 1000);
    }
    cr_assert_eq(sqlite3_exec(database, sql, NULL, NULL, NULL), SQLITE_OK, "%s", sqlite3_errmsg(database));
}
