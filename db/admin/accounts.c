#include "db/admin/accounts.h"

#include "common/clock.h"
#include "common/text.h"

const char *const ACCOUNT_ROLE_NAMES[] = {"public", "viewer", "operator", "engineer", NULL};
const char *const ACCOUNT_KIND_NAMES[] = {"user", "token", NULL};

#define NAME_AND_KIND(account) sql_text((account)->name), sql_text(ACCOUNT_KIND_NAMES[(account)->kind])

bool accounts_add(Database *database, const Account *account, GError **error)
{
    gint64 added = 0;
    return database_integer(database,
                            "INSERT INTO accounts (name, kind, role, hash, created_ms) VALUES (?, ?, ?, ?, ?) "
                            "ON CONFLICT DO NOTHING RETURNING 1",
                            SQL_VALUES(NAME_AND_KIND(account), sql_text(ACCOUNT_ROLE_NAMES[account->role]),
                                       sql_text(account->hash), sql_integer(account->created_ms)),
                            &added, error) &&
           (added || fail(error, ERROR_INPUT, "a user or token named \"%s\" exists already", account->name));
}

/* `sql` returns a row if it found the account. */
static bool change(Database *database, const Account *account, const char *sql, const SqlValue *values, GError **error)
{
    gint64 found = 0;
    return database_integer(database, sql, values, &found, error) &&
           (found || fail(error, ERROR_NOT_FOUND, "there is no %s named \"%s\"", ACCOUNT_KIND_NAMES[account->kind],
                          account->name));
}

bool accounts_remove(Database *database, const Account *account, GError **error)
{
    return change(database, account, "DELETE FROM accounts WHERE name = ? AND kind = ? RETURNING 1",
                  SQL_VALUES(NAME_AND_KIND(account)), error);
}

bool accounts_set_role(Database *database, const Account *account, GError **error)
{
    return change(database, account, "UPDATE accounts SET role = ? WHERE name = ? AND kind = ? RETURNING 1",
                  SQL_VALUES(sql_text(ACCOUNT_ROLE_NAMES[account->role]), NAME_AND_KIND(account)), error);
}

bool accounts_set_hash(Database *database, const Account *account, GError **error)
{
    return change(database, account, "UPDATE accounts SET hash = ? WHERE name = ? AND kind = ? RETURNING 1",
                  SQL_VALUES(sql_text(account->hash), NAME_AND_KIND(account)), error) &&
           database_run(database, "DELETE FROM sessions WHERE name = ?", SQL_VALUES(sql_text(account->name)), error);
}

bool accounts_add_session(Database *database, const Account *user, const char *hash, gint64 expires_ms, GError **error)
{
    return database_run(
               database,
               "DELETE FROM sessions WHERE expires_ms <= ?1 OR (name = ?2 AND hash NOT IN "
               "(SELECT hash FROM sessions WHERE name = ?2 ORDER BY expires_ms DESC LIMIT ?3))",
               SQL_VALUES(sql_integer(clock_wall_ms()), sql_text(user->name), sql_integer(ACCOUNTS_MOST_SESSIONS - 1)),
               error) &&
           change(database, user,
                  "INSERT INTO sessions (hash, name, expires_ms) "
                  "SELECT ?, name, ? FROM accounts WHERE name = ? AND hash = ? RETURNING 1",
                  SQL_VALUES(sql_text(hash), sql_integer(expires_ms), sql_text(user->name), sql_text(user->hash)),
                  error);
}

bool accounts_end_session(Database *database, const char *hash, GError **error)
{
    return database_run(database, "DELETE FROM sessions WHERE hash = ?", SQL_VALUES(sql_text(hash)), error);
}

typedef struct {
    AccountReader reader;
    void *data;
} Listing;

static void read_account(const Row *row, void *data)
{
    const Listing *listing = data;
    int role = text_index(ACCOUNT_ROLE_NAMES, column_text(row, 2));
    const Account account = {column_text(row, 0),
                             g_str_equal(column_text(row, 1), "user") ? ACCOUNT_USER : ACCOUNT_TOKEN,
                             (AccountRole)MAX(role, 0), column_text(row, 3), column_integer(row, 4)};
    listing->reader(&account, column_text(row, 5), column_integer(row, 6), listing->data);
}

bool accounts_each(Database *database, AccountReader reader, void *data, GError **error)
{
    return database_each(database,
                         "SELECT name, kind, role, hash, created_ms, NULL, 0 FROM accounts UNION ALL "
                         "SELECT name, kind, role, accounts.hash, created_ms, sessions.hash, expires_ms "
                         "FROM accounts JOIN sessions USING (name) ORDER BY 1, 7",
                         NULL, read_account, &(Listing){reader, data}, error);
}

bool accounts_count(Database *database, gint64 *count, GError **error)
{
    return database_integer(database, "SELECT count(*) FROM accounts", NULL, count, error);
}

bool accounts_revision(Database *database, gint64 *revision, GError **error)
{
    return database_integer(database, "SELECT revision FROM accounts_revision", NULL, revision, error);
}

bool audit_add(Database *database, const AuditEntry *entry, GError **error)
{
    return database_run(database,
                        "INSERT INTO audit (at_ms, actor, origin, action, subject, detail) VALUES (?, ?, ?, ?, ?, ?)",
                        SQL_VALUES(sql_integer(entry->at_ms), sql_text(entry->actor), sql_text(entry->origin),
                                   sql_text(entry->action), sql_text(entry->subject), sql_text(entry->detail)),
                        error);
}

static void read_entry(const Row *row, void *entries)
{
    g_autofree char *at = clock_format(column_integer(row, 1));
    json_array_append_new(entries, json_pack("{sI ss ss? ss ss ss? ss?}", "id", (json_int_t)column_integer(row, 0),
                                             "at", at, "actor", column_text(row, 2), "origin", column_text(row, 3),
                                             "action", column_text(row, 4), "subject", column_text(row, 5), "detail",
                                             column_text(row, 6)));
}

json_t *audit_page(Database *database, const AuditEntry *like, const char *cursor, int limit, GError **error)
{
    gint64 newest = G_MAXINT64;
    if (cursor && !g_ascii_string_to_signed(cursor, 10, 1, G_MAXINT64, &newest, NULL))
        return fail_null(error, ERROR_INPUT, "cursor must be the \"next\" of an earlier page");
    g_autoptr(json_t) entries = json_array();
    if (!database_each(database,
                       "SELECT number, at_ms, actor, origin, action, subject, detail FROM audit WHERE number <= ?1 "
                       "AND (?2 IS NULL OR actor = ?2) AND (?3 IS NULL OR action = ?3) "
                       "AND (?4 IS NULL OR subject = ?4) ORDER BY number DESC LIMIT ?5",
                       SQL_VALUES(sql_integer(newest), sql_text(like->actor), sql_text(like->action),
                                  sql_text(like->subject), sql_integer(limit + 1)),
                       read_entry, entries, error))
        return NULL;
    const json_t *beyond = json_object_get(json_array_get(entries, (size_t)limit), "id");
    json_t *next = beyond ? json_sprintf("%" JSON_INTEGER_FORMAT, json_integer_value(beyond)) : json_null();
    json_array_remove(entries, (size_t)limit);
    return json_pack("{sO so}", "entries", entries, "next", next);
}
