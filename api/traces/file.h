/* Private to this folder: the requests of one file, with their times as written. */
#pragma once

#include "api/text/csv.h"
#include "api/traces/trace.h"

/* What the files of one trace share. */
struct trace_context {
    const struct topology *topology;
    VECTOR(uint32_t) entries; /* the routers that the clients of logs are spread over */
    struct names *aliases;    /* what was written for a router in place of its id */
    VECTOR(uint32_t) aliased; /* by alias, the node or NO_ID */
    struct trace_counts counts;
};

struct trace_file {
    struct trace_context *context;
    struct source *source;
    const char *label;
    struct csv *csv; /* NULL for a log */
    size_t line;     /* of a log */
    struct buffer name;
};

/* Finds the format of a file whose first three fields are set. Close it even on failure. */
bool trace_file_open(struct trace_file *file, struct error *err);
void trace_file_close(struct trace_file *file);

/* False on failure, and at the end, where err->kind is ERROR_NONE. */
bool trace_file_next(struct trace_file *file, struct trace_record *record, struct error *err);
