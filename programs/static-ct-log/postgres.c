/* The state and the duplicates in PostgreSQL. Each call is one statement, and so one transaction. */
#include "log.h"

#include <errno.h>
#include <inttypes.h>
#include <libpq-fe.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const SETUP[] = {
    "SET client_min_messages = error",
    /* Or the server would keep each blocked statement that we have given up. */
    "SET lock_timeout = '10s'",
    "SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'",
    "CREATE TABLE IF NOT EXISTS certshift_state (id int PRIMARY KEY, generation bigint NOT NULL, state bytea NOT NULL)",
    "CREATE TABLE IF NOT EXISTS certshift_duplicates (key bytea PRIMARY KEY, value bytea NOT NULL)"};

#define ADD_DUPLICATES                                                                                                 \
    ", added AS (INSERT INTO certshift_duplicates"                                                                     \
    "   SELECT DISTINCT ON (1) substr($3::bytea, at, 16), substr($3::bytea, at + 16, 16)"                                     \
    "   FROM swapped, generate_series(1, length($3::bytea), 32) AS at"                                                        \
    "   ON CONFLICT (key) DO UPDATE SET value = excluded.value)"                                                       \
    " SELECT 1 FROM swapped"
static const char CREATE[] =
    "WITH swapped AS (INSERT INTO certshift_state VALUES (0, $1::bigint, $2) RETURNING 1)" ADD_DUPLICATES;
static const char SWAP[] = "WITH swapped AS (UPDATE certshift_state SET generation = $1::bigint, state = $2"
                           "   WHERE generation = $1::bigint - 1 RETURNING 1)" ADD_DUPLICATES;
/* One row for each record, in order. */
static const char FIND[] = "SELECT (SELECT value FROM certshift_duplicates WHERE key = substr($1::bytea, at, 16))"
                           " FROM generate_series(1, length($1::bytea), 32) AS at ORDER BY at";

struct postgres {
    const char *address;
    PGconn *connection;
    PGresult *result;
};

struct arguments {
    int count;
    const char *values[3];
    int lengths[3], is_binary[3];
};

static bool fails(struct postgres *self, const char *why) {
    storage_fails("PostgreSQL", why);
    PQfinish(self->connection);
    self->connection = NULL;
    return false;
}

/* libpq's own calls would wait for ever on a server that has stopped answering. */
static bool await_result(struct postgres *self, double deadline) {
    for (int unsent; (unsent = PQflush(self->connection)) != 0 || PQisBusy(self->connection);) {
        struct pollfd socket = {.fd = PQsocket(self->connection), .events = unsent ? POLLIN | POLLOUT : POLLIN};
        if (seconds_now() > deadline)
            return fails(self, "the server does not answer");
        if (unsent < 0 || (poll(&socket, 1, 250) > 0 && !PQconsumeInput(self->connection)))
            return fails(self, PQerrorMessage(self->connection));
    }
    return true;
}

/* It succeeds only once the server is ready again, and so has committed. */
static bool execute(struct postgres *self, const char *sql, const struct arguments *given) {
    double deadline = seconds_now() + STORAGE_TIMEOUT_SECONDS;
    if (!PQsendQueryParams(self->connection, sql, given->count, NULL, given->values, given->lengths, given->is_binary,
                           1))
        return fails(self, PQerrorMessage(self->connection));
    for (PGresult *result; await_result(self, deadline);) {
        if (!(result = PQgetResult(self->connection)))
            return PQtransactionStatus(self->connection) == PQTRANS_IDLE || fails(self, "the connection was lost");
        PQclear(self->result);
        self->result = result;
        if (PQresultStatus(result) != PGRES_TUPLES_OK && PQresultStatus(result) != PGRES_COMMAND_OK)
            return fails(self, PQresultErrorMessage(result));
    }
    return false;
}

static bool connected(struct postgres *self) {
    if (self->connection)
        return true;
    const char *names[] = {"connect_timeout", "fallback_application_name", "dbname", NULL};
    self->connection = PQconnectdbParams(names, (const char *[]){"5", "certshift-log", self->address, NULL}, 1);
    if (PQstatus(self->connection) != CONNECTION_OK || PQsetnonblocking(self->connection, 1) != 0)
        return fails(self, PQerrorMessage(self->connection));
    for (size_t i = 0; i < sizeof SETUP / sizeof *SETUP; i++)
        if (!execute(self, SETUP[i], &(struct arguments){0}))
            return false;
    return true;
}

static bool load(void *context, const uint8_t **state, size_t *len) {
    struct postgres *self = context;
    if (!connected(self) || !execute(self, "SELECT state FROM certshift_state WHERE id = 0", &(struct arguments){0}))
        return false;
    if (PQntuples(self->result) > 0) {
        *state = (const uint8_t *)PQgetvalue(self->result, 0, 0);
        *len = (size_t)PQgetlength(self->result, 0, 0);
    }
    return true;
}

static bool swap(void *context, uint64_t generation, const uint8_t *state, size_t len, const uint8_t *duplicates,
                 size_t count) {
    struct postgres *self = context;
    char number[24];
    snprintf(number, sizeof number, "%" PRIu64, generation);
    struct arguments given = {3,
                              {number, (const char *)state, count > 0 ? (const char *)duplicates : ""},
                              {0, (int)len, (int)count * CERTSHIFT_CT_DUPLICATE_SIZE},
                              {0, 1, 1}};
    return connected(self) && execute(self, generation == 0 ? CREATE : SWAP, &given) &&
           (PQntuples(self->result) == 1 || storage_fails("PostgreSQL", "another instance has changed the state"));
}

static bool find(void *context, uint8_t *record, size_t count) {
    struct postgres *self = context;
    struct arguments given = {1, {(const char *)record}, {(int)count * CERTSHIFT_CT_DUPLICATE_SIZE}, {1}};
    if (!connected(self) || !execute(self, FIND, &given))
        return false;
    for (int row = 0; row < (int)count && row < PQntuples(self->result); row++, record += CERTSHIFT_CT_DUPLICATE_SIZE)
        if (PQgetlength(self->result, row, 0) == DUPLICATE_HALF)
            memcpy(record + DUPLICATE_HALF, PQgetvalue(self->result, row, 0), DUPLICATE_HALF);
    return true;
}

static void close_postgres(void *context) {
    struct postgres *self = context;
    PQclear(self->result);
    PQfinish(self->connection);
    free(self);
}

bool open_postgres(const char *address, struct database *database) {
    struct postgres *self = calloc(1, sizeof *self);
    if (!self)
        return storage_fails("PostgreSQL", strerror(errno));
    self->address = address;
    *database = (struct database){self, load, swap, find, close_postgres};
    return true;
}
