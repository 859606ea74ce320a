/* A router's table and routes as nginx configuration: the file table.conf. */
#pragma once

#include <stdint.h>

#include "clients/lib/placementd-client.h"
#include "solvers/base/buffer.h"

#define TABLE_FILE "table.conf"

enum {
    STAMP_LENGTH = 16
};

struct table_conf {
    struct buffer text;
    /* nginx serves it. Plans that differ only in versions or order have the same one. */
    char stamp[STAMP_LENGTH + 1];
    struct error left_out; /* what nginx cannot be told, if the kind is not ERROR_NONE */
};

/* A NULL view gives the table of a cache that has no plan. `item_size` is the mean bytes of an
 * object, or 0 for unknown. It may wait for the resolver, for peers that have host names. */
void table_conf_render(struct table_conf *conf, const struct pdc_view *view, const char *cache_dir,
                       uint64_t item_size);

/* Whether nginx can be told to hold the name. */
bool table_conf_can_list(const char *name);

/* Whether a file's text has that stamp. */
bool table_conf_has_stamp(const char *text, const char *stamp);
