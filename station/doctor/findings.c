#include "station/doctor/findings.h"

#include "common/text.h"

const char *const FINDING_LEVEL_NAMES[] = {"ok", "note", "warning", "unknown", "problem", NULL};

json_t *finding_add(json_t *findings, const char *check, Level level, const char *remedy, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    json_t *finding = json_pack("{ss ss ss ss?}", "check", check, "level", FINDING_LEVEL_NAMES[level], "text", valid,
                                "remedy", remedy);
    json_array_append_new(findings, finding);
    return finding;
}

Level finding_level(const json_t *finding)
{
    return finding ? (Level)text_index(FINDING_LEVEL_NAMES, json_text(finding, "level")) : LEVEL_OK;
}

const json_t *findings_worst(const json_t *findings)
{
    const json_t *worst = NULL;
    for (size_t i = 0; i < json_array_size(findings); i++)
        if (!worst || finding_level(json_array_get(findings, i)) > finding_level(worst))
            worst = json_array_get(findings, i);
    return worst;
}

const char *finding_cause(const Role *role, const char *message)
{
    g_autofree char *end = g_strdup_printf(" at %s): ", role->config.address.text);
    const char *found = strstr(message, end);
    return found ? found + strlen(end) : message;
}

Examination *examination_new(const Bench *bench, const Fixture *fixture)
{
    Examination *examination = g_new(Examination, 1);
    *examination = (Examination){bench, fixture, g_new0(Examined, fixture->roles->len + 1), json_array(), json_array()};
    for (guint i = 0; i < fixture->roles->len; i++)
        examination->roles[i] = (Examined){fixture->roles->pdata[i], .findings = json_array()};
    return examination;
}

void examination_free(Examination *examination)
{
    for (Examined *examined = examination->roles; examined->role; examined++) {
        json_decref(examined->identity);
        json_decref(examined->findings);
    }
    g_free(examination->roles);
    json_decref(examination->findings);
    json_decref(examination->plans);
    g_free(examination);
}

Examined *examination_role(const Examination *examination, const char *role)
{
    for (Examined *examined = examination->roles; examined->role; examined++)
        if (g_str_equal(examined->role->config.role, role))
            return examined;
    return NULL;
}

Level examination_level(const Examination *examination)
{
    Level level = finding_level(findings_worst(examination->findings));
    for (Examined *examined = examination->roles; examined->role; examined++)
        level = MAX(level, finding_level(findings_worst(examined->findings)));
    return level;
}

json_t *examination_to_json(const Examination *examination)
{
    json_t *instruments = json_array();
    for (Examined *examined = examination->roles; examined->role; examined++) {
        const InstrumentConfig *config = &examined->role->config;
        json_array_append_new(instruments,
                              json_pack("{ss ss ss ss sO? sO}", "role", config->role, "profile", config->profile->name,
                                        "address", config->address.text, "level",
                                        FINDING_LEVEL_NAMES[finding_level(findings_worst(examined->findings))],
                                        "identity", examined->identity, "findings", examined->findings));
    }
    return json_pack("{ss ss so sO sO}", "name", examination->fixture->name, "level",
                     FINDING_LEVEL_NAMES[examination_level(examination)], "instruments", instruments, "findings",
                     examination->findings, "plans", examination->plans);
}
