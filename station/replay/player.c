/* Keeps a replay's place among the recorded steps. */
#include "station/replay/player_private.h"

#define step_at(player, i) g_array_index((player)->steps, guint, i)

static void clear_remark(void *data)
{
    Remark *remark = data;
    g_free(remark->step);
    g_free(remark->text);
}

Player *player_new(const PlayerConfig *config)
{
    Player *player = g_new(Player, 1);
    *player = (Player){*config, config->recording, .name = ""};
    player->steps = g_array_new(FALSE, FALSE, sizeof(guint));
    player->parties = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    player->remarks = g_array_new(FALSE, FALSE, sizeof(Remark));
    g_array_set_clear_func(player->remarks, clear_remark);
    g_rec_mutex_init(&player->lock);
    for (guint i = 0; i < player->recording->events->len; i++)
        if (event_at(player, i)->entry.kind == ENTRY_STEP)
            g_array_append_val(player->steps, i);
    player->own =
        (PlayerThread){{PLAYER_TIMELINE, true, player_call, player_thread_branch, NULL, NULL}, .player = player};
    player->own.now_us = event_at(player, 0)->entry.at_us;
    player->own.tick = G_MAXUINT;
    return player;
}

void player_free(Player *player)
{
    g_array_unref(player->steps);
    g_array_unref(player->remarks);
    g_hash_table_unref(player->parties);
    g_rec_mutex_clear(&player->lock);
    g_free(player);
}

Tap *player_tap(Player *player)
{
    return &player->own.tap;
}

const GArray *player_remarks(const Player *player)
{
    return player->remarks;
}

void player_add_caveat(Player *player, const char *step, const char *text)
{
    for (guint i = 0; i < player->remarks->len; i++) {
        const Remark *known = &g_array_index(player->remarks, Remark, i);
        if (g_str_equal(known->step, step) && g_str_equal(known->text, text))
            return;
    }
    g_array_append_vals(player->remarks, &(Remark){g_strdup(step), g_strdup(text), false}, 1);
}

void player_miss(Player *player, const char *format, ...)
{
    if (player->missed)
        return;
    va_list arguments;
    va_start(arguments, format);
    Remark remark = {g_strdup(player->name), g_strdup_vprintf(format, arguments), true};
    va_end(arguments);
    g_array_append_val(player->remarks, remark);
    player->missed = remark.text;
    player->is_off_course = true;
}

const char *player_missed(const Player *player)
{
    return player->missed;
}

bool player_fail_missed(const Player *player, GError **error)
{
    return fail(error, ERROR_CANCELLED, "not recorded: the step %s", player->missed);
}

void player_answer_as_before(Player *player)
{
    player->answers_as_before = true;
    player->own.tick = G_MAXUINT;
    player->end = MAX(player->end, player->own.at + 1);
    player->end = MAX(player->end, player->step_index < player->steps->len ? step_at(player, player->step_index) : 0);
}

bool player_is_off_course(const Player *player)
{
    return player->is_off_course;
}

static guint end_of_step(const Player *player, guint index)
{
    return index + 1 < player->steps->len ? step_at(player, index + 1) : player->recording->events->len;
}

/* With `is_used`, whether any request between the two events was replayed; without, whether any was not. */
static bool has_request(const Player *player, guint first, guint end, bool is_used)
{
    for (guint i = first; i < end; i++)
        if (event_is_request(event_at(player, i)) && event_at(player, i)->is_used == is_used)
            return true;
    return false;
}

static bool prepares(const Player *player, guint index)
{
    guint first = step_at(player, index);
    guint end = end_of_step(player, index);
    return event_at(player, first)->entry.detail == NATURE_PREPARES &&
           (has_request(player, first, end, false) || has_request(player, first, end, true));
}

static bool is_step(const Player *player, guint index, const char *name, int try_number)
{
    const Event *event = event_at(player, step_at(player, index));
    return !event->is_used && event->entry.code == try_number && g_str_equal(event->entry.request.bytes, name);
}

/* Steps may change places, but not across one that prepares. Gives the number of steps if there is none. */
static guint find_step(const Player *player, const char *name, int try_number)
{
    guint index = player->step_index;
    if (index < player->steps->len && is_step(player, index, name, try_number))
        return index;
    while (player->config.is_changed && index > 0 && !prepares(player, index - 1))
        index--;
    while (index < player->steps->len && !is_step(player, index, name, try_number))
        index++;
    return index;
}

bool player_has_step(const Player *player, const char *name, int try_number)
{
    guint index = find_step(player, name, try_number);
    /* A later try follows the one before it at once. */
    return index < player->steps->len && (try_number == 1 || step_at(player, index) == player->end);
}

const char *player_begin_step(Player *player, const char *name, int try_number)
{
    const Entry *last = &event_at(player, player->first)->entry;
    bool fell_short =
        player->first && last->detail != NATURE_BUILTIN && has_request(player, player->first, player->end, false);
    if (fell_short && last->detail == NATURE_PREPARES && !player->passed_over)
        player->passed_over = last->request.bytes;
    player->is_off_course |= fell_short;
    player->name = name;
    player->missed = NULL;
    player->answers_as_before = false;
    g_hash_table_remove_all(player->parties);

    guint index = find_step(player, name, try_number);
    if (index == player->steps->len) {
        player->first = player->end = 0;
        player->own.tick = G_MAXUINT;
        return NULL;
    }
    for (guint i = player->step_index; i < index && !player->passed_over; i++)
        if (prepares(player, i))
            player->passed_over = event_at(player, step_at(player, i))->entry.request.bytes;
    if (index < player->step_index && has_request(player, step_at(player, index), end_of_step(player, index), false))
        player_add_caveat(player, name, "was recorded earlier in the run, and its readings are from then");
    player->is_off_course |= index != player->step_index;
    player->step_index = MAX(player->step_index, index + 1);
    player->first = step_at(player, index);
    player->end = end_of_step(player, index);
    const Entry *step = &event_at(player, player->first)->entry;
    if (player->is_off_course)
        player->own.now_us = step->at_us;
    player_thread_take(&player->own, player->first);
    return player->is_off_course ? step->reply.bytes : NULL;
}

static bool is_side_check(const Event *event, EntryKind kind, const char *key)
{
    return event->entry.kind == kind && g_str_equal(event->entry.request.bytes, key);
}

bool player_begin_side_check(Player *player, const char *key)
{
    PlayerThread *own = &player->own;
    for (guint i = event_at(player, own->at)->next; i > player->first && i < player->end && !player->missed;
         i = event_at(player, i)->next) {
        if (event_is_request(event_at(player, i)))
            break;
        if (is_side_check(event_at(player, i), ENTRY_SIDE_CHECK, key)) {
            player_thread_take(own, own->side_check = i);
            return true;
        }
    }
    return false;
}

void player_end_side_check(Player *player)
{
    PlayerThread *own = &player->own;
    guint i = own->side_check;
    while (i && event_at(player, i)->entry.kind != ENTRY_SIDE_CHECK_END)
        i = event_at(player, i)->next;
    if (i)
        player_thread_take(own, i);
    own->side_check = 0;
}

bool player_side_check_passed(const Player *player, const char *key)
{
    for (guint i = player->own.at; i > 0 && !event_is_request(event_at(player, i)); i--) {
        const Event *event = event_at(player, i);
        if (is_side_check(event, ENTRY_SIDE_CHECK_END, key) && event->entry.result == WAIT_READY)
            return true;
        if (event->entry.kind == ENTRY_CALL && !event->side_check)
            break;
    }
    for (guint i = player->own.at + 1; i < player->recording->events->len; i++)
        if (is_side_check(event_at(player, i), ENTRY_SIDE_CHECK_END, key))
            return event_at(player, i)->entry.result == WAIT_READY;
    return false;
}

/* Adds a caveat for each step that was left out but affected later readings, such as a warm-up or a wait. */
static void note_left_out(Player *player)
{
    guint last_read = 0;
    for (guint i = 0; i < player->steps->len; i++)
        if (event_at(player, step_at(player, i))->entry.detail == NATURE_MEASURES &&
            has_request(player, step_at(player, i), end_of_step(player, i), true))
            last_read = i;
    for (guint i = 0; i < last_read; i++) {
        const Event *step = event_at(player, step_at(player, i));
        if (!step->is_used && step->entry.detail != NATURE_BUILTIN && step->entry.code == 1 &&
            (step->entry.detail == NATURE_PREPARES ||
             has_request(player, step_at(player, i), end_of_step(player, i), false)))
            player_add_caveat(player, step->entry.request.bytes, "is left out, but later readings were taken after it");
    }
}

void player_finish(Player *player, const char *reason)
{
    note_left_out(player);
    for (guint i = 0; reason && i < player->recording->stops->len; i++) {
        const Event *stop = &g_array_index(player->recording->stops, Event, i);
        if (!stop->is_used && stop->entry.request.size > 0 && strstr(reason, stop->entry.request.bytes))
            player->config.stop(player->config.data, (StopKind)stop->entry.detail, stop->entry.request.bytes);
    }
}
