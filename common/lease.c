#include "common/lease.h"

#include "common/wait.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

/* The lock is polled, because a blocking wait for it could not be cancelled. */
#define POLL_S 0.002

/* A waiter locks the byte whose offset is the microsecond at which it asked. Once no earlier byte is locked, it tries
 * to lock OWNER_BYTE. */
enum { OWNER_BYTE, QUEUE_BYTE };

struct Lease {
    int file;
};

char *lock_file_path(const char *name)
{
    const char *chosen = g_getenv("LCMSTATION_LOCK_DIR");
    const char *usual = access("/run/lock", W_OK) == 0 ? "/run/lock" : "/tmp";
    g_autofree char *folder = g_canonicalize_filename(chosen ? chosen : usual, NULL);
    g_autofree char *file = g_strdup_printf("lcmstation-%s.lock", name);
    return g_build_filename(folder, g_strdelimit(file, "/:", '-'), NULL);
}

/* In a sticky folder, another's file opens only without O_CREAT. */
int lock_file_open(const char *path)
{
    int file = open(path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file >= 0)
        fchmod(file, 0666);
    return file < 0 && errno == EEXIST ? open(path, O_RDWR | O_NOFOLLOW | O_CLOEXEC) : file;
}

/* A `count` of 0 goes on to the end. */
static bool set_lock(const Lease *lease, short type, off_t first, off_t count)
{
    return fcntl(lease->file, F_OFD_SETLK, &(struct flock){.l_type = type, .l_start = first, .l_len = count}) == 0;
}

static bool is_locked(const Lease *lease, off_t first, off_t count)
{
    struct flock other = {.l_type = F_WRLCK, .l_start = first, .l_len = count};
    return fcntl(lease->file, F_OFD_GETLK, &other) == 0 && other.l_type != F_UNLCK;
}

static Lease *take(const char *name, bool may_wait, GError **error)
{
    g_autofree char *path = lock_file_path(name);
    Lease *lease = g_new(Lease, 1);
    lease->file = lock_file_open(path);
    off_t place = QUEUE_BYTE + 1 + g_get_monotonic_time();
    bool is_queued = (lease->file >= 0 && set_lock(lease, F_RDLCK, place, 1)) ||
                     fail(error, ERROR_STORAGE, "cannot lock %s: %s", path, g_strerror(errno));
    while (is_queued) {
        if (!is_locked(lease, QUEUE_BYTE, place - QUEUE_BYTE) && set_lock(lease, F_WRLCK, OWNER_BYTE, 1)) {
            set_lock(lease, F_UNLCK, place, 1);
            return lease;
        }
        is_queued = may_wait ? wait_seconds(POLL_S, error) : fail(error, ERROR_BUSY, "%s is held", path);
    }
    lease_release(lease);
    return NULL;
}

Lease *lease_take(const char *name, GError **error)
{
    return take(name, true, error);
}

Lease *lease_take_if_free(const char *name, GError **error)
{
    return take(name, false, error);
}

void lease_release(Lease *lease)
{
    /* Closing alone would keep the lock while a child that is being started has a copy of the descriptor. */
    if (lease->file >= 0) {
        set_lock(lease, F_UNLCK, OWNER_BYTE, 0);
        close(lease->file);
    }
    g_free(lease);
}

bool lease_is_wanted(const Lease *lease)
{
    return is_locked(lease, QUEUE_BYTE, 0);
}

guint8 lease_read_note(const Lease *lease)
{
    guint8 note = 0;
    return pread(lease->file, &note, 1, 0) == 1 ? note : 0;
}

void lease_write_note(const Lease *lease, guint8 note)
{
    G_GNUC_UNUSED ssize_t written = pwrite(lease->file, &note, 1, 0);
}
