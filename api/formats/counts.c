#include "api/formats/counts.h"

#include <math.h>

#include "api/text/csv.h"
#include "solvers/forecast/report.h"

enum {
    ROUTER,
    NAME,
    COUNT,
    SIZE,
};

static bool read_row(struct csv *csv, const struct span *fields, struct count_row *row,
                     struct error *err)
{
    *row = (struct count_row){.router = fields[ROUTER], .name = fields[NAME]};
    if (!csv_number(csv, COUNT, &row->count, err)) {
        return false;
    }
    if (row->count < 0 || row->count > REPORT_COUNT_MAX) {
        error_format(err, ERROR_INVALID, "%g is out of range; give a number from 0 to %g",
                     row->count, REPORT_COUNT_MAX);
        return csv_blame(csv, COUNT, err);
    }
    return fields[SIZE].length == 0 || csv_amount(csv, SIZE, &row->size, err);
}

/* Content may really be called "total", so such a row earns a warning and still counts. */
static bool looks_like_totals(const struct count_row *row, double sum_above)
{
    static const char *const labels[] = {"total", "totals", "grand total", "sum"};
    return fabs(row->count - sum_above) < 1e-9 * sum_above &&
           span_is_any(row->name, labels, LENGTH_OF(labels));
}

bool counts_read(struct source *source, bool needs_router, count_visitor *visit, void *data,
                 struct warnings *warnings, struct error *err)
{
    const struct csv_column columns[] = {
        [ROUTER] = {"router", !needs_router, NULL},
        [NAME] = {"name", false, NULL},
        [COUNT] = {"count", false, NULL},
        [SIZE] = {"size", true, NULL},
    };
    struct csv *csv = csv_open(source, columns, LENGTH_OF(columns), err);
    if (!csv) {
        return false;
    }
    const struct span *fields;
    struct count_row row;
    double sum = 0;
    while ((fields = csv_next(csv, err)) && read_row(csv, fields, &row, err)) {
        if (!visit(data, &row, err)) {
            error_prepend(err, "line %zu: ", csv_line(csv));
            break;
        }
        if (looks_like_totals(&row, sum)) {
            warnings_add(warnings,
                         "line %zu: \"%.*s\" was counted as a name, but its count is the sum of "
                         "those above; leave out a row of totals",
                         csv_line(csv), SPAN_SHOWN(row.name));
        }
        sum += row.count;
    }
    csv_close(csv);
    return err->kind == ERROR_NONE;
}

uint32_t router_find(const struct topology *topology, struct span id, struct error *err)
{
    uint32_t node = topology_find(topology, id.text, id.length);
    if (node != NO_ID) {
        return node;
    }
    char *text = mem_text(id.text, id.length);
    uint32_t labelled = topology_resolve(topology, text, err);
    if (labelled != NO_ID) {
        error_format(err, ERROR_INVALID, "\"%.60s\" is a label; use that node's id, \"%s\"", text,
                     topology->nodes[labelled].id);
    } else {
        error_format(err, ERROR_INVALID,
                     "the topology has no node \"%.60s\"; add it there, or correct the id", text);
    }
    free(text);
    return NO_ID;
}
