/* The part of libpq that is used, loaded by the first connection. */
#pragma once

#include "common/library.h"

#include <libpq-fe.h>

/* clang-format off */
#define LIBPQ_FUNCTIONS(X)                                                                                             \
    X(PQclear) X(PQconnectPoll) X(PQconnectStartParams) X(PQconninfoFree) X(PQconninfoParse) X(PQconsumeInput)         \
    X(PQerrorMessage) X(PQfinish) X(PQflush) X(PQftype) X(PQgetResult) X(PQgetisnull) X(PQgetlength) X(PQgetvalue)     \
    X(PQisBusy) X(PQnfields) X(PQntuples) X(PQparameterStatus) X(PQputCopyData) X(PQputCopyEnd) X(PQresultErrorField)  \
    X(PQresultStatus) X(PQsendPrepare) X(PQsendQuery) X(PQsendQueryPrepared) X(PQserverVersion)                        \
    X(PQsetNoticeProcessor) X(PQsetnonblocking) X(PQsocket) X(PQstatus) X(PQtransactionStatus)
/* clang-format on */

typedef struct {
    LIBPQ_FUNCTIONS(LIBRARY_MEMBER)
} Libpq;

extern Libpq pq;

bool libpq_load(GError **error);

static inline void result_free(PGresult *result)
{
    pq.PQclear(result);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC(PGresult, result_free)
