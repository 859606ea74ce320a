#include "clients/lib/state.h"

#include <stdlib.h>
#include <string.h>

#include "clients/lib/files.h"
#include "solvers/base/hash.h"

static const char magic[] = "placementd-state\n";

enum {
    MAGIC_LENGTH = sizeof magic - 1,
    STATE_FORMAT = 1,
};

void state_wrap(struct buffer *out, const char *router, const struct buffer *payload)
{
    buffer_puts(out, magic);
    bytes_put_number(out, STATE_FORMAT);
    bytes_put_text(out, router, strlen(router));
    bytes_put_number(out, hash_bytes(payload->data, payload->length, 0));
    buffer_append(out, payload->data, payload->length);
}

bool state_unwrap(struct bytes_reader *in, const char *router, struct error *err)
{
    if (in->left < MAGIC_LENGTH || memcmp(in->at, magic, MAGIC_LENGTH) != 0) {
        return error_set(err, ERROR_SYNTAX, "it is damaged");
    }
    in->at += MAGIC_LENGTH;
    in->left -= MAGIC_LENGTH;
    uint64_t format = bytes_get_number(in);
    if (format > STATE_FORMAT) {
        return error_set(err, ERROR_CONFLICT, "a newer release wrote it; upgrade, or remove it");
    }
    size_t length;
    const char *owner = bytes_get_text(in, &length);
    uint64_t checksum = bytes_get_number(in);
    if (format == 0 || in->failed || checksum != hash_bytes(in->at, in->left, 0)) {
        return error_set(err, ERROR_SYNTAX, "it is damaged");
    }
    return (length == strlen(router) && memcmp(owner, router, length) == 0) ||
           error_set(err, ERROR_SYNTAX, "it belongs to the router \"%.*s\"", (int)length, owner);
}

bool state_save(const struct state_dir *dir, const char *name, const struct buffer *payload,
                struct error *err)
{
    if (!dir->directory) {
        return true;
    }
    struct buffer contents = {0};
    state_wrap(&contents, dir->router, payload);
    char *path = path_join(dir->directory, name);
    bool ok = file_replace(path, &contents, err);
    free(path);
    buffer_free(&contents);
    return ok;
}

bool state_load(const struct state_dir *dir, const char *name, state_decoder *decode, void *data,
                struct error *err)
{
    if (!dir->directory) {
        return true;
    }
    struct buffer contents = {0};
    char *path = path_join(dir->directory, name);
    bool ok = file_read(path, &contents, err);
    if (ok) {
        struct bytes_reader in = {contents.data, contents.length, false};
        ok = (state_unwrap(&in, dir->router, err) &&
              (decode(data, &in) || error_set(err, ERROR_SYNTAX, "it is damaged"))) ||
             error_prefix(err, "cannot use %s: ", path);
    } else {
        ok = err->kind == ERROR_NOT_FOUND;
    }
    free(path);
    buffer_free(&contents);
    return ok;
}
