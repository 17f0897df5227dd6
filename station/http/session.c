/* Logging in and out, and a second person's approval. */
#include "common/clock.h"
#include "station/http/gate.h"
#include "station/http/lanes.h"
#include "station/http/metrics.h"
#include "station/http/roster.h"
#include "station/http/secret.h"
#include "station/http/throttle.h"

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
    if (!lanes_enter(api->lanes, LANE_PASSWORD, request->caller.role, error)) {
        throttle_refund(api->throttle, user->name, peer);
        set_retry(request, MHD_HTTP_SERVICE_UNAVAILABLE, "crowded", 1);
        return false;
    }
    PasswordCheck check = {user->hash, password, false};
    lanes_run_in_background(verify, &check);
    lanes_leave(api->lanes, LANE_PASSWORD);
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
    if (roster_is_open(request->api->roster))
        return true;
    Account user = {.name = name};
    g_autofree char *hash = roster_password_hash(request->api->roster, name, &user.role);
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
    g_autoptr(Database) database = api_open_database(request, error);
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
    const Parameter parameters[] = {{"name", &user.name}, {"password", &password}, {NULL, NULL}};
    if (!api_read_parameters(request->body, parameters, error) ||
        !((user.name && password) || fail(error, ERROR_INPUT, "send {\"name\": text, \"password\": text}")) ||
        !(!roster_is_open(request->api->roster) || fail(error, ERROR_BUSY, "this service has no accounts")))
        return NULL;
    g_autofree char *hash = roster_password_hash(request->api->roster, user.name, &user.role);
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
    const char *name = roster_identify(request->api->roster, ACCOUNT_USER, cookie).name;
    if (name && !change_session(request, NULL, "", error))
        return NULL;
    if (name)
        api_audit(request, "logout", name, NULL);
    request->status = MHD_HTTP_NO_CONTENT;
    return json_null();
}

const Route SESSION_ROUTES[] = {
    {"GET", "/api/v1/session", ROLE_VIEWER, session_get, LANE_QUICK},
    {"POST", "/api/v1/session", ROLE_PUBLIC, session_start, LANE_QUICK},
    {"DELETE", "/api/v1/session", ROLE_VIEWER, session_end, LANE_QUICK},
    {0},
};
