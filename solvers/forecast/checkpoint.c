/* The ledger's stored form: its fields in order, and each slice's rows as they are in memory. */
#include <math.h>

#include "solvers/forecast/ledger_state.h"
#include "solvers/forecast/stored.h"

enum {
    CHECKPOINT_VERSION = 1
};

static void save_router(const struct router_record *record, struct buffer *out)
{
    bytes_put_real(out, record->received);
    bytes_put_real(out, record->covered_until);
    count_put(out, record->last_gap);
    count_put(out, record->guessed);
    count_put(out, record->lately.seconds);
    count_put(out, record->lately.requests);
    reactive_encode(&record->reactive, out);
    count_put(out, record->reactive_seconds);
    count_put(out, record->untold_seconds);
}

static void save_size(const struct size_record *record, struct buffer *out)
{
    bytes_put_number(out, record->largest);
    if (record->largest > 0) {
        bytes_put_number(out, record->runner_up);
        bytes_put_real(out, record->reported);
    }
}

static void save_slice(const struct slice *slice, struct buffer *out)
{
    bytes_put_real(out, slice->first);
    bytes_put_real(out, slice->last);
    bytes_put_number(out, slice->inexact);
    bytes_put_number(out, slice->coverage.count);
    for (size_t router = 0; router < slice->coverage.count; router++) {
        count_put(out, slice->coverage.items[router].seconds);
        count_put(out, slice->coverage.items[router].requests);
    }
    bytes_put_text(out, slice->rows.count ? slice->rows.bytes.data : "", slice->rows.bytes.length);
}

void ledger_save(struct ledger *ledger, struct buffer *out)
{
    ledger_pack(ledger);
    bytes_put_number(out, CHECKPOINT_VERSION);
    count_put(out, ledger->interval_s);
    count_put(out, ledger->window_s);
    count_put(out, ledger->offset);
    count_put(out, ledger->forgotten_requests);
    bytes_put_number(out, ledger->routers.count);
    for (uint32_t i = 0; i < ledger->routers.count; i++) {
        bytes_put_text(out, names_text(ledger->router_ids, i), names_length(ledger->router_ids, i));
        save_router(&ledger->routers.items[i], out);
    }
    bytes_put_number(out, ledger->sizes.count);
    for (uint32_t i = 0; i < ledger->sizes.count; i++) {
        bytes_put_text(out, names_text(ledger->names, i), names_length(ledger->names, i));
        save_size(&ledger->sizes.items[i], out);
    }
    bytes_put_number(out, ledger->slice_count);
    if (ledger->slice_count > 0) {
        bytes_put_real(out, ledger->clock);
    }
    for (size_t s = 0; s < ledger->slice_count; s++) {
        save_slice(&ledger->slices[s], out);
    }
}

static double get_time(struct bytes_reader *in)
{
    double time = bytes_get_real(in);
    if (fabs(time) <= 1e30) {
        return time;
    }
    in->failed = true;
    return 0;
}

static bool load_router(struct bytes_reader *in, struct ledger *ledger)
{
    size_t length;
    const char *id = bytes_get_text(in, &length);
    struct router_record record = {0};
    record.received = get_time(in);
    record.covered_until = get_time(in);
    record.last_gap = count_get(in);
    record.guessed = count_get(in);
    record.lately.seconds = count_get(in);
    record.lately.requests = count_get(in);
    reactive_decode(in, &record.reactive);
    record.reactive_seconds = count_get(in);
    record.untold_seconds = count_get(in);
    if (in->failed || names_intern(ledger->router_ids, id, length) != ledger->routers.count) {
        return false;
    }
    VECTOR_PUSH(&ledger->routers, record);
    return true;
}

static bool load_name(struct bytes_reader *in, struct ledger *ledger)
{
    size_t length;
    const char *name = bytes_get_text(in, &length);
    struct size_record record = {.largest = bytes_get_number(in)};
    if (record.largest > 0) {
        record.runner_up = bytes_get_number(in);
        record.reported = get_time(in);
    }
    struct error ignored;
    if (record.largest > AMOUNT_MAX || record.runner_up > record.largest ||
        !name_check(name, length, &ignored) ||
        names_intern(ledger->names, name, length) != ledger->sizes.count) {
        return false;
    }
    VECTOR_PUSH(&ledger->sizes, record);
    ledger->name_bytes += length;
    return true;
}

static bool load_slice(struct bytes_reader *in, struct ledger *ledger)
{
    struct slice *slice = &ledger->slices[ledger->slice_count++];
    slice->first = get_time(in);
    slice->last = get_time(in);
    slice->inexact = bytes_get_below(in, 2);
    uint32_t router_count = (uint32_t)ledger->routers.count;
    uint32_t covered = bytes_get_below(in, router_count + 1);
    for (uint32_t router = 0; router < covered && !in->failed; router++) {
        double seconds = count_get(in);
        slice_cover(slice, router, (struct coverage){seconds, count_get(in)});
    }
    size_t length;
    const char *bytes = bytes_get_text(in, &length);
    bool in_order = slice->first <= slice->last && slice->last <= ledger->clock &&
                    (slice == ledger->slices || slice[-1].last <= slice->first);
    return in_order &&
           rows_load(&slice->rows, bytes, length, (uint32_t)ledger->sizes.count, covered);
}

static bool load_each(struct bytes_reader *in, struct ledger *ledger, size_t count,
                      bool (*load_one)(struct bytes_reader *, struct ledger *))
{
    for (size_t i = 0; i < count; i++) {
        if (!load_one(in, ledger)) {
            return false;
        }
    }
    return !in->failed;
}

static bool load_fields(struct bytes_reader *in, struct ledger *ledger)
{
    ledger->interval_s = count_get(in);
    ledger->window_s = count_get(in);
    ledger->offset = count_get(in);
    ledger->forgotten_requests = count_get(in);
    if (ledger->interval_s < 1e-9 || ledger->window_s < 1e-9 ||
        !load_each(in, ledger, bytes_get_count(in), load_router) ||
        !load_each(in, ledger, bytes_get_count(in), load_name)) {
        return false;
    }
    size_t slice_count = bytes_get_below(in, SLICES_MAX + 1);
    if (slice_count > 0) {
        ledger->clock = get_time(in);
    }
    return load_each(in, ledger, slice_count, load_slice) && in->left == 0;
}

struct ledger *ledger_load(const char *bytes, size_t length, const struct ledger_limits *limits,
                           struct error *err)
{
    struct bytes_reader in = {.at = bytes, .left = length};
    uint64_t version = bytes_get_number(&in);
    if (version > CHECKPOINT_VERSION) {
        error_format(err, ERROR_INVALID,
                     "the stored demand was written by a newer release; upgrade this one");
        return NULL;
    }
    struct ledger *ledger = ledger_new(limits);
    if (version != CHECKPOINT_VERSION || !load_fields(&in, ledger)) {
        ledger_free(ledger);
        error_format(err, ERROR_SYNTAX,
                     "the stored demand is damaged; restore the store from a backup");
        return NULL;
    }
    ledger_tidy(ledger);
    return ledger;
}
