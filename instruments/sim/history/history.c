#include "instruments/sim/history/history.h"

#include "instruments/sim/history/readings.h"
#include "instruments/sim/model/defect.h"
#include "instruments/sim/model/random.h"

#include <math.h>
#include <stdio.h>

#define DAY_S 86400.0
#define SHIFT_S (DAY_S / 3)
#define BETWEEN_UNITS_S 1950.0
#define BETWEEN_TRIALS_S 170.0
#define DAYS_PER_ORDER 1.75
#define ERROR_RATE 0.012
#define CURE_RATE 0.6
/* The drifting lot ends with a mean under the datasheet's minimum, which is 80 % of typical. */
#define DRIFT_TO 0.75
#define SUSPECT_BELOW 0.83

enum { STATIONS = 3, SHIFTS = 3, LOTS = 4, DRIFTING_LOT = 2, GAUGE_PARTS = 10, GAUGE_RUNS = GAUGE_PARTS * SHIFTS * 3 };

/* The year and month of each lot's mark: July to October 2020. */
static const char *const lots[LOTS] = {"K7", "K8", "K9", "KA"};
static const char *const operators[SHIFTS] = {"shift-a", "shift-b", "shift-c"};
static const double operator_gain[SHIFTS] = {1, 1.004, 0.997};

/* Each station takes its suffixes in turn, one for each work order. The first of all is the one that drifts. */
static const struct {
    const char *suffixes[3];
    double meter_gain;
} layout[STATIONS] = {
    {{"FLM2", "FLM2", "FLM2"}, 1},
    {{"ZMA3", "SCA1", "ZMA3"}, 1.008},
    {{"FJM1", "SEF1", "FLM2"}, 0.994},
};

static const struct {
    const char *name;
    double rate;
} defects[] = {
    {"dead-pixel", 0.014},  {"mura", 0.009},           {"uneven", 0.007},
    {"color-shift", 0.005}, {"low-contrast", 0.004},   {"high-current", 0.003},
    {"line", 0.002},        {"gray-inversion", 0.002}, {"backlight-fault", 0.002},
};

static const struct {
    const char *at;
    const char *message;
} errors[] = {
    {"luminance.white", "meter: no reply within 2 s"},
    {"luminance.white.centre", "probe.x: the axis did not reach its position"},
    {"vbl.current", "vbl: the connection was closed"},
    {"luminance.white", "meter: the reading is clipped"},
};

typedef struct {
    char mark[16];
    Specimen sound;
    const Defect *defect; /* or NULL */
    int attempts;
} Piece;

typedef struct {
    double next_s; /* from the start of the history */
    Piece piece;
    int order;
    bool again; /* the piece may have failed, and if so is tested again */
} Station;

typedef struct {
    guint32 seed;
    GRand *random;
    double length_s;
    int pieces;
    int runs;
    int gauge_runs;
    Piece gauge_parts[GAUGE_PARTS];
    Station stations[STATIONS];
} Plant;

static bool happens(const Plant *plant, double rate)
{
    return g_rand_double(plant->random) < rate;
}

static Piece make_piece(Plant *plant, const char *suffix, double time_s)
{
    const Panel *panel = panel_find(suffix, NULL);
    double through_lots = LOTS * time_s / plant->length_s;
    int lot = MIN((int)through_lots, LOTS - 1);
    Piece piece = {0};
    int inches = (int)lround(hypot(panel->width_mm, panel->height_mm) / 25.4);
    g_snprintf(piece.mark, sizeof piece.mark, "%d0%sD%07d", inches, lots[lot], ++plant->pieces);
    g_autoptr(GRand) own_chance = random_new(plant->seed, piece.mark);
    piece.sound = specimen_draw(panel, own_chance);
    if (lot == DRIFTING_LOT && g_str_equal(suffix, layout[0].suffixes[0]))
        piece.sound.luminance_cd_m2 *= 1 - (1 - DRIFT_TO) * (through_lots - lot);
    return piece;
}

static const Defect *draw_defect(const Plant *plant)
{
    for (size_t i = 0; i < G_N_ELEMENTS(defects); i++)
        if (happens(plant, defects[i].rate))
            return defect_find(defects[i].name, NULL);
    return NULL;
}

/* The second station's meter is exchanged halfway, which gives a recall something to tell apart. */
static json_t *instruments_of(int station, bool late)
{
    static const char *const models[][3] = {
        {"vlcd", "VLCD", "N6700C/N6763A"},     {"vbl", "VBL", "N5767A"}, {"video", "VIDEO", "generic-scpi-video"},
        {"meter", "METER", "MSE (simulated)"}, {"io", "IO", "E1212"},
    };
    json_t *list = json_array();
    for (size_t i = 0; i < G_N_ELEMENTS(models); i++) {
        bool exchanged = late && station == 1 && g_str_equal(models[i][0], "meter");
        json_t *serial = json_sprintf("SIM-%d-%s%s", station + 1, models[i][1], exchanged ? "-B" : "");
        json_array_append_new(list,
                              json_pack("{ss ss so}", "role", models[i][0], "model", models[i][2], "serial", serial));
    }
    return list;
}

/* Returns the seconds that each step takes, by its name or its kind. */
static json_t *step_seconds(const Plant *plant, const Panel *panel, const json_t *readings)
{
    const double *gap_ms = panel->gap_ms;
    double up_ms = fmax(gap_ms[GAP_VLCD_TO_VIDEO] + gap_ms[GAP_VIDEO_TO_ENABLE], gap_ms[GAP_VBL_TO_ENABLE]);
    double down_ms = gap_ms[GAP_DISABLE_TO_VIDEO_OFF] + gap_ms[GAP_VIDEO_OFF_TO_VLCD_OFF];
    return json_pack("{sf sf sf sO sf sf sf sf}", "connect", 0.06, "power on", 0.09 + up_ms / 1e3, "power off",
                     0.03 + down_ms / 1e3, "warm_up", json_object_get(readings, "warm_up.time"), "supply", 0.25,
                     "light", 1.6, "gray", 6.5, "inspect", g_rand_double_range(plant->random, 1.5, 4));
}

static json_t *test_piece(Plant *plant, int station, const Piece *piece, int shift, const char *purpose, json_t *order)
{
    double time_s = plant->stations[station].next_s;
    Specimen specimen = piece->sound;
    if (piece->defect)
        defect_apply(piece->defect, &specimen);
    double seating = 1 + 0.003 * random_deviate(plant->random);
    TestConditions conditions = {layout[station].meter_gain * operator_gain[shift] * seating,
                                 25 + 0.8 * sin(2 * G_PI * time_s / DAY_S), plant->random};
    json_t *readings = readings_take(&specimen, &conditions);
    json_t *seconds = step_seconds(plant, specimen.panel, readings);
    json_t *gaps = readings_gaps(specimen.panel, plant->random);
    return json_pack("{so sI so ss so ss ss ss so so so so}", "id",
                     json_sprintf("sim-%u-%06d", plant->seed, ++plant->runs), "ago_ms",
                     (json_int_t)((plant->length_s + BETWEEN_TRIALS_S - time_s) * 1e3), "station",
                     json_sprintf("sim-%d", station + 1), "operator", operators[shift], "work_order", order, "purpose",
                     purpose, "label", piece->mark, "suffix", specimen.panel->suffix, "instruments",
                     instruments_of(station, time_s > plant->length_s / 2), "seconds", seconds, "gaps_ms", gaps,
                     "readings", readings);
}

static json_t *run_gauge_trial(Plant *plant)
{
    int trial = plant->gauge_runs++;
    Piece *part = &plant->gauge_parts[trial % GAUGE_PARTS];
    if (trial < GAUGE_PARTS)
        *part = make_piece(plant, layout[0].suffixes[0], 0);
    json_t *run = test_piece(plant, 0, part, trial / GAUGE_PARTS % SHIFTS, "gauge", json_string("GRR-1"));
    plant->stations[0].next_s += BETWEEN_TRIALS_S;
    return run;
}

static json_t *run_production(Plant *plant, int index)
{
    Station *station = &plant->stations[index];
    Piece *piece = &station->piece;
    if (!station->again) {
        station->order = (int)(station->next_s / DAY_S / DAYS_PER_ORDER);
        *piece = make_piece(plant, layout[index].suffixes[station->order % 3], station->next_s);
        piece->defect = draw_defect(plant);
    }
    json_t *run = test_piece(plant, index, piece, (int)(station->next_s / SHIFT_S) % SHIFTS, "production",
                             json_sprintf("WO-%d%03d", index + 1, station->order + 1));
    json_object_set_new(run, "retest", json_boolean(station->again));
    if (happens(plant, ERROR_RATE * (1 + index) / 2)) {
        int which = g_rand_int_range(plant->random, 0, G_N_ELEMENTS(errors));
        json_object_set_new(run, "error",
                            json_pack("{ss ss}", "at", errors[which].at, "message", errors[which].message));
        station->again = true;
    } else {
        bool dim = piece->sound.luminance_cd_m2 < SUSPECT_BELOW * piece->sound.panel->luminance_cd_m2;
        station->again = ++piece->attempts < (piece->defect ? 3 : dim ? 2 : 1);
        if (happens(plant, CURE_RATE))
            piece->defect = NULL;
    }
    station->next_s +=
        (station->again ? 2 * BETWEEN_TRIALS_S : BETWEEN_UNITS_S) * g_rand_double_range(plant->random, 0.6, 1.4);
    return run;
}

void history_print(guint32 seed, int days)
{
    g_autoptr(GRand) random = random_new(seed, "history");
    Plant plant = {seed, random, .length_s = days * DAY_S};
    for (int i = 0; i < STATIONS; i++)
        plant.stations[i].next_s = i * BETWEEN_UNITS_S / STATIONS;
    while (!ferror(stdout)) {
        int index = 0;
        for (int i = 1; i < STATIONS; i++)
            index = plant.stations[i].next_s < plant.stations[index].next_s ? i : index;
        const Station *station = &plant.stations[index];
        if (station->next_s > plant.length_s)
            return;
        bool gauging =
            index == 0 && !station->again && station->next_s > plant.length_s / LOTS && plant.gauge_runs < GAUGE_RUNS;
        json_t *run = gauging ? run_gauge_trial(&plant) : run_production(&plant, index);
        json_dumpf(run, stdout, JSON_COMPACT | JSON_REAL_PRECISION(6));
        putchar('\n');
        json_decref(run);
    }
}
