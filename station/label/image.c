#include "station/label/image.h"

#include "common/child.h"
#include "common/clock.h"
#include "common/installation.h"
#include "common/text.h"
#include "station/label/decoder/protocol.h"
#include "station/label/lot_mark.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#define MOST_NAMED 6

static json_t *decode(const char *bytes, size_t size, GError **error)
{
    g_autofree char *folder = program_folder();
    g_autofree char *path = g_build_filename(folder, "lcmscan", NULL);
    const ChildProgram decoder = {(const char *[]){path, NULL}, "decodes images"};
    const ChildJob job = {bytes, size, IMAGE_LARGEST_BYTES, clock_now_s() + DECODER_MOST_WALL_S};
    g_autoptr(GString) said = g_string_new(NULL);
    int status = 0;
    WaitResult result = child_run(decoder, job, said, &status, error);
    if (result == WAIT_INTERRUPTED)
        return NULL;
    json_t *symbols = result == WAIT_READY && status == 0 ? json_loadb(said->str, said->len, 0, NULL) : NULL;
    if (symbols)
        return symbols;
    /* A search that was cut short counts for nothing: it may have missed a second mark. */
    if (result == WAIT_ELAPSED || (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL))
        fail(error, ERROR_INPUT, "the image took too long to search; crop it to the label");
    else if (WIFEXITED(status) && WEXITSTATUS(status) == DECODER_REFUSED)
        fail(error, ERROR_INPUT, "%s", g_strchomp(said->str));
    else
        fail(error, ERROR_LINK, "lcmscan, which decodes images, failed with status %#x", (unsigned)status);
    return NULL;
}

static const char *text_of(const json_t *symbols, size_t index)
{
    return json_text(json_array_get(symbols, index), "text");
}

static bool refuse_without_mark(const json_t *symbols, GError **error)
{
    size_t count = json_array_size(symbols);
    if (count == 0)
        return fail(error, ERROR_INPUT, "no Code 128, Code 39, QR or Data Matrix symbol could be read in the image");
    g_autoptr(GString) found = g_string_new(NULL);
    for (size_t i = 0; i < MIN(count, MOST_NAMED); i++) {
        g_autofree char *shown = text_printable(text_of(symbols, i));
        g_string_append_printf(found, "%s%s \"%s\"", i ? ", " : "", json_text(json_array_get(symbols, i), "type"),
                               shown);
    }
    if (count > MOST_NAMED)
        g_string_append_printf(found, " and %zu more", count - MOST_NAMED);
    return fail(error, ERROR_INPUT, "the image has no lot mark, only %s", found->str);
}

static bool take_model_line(ModelLine *known, const ModelLine *seen, GError **error)
{
    if (!*known->model)
        *known = *seen;
    return !*seen->model || (g_str_equal(known->model, seen->model) && g_str_equal(known->suffix, seen->suffix)) ||
           fail(error, ERROR_INPUT, "the image has two different model lines, %s-%s and %s-%s; show one label",
                known->model, known->suffix, seen->model, seen->suffix);
}

static char *choose_label(const json_t *symbols, GError **error)
{
    LotMark chosen = {0};
    ModelLine model = {"", ""};
    const char *label = NULL;
    for (size_t i = 0; i < json_array_size(symbols); i++) {
        LotMark mark = {0};
        bool is_mark = lot_mark_parse(text_of(symbols, i), &mark, NULL);
        if (!is_mark && !model_line_parse(text_of(symbols, i), &mark.model_line))
            continue;
        if (is_mark && label && !g_str_equal(mark.serial, chosen.serial))
            return fail_null(error, ERROR_INPUT, "the image has two different lot marks, %s and %s; show one label",
                             chosen.serial, mark.serial);
        if (!take_model_line(&model, &mark.model_line, error))
            return NULL;
        if (is_mark && !label) {
            label = text_of(symbols, i);
            chosen = mark;
        }
    }
    if (!label) {
        refuse_without_mark(symbols, error);
        return NULL;
    }
    return *model.model && !*chosen.model_line.model ? g_strdup_printf("%s %s-%s", label, model.model, model.suffix)
                                                     : g_strdup(label);
}

json_t *image_read_label(const char *bytes, size_t size, GError **error)
{
    if (size > IMAGE_LARGEST_BYTES)
        return fail_null(error, ERROR_INPUT, "an image may have %d MiB", IMAGE_LARGEST_MIB);
    g_autoptr(json_t) symbols = decode(bytes, size, error);
    g_autofree char *label = symbols ? choose_label(symbols, error) : NULL;
    return label ? json_pack("{ss sO}", "label", label, "symbols", symbols) : NULL;
}

char *image_file_label(const char *path, GError **error)
{
    g_autoptr(GString) bytes = g_string_new(NULL);
    g_autoptr(json_t) found = NULL;
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return fail_null(error, ERROR_INPUT, "%s: %s", path, g_strerror(errno));
    if (wait_read_all(file, IMAGE_LARGEST_BYTES, INFINITY, bytes, error) == WAIT_READY)
        found = image_read_label(bytes->str, bytes->len, error);
    close(file);
    if (!found)
        fail_within(error, "%s: ", path);
    return g_strdup(json_text(found, "label"));
}
