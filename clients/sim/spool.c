#include "clients/sim/spool.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static FILE *open_nameless(const char *folder)
{
    char name[PATH_MAX];
    snprintf(name, sizeof name, "%s/placectl-XXXXXX", folder);
    int fd = mkstemp(name);
    if (fd < 0) {
        return NULL;
    }
    unlink(name);
    return fdopen(fd, "w");
}

static bool copy_all(FILE *from, FILE *to)
{
    char block[1 << 16];
    for (size_t length; (length = fread(block, 1, sizeof block, from)) > 0;) {
        if (fwrite(block, 1, length, to) != length) {
            return false;
        }
    }
    return !ferror(from) && fflush(to) == 0;
}

bool spool_if_pipe(struct spool *spool, const char *path, struct error *err)
{
    bool is_stdin = strcmp(path, "-") == 0;
    struct stat status;
    /* What cannot be read at all is for the reader to report. */
    if (!is_stdin &&
        (stat(path, &status) != 0 || S_ISREG(status.st_mode) || S_ISDIR(status.st_mode))) {
        return true;
    }
    FILE *from = is_stdin ? stdin : fopen(path, "r");
    if (!from) {
        return error_set(err, ERROR_SYSTEM, "cannot open %s: %s", path, strerror(errno));
    }
    const char *folder = getenv("TMPDIR");
    folder = folder && *folder ? folder : P_tmpdir;
    spool->file = open_nameless(folder);
    bool ok = spool->file && copy_all(from, spool->file);
    if (ok) {
        snprintf(spool->path, sizeof spool->path, "/proc/self/fd/%d", fileno(spool->file));
    } else {
        error_format(err, ERROR_SYSTEM,
                     "the trace has to be read twice, and cannot be copied to %s: %s; give a file, "
                     "or set TMPDIR",
                     folder, strerror(errno));
    }
    if (!is_stdin) {
        fclose(from);
    }
    return ok;
}

void spool_close(struct spool *spool)
{
    if (spool->file) {
        fclose(spool->file);
    }
}
