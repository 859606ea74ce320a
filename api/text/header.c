/*
 * The header is the first line that, cut at one of the separators, names every required column.
 * That one rule skips titles, comments and Excel's "sep=;", and needs no counting of commas.
 */
#include "api/text/header.h"

#include "api/text/row.h"

enum {
    TITLE_LINES_MAX = 100
};

static const char separators[] = ",;\t|";

struct search {
    const struct csv_column *columns;
    size_t count;
    struct row row;
    const char *repeated; /* a column that the last line tried names twice */
    /* The nearest miss, for the message. */
    size_t most_found;
    size_t nearest_line;
    const char *missing;
};

/* Without the "#" of a commented header, or the byte-order mark of a file pasted under a title. */
static struct span bare_heading(struct span field)
{
    while (field.length > 0 && strchr("#\xEF\xBB\xBF", *field.text)) {
        field = (struct span){field.text + 1, field.length - 1};
    }
    return span_trim(field);
}

static size_t find_heading(struct search *search, struct span heading, const char *column)
{
    size_t found = NO_FIELD;
    for (size_t i = 0; i < search->row.fields.count; i++) {
        struct span field = bare_heading(search->row.fields.items[i]);
        if (field.length == heading.length &&
            strncasecmp(field.text, heading.text, field.length) == 0) {
            search->repeated = found == NO_FIELD ? search->repeated : column;
            found = i;
        }
    }
    return found;
}

static size_t find_column(struct search *search, const struct csv_column *column)
{
    size_t field = find_heading(search, span_of(column->name), column->name);
    struct span aliases = span_of(column->aliases ? column->aliases : "");
    while (field == NO_FIELD && aliases.length > 0) {
        field = find_heading(search, span_cut(&aliases, ','), column->name);
    }
    return field;
}

static bool row_is_header(struct search *search, struct header *header)
{
    size_t found = 0;
    const char *missing = NULL;
    search->repeated = NULL;
    for (size_t i = 0; i < search->count; i++) {
        header->field_of[i] = find_column(search, &search->columns[i]);
        if (header->field_of[i] != NO_FIELD) {
            found++;
        } else if (!search->columns[i].optional && !missing) {
            missing = search->columns[i].name;
        }
    }
    if (found > search->most_found) {
        search->most_found = found;
        search->nearest_line = header->line;
        search->missing = missing;
    }
    header->field_count = search->row.fields.count;
    return !missing;
}

static bool line_is_header(struct search *search, struct header *header)
{
    char *line = mem_text(header->text.text, header->text.length);
    bool found = false;
    for (const char *separator = separators; *separator && !found; separator++) {
        header->separator = *separator;
        found =
            row_split(&search->row, line, *separator) == ROW_WHOLE && row_is_header(search, header);
    }
    free(line);
    return found;
}

static bool explain_absence(const struct search *search, bool empty, struct error *err)
{
    struct buffer wanted = {0};
    for (size_t i = 0; i < search->count; i++) {
        if (!search->columns[i].optional) {
            buffer_printf(&wanted, "%s%s", wanted.length ? "," : "", search->columns[i].name);
        }
    }
    if (search->missing) {
        error_format(err, ERROR_SYNTAX, "line %zu: the header has no column \"%s\"; it needs %s",
                     search->nearest_line, search->missing, wanted.data);
    } else {
        error_format(err, ERROR_SYNTAX, "%s; start with a line that names the columns: %s",
                     empty ? "the text is empty" : "line 1: there is no header", wanted.data);
    }
    buffer_free(&wanted);
    return false;
}

bool header_find(const char *text, const struct csv_column *columns, size_t count,
                 struct header *header, struct error *err)
{
    struct search search = {.columns = columns, .count = count};
    struct span rest = span_of(text);
    bool found = false;
    for (size_t line = 1; !found && rest.length > 0 && line <= TITLE_LINES_MAX; line++) {
        header->line = line;
        header->text = span_cut(&rest, '\n');
        found = line_is_header(&search, header);
    }
    row_free(&search.row);
    if (!found) {
        return explain_absence(&search, span_trim(span_of(text)).length == 0, err);
    }
    if (search.repeated) {
        return error_set(err, ERROR_INVALID, "line %zu: two columns are called \"%s\"; remove one",
                         header->line, search.repeated);
    }
    return true;
}
