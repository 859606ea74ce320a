/*
 * A log is known by its first bytes, not by its name or inode: rotation changes the name, copying
 * changes the inode, and a new file may be given an old inode. Only counts matter, so the order of
 * lines does not, and a rotated file is simply read beside the new one until its writers have left.
 *
 * The same search serves a restart and a truncation: each lost position is looked for in the log
 * and its rotated siblings (access.log.1, access.log-20260101).
 */
#include "clients/agent/core/tail.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include "api/cli/log.h"
#include "solvers/base/hash.h"
#include "solvers/base/memory.h"

/* A rotated file is closed after this long without a new line. */
#define RETIRE_AFTER_S 60.0
/* Files' times come from a coarser clock than ours. */
#define FILE_TIME_SLACK_S 1.0

enum {
    HEAD_MAX = 1024,
    BOOKMARK_FORMAT = 1,
};

struct position {
    uint64_t inode;
    uint64_t offset;
    uint64_t head_hash; /* of the bytes before `offset`, HEAD_MAX at most */
    bool skipping;      /* within a line whose start was not read */
};

struct cursor {
    int fd;
    struct position at;
    double last_active;
};

struct tail {
    char *path;
    char *folder;
    double opened;
    line_handler *handle;
    void *data;
    VECTOR(struct cursor) cursors;
    int pipe_fd;
    bool pipe_skipping;
    size_t pipe_pending; /* an unfinished line, at the start of `chunk` */
    char chunk[TAIL_LINE_MAX];
};

/* Hands over the whole lines among the first `length` bytes, and returns how many were used. */
static size_t hand_over(struct tail *tail, size_t length, bool *skipping)
{
    const char *at = tail->chunk;
    for (const char *end; (end = memchr(at, '\n', tail->chunk + length - at)); at = end + 1) {
        if (!*skipping) {
            tail->handle(tail->data, span_between(at, end - (end > at && end[-1] == '\r')));
        }
        *skipping = false;
    }
    if (at == tail->chunk && length == sizeof tail->chunk) {
        *skipping = true;
        return length;
    }
    return at - tail->chunk;
}

/* Pipes */

static enum tail_result read_pipe(struct tail *tail, struct error *err)
{
    if (poll(&(struct pollfd){tail->pipe_fd, POLLIN, 0}, 1, 0) <= 0) {
        return TAIL_CAUGHT_UP;
    }
    size_t length = tail->pipe_pending;
    ssize_t got = read(tail->pipe_fd, tail->chunk + length, sizeof tail->chunk - length);
    if (got < 0) {
        error_format(err, ERROR_SYSTEM, "cannot read %s: %s", tail->path, strerror(errno));
        return errno == EAGAIN ? TAIL_CAUGHT_UP : TAIL_FAILED;
    }
    length += got;
    if (got == 0 && length > 0) {
        tail->chunk[length++] = '\n';
    }
    size_t used = hand_over(tail, length, &tail->pipe_skipping);
    tail->pipe_pending = length - used;
    memmove(tail->chunk, tail->chunk + used, tail->pipe_pending);
    return got > 0 ? TAIL_MORE : TAIL_ENDED;
}

/* Finding files */

static uint64_t hash_head(int fd, uint64_t offset)
{
    char head[HEAD_MAX];
    ssize_t got = pread(fd, head, offset < HEAD_MAX ? offset : HEAD_MAX, 0);
    return hash_bytes(head, got > 0 ? got : 0, 0);
}

static bool has_position(int fd, const struct position *at)
{
    struct stat file;
    if (fstat(fd, &file) != 0) {
        return false;
    }
    return at->offset == 0
               ? file.st_ino == at->inode
               : (uint64_t)file.st_size >= at->offset && hash_head(fd, at->offset) == at->head_hash;
}

static bool is_followed(const struct tail *tail, uint64_t inode)
{
    for (size_t i = 0; i < tail->cursors.count; i++) {
        if (tail->cursors.items[i].at.inode == inode) {
            return true;
        }
    }
    return false;
}

static struct position start_of(uint64_t inode)
{
    return (struct position){.inode = inode, .head_hash = hash_bytes("", 0, 0)};
}

struct candidate {
    int fd; /* -1 once it is followed */
    struct stat file;
};

typedef VECTOR(struct candidate) candidate_list;

static bool is_log_or_rotation(const char *name, const char *log)
{
    size_t length = strlen(log);
    return strncmp(name, log, length) == 0 &&
           (!name[length] || (strchr(".-", name[length]) &&
                              name[length + strspn(name + length, ".-0123456789")] == '\0'));
}

static candidate_list open_candidates(const struct tail *tail)
{
    candidate_list found = {0};
    const char *slash = strrchr(tail->path, '/');
    DIR *entries = opendir(tail->folder);
    for (const struct dirent *entry; entries && (entry = readdir(entries));) {
        if (is_log_or_rotation(entry->d_name, slash ? slash + 1 : tail->path)) {
            struct candidate next = {
                .fd = openat(dirfd(entries), entry->d_name, O_RDONLY | O_CLOEXEC | O_NONBLOCK)};
            if (next.fd >= 0 && fstat(next.fd, &next.file) == 0 && S_ISREG(next.file.st_mode) &&
                !is_followed(tail, next.file.st_ino)) {
                VECTOR_PUSH(&found, next);
            } else if (next.fd >= 0) {
                close(next.fd);
            }
        }
    }
    if (entries) {
        closedir(entries);
    }
    return found;
}

static void follow(struct tail *tail, struct candidate *candidate, struct position at, double now)
{
    at.inode = candidate->file.st_ino;
    VECTOR_PUSH(&tail->cursors, (struct cursor){candidate->fd, at, now});
    candidate->fd = -1;
}

static void recover(struct tail *tail, candidate_list *candidates, struct position at, double now)
{
    struct candidate *best = NULL;
    for (size_t i = 0; i < candidates->count; i++) {
        struct candidate *candidate = &candidates->items[i];
        if (candidate->fd >= 0 && has_position(candidate->fd, &at)) {
            best = !best || candidate->file.st_ino == at.inode ? candidate : best;
        }
    }
    if (best) {
        follow(tail, best, at, now);
    } else if (at.offset > 0) {
        log_warning("an earlier %s was emptied, removed or compressed; whatever was added to it "
                    "since it was last read is not counted",
                    tail->path);
    }
}

static bool written_since(const struct stat *file, double since)
{
    double time = (double)file->st_mtim.tv_sec + 1e-9 * (double)file->st_mtim.tv_nsec;
    return time >= since - FILE_TIME_SLACK_S;
}

/* Of a followed file as it is, or as it was before a truncation that is yet to be noticed. */
static bool is_copy(const struct tail *tail, const struct candidate *candidate)
{
    uint64_t size = candidate->file.st_size;
    uint64_t head = hash_head(candidate->fd, size);
    for (size_t i = 0; i < tail->cursors.count; i++) {
        const struct cursor *cursor = &tail->cursors.items[i];
        if (hash_head(cursor->fd, size) == head || has_position(candidate->fd, &cursor->at)) {
            return true;
        }
    }
    return false;
}

/* Follows from their start the files with lines of their own after `since`; closes the rest. */
static void adopt_newer(struct tail *tail, candidate_list *candidates, double since, double now)
{
    for (size_t i = 0; i < candidates->count; i++) {
        struct candidate *candidate = &candidates->items[i];
        if (candidate->fd >= 0 && written_since(&candidate->file, since) &&
            !is_copy(tail, candidate)) {
            follow(tail, candidate, start_of(0), now);
        } else if (candidate->fd >= 0) {
            close(candidate->fd);
        }
    }
    free(candidates->items);
}

/* Lines may be written and rotated away between two looks. True if it found such a file. A retired
 * one is too old to be found again. */
static bool adopt_unseen(struct tail *tail, double now)
{
    double since = fmax(now - RETIRE_AFTER_S / 2, tail->opened);
    size_t before = tail->cursors.count;
    struct stat folder;
    if (stat(tail->folder, &folder) == 0 && written_since(&folder, since)) {
        candidate_list candidates = open_candidates(tail);
        adopt_newer(tail, &candidates, since, now);
    }
    return tail->cursors.count > before;
}

/* Follows whatever now has the log's name, if that is new. `current` learns what it is. */
static bool open_current(struct tail *tail, struct stat *current, double now, struct error *err)
{
    int fd = open(tail->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    bool ok = fd >= 0 && fstat(fd, current) == 0;
    if (ok && S_ISREG(current->st_mode) && !is_followed(tail, current->st_ino)) {
        VECTOR_PUSH(&tail->cursors, (struct cursor){fd, start_of(current->st_ino), now});
        return true;
    }
    if (ok && S_ISFIFO(current->st_mode)) {
        /* With a writer of our own, the pipe does not end when the cache restarts. */
        tail->pipe_fd = open(tail->path, O_RDWR | O_CLOEXEC | O_NONBLOCK);
        ok = tail->pipe_fd >= 0;
    }
    int cause = errno;
    if (fd >= 0) {
        close(fd);
    }
    if (!ok) {
        /* In the midst of a rotation nothing has the name. */
        return (cause == ENOENT && tail->cursors.count > 0) ||
               error_set(err, ERROR_SYSTEM, "cannot read %s: %s", tail->path, strerror(cause));
    }
    return S_ISREG(current->st_mode) || tail->pipe_fd >= 0 ||
           error_set(err, ERROR_INVALID, "%s is neither a file nor a pipe", tail->path);
}

/* Reading files */

static void find_truncated(struct tail *tail, size_t index, double now)
{
    struct position lost = tail->cursors.items[index].at;
    tail->cursors.items[index].at = start_of(lost.inode);
    candidate_list candidates = open_candidates(tail);
    recover(tail, &candidates, lost, now);
    adopt_newer(tail, &candidates, INFINITY, now);
}

/* True if it got anywhere. */
static bool read_file(struct tail *tail, size_t index, double now)
{
    struct cursor *cursor = &tail->cursors.items[index];
    struct position *at = &cursor->at;
    ssize_t got = pread(cursor->fd, tail->chunk, sizeof tail->chunk, (off_t)at->offset);
    /* Checked after the read, so that the bytes are known to be the same log's. */
    if (at->offset > 0 && !has_position(cursor->fd, at)) {
        find_truncated(tail, index, now);
        return true;
    }
    size_t used = got > 0 ? hand_over(tail, got, &at->skipping) : 0;
    if (used == 0) {
        return false;
    }
    if (at->offset < HEAD_MAX) {
        at->head_hash = hash_head(cursor->fd, at->offset + used);
    }
    at->offset += used;
    cursor->last_active = now;
    return true;
}

/* A writer that has not yet touched the new file may still be on an old one. */
static void retire_rotated(struct tail *tail, const struct stat *current, double now)
{
    size_t kept = 0;
    for (size_t i = 0; i < tail->cursors.count; i++) {
        struct cursor cursor = tail->cursors.items[i];
        if (cursor.at.inode == current->st_ino || current->st_size == 0) {
            cursor.last_active = now;
        }
        if (now - cursor.last_active > RETIRE_AFTER_S) {
            close(cursor.fd);
        } else {
            tail->cursors.items[kept++] = cursor;
        }
    }
    tail->cursors.count = kept;
}

enum tail_result tail_read(struct tail *tail, double now, struct error *err)
{
    struct stat current = {0};
    bool ok = tail->pipe_fd >= 0 || open_current(tail, &current, now, err);
    if (tail->pipe_fd >= 0) {
        return read_pipe(tail, err);
    }
    bool more = false;
    for (size_t i = 0; i < tail->cursors.count; i++) {
        more |= read_file(tail, i, now);
    }
    more = more || adopt_unseen(tail, now);
    retire_rotated(tail, &current, now);
    return more ? TAIL_MORE : ok ? TAIL_CAUGHT_UP : TAIL_FAILED;
}

int tail_pipe(const struct tail *tail)
{
    return tail->pipe_fd;
}

/* Bookmarks */

void tail_write_bookmark(const struct tail *tail, double now, struct buffer *out)
{
    bytes_put_number(out, BOOKMARK_FORMAT);
    bytes_put_real(out, now);
    bytes_put_number(out, tail->cursors.count);
    for (size_t i = 0; i < tail->cursors.count; i++) {
        const struct position *at = &tail->cursors.items[i].at;
        bytes_put_number(out, at->inode);
        bytes_put_number(out, at->offset);
        bytes_put_number(out, at->head_hash);
        bytes_put_number(out, at->skipping);
    }
}

static bool resume(struct tail *tail, struct span bookmark, double now)
{
    struct bytes_reader in = {bookmark.text, bookmark.length, false};
    bool known = bytes_get_number(&in) == BOOKMARK_FORMAT;
    double written = bytes_get_real(&in);
    size_t count = bytes_get_count(&in);
    struct position *positions = NEW_ARRAY(struct position, count);
    for (size_t i = 0; i < count; i++) {
        positions[i].inode = bytes_get_number(&in);
        positions[i].offset = bytes_get_number(&in);
        positions[i].head_hash = bytes_get_number(&in);
        positions[i].skipping = bytes_get_below(&in, 2);
    }
    bool ok = known && !in.failed;
    if (ok) {
        candidate_list candidates = open_candidates(tail);
        for (size_t i = 0; i < count; i++) {
            recover(tail, &candidates, positions[i], now);
        }
        adopt_newer(tail, &candidates, written, now);
    }
    free(positions);
    return ok;
}

/* Old lines would be taken for a burst of requests. */
static void start_at_end(struct tail *tail, double now)
{
    struct stat current = {0};
    struct error ignored; /* tail_read() will meet it again */
    open_current(tail, &current, now, &ignored);
    if (tail->cursors.count > 0 && current.st_size > 0) {
        struct cursor *cursor = &tail->cursors.items[0];
        char last;
        cursor->at.offset = current.st_size;
        cursor->at.head_hash = hash_head(cursor->fd, current.st_size);
        cursor->at.skipping = pread(cursor->fd, &last, 1, current.st_size - 1) == 1 && last != '\n';
    }
}

struct tail *tail_open(const char *path, struct span bookmark, line_handler *handle, void *data,
                       double now)
{
    struct tail *tail = NEW(struct tail);
    bool standard = strcmp(path, "-") == 0;
    tail->path = mem_string(standard ? "standard input" : path);
    const char *slash = strrchr(path, '/');
    tail->folder = slash ? mem_text(path, slash + 1 - path) : mem_string(".");
    tail->opened = now;
    tail->handle = handle;
    tail->data = data;
    tail->pipe_fd = standard ? STDIN_FILENO : -1;
    if (!standard && !resume(tail, bookmark, now)) {
        start_at_end(tail, now);
    }
    return tail;
}

void tail_close(struct tail *tail)
{
    for (size_t i = 0; i < tail->cursors.count; i++) {
        close(tail->cursors.items[i].fd);
    }
    if (tail->pipe_fd > STDIN_FILENO) {
        close(tail->pipe_fd);
    }
    free(tail->cursors.items);
    free(tail->path);
    free(tail->folder);
    free(tail);
}
