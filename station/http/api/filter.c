#include "station/http/api/resources.h"

bool filter_read(const Request *request, const Parameter *own, RunFilter *filter, GError **error)
{
    const Bench *bench = request->setup->bench;
    FilterText words = {.plain.with_simulated = bench && bench->simulated};
    const Parameter shared[] = {
        {"serial", &words.plain.serial},
        {"suffix", &words.plain.suffix},
        {"plan", &words.plain.plan},
        {"station", &words.plain.station},
        {"work_order", &words.plain.work_order},
        {"verdict", &words.plain.verdict},
        {"purpose", &words.plain.purpose},
        {"instrument", &words.plain.instrument},
        {"failed", &words.plain.failed},
        {"lot", &words.lot},
        {"from", &words.from},
        {"to", &words.to},
        {"simulated", &words.simulated},
    };
    g_autoptr(GArray) all = g_array_new(TRUE, TRUE, sizeof(Parameter));
    g_array_append_vals(all, shared, G_N_ELEMENTS(shared));
    for (; own && own->name; own++)
        g_array_append_vals(all, own, 1);
    return api_read_parameters(request->query, (const Parameter *)all->data, error) &&
           run_filter_parse(&words, filter, error);
}
