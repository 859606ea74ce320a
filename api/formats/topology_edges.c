/*
 * Edge lists: a table with a header, or bare lines of two nodes and a cost, as Rocketfuel and
 * NetworkX write them. Any two words would pass for a link, so without a header a line must end in
 * its cost or join two numbers; otherwise a stray sentence could replace a network.
 */
#include "api/formats/draft.h"
#include "api/text/csv.h"
#include "api/text/row.h"

enum {
    SOURCE,
    TARGET,
    COST,
    BLANKS = ' ', /* as a separator: any run of them */
};

static bool uses_file_costs(const struct draft *draft)
{
    return draft->settings.costing == COSTING_OWN || draft->settings.costing == COSTING_NAMED;
}

/* `cost_name` is the attribute under which the draft gets the cost, which may be empty. */
static bool add_edge(struct draft *draft, const struct span fields[3], const char *cost_name,
                     enum decimal_mark mark, struct error *err)
{
    struct attribute cost = {.name = cost_name};
    bool has_cost = fields[COST].length > 0 && uses_file_costs(draft);
    if (has_cost && !cost_parse(fields[COST], mark, &cost.number, err)) {
        return error_prefix(err, "%s: ", cost_name);
    }
    uint32_t source = draft_mention_node(draft, fields[SOURCE], err);
    uint32_t target = source == NO_ID ? NO_ID : draft_mention_node(draft, fields[TARGET], err);
    return target != NO_ID &&
           draft_add_link(draft, source, target, (struct attributes){&cost, has_cost}, err);
}

static bool read_table(struct draft *draft, struct csv *csv, struct error *err)
{
    if (!csv_has(csv, COST) && draft->settings.costing == COSTING_OWN) {
        warnings_add(draft->warnings, "no column is called cost, weight, latency or delay, so "
                                      "every link costs 1; name any other as the link cost");
    }
    for (const struct span *row; (row = csv_next(csv, err));) {
        if (!add_edge(draft, row, draft->cost_attribute, csv_decimal_mark(csv, COST), err)) {
            return error_prefix(err, "line %zu: ", csv_line(csv));
        }
    }
    return err->kind == ERROR_NONE;
}

struct bare_list {
    char separator; /* 0 until the first link shows it */
    size_t width;
    struct row row;
    struct buffer line; /* terminated, for row_split() */
};

static size_t split_line(struct bare_list *list, char separator)
{
    struct row *row = &list->row;
    if (separator != BLANKS) {
        return row_split(row, list->line.data, separator) == ROW_WHOLE ? row->fields.count : 0;
    }
    row->fields.count = 0;
    struct span rest = span_of(list->line.data);
    for (struct span word; (word = span_word(&rest)).length > 0 && *word.text != '#';) {
        VECTOR_PUSH(&row->fields, word);
    }
    return row->fields.count;
}

static bool is_whole_number(struct span field)
{
    return field.length > 0 && strspn(field.text, "0123456789") >= field.length;
}

static bool looks_like_link(const struct span *fields, size_t count)
{
    double cost;
    struct error ignored;
    return count == 3 ? cost_parse(fields[COST], DECIMAL_POINT, &cost, &ignored)
                      : count == 2 && is_whole_number(fields[0]) && is_whole_number(fields[1]);
}

/* Blanks come last: Rocketfuel's names have commas in them, but never make a link when cut there.
 */
static bool choose_separator(struct bare_list *list)
{
    for (const char *separator = "\t;, "; *separator; separator++) {
        list->width = split_line(list, *separator);
        if (looks_like_link(list->row.fields.items, list->width)) {
            list->separator = *separator;
            return true;
        }
    }
    return false;
}

static bool read_bare_line(struct draft *draft, struct bare_list *list, struct error *err)
{
    size_t width = split_line(list, list->separator);
    if (width > 0 && row_is_empty(&list->row)) {
        return true;
    }
    if (width != list->width) {
        return error_set(err, ERROR_SYNTAX, "it must have %zu fields, like the first link",
                         list->width);
    }
    const struct span *found = list->row.fields.items;
    struct span fields[] = {found[SOURCE], found[TARGET], width > COST ? found[COST] : span_of("")};
    bool weight = strcmp(draft->cost_attribute, "weight") == 0;
    return add_edge(draft, fields, weight ? "weight" : "cost",
                    list->separator == ';' ? DECIMAL_UNKNOWN : DECIMAL_USUAL, err);
}

static bool is_plain_header(struct span line)
{
    struct span first = span_word(&line);
    return span_is(first, "source") && span_is(span_word(&line), "target");
}

static bool read_bare(struct draft *draft, struct span text, struct bare_list *list,
                      struct error *err)
{
    for (size_t number = 1; text.length > 0; number++) {
        struct span line = span_trim(span_cut(&text, '\n'));
        if (line.length == 0 || *line.text == '#' || *line.text == '%' ||
            (!list->separator && is_plain_header(line))) {
            continue;
        }
        if (line.length > CSV_ROW_MAX) {
            return error_set(err, ERROR_TOO_LARGE, "line %zu is over the limit of %d bytes", number,
                             CSV_ROW_MAX);
        }
        list->line.length = 0;
        buffer_append(&list->line, line.text, line.length);
        if (!list->separator && !choose_separator(list)) {
            return error_set(err, ERROR_SYNTAX,
                             "line %zu: this is no topology in a known format; give JSON, GraphML, "
                             "GML, Mini-NDN, CSV with the header source,target,cost, or lines of "
                             "two nodes and a cost of 0 or more",
                             number);
        }
        if (!read_bare_line(draft, list, err)) {
            return error_prefix(err, "line %zu: ", number);
        }
    }
    return true;
}

bool draft_read_edge_list(struct draft *draft, struct source *source, struct error *err)
{
    bool named = draft->settings.costing == COSTING_NAMED;
    const struct csv_column columns[] = {
        [SOURCE] = {"source", false, "from,src,node1,u"},
        [TARGET] = {"target", false, "to,dst,dest,destination,node2,v"},
        [COST] = {draft->cost_attribute, true, named ? NULL : "weight,latency,delay,metric"},
    };
    struct csv *csv = csv_open(source, columns, LENGTH_OF(columns), err);
    if (csv) {
        bool ok = read_table(draft, csv, err);
        csv_close(csv);
        return ok;
    }
    if (err->kind != ERROR_SYNTAX) {
        return false;
    }
    struct bare_list list = {0};
    bool ok = read_bare(draft, source_window(source), &list, err);
    row_free(&list.row);
    buffer_free(&list.line);
    return ok;
}
