/* What the REST resources share. A handler returns its answer's body, or NULL with an error whose code picks the
 * status: ERROR_INPUT 422, ERROR_NOT_FOUND 404, ERROR_BUSY 409, anything else 503. */
#pragma once

#include "db/admin/accounts.h"
#include "db/sql/pool.h"
#include "station/service/scanners.h"

typedef struct AuditLog AuditLog;
typedef struct Connections Connections;
typedef struct Lanes Lanes;
typedef struct Metrics Metrics;
typedef struct Roster Roster;
typedef struct Throttle Throttle;

typedef struct {
    Reloader *reloader;
    const char *database;
    const char *data;       /* the folder of the pages and the OpenAPI fragments */
    Dispatcher *dispatcher; /* NULL without a bench */
    Uplink *uplink;         /* likewise */
    /* The rest is the server's. */
    bool has_tls;
    AuditLog *audit;
    Connections *connections;
    DatabasePool *pool;
    Lanes *lanes;
    Metrics *metrics;
    Roster *roster;
    Scanners *scanners;
    Throttle *throttle;
} Api;

typedef struct {
    const char *name; /* NULL on a service without accounts, where everybody is an engineer */
    AccountRole role;
} Caller;

/* The server's side of a request. */
typedef struct Exchange Exchange;

typedef struct {
    const Api *api;
    Caller caller;
    const char *argument; /* what the route's * matched */
    json_t *query;        /* an object of text */
    json_t *body;         /* of a POST: an object */
    unsigned status;      /* 200 unless the handler changes it */
    char *location;       /* for the handler to set, with g_malloc'd text */
    Exchange *exchange;
    Setup *setup; /* the recipes and the bench, which stay the same for the whole request */
} Request;

typedef json_t *(*Handler)(Request *request, GError **error);

/* Each lane has places of its own, so that a crowd in one holds up nobody in another. */
typedef enum {
    LANE_QUICK,    /* takes a moment, however large the database */
    LANE_QUERY,    /* may read many runs */
    LANE_EXPORT,   /* a stream that reads many runs */
    LANE_EVENTS,   /* a stream without an end */
    LANE_STOP,     /* never waits for a place */
    LANE_IMAGE,    /* its body is an image, not JSON, and is taken only once the request has its place */
    LANE_PASSWORD, /* for no route: the hashing of a password */
    LANE_COUNT,
} Lane;

typedef struct {
    const char *method; /* NULL ends a table */
    const char *path;   /* one * stands for a segment; ** at the end for all the rest */
    AccountRole role;   /* the least that may call it */
    Handler handler;
    Lane lane;
} Route;

extern const Route AUDIT_ROUTES[];
extern const Route EXPORT_ROUTES[];
extern const Route LABEL_IMAGE_ROUTES[];
extern const Route METRICS_ROUTES[];
extern const Route OPENAPI_ROUTES[];
extern const Route PAGES_ROUTES[];
extern const Route QUALITY_ROUTES[];
extern const Route RECIPES_ROUTES[];
extern const Route RUNS_ROUTES[];
extern const Route SESSION_ROUTES[];
extern const Route START_ROUTES[];
extern const Route STATUS_ROUTES[];
extern const Route EVENTS_ROUTES[];
extern const Route UNITS_ROUTES[];
extern const Route UPLINK_ROUTES[];

typedef struct {
    const char *name; /* NULL ends a table */
    const char **text;
} Parameter;

/* Reads a query or body whose members are all text; null counts as absent. An unknown member is refused. */
bool api_read_parameters(json_t *object, const Parameter *parameters, GError **error);
/* NULL if the request has none. */
const char *api_header(const Request *request, const char *name);
/* A connection for this request alone, so that a slow query holds up no other. In LANE_QUERY it has a
 * deadline. */
Database *api_open_database(const Request *request, GError **error);

/* A handler that does not answer with JSON returns one of these two. With a `file_name`, which may be any text, a
 * browser saves the answer. This one takes over `body`. */
json_t *api_answer_text(Request *request, const char *content_type, const char *file_name, GString *body);

typedef struct {
    const char *content_type;
    const char *file_name; /* or NULL */
    /* Appends the next piece, or nothing at the end. False cuts the connection, so that the client sees that the
     * answer is not whole. It may block, but for a second or two at most: only between pieces does the server notice
     * that the client has gone, that its account has, or that the service is stopping. */
    bool (*read)(void *data, GString *piece, GError **error);
    GDestroyNotify release; /* called once, whatever happens */
    void *data;             /* must not point into the request, which ends first */
} Stream;

json_t *api_answer_stream(Request *request, Stream stream);

/* For a handler that is about to return an error: the problem's status (0: by the error's code), and a `code` that
 * programs can tell it by, which is a literal or NULL. */
void api_set_problem(Request *request, unsigned status, const char *code);

/* Notes in the audit log what the caller did, as in ("run.abort", id, NULL). Never waits for the disk. */
void api_audit(const Request *request, const char *action, const char *subject, const char *detail);

/* Checks a second person's password, as a login does, and that they have `role`. Sets the problem's status (403, 429
 * or 503) and code if not. Without accounts any name will do. */
bool api_check_approver(Request *request, const char *name, const char *password, AccountRole role, GError **error);
