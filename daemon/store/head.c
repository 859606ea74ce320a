/*
 * Every write ends by locking the head, the one row that says where everything stands. So commits
 * happen in the order of the positions and versions that they take from it, and whoever has read
 * position N has missed nothing before N. Sequences could not promise that.
 *
 * What is large goes in first, as a blob under a random id, which can make nobody wait. Under the
 * lock come only statements small enough for one packet. A daemon that freezes there is idle in the
 * server's eyes, and is cut off within seconds.
 */
#include "daemon/store/head.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <sys/random.h>

#include "daemon/store/schema.h"
#include "solvers/base/hash.h"

#define HEAD_COLUMNS                                                                               \
    "format, epoch, serial, term, is_copy, topology_revision, policy_revision, plan_version,"      \
    " latest_revision, status_revision, log_end, checkpoint_position, checkpoint_id, asked,"       \
    " answered, published_for, round_refused, round_failure, round_wanted, round_began,"           \
    " round_finished, clock, wall"

enum {
    PROBE_BYTES = 256 << 10
};

static void select_head(struct store *store, const char *statement, struct store_head *head)
{
    *head = (struct store_head){0};
    const struct sql_value *row = sql_do(store, statement);
    if (!row) {
        sql_damaged(store, "its head row is missing");
        return;
    }
    schema_check_format(store, row[0].integer);
    *head = (struct store_head){
        .serial = row[2].integer,
        .term = row[3].integer,
        .is_copy = row[4].integer != 0,
        .topology_revision = row[5].integer,
        .policy_revision = row[6].integer,
        .plan_version = row[7].integer,
        .latest_revision = row[8].integer,
        .status_revision = row[9].integer,
        .log_end = row[10].integer,
        .checkpoint_position = row[11].integer,
        .checkpoint_id = row[12].integer,
        .asked = row[13].integer,
        .answered = row[14].integer,
        .published_for = row[15].integer,
        .round_wanted = row[18].real,
        .round_began = row[19].real,
        .round_finished = row[20].real,
        .clock = row[21].real,
        .wall = row[22].real,
    };
    snprintf(head->epoch, sizeof head->epoch, "%s", row[1].bytes);
    if (row[17].length > 0) {
        error_format(&head->round_failure, row[16].integer ? ERROR_CONFLICT : ERROR_UNAVAILABLE,
                     "%s", row[17].bytes);
    }
    database_advance_clock(store->database, head->clock);
}

void head_read(struct store *store, struct store_head *head)
{
    select_head(store, "SELECT " HEAD_COLUMNS " FROM pd_head", head);
}

void head_lock(struct store *store, struct store_head *head)
{
    select_head(store, "UPDATE pd_head SET serial = serial + 1 RETURNING " HEAD_COLUMNS, head);
}

static double wall_clock(struct store *store)
{
    const struct sql_value *row = sql_do(store, store->database->driver->wall_clock);
    return row ? row[0].real : 0;
}

void head_write(struct store *store, struct store_head *head)
{
    head->wall = wall_clock(store);
    head->clock = database_now(store->database);
    const struct error *failure = &head->round_failure;
    SQL(store,
        "UPDATE pd_head SET (" HEAD_COLUMNS ") = (format, $1, serial, $2, $3, $4, $5, $6, $7, $8,"
        " $9, $10, $11, $12, $13, $14, $15, $16, $17, $18, $19, $20, $21)",
        sql_text(head->epoch), sql_integer(head->term), sql_integer(head->is_copy),
        sql_integer(head->topology_revision), sql_integer(head->policy_revision),
        sql_integer(head->plan_version), sql_integer(head->latest_revision),
        sql_integer(head->status_revision), sql_integer(head->log_end),
        sql_integer(head->checkpoint_position), sql_integer(head->checkpoint_id),
        sql_integer(head->asked), sql_integer(head->answered), sql_integer(head->published_for),
        sql_integer(failure->kind == ERROR_CONFLICT),
        sql_text(failure->kind == ERROR_NONE ? "" : failure->message), sql_real(head->round_wanted),
        sql_real(head->round_began), sql_real(head->round_finished), sql_real(head->clock),
        sql_real(head->wall));
}

uint64_t random_id(void)
{
    uint64_t id;
    while (getrandom(&id, sizeof id, 0) != sizeof id) {
    }
    return id >> 1 | 1;
}

static void draw_epoch(char epoch[EPOCH_SIZE])
{
    snprintf(epoch, EPOCH_SIZE, "%016" PRIx64, random_id());
}

void head_create(struct store *store)
{
    char epoch[EPOCH_SIZE];
    draw_epoch(epoch);
    double now = wall_clock(store);
    SQL(store, "INSERT INTO pd_head (format, epoch, clock, wall) VALUES (1, $1, $2, $2)",
        sql_text(epoch), sql_real(now));
}

void head_renew_epoch(struct store *store, struct store_head *head)
{
    draw_epoch(head->epoch);
    head->is_copy = false;
    head->answered = head->asked;
    sql_do(store, "DELETE FROM pd_routers");
}

void head_start_clock(struct store *store, const struct store_head *head)
{
    double downtime = fmax(0, wall_clock(store) - head->wall);
    database_advance_clock(store->database, head->clock + downtime);
}

struct sql_value checksum_of(const char *bytes, size_t length)
{
    return sql_integer(hash_bytes(bytes, length, 0));
}

void blob_take(struct store *store, const struct sql_value *columns, struct buffer *out)
{
    if (!columns) {
        sql_damaged(store, "a record is missing");
    } else if (checksum_of(columns[1].bytes, columns[1].length).integer != columns[0].integer) {
        sql_damaged(store, "a record fails its checksum");
    } else if (out) {
        buffer_append(out, columns[1].bytes, columns[1].length);
    }
}

uint64_t blob_put(struct store *store, const struct buffer *bytes)
{
    if (!bytes) {
        return 0;
    }
    uint64_t id = random_id();
    struct sql_value checksum = checksum_of(bytes->data, bytes->length);
    SQL(store, "INSERT INTO pd_blobs VALUES ($1, $2, $3)", sql_integer(id), checksum,
        sql_blob(bytes->data, bytes->length));
    return id;
}

bool store_read_head(struct store *store, struct store_head *head, struct error *err)
{
    sql_begin(store, SQL_READ);
    head_read(store, head);
    return sql_end(store, err);
}

bool store_renew_epoch(struct store *store, const char *epoch, struct error *err)
{
    struct store_head head;
    sql_begin(store, SQL_WRITE);
    head_lock(store, &head);
    if (strcmp(head.epoch, epoch) == 0) {
        head_renew_epoch(store, &head);
        head_write(store, &head);
        sql_do(store, store->database->driver->notify);
    }
    return sql_end(store, err);
}

bool store_begin_term(struct store *store, struct store_head *head, struct error *err)
{
    bool shared = store->database->driver->shared;
    sql_begin(store, SQL_WRITE);
    if (shared && !store->has_lock) {
        sql_fail(store, ERROR_CONFLICT, "the lead was lost");
    }
    head_lock(store, head);
    head->term++;
    if (!shared) {
        head->answered = head->asked; /* whoever asked has gone with the last daemon */
    }
    head_write(store, head);
    return sql_end(store, err);
}

bool store_ask_round(struct store *store, struct store_head *head, struct error *err)
{
    sql_begin(store, SQL_WRITE);
    head_lock(store, head);
    head->asked++;
    head_write(store, head);
    sql_do(store, store->database->driver->notify);
    return sql_end(store, err);
}

bool store_probe(struct store *store, struct error *err)
{
    struct buffer padding = {.data = mem_alloc(PROBE_BYTES, 1), .length = PROBE_BYTES};
    struct store_head head;
    sql_begin(store, SQL_WRITE);
    uint64_t id = blob_put(store, &padding);
    SQL(store, "DELETE FROM pd_blobs WHERE id = $1", sql_integer(id));
    head_lock(store, &head);
    buffer_free(&padding);
    return sql_end(store, err);
}
