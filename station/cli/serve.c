#include "common/installation.h"
#include "common/text.h"
#include "station/cli/cli.h"
#include "station/cli/progress.h"
#include "station/cli/signals.h"
#include "station/http/api/resources.h"
#include "station/http/server/listener.h"
#include "station/http/server/server.h"

#include <malloc.h>
#include <unistd.h>

#define LARGEST_PEM_BYTES ((size_t)1024 * 1024)
/* glibc would make eight for each core, and each keeps the memory of the largest query that it has served. */
#define MALLOC_ARENAS 2

static bool choose_address(const char *text, const char *path, ListenAddress *address, GError **error)
{
    if (listener_parse(text, false, address, NULL))
        return true;
    gint64 accounts = 0;
    if (database_is_url(path) || g_file_test(path, G_FILE_TEST_EXISTS)) {
        g_autoptr(Database) database = database_open(path, database_is_url(path), error);
        if (!database || !accounts_count(database, &accounts, error))
            return false;
    }
    return listener_parse(text, accounts > 0, address, error);
}

static bool serve(Service *service, const char *database, ServerConfig *config, const char *listen, GError **error)
{
    ListenAddress address;
    g_autofree char *authority = NULL;
    g_autofree char *data = data_folder(error);
    if (!data || !choose_address(listen, database, &address, error) ||
        (config->listener = listener_open(&address, &authority, error)) < 0)
        return false;
    config->data = data;
    bool needs_accounts = !listener_is_loopback(&address);
    const ServiceParts *parts = service_start(service, needs_accounts, error);
    if (!parts)
        close(config->listener);
    Server *server = parts ? server_start(parts, config, error) : NULL;
    if (!server)
        return false;
    printf("%s://%s\n", config->key ? "https" : "http", authority);
    fflush(stdout);
    if (needs_accounts && !config->key)
        progress_say("without --tls-cert and --tls-key, passwords and tokens cross the network in the clear");
    service_announce_ready(service);
    g_autofree char *reason = g_strconcat("the service was stopped by ", signals_wait(), NULL);
    service_shut_down(service, reason);
    server_stop(server);
    return true;
}

static bool read_tls_files(const char *certificate_path, const char *key_path, char **certificate, char **key,
                           GError **error)
{
    if (!certificate_path || !key_path)
        return (!certificate_path && !key_path) || fail(error, ERROR_INPUT, "--tls-cert and --tls-key go together");
    return (*certificate = text_read_file(certificate_path, LARGEST_PEM_BYTES, error)) &&
           (*key = text_read_file(key_path, LARGEST_PEM_BYTES, error));
}

static int serve_command(Cli *cli, GError **error)
{
    const char *address = "127.0.0.1:8470";
    const char *certificate_path = NULL;
    const char *key_path = NULL;
    gboolean bench_answers = FALSE;
    const Flag flags[] = {
        {"db", "FILE", &cli->database_path, "The station's database, made if it is not there; or the plant's URL",
         true},
        {"bench", "FILE", &cli->bench_path, "The bench file; without one, the service only answers queries", false},
        {"listen", "HOST:PORT", &address, "127.0.0.1:8470; port 0 picks a free one. Beyond loopback it needs accounts",
         false},
        {"tls-cert", "FILE", &certificate_path, "Serve HTTPS with this certificate and its chain, as PEM", false},
        {"tls-key", "FILE", &key_path, "The certificate's private key, as PEM", false},
        {"bench-answers", NULL, &bench_answers, "Let the bench's operator role answer the prompts", false},
        FLAG_RECIPES(cli),
    };
    g_autofree char *certificate = NULL;
    g_autofree char *key = NULL;
    Service *service = NULL;
    mallopt(M_ARENA_MAX, MALLOC_ARENAS);
    if (!cli_parse(cli, flags, error) ||
        (cli->bench_path && !database_require_file(cli->database_path, "--bench", error)) ||
        !read_tls_files(certificate_path, key_path, &certificate, &key, error) ||
        !(service = service_new(&(ServiceConfig){cli->database_path, bench_answers, .log = progress_say}, cli->recipes,
                                cli->bench_path, error)))
        return EXIT_BY_ERROR;
    signals_hold();
    progress_open();
    bool served = serve(service, cli->database_path,
                        &(ServerConfig){API_ROUTES, .certificate = certificate, .key = key}, address, error);
    service_free(service);
    progress_close();
    return served ? EXIT_PASS : EXIT_BY_ERROR;
}

const CliCommand CLI_SERVE = {"serve", "", "Run the station as a service, with its pages and REST API", serve_command};
