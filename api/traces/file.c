#include "api/traces/file.h"

#include <stdio.h>

#include "api/traces/access_log.h"
#include "solvers/base/hash.h"
#include "solvers/base/utf8.h"

enum {
    FORMAT_REACH = 32 << 10, /* the format is told from this much text */
    LINE_LENGTH_MAX = 1 << 20,
    LINE_SHOWN_MAX = 160,
    ALIASES_MAX = 4 * TOPOLOGY_NODES_MAX,
};

enum {
    TIME,
    ROUTER,
    NAME,
    SIZE,
};

static const struct csv_column columns[] = {
    [TIME] = {"time", false, "timestamp"},
    [ROUTER] = {"router", false, NULL},
    [NAME] = {"name", false, NULL},
    [SIZE] = {"size", true, "bytes"},
};

static bool looks_like_log(struct span rest)
{
    struct access_line line;
    struct error ignored;
    while (rest.length > 0) {
        if (access_line_parse(span_cut(&rest, '\n'), &line, &ignored)) {
            return true;
        }
    }
    return false;
}

bool trace_file_open(struct trace_file *file, struct error *err)
{
    file->source->tolerant = true;
    char first;
    if (!source_want(file->source, FORMAT_REACH, err) || !source_peek(file->source, &first, err)) {
        return false;
    }
    /* An empty file is a log that has just been rotated. */
    if (first == '\0' || looks_like_log(source_window(file->source))) {
        return true;
    }
    file->csv = csv_open(file->source, columns, LENGTH_OF(columns), err);
    return file->csv ||
           error_prefix(err, "neither a common or combined access log, nor a CSV trace: ");
}

void trace_file_close(struct trace_file *file)
{
    csv_close(file->csv);
    source_close(file->source);
    buffer_free(&file->name);
}

/* `why` starts with the number of the line. */
static void count_unreadable(struct trace_file *file, struct span text, const struct error *why)
{
    struct trace_counts *counts = &file->context->counts;
    if (counts->unreadable++ > 0) {
        return;
    }
    const char *remedy =
        memchr(text.text, SOURCE_BAD_BYTE, text.length)
            ? " (the line has NULs, or bytes of another encoding; save it as UTF-8)"
            : "";
    char *first = counts->first_unreadable;
    snprintf(first, sizeof counts->first_unreadable, "%.100s: %.200s%s: %.*s", file->label,
             why->message, remedy, text.length < LINE_SHOWN_MAX ? (int)text.length : LINE_SHOWN_MAX,
             text.text);
    utf8_make_printable(first, strlen(first));
}

/* Our CSV */

/* A search by label is slow, so its answers are kept. */
static uint32_t find_by_alias(struct trace_context *context, struct span text)
{
    uint32_t alias = names_find(context->aliases, text.text, text.length);
    if (alias != NO_ID) {
        return context->aliased.items[alias];
    }
    if (context->aliased.count == ALIASES_MAX || text.length > NODE_ID_LENGTH_MAX) {
        return NO_ID;
    }
    struct error ignored;
    alias = names_intern(context->aliases, text.text, text.length);
    uint32_t node =
        topology_resolve(context->topology, names_text(context->aliases, alias), &ignored);
    VECTOR_PUSH(&context->aliased, node);
    return node;
}

static bool read_row(struct trace_file *file, const struct span *row, struct trace_record *record,
                     struct error *err)
{
    struct span router = row[ROUTER];
    record->name = row[NAME];
    record->router = topology_find(file->context->topology, router.text, router.length);
    if (record->router == NO_ID &&
        (record->router = find_by_alias(file->context, router)) == NO_ID) {
        error_format(err, ERROR_NOT_FOUND, "the topology has no node \"%.*s\"", SPAN_SHOWN(router));
        return csv_blame(file->csv, ROUTER, err);
    }
    if (!name_check(record->name.text, record->name.length, err)) {
        return csv_blame(file->csv, NAME, err);
    }
    return csv_time(file->csv, TIME, &record->time, err) &&
           csv_amount(file->csv, SIZE, &record->size, err);
}

static bool next_of_csv(struct trace_file *file, struct trace_record *record, struct error *err)
{
    for (;;) {
        const struct span *row = csv_next(file->csv, err);
        if (row && read_row(file, row, record, err)) {
            return true;
        }
        if (err->kind == ERROR_NONE || !csv_skip(file->csv)) {
            return false;
        }
        count_unreadable(file, csv_text(file->csv), err);
    }
}

/* Access logs */

/* Of an overlong line, only the end is returned. False as for trace_file_next(). */
static bool next_line(struct trace_file *file, struct span *text, struct error *err)
{
    struct source *source = file->source;
    char *end;
    while (!(end = memchr(source->at, '\n', source_window(source).length)) && !source->ended) {
        if (source_window(source).length > LINE_LENGTH_MAX) {
            source->at = source->end - 1;
        }
        if (!source_extend(source, err)) {
            return false;
        }
    }
    if (source->at == source->end) {
        err->kind = ERROR_NONE;
        return false;
    }
    *text = span_between(source->at, end ? end : source->end);
    source->at = end ? end + 1 : source->end;
    file->line++;
    return true;
}

static bool read_request(struct trace_file *file, const struct access_line *line,
                         struct trace_record *record, struct error *err)
{
    const struct trace_context *context = file->context;
    uint64_t client = hash_bytes(line->client.text, line->client.length, 0);
    *record = (struct trace_record){
        .time = line->time,
        .name = access_log_unescape(line->target, &file->name),
        .router = context->entries.items[client % context->entries.count],
        .size = line->size,
    };
    if (name_check(record->name.text, record->name.length, err)) {
        return true;
    }
    /* Bytes that no name may have can stay escaped. */
    record->name = line->target;
    return name_check(record->name.text, record->name.length, err);
}

static bool next_of_log(struct trace_file *file, struct trace_record *record, struct error *err)
{
    for (struct span text; next_line(file, &text, err);) {
        struct access_line line;
        bool parsed = access_line_parse(text, &line, err);
        if (parsed && !span_is(line.method, "GET") && !span_is(line.method, "HEAD")) {
            file->context->counts.uncacheable++;
        } else if (parsed && read_request(file, &line, record, err)) {
            return true;
        } else if (span_trim(text).length > 0) {
            error_prepend(err, "line %zu: ", file->line);
            count_unreadable(file, text, err);
        }
    }
    return false;
}

bool trace_file_next(struct trace_file *file, struct trace_record *record, struct error *err)
{
    return file->csv ? next_of_csv(file, record, err) : next_of_log(file, record, err);
}
