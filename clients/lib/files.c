#include "clients/lib/files.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "solvers/base/memory.h"

char *path_join(const char *directory, const char *name)
{
    struct buffer path = {0};
    buffer_printf(&path, "%s/%s", directory, name);
    return path.data;
}

bool directory_make(const char *path, mode_t mode, struct error *err)
{
    char *parent = mem_string(path);
    for (char *slash = parent; *slash && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(parent, 0755);
        *slash = '/';
    }
    free(parent);
    return mkdir(path, mode) == 0 || errno == EEXIST ||
           error_set(err, ERROR_SYSTEM, "cannot make the directory %s: %s", path, strerror(errno));
}

bool file_read(const char *path, struct buffer *out, struct error *err)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t got = -1;
    while (fd >= 0 && (got = read(fd, buffer_reserve(out, 65536), 65536)) > 0) {
        out->length += got;
    }
    int cause = errno;
    buffer_puts(out, "");
    if (fd >= 0) {
        close(fd);
    }
    return got == 0 || error_set(err, cause == ENOENT ? ERROR_NOT_FOUND : ERROR_SYSTEM,
                                 "cannot read %s: %s", path, strerror(cause));
}

static bool write_durably(const char *path, const struct buffer *contents)
{
    int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW, 0644);
    if (fd < 0) {
        return false;
    }
    size_t done = 0;
    ssize_t wrote;
    while (done < contents->length &&
           (wrote = write(fd, contents->data + done, contents->length - done)) > 0) {
        done += wrote;
    }
    bool ok = done == contents->length && fsync(fd) == 0;
    return close(fd) == 0 && ok;
}

static void sync_parent(const char *path)
{
    char *copy = mem_string(path);
    int fd = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd >= 0) {
        fsync(fd);
        close(fd);
    }
    free(copy);
}

bool file_replace(const char *path, const struct buffer *contents, struct error *err)
{
    struct buffer draft = {0};
    buffer_printf(&draft, "%s.new", path);
    bool ok = write_durably(draft.data, contents) && rename(draft.data, path) == 0;
    if (ok) {
        sync_parent(path);
    } else {
        error_format(err, ERROR_SYSTEM, "cannot write %s: %s", path, strerror(errno));
        unlink(draft.data);
    }
    buffer_free(&draft);
    return ok;
}
