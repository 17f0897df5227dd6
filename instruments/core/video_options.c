#include "instruments/core/video_options.h"

#include "instruments/core/video_driver.h"

#define MOST_COUNT 65535
#define NAME_CHARACTERS G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_-./:\\,"

typedef struct {
    VideoFormat format;
    const char *name; /* a program's */
    int frame_repeat; /* a converter's */
} LinkEntry;

typedef struct {
    Pattern pattern;
    const char *name;
    const Node *rgb;
} Image;

const Field LINK_ENTRY_FIELDS[] = {
    {"link", FIELD_CHOICE, AT(LinkEntry, format.link), .required = true, .choices = LINK_NAMES},
    {"mapping", FIELD_CHOICE, AT(LinkEntry, format.mapping), .required = true, .choices = MAPPING_NAMES},
    {"pixels_per_clock", FIELD_INTEGER, AT(LinkEntry, format.pixels_per_clock), .required = true, .least = 1,
     .most = 64},
    {"bits", FIELD_INTEGER, AT(LinkEntry, format.bits), .required = true, .least = 6, .most = 16},
    END_FIELDS,
};

const Field PROGRAM_FIELDS[] = {
    {"program", FIELD_TEXT, AT(LinkEntry, name), .required = true},
    {"clock", FIELD_POSITIVE, AT(LinkEntry, format.clock_hz), .required = true, .unit = "Hz"},
    {"h_total", FIELD_INTEGER, AT(LinkEntry, format.h_total), .required = true, .least = 1, .most = MOST_COUNT},
    {"v_total", FIELD_INTEGER, AT(LinkEntry, format.v_total), .required = true, .least = 1, .most = MOST_COUNT},
    END_FIELDS,
};

const Field CONVERTER_FIELDS[] = {
    {"frame_repeat", FIELD_INTEGER, AT(LinkEntry, frame_repeat), .least = 1, .most = 8},
    END_FIELDS,
};

const Field IMAGE_FIELDS[] = {
    {"image", FIELD_TEXT, AT(Image, name), .required = true},
    {"kind", FIELD_CHOICE, AT(Image, pattern.kind), .required = true, .choices = PATTERN_NAMES},
    {"rgb", FIELD_WORDS, AT(Image, rgb)},
    {"columns", FIELD_INTEGER, AT(Image, pattern.columns), .least = 1, .most = 4096},
    {"rows", FIELD_INTEGER, AT(Image, pattern.rows), .least = 1, .most = 4096},
    {"first", FIELD_INTEGER, AT(Image, pattern.first), .most = PATTERN_FULL_LEVEL},
    {"second", FIELD_INTEGER, AT(Image, pattern.second), .most = PATTERN_FULL_LEVEL},
    {"frames", FIELD_INTEGER, AT(Image, pattern.frames), .least = 1, .most = MOST_COUNT},
    END_FIELDS,
};

/* For each PatternKind, the keys that an entry of `images` has besides its kind. */
static const char *const PATTERN_FIGURES[] = {", rgb: [{red}, {green}, {blue}]",
                                              ", columns: {columns}, rows: {rows}",
                                              "",
                                              "",
                                              ", first: {first}, second: {second}, frames: {frames}",
                                              ", first: {first}, second: {second}",
                                              ""};

static bool read_link_entry(const Node *entry, const Field *fields, LinkEntry *link, GError **error)
{
    *link = (LinkEntry){.frame_repeat = 1};
    return fields_read_both(entry, LINK_ENTRY_FIELDS, link, fields, link, error) &&
           ((link->format.link == LINK_LVDS) == (link->format.mapping >= MAPPING_JEIDA) ||
            node_fail(entry, error, "%s is not a mapping of %s", MAPPING_NAMES[link->format.mapping],
                      LINK_NAMES[link->format.link]));
}

static bool read_image(const Node *entry, Image *image, GError **error)
{
    *image = (Image){0};
    if (!fields_read(entry, IMAGE_FIELDS, image, error))
        return false;
    for (const Field *field = IMAGE_FIELDS + 2; field->key; field++) {
        bool belongs = strstr(PATTERN_FIGURES[image->pattern.kind], field->key) != NULL;
        if (belongs != (node_get(entry, field->key) != NULL))
            return node_fail(entry, error, "a %s image %s \"%s\"", PATTERN_NAMES[image->pattern.kind],
                             belongs ? "needs" : "takes no", field->key);
    }
    if (image->rgb && node_count(image->rgb) != 3)
        return node_fail(image->rgb, error, "rgb is three levels");
    return !image->rgb || pattern_read_rgb(image->rgb, &image->pattern, error);
}

static bool is_same_cable(const VideoFormat *a, const VideoFormat *b)
{
    return a->link == b->link && a->pixels_per_clock == b->pixels_per_clock;
}

static bool is_same_link(const VideoFormat *a, const VideoFormat *b)
{
    return is_same_cable(a, b) && a->mapping == b->mapping && a->bits == b->bits;
}

const char *video_options_program(const VideoOptions *options, const VideoFormat *format)
{
    LinkEntry program;
    for (guint i = 0; i < node_count(options->programs); i++)
        if (read_link_entry(node_item(options->programs, i), PROGRAM_FIELDS, &program, NULL) &&
            is_same_link(&program.format, format) && program.format.h_total == format->h_total &&
            program.format.v_total == format->v_total && fabs(program.format.clock_hz - format->clock_hz) < 1)
            return program.name;
    return NULL;
}

int video_options_frame_repeat(const VideoOptions *options, const VideoFormat *format)
{
    LinkEntry converter;
    for (guint i = 0; i < node_count(options->converters); i++)
        if (read_link_entry(node_item(options->converters, i), CONVERTER_FIELDS, &converter, NULL) &&
            is_same_link(&converter.format, format))
            return converter.frame_repeat;
    return 0;
}

static char *describe_pattern(const Pattern *pattern)
{
    g_autofree char *figures = pattern_fill_in(PATTERN_FIGURES[pattern->kind], pattern);
    return g_strconcat("kind: ", PATTERN_NAMES[pattern->kind], figures, NULL);
}

const char *video_options_image(const VideoOptions *options, const Pattern *pattern)
{
    g_autofree char *wanted = describe_pattern(pattern);
    Image image;
    for (guint i = 0; i < node_count(options->images); i++) {
        g_autofree char *stored =
            read_image(node_item(options->images, i), &image, NULL) ? describe_pattern(&image.pattern) : NULL;
        if (g_strcmp0(stored, wanted) == 0)
            return image.name;
    }
    return NULL;
}

/* A name is sent as part of a command, so it must hold nothing that could start another command. */
static bool check_name(const Node *entry, const char *key, const VideoDriver *driver, GError **error)
{
    const Node *name = node_get(entry, key);
    guint64 number = 0;
    if (driver->most_stored)
        return g_ascii_string_to_unsigned(name->text, 10, (guint64)driver->least_stored, (guint64)driver->most_stored,
                                          &number, NULL) ||
               node_fail(name, error, "this generator's %ss are numbers from %d to %d", key, driver->least_stored,
                         driver->most_stored);
    return (*name->text && !name->text[strspn(name->text, NAME_CHARACTERS)]) ||
           node_fail(name, error, "the name of a stored %s is letters, digits and _-./:\\,", key);
}

static bool check_programs(const InstrumentConfig *config, GError **error)
{
    const Node *programs = config->video.programs;
    const VideoDriver *driver = video_driver(config->profile);
    LinkEntry program;
    if (node_count(programs) && !driver->has(config->profile, "program"))
        return node_fail(programs, error, "profile %s cannot load a stored program", config->profile->name);
    for (guint i = 0; i < node_count(programs); i++) {
        const Node *entry = node_item(programs, i);
        if (!read_link_entry(entry, PROGRAM_FIELDS, &program, error) || !check_name(entry, "program", driver, error))
            return false;
        if (video_options_program(&config->video, &program.format) != program.name)
            return node_fail(entry, error, "an earlier program has the same link and timing");
    }
    return true;
}

static bool check_converters(const InstrumentConfig *config, GError **error)
{
    const Node *converters = config->video.converters;
    LinkEntry converter;
    LinkEntry other;
    if (node_count(converters) && !video_driver(config->profile)->needs_converter)
        return node_fail(converters, error, "profile %s drives the module's link itself, and takes no converter",
                         config->profile->name);
    if (node_count(converters) && config->video.gate != GATE_IO)
        return node_fail(converters, error,
                         "a converter may drive the link with no input: put the io's video_gate behind it, and write "
                         "\"gate: io\"");
    for (guint i = 0; i < node_count(converters); i++) {
        if (!read_link_entry(node_item(converters, i), CONVERTER_FIELDS, &converter, error))
            return false;
        for (guint j = 0; j < i; j++)
            if (read_link_entry(node_item(converters, j), CONVERTER_FIELDS, &other, NULL) &&
                is_same_cable(&converter.format, &other.format))
                return node_fail(node_item(converters, i), error,
                                 "an earlier converter has the same link and pixels_per_clock, and the station cannot "
                                 "choose between them");
    }
    return true;
}

static bool check_images(const InstrumentConfig *config, GError **error)
{
    Image image;
    for (guint i = 0; i < node_count(config->video.images); i++) {
        const Node *entry = node_item(config->video.images, i);
        if (!read_image(entry, &image, error) || !check_name(entry, "image", video_driver(config->profile), error))
            return false;
        if (video_options_image(&config->video, &image.pattern) != image.name)
            return node_fail(entry, error, "an earlier image is of the same pattern");
    }
    return true;
}

bool video_options_check(const InstrumentConfig *config, const Node *map, GError **error)
{
    const Profile *profile = config->profile;
    if (config->video.gate != GATE_IO && !video_can_switch(profile))
        return node_fail(node_place(map, "gate"), error,
                         "%s cannot switch its output off, so it would drive an unpowered module: lead the link "
                         "through the io's video_gate, and write \"gate: io\"",
                         profile->name);
    if (config->video.allows_8_bit_levels && video_level_bits(profile) != 8)
        return node_fail(node_get(map, "allow_8_bit_levels"), error, "%s has 10-bit levels", profile->name);
    if (config->video.settle_s > 0 && config->video.gate != GATE_IO)
        return node_fail(node_get(map, "settle"), error, "a signal can settle only behind \"gate: io\"");
    return check_programs(config, error) && check_converters(config, error) && check_images(config, error);
}

static char *describe_link(const VideoFormat *format)
{
    return g_strdup_printf("link: %s, mapping: %s, pixels_per_clock: %d, bits: %d", LINK_NAMES[format->link],
                           MAPPING_NAMES[format->mapping], format->pixels_per_clock, format->bits);
}

bool video_admit_format(const InstrumentConfig *config, const VideoFormat *format, GError **error)
{
    const Profile *profile = config->profile;
    const VideoDriver *driver = video_driver(profile);
    g_autofree char *link = describe_link(format);
    g_autofree char *remedy = NULL;
    int frame_repeat = video_options_frame_repeat(&config->video, format);
    VideoFormat generated = *format;
    generated.clock_hz /= MAX(frame_repeat, 1);
    if (driver->needs_converter && !frame_repeat)
        remedy = g_strdup_printf(
            "put a converter behind it, and list that under the video role's \"converters\" as {%s}", link);
    else if (video_options_program(&config->video, format) || driver->can_carry(profile, &generated))
        return true;
    else if (driver->needs_converter)
        remedy = g_strdup_printf("%.0f MHz is above the profile's most_pixel_rate; raise that if the generator can, or "
                                 "use a converter with a higher \"frame_repeat\"",
                                 generated.clock_hz * format->pixels_per_clock / 1e6);
    else if (driver->has(profile, "program"))
        remedy = g_strdup_printf("store a program in it, and list that under the video role's \"programs\" as "
                                 "{program: N, %s, clock: %.0f Hz, h_total: %d, v_total: %d}",
                                 link, format->clock_hz, format->h_total, format->v_total);
    return fail(error, ERROR_INPUT, "profile %s cannot send %s as %s: %s", profile->name, LINK_NAMES[format->link],
                MAPPING_NAMES[format->mapping], remedy ? remedy : "if the generator can, add its word to the profile");
}

bool video_admit_change(const InstrumentConfig *config, const VideoFormat *usual, const VideoFormat *format,
                        GError **error)
{
    const Profile *profile = config->profile;
    const VideoDriver *driver = video_driver(profile);
    if (driver->needs_converter && !is_same_link(usual, format))
        return fail(error, ERROR_INPUT, "profile %s cannot set that link, which is its converter's", profile->name);
    if (!video_admit_format(config, format, error))
        return fail_within(error, "profile %s cannot set that link or timing: ", profile->name);
    /* Without its command, the generator would go on sending what it did. */
    return video_options_program(&config->video, format) ||
           ((format->mapping == usual->mapping || driver->has(profile, "mapping")) &&
            (format->bits == usual->bits || driver->has(profile, "bits"))) ||
           fail(error, ERROR_INPUT, "profile %s cannot set that link", profile->name);
}

bool video_admit_pattern(const InstrumentConfig *config, const Pattern *pattern, GError **error)
{
    const char *name = config->profile->name;
    g_autofree char *entry = describe_pattern(pattern);
    Pattern sent = video_pattern_sent(config, pattern);
    if (!video_options_image(&config->video, pattern) && !video_can_show(config->profile, pattern))
        return fail(error, ERROR_INPUT,
                    "profile %s has no %s pattern of its own: store one in the generator, and list it under the video "
                    "role's \"images\" as {image: N, %s}",
                    name, PATTERN_NAMES[pattern->kind], entry);
    return config->video.allows_8_bit_levels || memcmp(&sent, pattern, sizeof sent) == 0 ||
           fail(error, ERROR_INPUT,
                "profile %s has only 8-bit levels: give the video role \"allow_8_bit_levels: yes\", which the record "
                "shows as a deviation, or list a stored image under its \"images\" as {image: N, %s}",
                name, entry);
}
