#include "clients/agent/nginx/stock.h"

#include <string.h>

#include "clients/agent/core/agent.h"
#include "clients/agent/nginx/table.h"
#include "solvers/model/names.h"

#define EVICTION_RETRY_S 5.0

enum shelf {
    WANTED, /* not known to be stored */
    BUSY,   /* a chore is out for it */
    FAILED,
    STORED,
    REFUSED,
    SHELVES
};

struct item {
    enum shelf shelf;
    bool went_missing; /* after its last fetch */
};

/* A name's evictions are counted down, and it is forgotten at 0. */
struct leaver {
    double due;
    uint8_t evictions_left;
    bool busy;
};

struct stock {
    bool has_table;
    struct names *listed;
    struct item *items; /* by listed name */
    size_t on_shelf[SHELVES];
    uint32_t next_item;
    double retry_at, back_off_s; /* of the FAILED */

    struct names *dropped;
    VECTOR(struct leaver) leavers; /* by dropped name */
    uint32_t next_leaver;
    double leavers_due; /* when to walk them again */

    struct error last_failure, last_refusal, eviction_failure;
};

struct stock *stock_new(void)
{
    struct stock *stock = NEW(struct stock);
    stock->listed = names_new();
    stock->dropped = names_new();
    return stock;
}

void stock_free(struct stock *stock)
{
    names_release(stock->listed);
    names_release(stock->dropped);
    free(stock->items);
    free(stock->leavers.items);
    free(stock);
}

static uint32_t find(const struct names *names, const char *name)
{
    return names_find(names, name, strlen(name));
}

bool stock_lists(const struct stock *stock, const char *name)
{
    return find(stock->listed, name) != NO_ID;
}

static void shelve(struct stock *stock, uint32_t id, enum shelf shelf)
{
    stock->on_shelf[stock->items[id].shelf]--;
    stock->on_shelf[shelf]++;
    stock->items[id].shelf = shelf;
}

static void want_again(struct stock *stock, enum shelf shelf)
{
    for (uint32_t id = 0; id < names_count(stock->listed); id++) {
        if (stock->items[id].shelf == shelf) {
            shelve(stock, id, WANTED);
        }
    }
    stock->next_item = 0;
}

void stock_doubt(struct stock *stock)
{
    want_again(stock, STORED);
    want_again(stock, REFUSED);
    want_again(stock, FAILED);
}

/* A new table */

static void drop(struct stock *stock, const char *name, struct leaver leaver)
{
    if (leaver.evictions_left > 0 && !stock_lists(stock, name) &&
        names_intern(stock->dropped, name, strlen(name)) == stock->leavers.count) {
        VECTOR_PUSH(&stock->leavers, leaver);
    }
}

static void list_table(struct stock *stock, const struct stock *old, const struct pdc_view *view)
{
    size_t count = pdc_view_count(view, PDC_TABLE);
    stock->items = NEW_ARRAY(struct item, count);
    for (size_t i = 0; i < count; i++) {
        const char *name = pdc_view_name(view, PDC_TABLE, i);
        if (table_conf_can_list(name)) {
            uint32_t id = names_intern(stock->listed, name, strlen(name));
            uint32_t before = find(old->listed, name);
            stock->items[id] = before == NO_ID ? (struct item){WANTED} : old->items[before];
            stock->on_shelf[stock->items[id].shelf]++;
        }
    }
}

void stock_adopt(struct stock *stock, const struct pdc_view *view, double now)
{
    struct stock *old = mem_copy(stock, 1, sizeof *stock);
    *stock = (struct stock){.has_table = true,
                            .listed = names_new(),
                            .dropped = names_new(),
                            .retry_at = old->retry_at,
                            .back_off_s = old->back_off_s,
                            .last_failure = old->last_failure,
                            .last_refusal = old->last_refusal};
    list_table(stock, old, view);
    for (uint32_t id = 0; id < names_count(old->listed); id++) {
        drop(stock, names_text(old->listed, id), (struct leaver){now, 2, false});
    }
    for (uint32_t id = 0; id < old->leavers.count; id++) {
        drop(stock, names_text(old->dropped, id), old->leavers.items[id]);
    }
    stock_free(old);
}

/* Chores */

static bool next_eviction(struct stock *stock, double now, struct chore *chore)
{
    if (stock->next_leaver == stock->leavers.count && now >= stock->leavers_due) {
        stock->next_leaver = 0;
        stock->leavers_due = now + 1;
    }
    while (stock->next_leaver < stock->leavers.count) {
        uint32_t id = stock->next_leaver++;
        struct leaver *leaver = &stock->leavers.items[id];
        if (leaver->evictions_left > 0 && !leaver->busy && leaver->due <= now) {
            leaver->busy = true;
            *chore = (struct chore){mem_string(names_text(stock->dropped, id)), CHORE_EVICT};
            return true;
        }
    }
    return false;
}

static bool next_fill(struct stock *stock, double now, struct chore *chore)
{
    if (stock->on_shelf[WANTED] == 0 && stock->on_shelf[FAILED] > 0 && now >= stock->retry_at) {
        want_again(stock, FAILED);
    }
    for (; stock->on_shelf[WANTED] > 0; stock->next_item++) {
        uint32_t id = stock->next_item %= names_count(stock->listed);
        if (stock->items[id].shelf == WANTED) {
            shelve(stock, id, BUSY);
            *chore = (struct chore){mem_string(names_text(stock->listed, id)), CHORE_FILL};
            return true;
        }
    }
    return false;
}

bool stock_next(struct stock *stock, double now, struct chore *chore)
{
    return stock->has_table && (next_eviction(stock, now, chore) || next_fill(stock, now, chore));
}

static void finish_eviction(struct stock *stock, const char *name, const struct error *failure,
                            double now)
{
    uint32_t id = find(stock->dropped, name);
    uint32_t listed_again = find(stock->listed, name);
    if (listed_again != NO_ID && stock->items[listed_again].shelf == STORED) {
        shelve(stock, listed_again, WANTED);
    }
    if (id != NO_ID && stock->leavers.items[id].busy) {
        struct leaver *leaver = &stock->leavers.items[id];
        leaver->busy = false;
        leaver->evictions_left -= !failure;
        leaver->due = now + (failure ? EVICTION_RETRY_S : STOCK_SECOND_EVICTION_S);
        stock->eviction_failure = failure ? *failure : (struct error){0};
    }
}

static void finish_fill(struct stock *stock, uint32_t id, enum outcome outcome,
                        const struct error *why, double now)
{
    struct item *item = &stock->items[id];
    bool final =
        outcome == OUTCOME_REFUSED || (outcome == OUTCOME_NOT_STORED && item->went_missing);
    item->went_missing = outcome == OUTCOME_NOT_STORED;
    if (outcome == OUTCOME_DONE) {
        shelve(stock, id, STORED);
    } else if (final) {
        shelve(stock, id, REFUSED);
        stock->last_refusal = *why;
    } else {
        /* The first failure of each try speaks for all, so that the log stays short. */
        bool first = stock->on_shelf[FAILED] == 0;
        if (outcome == OUTCOME_FAILED && (first || stock->last_failure.kind == ERROR_NONE)) {
            stock->last_failure = *why;
        }
        if (first) {
            stock->back_off_s = agent_back_off(stock->back_off_s);
            stock->retry_at = now + stock->back_off_s;
        }
        shelve(stock, id, FAILED);
    }
    if (stock_is_filled(stock)) {
        stock->back_off_s = 0;
        stock->last_failure = (struct error){0};
    }
}

void stock_finish(struct stock *stock, struct chore *chore, enum outcome outcome,
                  const struct error *why, double now)
{
    uint32_t id = find(stock->listed, chore->name);
    if (chore->kind == CHORE_EVICT) {
        finish_eviction(stock, chore->name, outcome == OUTCOME_DONE ? NULL : why, now);
    } else if (id != NO_ID && stock->items[id].shelf == BUSY) {
        finish_fill(stock, id, outcome, why, now);
    }
    free(chore->name);
    chore->name = NULL;
}

bool stock_is_filled(const struct stock *stock)
{
    return stock->has_table &&
           stock->on_shelf[STORED] + stock->on_shelf[REFUSED] == names_count(stock->listed);
}

bool stock_check(const struct stock *stock, struct error *err)
{
    if (stock->last_failure.kind != ERROR_NONE && !stock_is_filled(stock)) {
        return error_set(err, ERROR_UNAVAILABLE, "prefetching fails, and will be tried again: %s",
                         stock->last_failure.message);
    }
    if (stock->eviction_failure.kind != ERROR_NONE) {
        return error_set(err, ERROR_UNAVAILABLE, "evicting fails, and will be tried again: %s",
                         stock->eviction_failure.message);
    }
    return stock->on_shelf[REFUSED] == 0 ||
           error_set(err, ERROR_INVALID,
                     "%zu of the table's names cannot be stored, and a policy rule could exclude "
                     "them. The last: %s",
                     stock->on_shelf[REFUSED], stock->last_refusal.message);
}

/* The stored form */

static void put_name(struct buffer *out, const char *name)
{
    bytes_put_text(out, name, strlen(name));
}

void stock_encode(const struct stock *stock, const struct pdc_view *next, struct buffer *out)
{
    for (uint32_t id = 0; id < names_count(stock->listed); id++) {
        put_name(out, names_text(stock->listed, id));
    }
    for (uint32_t id = 0; id < stock->leavers.count; id++) {
        if (stock->leavers.items[id].evictions_left > 0) {
            put_name(out, names_text(stock->dropped, id));
        }
    }
    for (size_t i = 0; next && i < pdc_view_count(next, PDC_TABLE); i++) {
        const char *name = pdc_view_name(next, PDC_TABLE, i);
        if (!stock_lists(stock, name)) {
            put_name(out, name);
        }
    }
}

bool stock_decode(struct stock *stock, struct bytes_reader *in)
{
    struct error ignored;
    while (in->left > 0 && !in->failed) {
        size_t length;
        const char *text = bytes_get_text(in, &length);
        char *name = mem_text(text, length);
        if (name_check(name, length, &ignored) && table_conf_can_list(name)) {
            drop(stock, name, (struct leaver){.evictions_left = 2});
        }
        free(name);
    }
    return !in->failed;
}
