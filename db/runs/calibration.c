#include "db/runs/calibration.h"

typedef struct {
    Arena *arena;
    void *target;
} Reading;

static const char *kept_text(const Reading *reading, const Row *row, int column)
{
    return arena_keep(reading->arena, g_strdup(column_text(row, column)), g_free);
}

bool overrides_add(Database *database, const Override *override, GError **error)
{
    return database_run(database,
                        "INSERT INTO calibration_overrides (station, fixture, role, calibration_due, shift_ms, "
                        "engineer, reason) VALUES (?, ?, ?, ?, ?, ?, ?)",
                        SQL_VALUES(sql_text(override->station), sql_text(override->fixture), sql_text(override->role),
                                   sql_text(override->calibration_due), sql_integer(override->shift_ms),
                                   sql_text(override->engineer), sql_text(override->reason)),
                        error);
}

static void read_override(const Row *row, void *data)
{
    const Reading *reading = data;
    Override *override = reading->target;
    override->engineer = kept_text(reading, row, 0);
    override->reason = kept_text(reading, row, 1);
}

bool overrides_find(Database *database, Arena *arena, Override *override, GError **error)
{
    return database_each(database,
                         "SELECT engineer, reason FROM calibration_overrides WHERE station = ? AND fixture = ? "
                         "AND role = ? AND calibration_due = ? AND shift_ms = ? ORDER BY number DESC LIMIT 1",
                         SQL_VALUES(sql_text(override->station), sql_text(override->fixture), sql_text(override->role),
                                    sql_text(override->calibration_due), sql_integer(override->shift_ms)),
                         read_override, &(Reading){arena, override}, error);
}

static void read_check(const Row *row, void *data)
{
    const Reading *reading = data;
    GoldenCheck *latest = reading->target;
    if (!latest->id || column_integer(row, 3) > latest->number)
        *latest = (GoldenCheck){kept_text(reading, row, 0), kept_text(reading, row, 1), kept_text(reading, row, 2),
                                column_integer(row, 3),     column_integer(row, 4),     column_real(row, 5) == 1,
                                kept_text(reading, row, 6)};
}

bool golden_find_later(Database *database, Arena *arena, const RecordHead *like, GoldenCheck *latest, GError **error)
{
    return database_each(database,
                         "SELECT r.id, r.serial, r.reason, r.number, r.finished_ms, m.value, "
                         "(SELECT n.text FROM measurements n CROSS JOIN specs t ON t.number = n.spec "
                         "WHERE n.run = r.number AND t.name = '" GOLDEN_SETUP "') FROM runs r "
                         "CROSS JOIN measurements m ON m.run = r.number CROSS JOIN specs s ON s.number = m.spec "
                         "WHERE r.serial = ? AND r.suffix = ? AND r.purpose = 'golden' AND r.station = ? "
                         "AND r.fixture = ? AND r.simulated = ? AND r.imported = 0 AND r.verdict <> 'running' "
                         "AND s.name = '" GOLDEN_AGREES "' ORDER BY r.order_ms DESC, r.number DESC LIMIT 1",
                         SQL_VALUES(sql_text(like->unit.serial), sql_text(like->unit.suffix), sql_text(like->station),
                                    sql_text(like->fixture), sql_integer(like->simulated)),
                         read_check, &(Reading){arena, latest}, error);
}
