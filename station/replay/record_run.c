#include "station/replay/record_run.h"

#include "station/replay/format.h"
#include "station/replay/traffic_writer.h"

typedef struct {
    RunObserver observer;
    Run *run;
    Recorder *recorder;
} Observer;

static void begin_try(RunObserver *observer, const Step *step, const char *name, int number)
{
    const Observer *self = (Observer *)observer;
    const BenchState state = session_bench_state(run_session(self->run));
    StepNature nature = !step ? NATURE_BUILTIN : step->outputs->len > 0 ? NATURE_MEASURES : NATURE_PREPARES;
    g_autofree char *text = format_write_bench_state(&state);
    recorder_note(self->recorder, (Entry){ENTRY_STEP, .detail = (int)nature, .code = number, .request = span_of(name),
                                          .reply = span_of(text)});
}

static bool side_check(RunObserver *observer, SideCheck which, RunTask check, GError **error)
{
    const Observer *self = (Observer *)observer;
    const Span key = span_of(SIDE_CHECK_KEYS[which]);
    recorder_note(self->recorder, (Entry){ENTRY_SIDE_CHECK, .request = key});
    bool passed = check(self->run, error);
    recorder_note(self->recorder,
                  (Entry){ENTRY_SIDE_CHECK_END, .result = passed ? WAIT_READY : WAIT_INTERRUPTED, .request = key});
    return passed;
}

static void stopped(RunObserver *observer, StopKind kind, const char *reason)
{
    recorder_note(((Observer *)observer)->recorder,
                  (Entry){ENTRY_STOP, .detail = (int)kind, .request = span_of(reason)});
}

bool run_execute_recorded(Run *run, const RunHooks *hooks)
{
    Recorder *recorder = recorder_new();
    Observer self = {{begin_try, .side_check = side_check, .stopped = stopped}, run, recorder};
    g_autofree char *start = format_write_start(run, hooks);
    run_observe(run, &self.observer);
    timeline_swap(&recorder_tap(recorder)->timeline);
    recorder_note(recorder, (Entry){ENTRY_START, .reply = span_of(start)});
    TrafficWriter *writer = traffic_writer_start(recorder, run);

    bool is_stored = run_execute(run, hooks);

    g_autoptr(GError) error = NULL;
    timeline_swap(NULL);
    run_observe(run, NULL);
    if (!traffic_writer_finish(writer, is_stored ? &run_record(run)->head.verdict : NULL, &error) && hooks->notice) {
        g_prefix_error(&error, "the record is stored, but not its traffic: ");
        hooks->notice(hooks->data, error->message);
    }
    recorder_free(recorder);
    return is_stored;
}
