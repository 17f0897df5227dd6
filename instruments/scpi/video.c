#include "instruments/scpi/commands.h"
#include "instruments/scpi/drivers.h"

/* A profile without the command describes a generator that is set up by other means. */
static const char *word_for(const Profile *profile, const char *name, const char *meaning)
{
    const Command *command = profile_command(profile, name);
    return command ? node_get_text(command->words, meaning) : meaning;
}

static bool can_carry(const Profile *profile, const VideoFormat *format)
{
    return word_for(profile, "link", LINK_NAMES[format->link]) &&
           word_for(profile, "mapping", MAPPING_NAMES[format->mapping]);
}

static bool can_show(const Profile *profile, const Pattern *pattern)
{
    return word_for(profile, "pattern", PATTERN_NAMES[pattern->kind]) != NULL;
}

static bool set_word(Instrument *video, const char *name, const char *meaning, GError **error)
{
    const char *word = word_for(video->config->profile, name, meaning);
    return word ? scpi_set(video, name, word, error)
                : instrument_fail(video, error, ERROR_INSTRUMENT, "its profile has no %s %s", name, meaning);
}

static bool load(Instrument *video, const VideoFormat *format, const char *program, GError **error)
{
    g_assert(!program);
    return set_word(video, "link", LINK_NAMES[format->link], error) &&
           set_word(video, "mapping", MAPPING_NAMES[format->mapping], error) &&
           scpi_set_number(video, "pixels_per_clock", format->pixels_per_clock, 0, error) &&
           scpi_set_number(video, "bits", format->bits, 0, error) &&
           scpi_set_number(video, "clock", format->clock_hz, VIDEO_CLOCK_TOLERANCE * format->clock_hz, error) &&
           scpi_set_number(video, "h_active", format->h_active, 0, error) &&
           scpi_set_number(video, "h_total", format->h_total, 0, error) &&
           scpi_set_number(video, "v_active", format->v_active, 0, error) &&
           scpi_set_number(video, "v_total", format->v_total, 0, error) && scpi_check_errors(video, error);
}

static bool show(Instrument *video, const Pattern *pattern, const char *image, GError **error)
{
    const char *template = word_for(video->config->profile, "pattern", PATTERN_NAMES[pattern->kind]);
    g_autofree char *value = image ? g_strdup(image) : pattern_fill_in(template, pattern);
    return scpi_set(video, "pattern", value, error);
}

static bool switch_output(Instrument *video, bool on, GError **error)
{
    return scpi_set(video, "output", on ? "ON" : "OFF", error);
}

const VideoDriver SCPI_VIDEO = {can_carry,
                                can_show,
                                profile_has,
                                .load = load,
                                .show = show,
                                .switch_output = switch_output,
                                .is_on = scpi_output_is_on,
                                .confirm = instrument_check_settings,
                                .confirms_everything = true};
