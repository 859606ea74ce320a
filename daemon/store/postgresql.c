/*
 * The shared database. Nothing here waits without bound: libpq is driven by poll(), so that a
 * server that has stopped answering can be given up on. The server in turn gives up on a daemon
 * that stalls inside a transaction, or while it holds the lead.
 */
#include <endian.h>
#include <libpq-fe.h>
#include <math.h>
#include <poll.h>
#include <string.h>

#include "api/cli/clock.h"
#include "daemon/store/head.h"

/* From pg_type, and fixed for ever. */
enum {
    OID_BYTEA = 17,
    OID_INT8 = 20,
    OID_TEXT = 25,
    OID_FLOAT8 = 701,
};

enum {
    SERVER_VERSION_MIN = 140000, /* for idle_session_timeout */
    SILENCE_MAX_S = 60,
    WATCH_SILENCE_MAX_S = 3,
    POLL_SLICE_MS = 100,
};

struct connection {
    PGconn *conn;
    PGresult *result;       /* that the last row points into */
    unsigned interruptions; /* the database's, when the statement began */
    bool notified;
};

static void fail(struct store *store, const char *message)
{
    sql_fail(store, ERROR_UNAVAILABLE, "the database is unavailable: %.*s",
             (int)strcspn(message, "\n"), message);
}

static double patience(const struct store *store)
{
    if (store->database->offline) {
        return INFINITY;
    }
    return store->watching ? WATCH_SILENCE_MAX_S : SILENCE_MAX_S;
}

/* Waits until the socket is ready, and takes in whatever has come. */
static bool await_socket(struct store *store, short events)
{
    struct connection *connection = store->connection;
    struct pollfd socket = {.fd = PQsocket(connection->conn), .events = events};
    double deadline = clock_monotonic() + patience(store);
    while (socket.fd >= 0 && poll(&socket, 1, POLL_SLICE_MS) <= 0) {
        if (clock_monotonic() > deadline ||
            connection->interruptions != atomic_load(&store->database->interruptions)) {
            fail(store, "it does not answer");
            return false;
        }
    }
    if (!PQconsumeInput(connection->conn)) {
        fail(store, PQerrorMessage(connection->conn));
        return false;
    }
    return true;
}

static void take_notifications(struct connection *connection)
{
    for (PGnotify *note; (note = PQnotifies(connection->conn));) {
        connection->notified = true;
        PQfreemem(note);
    }
}

/* A server that has closed an idle connection has said so: a farewell, and then the end. */
static bool is_alive(struct store *store)
{
    struct connection *connection = store->connection;
    struct pollfd socket = {.fd = PQsocket(connection->conn), .events = POLLIN};
    while (socket.fd >= 0 && poll(&socket, 1, 0) > 0) {
        if (!PQconsumeInput(connection->conn)) {
            return false;
        }
    }
    return PQstatus(connection->conn) == CONNECTION_OK;
}

static void start(struct store *store, const char *text, const struct sql_value *values,
                  size_t count)
{
    static const Oid oids[] = {[SQL_INTEGER] = OID_INT8,
                               [SQL_REAL] = OID_FLOAT8,
                               [SQL_TEXT] = OID_TEXT,
                               [SQL_BLOB] = OID_BYTEA};
    Oid types[SQL_COLUMNS_MAX];
    uint64_t words[SQL_COLUMNS_MAX];
    const char *data[SQL_COLUMNS_MAX];
    int lengths[SQL_COLUMNS_MAX];
    int binary[SQL_COLUMNS_MAX];
    for (size_t i = 0; i < count; i++) {
        const struct sql_value *value = &values[i];
        bool is_number = value->type == SQL_INTEGER || value->type == SQL_REAL;
        memcpy(&words[i], value->type == SQL_REAL ? (const void *)&value->real : &value->integer,
               sizeof words[i]);
        words[i] = htobe64(words[i]);
        types[i] = oids[value->type];
        data[i] = is_number ? (const char *)&words[i] : value->bytes;
        lengths[i] = is_number ? (int)sizeof words[i] : (int)value->length;
        binary[i] = 1;
    }
    struct connection *connection = store->connection;
    PGconn *conn = connection->conn;
    connection->interruptions = atomic_load(&store->database->interruptions);
    int unsent = -1;
    if (PQsendQueryParams(conn, text, (int)count, types, data, lengths, binary, 1)) {
        PQsetSingleRowMode(conn);
        do {
            unsent = PQflush(conn);
        } while (unsent > 0 && await_socket(store, POLLIN | POLLOUT));
    }
    if (unsent < 0) {
        fail(store, PQerrorMessage(conn));
    }
}

static struct sql_value column(const PGresult *result, int index)
{
    const char *bytes = PQgetvalue(result, 0, index);
    size_t length = (size_t)PQgetlength(result, 0, index);
    Oid type = PQftype(result, index);
    if (PQgetisnull(result, 0, index)) {
        return (struct sql_value){.bytes = ""};
    }
    if (type == OID_TEXT || type == OID_BYTEA) {
        return type == OID_TEXT ? sql_text(bytes) : sql_blob(bytes, length);
    }
    uint64_t word = 0;
    for (size_t i = 0; i < length; i++) {
        word = word << 8 | (unsigned char)bytes[i];
    }
    double real;
    memcpy(&real, &word, sizeof real);
    return type == OID_FLOAT8 ? sql_real(real) : sql_integer(word);
}

/* NULL after the statement's last result, or on failure. */
static const PGresult *next_result(struct store *store)
{
    struct connection *connection = store->connection;
    PQclear(connection->result);
    connection->result = NULL;
    while (PQisBusy(connection->conn)) {
        if (!await_socket(store, POLLIN)) {
            return NULL;
        }
    }
    return connection->result = PQgetResult(connection->conn);
}

static enum sql_step step(struct store *store, struct sql_row *row)
{
    for (const PGresult *result; (result = next_result(store));) {
        ExecStatusType status = PQresultStatus(result);
        if (status == PGRES_SINGLE_TUPLE) {
            row->count = 0;
            for (int i = 0; i < PQnfields(result) && i < SQL_COLUMNS_MAX; i++) {
                row->columns[row->count++] = column(result, i);
            }
            return SQL_ROW;
        }
        if (status != PGRES_TUPLES_OK && status != PGRES_COMMAND_OK) {
            const char *message = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
            fail(store, message ? message : PQresultErrorMessage(result));
            return SQL_FAILED;
        }
    }
    return sql_ok(store) ? SQL_DONE : SQL_FAILED;
}

static void ignore_notice(void *data, const char *message)
{
    (void)data;
    (void)message;
}

static void configure_session(struct store *store)
{
    const char *stall = store->database->offline ? "0" : "3s";
    SQL(store,
        "SELECT set_config('idle_in_transaction_session_timeout', $1, false),"
        " set_config('idle_session_timeout', '0', false),"
        " set_config('jit', 'off', false),"
        " CASE WHEN current_setting('synchronous_commit') = 'off'"
        "  THEN set_config('synchronous_commit', 'on', false) END",
        sql_text(stall));
}

static void connect_to_server(struct store *store)
{
    /* The URI overrides what comes before it. */
    const char *const keys[] = {
        "connect_timeout",  "keepalives_idle",      "keepalives_interval",
        "tcp_user_timeout", "target_session_attrs", "fallback_application_name",
        "dbname",           "client_encoding",      NULL};
    const char *const values[] = {
        "3",    "5", "2", "10000", "read-write", "placementd", store->database->location,
        "UTF8", NULL};
    struct connection *connection = NEW(struct connection);
    store->connection = connection;
    connection->conn = PQconnectdbParams(keys, values, 1);
    if (PQstatus(connection->conn) != CONNECTION_OK || PQsetnonblocking(connection->conn, 1)) {
        fail(store, PQerrorMessage(connection->conn));
    } else if (PQserverVersion(connection->conn) < SERVER_VERSION_MIN) {
        fail(store, "PostgreSQL 14 or later is needed");
    } else {
        PQsetNoticeProcessor(connection->conn, ignore_notice, NULL);
        configure_session(store);
    }
}

static void disconnect(struct store *store)
{
    struct connection *connection = store->connection;
    PQclear(connection->result);
    PQfinish(connection->conn);
    free(connection);
}

/* Advisory locks are numbered per database; the schema keeps neighbouring stores apart. */
#define LOCK_NUMBER(purpose) "hashtext('placementd " purpose "'), hashtext(current_schema())"

const struct sql_driver postgresql_driver = {
    .kind = "postgresql",
    .shared = true,
    .connect = connect_to_server,
    .disconnect = disconnect,
    .is_alive = is_alive,
    .start = start,
    .step = step,
    .begin = {[SQL_READ] = "BEGIN ISOLATION LEVEL REPEATABLE READ",
              [SQL_WRITE] = "BEGIN ISOLATION LEVEL READ COMMITTED"},
    .lock_schema = "SELECT pg_advisory_xact_lock(" LOCK_NUMBER("schema") ")",
    .notify = "NOTIFY placementd",
    .wall_clock = "SELECT extract(epoch FROM clock_timestamp())::float8",
    /* Not to_regclass(), whose cache misses a table that another replica has just created. */
    .count_head_tables = "SELECT count(*) FROM pg_tables"
                         " WHERE tablename = 'pd_head' AND schemaname = current_schema()",
};

bool store_watch(struct store *store, struct store_head *head, bool *has_lock, struct error *err)
{
    sql_begin(store, SQL_READ);
    if (!store->watching) {
        store->watching = true;
        SQL(store, "SELECT set_config('idle_session_timeout', $1::text || 's', false)",
            sql_integer(LEAD_TIMEOUT_S));
        sql_do(store, "LISTEN placementd");
    }
    if (!store->has_lock) {
        const struct sql_value *row =
            sql_do(store, "SELECT pg_try_advisory_lock(" LOCK_NUMBER("lead") ")");
        store->has_lock = row && row[0].integer;
    }
    head_read(store, head);
    bool ok = sql_end(store, err);
    *has_lock = store->has_lock;
    return ok;
}

void store_await_news(struct store *store, double seconds)
{
    struct connection *connection = store->connection;
    if (!connection) {
        return;
    }
    take_notifications(connection);
    struct pollfd socket = {.fd = PQsocket(connection->conn), .events = POLLIN};
    if (!connection->notified && poll(&socket, 1, (int)(seconds * 1000)) > 0) {
        PQconsumeInput(connection->conn);
        take_notifications(connection);
    }
    connection->notified = false;
}

static const char *option(const PQconninfoOption *options, const char *keyword)
{
    while (options->keyword && strcmp(options->keyword, keyword) != 0) {
        options++;
    }
    return options->val ? options->val : "";
}

/*
 * libpq quotes what it cannot parse, and the hosts that it cannot find. An unescaped '@' or '/' in
 * a password moves a part of it there, so such a URI is refused before libpq can speak of it.
 */
struct database *database_at_server(const char *uri, struct error *err)
{
    PQconninfoOption *options = PQconninfoParse(uri, NULL);
    struct buffer name = {0};
    if (options) {
        const char *port = option(options, "port");
        buffer_printf(&name, "postgresql://%s%s%s/%s", option(options, "host"), *port ? ":" : "",
                      port, option(options, "dbname"));
        PQconninfoFree(options);
    }
    struct database *database = NULL;
    if (name.data && !strchr(name.data, '@')) {
        database = database_new(&postgresql_driver, uri, name.data);
    } else {
        error_format(err, ERROR_USAGE,
                     "the database is not given as postgresql://USER:PASSWORD@HOST:PORT/NAME; "
                     "percent-encode any @, / or %% in the password");
    }
    buffer_free(&name);
    return database;
}
