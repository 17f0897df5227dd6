/* A request as a resource's handler sees it. A handler returns its answer's body, or NULL with an error whose code
 * picks the status: ERROR_INPUT 422, ERROR_NOT_FOUND 404, ERROR_BUSY 409, anything else 503. */
#pragma once

#include "db/sql/pool.h"
#include "station/service/service.h"

typedef struct Connections Connections;
typedef struct Queues Queues;
typedef struct Metrics Metrics;
typedef struct Route Route;
typedef struct Throttle Throttle;

/* What every request can reach. */
typedef struct {
    const ServiceParts *service;
    const Route *const *routes;
    const char *data; /* the folder of the pages and the OpenAPI fragments */
    bool has_tls;
    Connections *connections;
    DatabasePool *pool;
    Queues *queues;
    Metrics *metrics;
    Throttle *throttle;
} Api;

/* The server's side of a request. */
typedef struct Exchange Exchange;

typedef struct {
    const Api *api;
    Caller caller;
    const char *argument; /* what the route's * matched */
    json_t *query;        /* an object of text */
    json_t *body;         /* of a POST: an object */
    unsigned status;      /* 200 unless the handler changes it */
    Exchange *exchange;
    Setup *setup;       /* the recipes and the bench, which stay the same for the whole request */
    Database *database; /* see api_open_database() */
    GError *error;      /* what the handler's `error` points to */
} Request;

typedef json_t *(*Handler)(Request *request, GError **error);

/* Each kind of request has its own queue, so that many of one kind do not delay another. */
typedef enum {
    QUEUE_QUICK,    /* takes a moment, however large the database */
    QUEUE_QUERY,    /* may read many runs */
    QUEUE_EXPORT,   /* a stream that reads many runs */
    QUEUE_EVENTS,   /* a stream without an end */
    QUEUE_STOP,     /* never waits for a place */
    QUEUE_IMAGE,    /* its body is an image, not JSON, and is taken only once the request has its place */
    QUEUE_PASSWORD, /* for no route: the hashing of a password */
    QUEUE_COUNT,
} QueueKind;

struct Route {
    const char *method; /* NULL ends a table */
    const char *path;   /* one * stands for a segment; ** at the end for all the rest */
    AccountRole role;   /* the least that may call it */
    Handler handler;
    QueueKind queue;
};

typedef struct {
    const char *name; /* NULL ends a table */
    const char **text;
} Parameter;

#define PARAMETERS(...) ((const Parameter[]){__VA_ARGS__, {NULL, NULL}})

/* Reads a query or body whose members are all text; null counts as absent. An unknown member is refused. */
bool api_read_parameters(json_t *object, const Parameter *parameters, GError **error);
/* Reads the `limit` parameter of a paged list, from 1 to 500. A NULL text gives 50. */
bool api_read_limit(const char *text, int *limit, GError **error);
/* Opens `request->database` for this request alone, so that a slow query holds up no other. In QUEUE_QUERY it has a
 * deadline. The server closes it when the handler returns. */
bool api_open_database(Request *request, GError **error);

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

/* Sets the HTTP status and the `code` of the error that the handler is about to return. Status 0 leaves the choice to
 * the error's code. `code` is a string literal or NULL. */
void api_set_problem(Request *request, unsigned status, const char *code);

/* Notes in the audit log what the caller did, as in ("run.abort", id, NULL). Never waits for the disk. */
void api_audit(const Request *request, const char *action, const char *subject, const char *detail);
