/* The texts in a recording, by which a replay matches what a run does with what was recorded. Each is a key that stays
 * the same from release to release. To change one, raise the version, and have upgrade.c convert the earlier ones. */
#pragma once

#include "station/engine/observer.h"
#include "station/replay/recording.h"

#define RECORDING_VERSION 2

/* By SideCheck. */
extern const char *const SIDE_CHECK_KEYS[];

/* Writes the bench state as " KEY=NUMBER" for each member that is not zero. The caller frees it. */
char *format_write_bench_state(const BenchState *state);
BenchState format_read_bench_state(const char *text);

/* Writes the JSON of an ENTRY_START for a run that is about to execute. The caller frees it. */
char *format_write_start(const Run *run, const RunHooks *hooks);
/* Puts a new run into the state that `start` describes. `recorded` is the recorded run's finished record. The arena and
 * `start` must outlive the run. */
bool format_read_start(const json_t *start, const Record *recorded, Arena *arena, Run *run, RunHooks *hooks,
                       GError **error);

/* upgrade.c: converts a recording of an earlier version, and fails for a later one. */
bool recording_upgrade(LoadedRecording *recording, GError **error);
