#include "api/text/input.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#define ZLIB_CONST
#include <zlib.h>

#include "solvers/base/memory.h"

enum {
    BLOCK = 64 << 10,
    GZIP_WINDOW_BITS = 16 + MAX_WBITS,
};

struct input {
    int fd; /* -1 for memory, and once the file has ended */
    unsigned char *block;
    const unsigned char *at; /* saved bytes not yet used */
    size_t left;
    size_t saved; /* the length of all the saved bytes; 0 if unknown */
    size_t used;
    size_t limit;
    size_t total;
    bool started;
    bool gzip;
    bool between_members;
    z_stream stream;
};

struct input *input_from_memory(const void *bytes, size_t length, size_t limit)
{
    struct input *input = NEW(struct input);
    *input = (struct input){.fd = -1, .at = bytes, .left = length, .saved = length, .limit = limit};
    return input;
}

struct input *input_open(const char *path, size_t limit, struct error *err)
{
    int fd = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                    : open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        error_format(err, errno == ENOENT ? ERROR_NOT_FOUND : ERROR_SYSTEM, "cannot open %s: %s",
                     path, strerror(errno));
        return NULL;
    }
    struct input *input = input_from_memory(NULL, 0, limit);
    struct stat status;
    input->saved = fstat(fd, &status) == 0 && S_ISREG(status.st_mode) ? (size_t)status.st_size : 0;
    input->fd = fd;
    input->block = mem_resize(NULL, BLOCK, 1);
    return input;
}

void input_close(struct input *input)
{
    if (input->gzip) {
        inflateEnd(&input->stream);
    }
    if (input->fd >= 0) {
        close(input->fd);
    }
    free(input->block);
    free(input);
}

/* Afterwards `left` is 0 only at the end. */
static bool refill(struct input *input, struct error *err)
{
    if (input->left > 0 || input->fd < 0) {
        return true;
    }
    input->at = input->block;
    while (input->left < BLOCK && input->fd >= 0) {
        ssize_t got = read(input->fd, input->block + input->left, BLOCK - input->left);
        if (got > 0) {
            input->left += (size_t)got;
        } else if (got == 0) {
            close(input->fd);
            input->fd = -1;
        } else if (errno != EINTR) {
            return error_set(err, ERROR_SYSTEM, "cannot read: %s", strerror(errno));
        }
    }
    return true;
}

static bool start(struct input *input, struct error *err)
{
    input->started = true;
    if (!refill(input, err)) {
        return false;
    }
    input->gzip = input->left >= 2 && input->at[0] == 0x1F && input->at[1] == 0x8B;
    if (input->gzip && inflateInit2(&input->stream, GZIP_WINDOW_BITS) != Z_OK) {
        return error_set(err, ERROR_SYSTEM, "zlib could not start");
    }
    return true;
}

static size_t available(const struct input *input)
{
    return input->left < BLOCK ? input->left : BLOCK;
}

static void consume(struct input *input, size_t length)
{
    input->at += length;
    input->left -= length;
    input->used += length;
}

static void copy_block(struct input *input, struct buffer *out)
{
    size_t length = available(input);
    if (length > 0) {
        buffer_append(out, input->at, length);
        consume(input, length);
    }
}

/* Files joined with cat are one gzip file of several members. */
static bool inflate_some(struct input *input, struct error *err)
{
    z_stream *stream = &input->stream;
    size_t offered = available(input);
    stream->next_in = input->at;
    stream->avail_in = (uInt)offered;
    int status = inflate(stream, Z_NO_FLUSH);
    consume(input, offered - stream->avail_in);
    input->between_members = status == Z_STREAM_END;
    if (status == Z_STREAM_END) {
        status = inflateReset(stream);
    }
    if (status != Z_OK) {
        return error_set(err, ERROR_SYNTAX, "the gzip data is damaged (%s); copy it again",
                         stream->msg ? stream->msg : "it ends too soon");
    }
    return true;
}

static bool inflate_block(struct input *input, struct buffer *out, struct error *err)
{
    input->stream.next_out = (unsigned char *)buffer_reserve(out, BLOCK);
    input->stream.avail_out = BLOCK;
    while (input->stream.avail_out > 0 && (input->left > 0 || !input->between_members)) {
        if (!inflate_some(input, err) || !refill(input, err)) {
            return false;
        }
    }
    out->length += BLOCK - input->stream.avail_out;
    return true;
}

bool input_read(struct input *input, struct buffer *out, bool *ended, struct error *err)
{
    if (!input->started && !start(input, err)) {
        return false;
    }
    size_t before = out->length;
    if (!input->gzip) {
        copy_block(input, out);
    } else if (!inflate_block(input, out, err)) {
        return false;
    }
    buffer_append(out, "", 0);
    input->total += out->length - before;
    if (input->total > input->limit) {
        return error_set(err, ERROR_TOO_LARGE, "the text is over the limit of %zu bytes%s",
                         input->limit, input->gzip ? " once unpacked" : "");
    }
    if (!refill(input, err)) {
        return false;
    }
    *ended = input->left == 0 && (!input->gzip || input->between_members);
    return true;
}

double input_progress(const struct input *input)
{
    if (input->fd < 0 && input->left == 0) {
        return 1;
    }
    return input->saved > 0 ? fmin(1, (double)input->used / (double)input->saved) : NAN;
}
