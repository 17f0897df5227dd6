#include "instruments/core/operator.h"

#include "instruments/core/driver.h"
#include "instruments/scpi/commands.h"

const char *const PROMPT_NAMES[] = {"confirm", "yes_no", "choice", "number", NULL};

static void append_argument(GString *parameters, const char *text)
{
    g_string_append_c(parameters, ',');
    scpi_append_quoted(parameters, text);
}

static char *unquoted(const char *reply)
{
    size_t length = strlen(reply);
    if (length < 2 || reply[0] != '"' || reply[length - 1] != '"')
        return g_strdup(reply);
    GString *text = g_string_new_len(reply + 1, (gssize)length - 2);
    g_string_replace(text, "\"\"", "\"", 0);
    return g_string_free(text, FALSE);
}

char *operator_ask(Instrument *device, PromptKind kind, const char *topic, const char *question,
                   const char *const *arguments, GError **error)
{
    const Command *ask = scpi_find(device, "ask");
    g_autoptr(GString) parameters = g_string_new(node_get_text(ask->words, PROMPT_NAMES[kind]));
    append_argument(parameters, topic);
    append_argument(parameters, question);
    for (; *arguments; arguments++)
        append_argument(parameters, *arguments);

    g_autoptr(GString) query = g_string_new(ask->get);
    g_string_replace(query, "{value}", parameters->str, 1);
    g_autofree char *reply = scpi_query(device, query->str, scpi_timeout_s(device, ask), error);
    return reply ? unquoted(reply) : NULL;
}
