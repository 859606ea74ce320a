/* Where one nginx's things are. `configure` records it in setup.json, for the other commands. */
#pragma once

#include "solvers/base/error.h"
#include "solvers/base/pool.h"

/* Paths are absolute, and pass syntax_check_path(). Start it zeroed. */
struct setup {
    const char *dir;
    const char *control; /* ADDRESS:PORT on loopback */
    const char *cache_dir;
    const char *access_log;
    const char *error_log;
    const char *pid_file;
    struct pool texts;
};

/* Sets `dir` alone. */
bool setup_locate(struct setup *setup, const char *dir, struct error *err);
/* Sets `dir`, and the rest from the record there. */
bool setup_load(struct setup *setup, const char *dir, struct error *err);
bool setup_parse(struct setup *setup, const char *json, size_t length, struct error *err);
bool setup_save(const struct setup *setup, struct error *err);
void setup_free(struct setup *setup);

/* These two return text that belongs to the setup. */
const char *setup_join(struct setup *setup, const char *dir, const char *name);
const char *setup_absolute(struct setup *setup, const char *path);

bool setup_check_control(const char *address, struct error *err);
