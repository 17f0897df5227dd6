#include "station/cli/progress.h"

#include "common/wait.h"
#include "station/engine/step_run.h"
#include "station/report/table.h"

#include <errno.h>
#include <poll.h>
#include <termios.h>
#include <unistd.h>

#define LONGEST_ANSWER 1024
/* A program that feeds the wrong answers would otherwise do so for minutes, with the module on. */
#define MOST_PIPED_REFUSALS 10
#define MOST_UNWRITTEN_LINES 100000
#define MOST_SHOWN_VALUES 3
/* Waking the writer for every line would cost a quick step as much as its request. */
#define GATHER_US 2000

static GAsyncQueue *unwritten; /* text; the queue itself ends it */
static GThread *writer;
/* On a terminal, one line shows the present step, and only those that did not pass stay. */
static bool is_terminal;
static int step_number;
static int step_total;

static void *write_all(G_GNUC_UNUSED void *data)
{
    g_autoptr(GString) batch = g_string_new(NULL);
    for (;;) {
        void *text = g_async_queue_pop(unwritten);
        for (; text && text != unwritten;
             text = g_async_queue_length(unwritten) > 0 ? g_async_queue_pop(unwritten) : NULL) {
            g_string_append(batch, text);
            g_free(text);
        }
        fputs(batch->str, stderr);
        if (text)
            return NULL;
        g_string_truncate(batch, 0);
        g_usleep(GATHER_US);
    }
}

static void G_GNUC_PRINTF(1, 2) show(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (g_async_queue_length(unwritten) < MOST_UNWRITTEN_LINES)
        g_async_queue_push(unwritten, g_strconcat(is_terminal ? "\r\033[K" : "", text, NULL));
}

void progress_open(void)
{
    is_terminal = isatty(STDERR_FILENO) && g_strcmp0(g_getenv("TERM"), "dumb") != 0;
    unwritten = g_async_queue_new();
    writer = g_thread_new("progress", write_all, NULL);
}

void progress_close(void)
{
    show("%s", "");
    g_async_queue_push(unwritten, unwritten);
    g_thread_join(writer);
    g_async_queue_unref(unwritten);
}

void progress_say(const char *line)
{
    show("lcmstation: %s\n", line);
}

static void on_notice(G_GNUC_UNUSED void *data, const char *text)
{
    progress_say(text);
}

static void on_step_began(G_GNUC_UNUSED void *data, const char *name, int number, int total)
{
    step_number = number;
    step_total = total;
    if (is_terminal)
        show("[%2d/%d] %s ...", number, total, name);
}

static void on_time_left(G_GNUC_UNUSED void *data, G_GNUC_UNUSED double planned_s, double left_s, const char *note)
{
    if (is_terminal)
        show("[%2d/%d] %s; %.0f h left", step_number, step_total, note, ceil(left_s / 3600));
}

/* Of a long series, only those that are out of limits, and the last, which sums it up. */
static void append_values(GString *detail, const Record *record, guint first, const char *step_name)
{
    g_autoptr(GPtrArray) own = g_ptr_array_new();
    for (guint i = first; i < record_count(record, PART_MEASUREMENTS); i++)
        if (!measurement_is_companion(record_measurement(record, i)->spec.name))
            g_ptr_array_add(own, record_measurement(record, i));
    guint end = own->len;
    bool is_series = end > MOST_SHOWN_VALUES;
    for (guint i = 0; i < end; i++) {
        const Measurement *measurement = own->pdata[i];
        const Spec *spec = &measurement->spec;
        if (is_series && i + 1 < end && measurement->outcome != OUTCOME_FAIL &&
            measurement->outcome != OUTCOME_MARGINAL)
            continue;
        const char *dot = strrchr(spec->name, '.');
        g_string_append(detail, "  ");
        if ((is_series || !*spec->unit) && !g_str_equal(spec->name, step_name))
            g_string_append_printf(detail, "%s ", dot ? dot + 1 : spec->name);
        table_append_value(detail, measurement);
    }
}

static void on_step_ended(G_GNUC_UNUSED void *data, const Record *record, guint first_measurement)
{
    const StepTry *step = record_step(record, record_count(record, PART_STEPS) - 1);
    if (is_terminal && step->outcome == OUTCOME_PASS)
        return;
    g_autoptr(GString) detail = g_string_new(NULL);
    if (step->try_number > 1)
        g_string_append_printf(detail, "  try %d", step->try_number);
    if (step->message)
        g_string_append_printf(detail, "  %s", step->message);
    else if (step->outcome != OUTCOME_WAIVED)
        append_values(detail, record, first_measurement, step->name);
    show("[%2d/%d] %-30s %s%s\n", step_number, step_total, step->name, OUTCOME_NAMES[step->outcome], detail->str);
}

static bool read_line(GString *line, GError **error)
{
    g_string_truncate(line, 0);
    while (wait_descriptor(STDIN_FILENO, POLLIN, INFINITY, error) == WAIT_READY) {
        char byte = 0;
        ssize_t count = read(STDIN_FILENO, &byte, 1);
        if (count < 0 && (errno == EINTR || errno == EAGAIN))
            continue;
        if (byte == '\n' || (count == 0 && line->len > 0))
            return true;
        if (count <= 0)
            return fail(error, ERROR_UNSAFE, "no answer can come: standard input has ended");
        if (line->len == LONGEST_ANSWER)
            return fail(error, ERROR_UNSAFE, "standard input holds a line of more than %d bytes, which is no answer",
                        LONGEST_ANSWER);
        g_string_append_c(line, byte);
    }
    return false;
}

static char *describe_answers(const Prompt *prompt)
{
    GString *hint = g_string_new(prompt->kind == PROMPT_CONFIRM  ? "Enter when done"
                                 : prompt->kind == PROMPT_YES_NO ? "y/n"
                                                                 : NULL);
    if (prompt->kind == PROMPT_NUMBER)
        g_string_append(hint, *prompt->unit ? prompt->unit : "a number");
    for (int i = 0; prompt->choices && prompt->choices[i]; i++)
        g_string_append_printf(hint, "%s%d %s", i ? ", " : "", i + 1, prompt->choices[i]);
    return g_string_free(hint, FALSE);
}

static bool ask(G_GNUC_UNUSED void *data, const Prompt *prompt, double *answer, GError **error)
{
    g_autofree char *hint = describe_answers(prompt);
    g_autoptr(GString) line = g_string_new(NULL);
    /* Keys pressed before the picture was up are no judgement of it. */
    tcflush(STDIN_FILENO, TCIFLUSH);
    for (int refusals = 0; refusals < MOST_PIPED_REFUSALS; refusals += !isatty(STDIN_FILENO)) {
        show("%s [%s]%s", prompt->text, hint, isatty(STDIN_FILENO) ? " " : "\n");
        if (!read_line(line, error))
            return false;
        g_autoptr(GError) refusal = NULL;
        if (prompt_read_answer(prompt, line->str, answer, &refusal))
            return true;
        progress_say(refusal->message);
    }
    return fail(error, ERROR_UNSAFE, "standard input gave %d lines that do not answer the question",
                MOST_PIPED_REFUSALS);
}

RunHooks progress_hooks(void)
{
    return (RunHooks){.step_began = on_step_began,
                      .step_ended = on_step_ended,
                      .notice = on_notice,
                      .ask = ask,
                      .prefer_operator_role = true,
                      .time_left = on_time_left};
}
