#include "instruments/discovery/discovery.h"

#include "common/clock.h"
#include "common/text.h"
#include "instruments/discovery/broadcast.h"
#include "instruments/link/link.h"
#include "instruments/scpi/reply.h"

#define MOST_AT_ONCE 128
#define USUAL_QUERY "*IDN?"
#define USUAL_PORT "5025"
#define PORTMAPPER_PORT 111
/* An identity that no real instrument has. A profile that matches it is only a template. */
#define NOBODY "-,-,-,-"

/* The ports and identity queries to try, gathered from the profiles. */
typedef struct {
    double timeout_s;
    GPtrArray *ports; /* of strings */
    GPtrArray *queries;
} Questions;

typedef struct {
    Address target;
    char *address; /* where it answered */
    char *identity;
} Probe;

static bool is_askable(const Profile *profile)
{
    return profile->protocol == PROTOCOL_SCPI && profile->link == LINK_TCP && !profile_fits_identity(profile, NOBODY);
}

static Questions gather_questions(const Search *search)
{
    Questions questions = {search->timeout_s, arena_array(search->arena), arena_array(search->arena)};
    g_ptr_array_add(questions.ports, USUAL_PORT);
    g_ptr_array_add(questions.queries, USUAL_QUERY);
    for (guint i = 0; i < search->profiles->len; i++) {
        const Profile *profile = search->profiles->pdata[i];
        if (!is_askable(profile))
            continue;
        if (profile->port)
            text_list_add_once(questions.ports, arena_printf(search->arena, "%d", profile->port));
        /* Another profile's own command might mean anything to this instrument. */
        if (g_str_has_suffix(profile->identity_query, USUAL_QUERY) && !strchr(profile->identity_query, ';'))
            text_list_add_once(questions.queries, profile->identity_query);
    }
    return questions;
}

static char *ask(Link *link, const char *query, double timeout_s)
{
    g_autofree char *line = g_strconcat(query, "\n", NULL);
    g_autoptr(GString) received = g_string_new(NULL);
    double until_s = clock_now_s() + timeout_s;
    ReplySpan span;
    ReplyShape shape = REPLY_INCOMPLETE;
    bool goes_on = link_send(link, line, strlen(line), until_s, NULL);
    while (goes_on && shape == REPLY_INCOMPLETE) {
        goes_on = clock_now_s() < until_s;
        goes_on &= link_receive(link, received, until_s, NULL) == WAIT_READY;
        shape = reply_find(received->str, received->len, &span, NULL);
    }
    /* An identity has a maker and a model at the least, which tells it from another service's banner. */
    return shape == REPLY_LINE && memchr(received->str + span.start, ',', span.length)
               ? g_utf8_make_valid(received->str + span.start, (gssize)span.length)
               : NULL;
}

static bool ask_at(const Questions *questions, const Address *address, Probe *probe)
{
    Link *link = link_open(address, questions->timeout_s, NULL);
    for (guint i = 0; link && !probe->identity && i < questions->queries->len; i++)
        probe->identity = ask(link, questions->queries->pdata[i], questions->timeout_s);
    g_clear_pointer(&link, link_close);
    if (probe->identity)
        probe->address = g_strdup(address->text);
    return probe->identity != NULL;
}

static bool is_listening(const Address *address, double timeout_s)
{
    Link *link = link_open(address, timeout_s, NULL);
    if (link)
        link_close(link);
    return link != NULL;
}

/* Tries a bare host's raw sockets first. VXI-11 takes a process, so it is tried only if the portmapper listens. */
static void run_probe(void *data, void *shared)
{
    const Questions *questions = shared;
    Probe *probe = data;
    if (probe->target.port || probe->target.kind == LINK_VXI11) {
        ask_at(questions, &probe->target, probe);
        return;
    }
    g_autoptr(Arena) arena = arena_new();
    const char *host = probe->target.host;
    const char *name = arena_printf(arena, strchr(host, ':') ? "[%s]" : "%s", host);
    Address address;
    for (guint i = 0; i < questions->ports->len; i++)
        if (address_parse(arena, arena_printf(arena, "%s:%s", name, (char *)questions->ports->pdata[i]), 0, NULL,
                          &address, NULL) &&
            ask_at(questions, &address, probe))
            return;
    if (address_parse(arena, name, PORTMAPPER_PORT, NULL, &address, NULL) &&
        is_listening(&address, questions->timeout_s) &&
        address_parse(arena, arena_printf(arena, "TCPIP::%s::INSTR", name), 0, NULL, &address, NULL))
        ask_at(questions, &address, probe);
}

static const Profile *find_profile(const GPtrArray *profiles, const char *identity)
{
    for (guint i = 0; i < profiles->len; i++)
        if (is_askable(profiles->pdata[i]) && profile_fits_identity(profiles->pdata[i], identity))
            return profiles->pdata[i];
    return NULL;
}

static void add_result(const Search *search, const Probe *probe, GPtrArray *instruments)
{
    for (guint i = 0; i < instruments->len; i++)
        if (g_str_equal(((FoundInstrument *)instruments->pdata[i])->address, probe->address))
            return;
    FoundInstrument *instrument = arena_alloc(search->arena, sizeof(FoundInstrument));
    *instrument = (FoundInstrument){arena_printf(search->arena, "%s", probe->address),
                                    arena_printf(search->arena, "%s", probe->identity),
                                    find_profile(search->profiles, probe->identity)};
    g_ptr_array_add(instruments, instrument);
}

static void add_probe(GArray *probes, Address target)
{
    for (guint i = 0; i < probes->len; i++) {
        const Address *other = &g_array_index(probes, Probe, i).target;
        /* Asked twice at once, an instrument would take the second query for an interruption of the first. */
        if (g_str_equal(other->host, target.host) && !g_strcmp0(other->port, target.port) &&
            !g_strcmp0(other->device, target.device))
            return;
    }
    g_array_append_vals(probes, &(Probe){.target = target}, 1);
}

/* Sorts addresses numerically, where they differ only in a number. */
static int compare_hosts(const void *a, const void *b)
{
    return strverscmp(*(char *const *)a, *(char *const *)b);
}

GPtrArray *discovery_run(const Search *search, const GPtrArray *targets, const char *interface, GError **error)
{
    g_autoptr(GPtrArray) hosts = g_ptr_array_new_with_free_func(g_free);
    if (interface && !broadcast_find(interface, search->timeout_s, hosts, error))
        return NULL;
    g_ptr_array_sort(hosts, compare_hosts);
    g_autoptr(GArray) probes = g_array_new(FALSE, FALSE, sizeof(Probe));
    for (guint i = 0; i < targets->len; i++)
        add_probe(probes, *(Address *)targets->pdata[i]);
    for (guint i = 0; i < hosts->len; i++)
        add_probe(probes, (Address){.host = hosts->pdata[i]});

    Questions questions = gather_questions(search);
    GThreadPool *pool = g_thread_pool_new(run_probe, &questions, MOST_AT_ONCE, FALSE, NULL);
    for (guint i = 0; i < probes->len; i++)
        g_thread_pool_push(pool, &g_array_index(probes, Probe, i), NULL);
    g_thread_pool_free(pool, FALSE, TRUE);

    GPtrArray *instruments = arena_array(search->arena);
    for (guint i = 0; i < probes->len; i++) {
        const Probe *probe = &g_array_index(probes, Probe, i);
        if (probe->identity)
            add_result(search, probe, instruments);
        g_free(probe->address);
        g_free(probe->identity);
    }
    return instruments;
}
