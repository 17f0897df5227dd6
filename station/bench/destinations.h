/* The `uplink` section of a bench file, which says where records go. No error quotes a URL, since it may hold a key. */
#pragma once

#include "common/fields.h"

/* Secrets stay in their files until a request needs them. Paths are absolute; what is not given is NULL. */
typedef struct {
    const char *url;
    const char *origin; /* scheme, host and port: all of the URL that is ever shown */
    double timeout_s;
    const char *user;
    const char *password_file;
    const char *token_file;
    const char *token_header;
    const char *ca_file;
    const char *certificate_file;
    const char *key_file;
    const char *proxy;
} Endpoint;

typedef enum { PAYLOAD_JSON, PAYLOAD_OPENHTF } Payload;
typedef enum { ANSWER_TRY_LATER, ANSWER_ACCEPTED, ANSWER_REJECTED } AnswerMeaning;
#define HTTP_STATUS_COUNT 600

typedef struct {
    const char *name;
    Endpoint endpoint;
    Payload format;
    bool takes_simulated;
    bool takes_imported;
    guint8 meanings[HTTP_STATUS_COUNT]; /* an AnswerMeaning for each status */
    double first_retry_s;
    double longest_retry_s;
    const char *written; /* its section as text, so that a reload can tell whether it has changed */
} Destination;

typedef enum { NO_ANSWER_TEST, NO_ANSWER_REFUSE } NoAnswer;

typedef struct {
    Endpoint endpoint; /* its url is NULL if the MES is not asked */
    NoAnswer no_answer;
    unsigned purposes; /* a bit for each of PURPOSE_NAMES */
} RouteCheck;

/* With all members zero, the station sends nothing and asks nobody. */
typedef struct {
    Destination *destinations;
    guint destination_count;
    double linger_s;
    RouteCheck route_check;
} UplinkSettings;

/* Reads the section, which may be NULL. The settings last as long as the arena, which must hold the document too. */
bool uplink_settings_read(Arena *arena, const Node *map, bool is_simulated, UplinkSettings *settings, GError **error);

/* Returns a copy that belongs wholly to `arena`, and so can outlive the bench. */
Destination *destination_copy(Arena *arena, const Destination *destination);

/* The section's keys, which BENCH_FIELDS nests. */
extern const Field UPLINK_FIELDS[];
