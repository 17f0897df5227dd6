/* Logging in and out, a second person's approval, and the audit log. */
#include "common/clock.h"
#include "station/http/api/resources.h"
#include "station/http/server/gate.h"
#include "station/http/server/metrics.h"
#include "station/http/server/queues.h"
#include "station/http/server/throttle.h"
#include "station/service/secret.h"

/* A twelve-hour shift, and the handover at either end. */
#define SESSION_S (13 * 3600)

typedef struct {
    const char *hash;
    const char *password;
    bool matches;
} PasswordCheck;

static void *verify(void *data)
{
    PasswordCheck *check = data;
    check->matches = secret_matches_password(check->hash, check->password);
    return NULL;
}

static void set_retry(Request *request, unsigned status, const char *code, double seconds)
{
    g_autofree char *text = g_strdup_printf("%.0f", ceil(seconds));
    exchange_set_header(request->exchange, "Retry-After", text);
    api_set_problem(request, status, code);
}

/* `user->hash` is NULL if there is no such user. A wrong password is audited as `failure`. */
static bool check_password(Request *request, const Account *user, const char *password, const char *failure,
                           unsigned status_if_wrong, GError **error)
{
    const Api *api = request->api;
    const char *peer = request->exchange->peer;
    double wait_s = throttle_charge(api->throttle, user->name, peer, clock_now_s());
    if (wait_s > 0) {
        metrics_count_password(api->metrics, PASSWORD_THROTTLED);
        set_retry(request, MHD_HTTP_TOO_MANY_REQUESTS, "throttled", wait_s);
        return fail(error, ERROR_BUSY, "too many wrong passwords; try again in %.0f s", ceil(wait_s));
    }
    if (!queues_enter(api->queues, QUEUE_PASSWORD, request->caller.role, error)) {
        throttle_refund(api->throttle, user->name, peer);
        set_retry(request, MHD_HTTP_SERVICE_UNAVAILABLE, "crowded", 1);
        return false;
    }
    PasswordCheck check = {user->hash, password, false};
    queues_run_in_background(verify, &check);
    queues_leave(api->queues, QUEUE_PASSWORD);
    metrics_count_password(api->metrics, check.matches ? PASSWORD_RIGHT : PASSWORD_WRONG);
    if (check.matches) {
        throttle_refund(api->throttle, user->name, peer);
        return true;
    }
    /* An unknown name may be a password in the wrong field. */
    api_audit(request, failure, user->hash ? user->name : NULL, user->hash ? "wrong password" : "unknown name");
    api_set_problem(request, status_if_wrong, "wrong-password");
    return fail(error, ERROR_INPUT, "wrong name or password");
}

bool api_check_approver(Request *request, const char *name, const char *password, AccountRole role, GError **error)
{
    if (!name || !*name)
        return fail(error, ERROR_INPUT, "the approver's name is missing");
    if (account_cache_is_open(request->api->service->accounts))
        return true;
    Account user = {.name = name};
    g_autofree char *hash = account_cache_password_hash(request->api->service->accounts, name, &user.role);
    user.hash = hash;
    if (!check_password(request, &user, password ? password : "", "approval.failed", MHD_HTTP_FORBIDDEN, error))
        return false;
    if (user.role >= role)
        return true;
    api_audit(request, "approval.failed", name, "wrong role");
    api_set_problem(request, MHD_HTTP_FORBIDDEN, "role-needed");
    return fail(error, ERROR_INPUT, "the approver needs the role %s", ACCOUNT_ROLE_NAMES[role]);
}

static json_t *session_get(Request *request, G_GNUC_UNUSED GError **error)
{
    const Caller *caller = &request->caller;
    return json_pack("{ss? ss sb}", "name", caller->name, "role", ACCOUNT_ROLE_NAMES[caller->role], "accounts",
                     caller->name != NULL);
}

static void set_cookie(const Request *request, const char *key, int lifetime_s)
{
    g_autofree char *cookie = g_strdup_printf(SESSION_COOKIE "=%s; Path=/; Max-Age=%d; HttpOnly; SameSite=Lax%s", key,
                                              lifetime_s, request->api->has_tls ? "; Secure" : "");
    exchange_set_header(request->exchange, "Set-Cookie", cookie);
}

/* Ends the request's own session, if it has one, and starts one with `key` for `user`, unless that is NULL. */
static bool change_session(Request *request, const Account *user, const char *key, GError **error)
{
    const char *cookie = gate_cookie(request->exchange);
    g_autofree char *old_hash = secret_hash_key(cookie ? cookie : "");
    g_autofree char *new_hash = secret_hash_key(key);
    Database *database = api_open_database(request, error) ? request->database : NULL;
    gint64 expires_ms = clock_wall_ms() + (gint64)SESSION_S * 1000;
    bool done = database && database_begin_write(database, error) && accounts_end_session(database, old_hash, error) &&
                (!user || accounts_add_session(database, user, new_hash, expires_ms, error));
    if (!database || !database_end_transaction(database, done, error)) {
        api_set_problem(request, MHD_HTTP_SERVICE_UNAVAILABLE, NULL);
        return false;
    }
    set_cookie(request, key, user ? SESSION_S : 0);
    return true;
}

static json_t *session_start(Request *request, GError **error)
{
    Account user = {0};
    const char *password = NULL;
    if (!api_read_parameters(request->body, PARAMETERS({"name", &user.name}, {"password", &password}), error) ||
        !((user.name && password) || fail(error, ERROR_INPUT, "send {\"name\": text, \"password\": text}")) ||
        !(!account_cache_is_open(request->api->service->accounts) ||
          fail(error, ERROR_BUSY, "this service has no accounts")))
        return NULL;
    g_autofree char *hash = account_cache_password_hash(request->api->service->accounts, user.name, &user.role);
    g_autofree char *key = secret_new_key();
    user.hash = hash;
    if (!check_password(request, &user, password, "login.failed", MHD_HTTP_UNAUTHORIZED, error) ||
        !change_session(request, &user, key, error))
        return NULL;
    request->caller = (Caller){user.name, user.role};
    api_audit(request, "login", user.name, NULL);
    return session_get(request, error);
}

static json_t *session_end(Request *request, GError **error)
{
    const char *cookie = gate_cookie(request->exchange);
    const char *name = account_cache_identify(request->api->service->accounts, ACCOUNT_USER, cookie).name;
    if (name && !change_session(request, NULL, "", error))
        return NULL;
    if (name)
        api_audit(request, "logout", name, NULL);
    request->status = MHD_HTTP_NO_CONTENT;
    return json_null();
}

static json_t *audit_get(Request *request, GError **error)
{
    AuditEntry like = {0};
    const char *cursor = NULL;
    const char *limit = NULL;
    int count = 0;
    const Parameter parameters[] = {{"actor", &like.actor}, {"action", &like.action}, {"subject", &like.subject},
                                    {"cursor", &cursor},    {"limit", &limit},        {NULL, NULL}};
    if (!api_read_parameters(request->query, parameters, error) || !api_read_limit(limit, &count, error))
        return NULL;
    audit_log_flush(request->api->service->audit);
    return api_open_database(request, error) ? audit_page(request->database, &like, cursor, count, error) : NULL;
}

const Route ACCOUNTS_ROUTES[] = {
    {"GET", "/api/v1/audit", ROLE_ENGINEER, audit_get, QUEUE_QUERY},
    {"GET", "/api/v1/session", ROLE_VIEWER, session_get, QUEUE_QUICK},
    {"POST", "/api/v1/session", ROLE_PUBLIC, session_start, QUEUE_QUICK},
    {"DELETE", "/api/v1/session", ROLE_VIEWER, session_end, QUEUE_QUICK},
    {0},
};
