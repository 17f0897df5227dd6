#include "instruments/link/tap.h"

static Tap *current_tap(void)
{
    return (Tap *)timeline_current();
}

WaitResult tap_call(const Call *call, GString *reply, GError **error)
{
    Tap *tap = current_tap();
    return tap ? tap->call(tap, call, reply, error) : call->act(call->data, reply, error);
}

typedef struct {
    Consultation ask;
    void *data;
} Question;

static WaitResult put_question(void *data, GString *reply, GError **error)
{
    const Question *question = data;
    double answer = 0;
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    if (!question->ask(question->data, &answer, error))
        return WAIT_INTERRUPTED;
    g_string_append(reply, g_ascii_dtostr(digits, sizeof digits, answer));
    return WAIT_READY;
}

bool tap_consult(const char *party, const char *key, Consultation ask, void *data, double *answer, GError **error)
{
    g_autoptr(GString) reply = g_string_new(NULL);
    const Call call = {CALL_CONSULT, party, key, strlen(key), put_question, &(Question){ask, data}};
    if (tap_call(&call, reply, error) != WAIT_READY)
        return false;
    *answer = g_ascii_strtod(reply->str, NULL);
    return true;
}

static bool give_value(void *value, double *answer, G_GNUC_UNUSED GError **error)
{
    *answer = *(const double *)value;
    return true;
}

double tap_recall(const char *party, const char *key, double value)
{
    double recalled = value;
    tap_consult(party, key, give_value, &value, &recalled, NULL);
    return recalled;
}

typedef struct {
    Tap *tap;
    GThreadFunc work;
    void *data;
} Branch;

static void *work_on_branch(void *data)
{
    g_autofree Branch *branch = data;
    timeline_swap((Timeline *)branch->tap);
    void *result = branch->work(branch->data);
    timeline_swap(NULL);
    if (branch->tap)
        branch->tap->release(branch->tap);
    return result;
}

GThread *tap_thread_new(const char *name, TapDuty duty, GThreadFunc work, void *data)
{
    Tap *tap = current_tap();
    Branch branch = {tap ? tap->branch(tap, duty) : NULL, work, data};
    return g_thread_new(name, work_on_branch, g_memdup2(&branch, sizeof branch));
}

void tap_end_poll(bool is_well)
{
    Tap *tap = current_tap();
    if (tap && tap->end_poll)
        tap->end_poll(tap, is_well);
}
