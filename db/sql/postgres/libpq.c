#include "db/sql/postgres/libpq.h"

Libpq pq;

bool libpq_load(GError **error)
{
    static const char *const NAMES[] = {LIBPQ_FUNCTIONS(LIBRARY_NAME) NULL};
    return library_load("libpq.so.5", NAMES, &pq, error);
}
