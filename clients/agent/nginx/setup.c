#include "clients/agent/nginx/setup.h"

#include <unistd.h>

#include "api/json/fields.h"
#include "api/json/read.h"
#include "api/json/write.h"
#include "clients/agent/nginx/syntax.h"
#include "clients/lib/files.h"

enum {
    SETUP_FORMAT = 1
};

static const char setup_file[] = "setup.json";

static const struct field {
    const char *key;
    size_t offset;
    bool (*check)(const char *value, struct error *err);
} fields[] = {
    {"control", offsetof(struct setup, control), setup_check_control},
    {"cache_dir", offsetof(struct setup, cache_dir), syntax_check_path},
    {"access_log", offsetof(struct setup, access_log), syntax_check_path},
    {"error_log", offsetof(struct setup, error_log), syntax_check_path},
    {"pid_file", offsetof(struct setup, pid_file), syntax_check_path},
};

static const char **field_of(const struct setup *setup, const struct field *field)
{
    return (const char **)((const char *)setup + field->offset);
}

const char *setup_join(struct setup *setup, const char *dir, const char *name)
{
    char *path = path_join(dir, name);
    const char *kept = pool_text(&setup->texts, path, strlen(path));
    free(path);
    return kept;
}

const char *setup_absolute(struct setup *setup, const char *path)
{
    size_t length = strlen(path);
    while (length > 1 && path[length - 1] == '/') {
        length--;
    }
    const char *kept = pool_text(&setup->texts, path, length);
    char *here = path[0] == '/' ? NULL : getcwd(NULL, 0);
    kept = here ? setup_join(setup, here, kept) : kept;
    free(here);
    return kept;
}

bool setup_check_control(const char *address, struct error *err)
{
    bool loopback = strncmp(address, "[::1]:", 6) == 0 ||
                    (strncmp(address, "127.", 4) == 0 && strchr(address, ':') &&
                     !address[strspn(address, "0123456789.:")]);
    return syntax_check_listen(address, err) &&
           (loopback || error_set(err, ERROR_INVALID,
                                  "\"%s\" is not on loopback, and whoever reaches it can empty the "
                                  "cache; write it like 127.0.0.1:8082",
                                  address));
}

bool setup_locate(struct setup *setup, const char *dir, struct error *err)
{
    setup->dir = setup_absolute(setup, dir);
    return syntax_check_path(setup->dir, err);
}

bool setup_parse(struct setup *setup, const char *json, size_t length, struct error *err)
{
    json_t *root = json_parse(json, length, JSON_MEMORY_SMALL, err);
    uint64_t format = 0;
    bool ok =
        root && json_expect(root, JSON_OBJECT, "it", err) &&
        json_get_whole(root, "format", UINT32_MAX, &format, err) &&
        (format <= SETUP_FORMAT || error_set(err, ERROR_CONFLICT, "a newer release wrote it"));
    for (const struct field *field = fields; ok && field < fields + LENGTH_OF(fields); field++) {
        const char *value = "";
        ok = json_require(root, field->key, err) && json_get_text(root, field->key, &value, err) &&
             field->check(value, err);
        *field_of(setup, field) = pool_text(&setup->texts, value, strlen(value));
    }
    json_decref(root);
    return ok;
}

bool setup_load(struct setup *setup, const char *dir, struct error *err)
{
    if (!setup_locate(setup, dir, err)) {
        return false;
    }
    struct buffer json = {0};
    const char *path = setup_join(setup, setup->dir, setup_file);
    bool ok = file_read(path, &json, err) && (setup_parse(setup, json.data, json.length, err) ||
                                              error_prefix(err, "cannot use %s: ", path));
    buffer_free(&json);
    return ok || error_set(err, err->kind,
                           "%s; run \"placement-agent configure --origin URL\" with the same "
                           "--nginx-dir, or give --command for another kind of cache",
                           err->message);
}

bool setup_save(const struct setup *setup, struct error *err)
{
    json_t *root = json_pack("{s:i}", "format", SETUP_FORMAT);
    for (const struct field *field = fields; field < fields + LENGTH_OF(fields); field++) {
        json_object_set_new(root, field->key, json_string(*field_of(setup, field)));
    }
    struct buffer json = {0};
    json_write_pretty(&json, root);
    char *path = path_join(setup->dir, setup_file);
    bool ok = file_replace(path, &json, err);
    free(path);
    buffer_free(&json);
    json_decref(root);
    return ok;
}

void setup_free(struct setup *setup)
{
    pool_free(&setup->texts);
}
