/* The server's side of one request: what a handler has asked for beyond its JSON, and the sending of it. */
#pragma once

#include "station/http/server/request.h"

#include <microhttpd.h>

struct Exchange {
    const Api *api;
    struct MHD_Connection *connection;
    const char *peer;   /* the client's IP address */
    const Route *route; /* NULL until one is found */
    bool is_in_queue;
    Caller caller; /* these two once it is in its queue */
    char *argument;
    size_t largest_upload;
    GString *upload;
    size_t upload_bytes; /* counting what was not kept */
    unsigned status;     /* once it is answered */
    GPtrArray *headers;  /* of the answer: a name, its value, the next name... */
    GString *text;       /* a body that is not JSON, or NULL */
    Stream stream;       /* or this, if it has a `read` */
    GString *piece;      /* what the stream has read, and the client not yet taken */
    double next_check_s; /* when the role of the stream's reader is next checked */
    unsigned problem_status;
    const char *problem_code;
};

Exchange *exchange_new(const Api *api, struct MHD_Connection *connection, const char *peer);
void exchange_free(Exchange *exchange);

/* Returns a header of the request, or NULL. */
const char *exchange_header(const Exchange *exchange, const char *name);
/* Returns the query as a new object of text, in which an empty value is null. */
json_t *exchange_query(const Exchange *exchange);

/* Adds a header to the answer, in place of any default header of that name. */
void exchange_set_header(Exchange *exchange, const char *name, const char *value);
/* Sends the text or the stream if there is one, and otherwise `json`, which it takes over. JSON's null is no
 * body at all. */
enum MHD_Result exchange_send(Exchange *exchange, unsigned status, json_t *json);
/* Sends an RFC 9457 problem document. */
enum MHD_Result exchange_refuse(Exchange *exchange, unsigned status, const char *detail);
