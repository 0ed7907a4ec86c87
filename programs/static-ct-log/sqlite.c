/* The state and the duplicates in an SQLite file. */
#include "log.h"

#include <errno.h>
#include <fcntl.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* With synchronous=FULL a commit has reached the disk when it returns. */
static const char SETUP[] =
    "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-8192;"
    "CREATE TABLE IF NOT EXISTS state (id INTEGER PRIMARY KEY, generation INTEGER NOT NULL, state BLOB NOT NULL);"
    "CREATE TABLE IF NOT EXISTS duplicates (key BLOB PRIMARY KEY, value BLOB NOT NULL) WITHOUT ROWID;"
    "CREATE TABLE IF NOT EXISTS home (id INTEGER PRIMARY KEY, file TEXT NOT NULL)";

enum { IDENTITY_ROOM = 80 };

struct sqlite {
    sqlite3 *db;
    const char *path;
    char identity[IDENTITY_ROOM];
    uint8_t *lent;
};

/* What a copy of the file does not share with it: its inode, and when that was made. */
static bool identify(const char *path, char identity[static IDENTITY_ROOM]) {
    unsigned long long inode, born = 0;
#ifdef STATX_BTIME
    struct statx about;
    if (statx(AT_FDCWD, path, 0, STATX_INO | STATX_BTIME, &about) != 0)
        return storage_fails(path, strerror(errno));
    inode = about.stx_ino;
    if (about.stx_mask & STATX_BTIME)
        born = (unsigned long long)about.stx_btime.tv_sec * 1000000000 + about.stx_btime.tv_nsec;
#else
    struct stat about;
    if (stat(path, &about) != 0)
        return storage_fails(path, strerror(errno));
    inode = about.st_ino;
#endif
    snprintf(identity, IDENTITY_ROOM, "%llu %llu", inode, born);
    return true;
}

static sqlite3_stmt *prepare(const struct sqlite *self, const char *sql) {
    sqlite3_stmt *statement = NULL;
    sqlite3_prepare_v2(self->db, sql, -1, &statement, NULL);
    return statement;
}

static bool finish(const struct sqlite *self, sqlite3_stmt *statement, bool done) {
    if (!done)
        storage_fails(self->path, sqlite3_errmsg(self->db));
    sqlite3_finalize(statement);
    return done;
}

static bool run(const struct sqlite *self, const char *sql) {
    return finish(self, NULL, sqlite3_exec(self->db, sql, NULL, NULL, NULL) == SQLITE_OK);
}

static bool end_transaction(const struct sqlite *self, bool done) {
    done = done && run(self, "COMMIT");
    if (!sqlite3_get_autocommit(self->db))
        sqlite3_exec(self->db, "ROLLBACK", NULL, NULL, NULL);
    return done;
}

static bool load(void *context, const uint8_t **state, size_t *len) {
    struct sqlite *self = context;
    sqlite3_stmt *query = prepare(self, "SELECT state FROM state WHERE id = 0");
    int step = query ? sqlite3_step(query) : SQLITE_ERROR;
    const void *stored = step == SQLITE_ROW ? sqlite3_column_blob(query, 0) : NULL;
    free(self->lent);
    self->lent = stored ? malloc(*len = (size_t)sqlite3_column_bytes(query, 0)) : NULL;
    if (self->lent)
        *state = memcpy(self->lent, stored, *len);
    return finish(self, query, step == SQLITE_DONE || self->lent);
}

static bool replace_state(const struct sqlite *self, uint64_t generation, const uint8_t *state, size_t len) {
    sqlite3_stmt *change =
        prepare(self, generation == 0 ? "INSERT INTO state VALUES (0, ?1, ?2)"
                                      : "UPDATE state SET generation = ?1, state = ?2 WHERE generation = ?1 - 1");
    bool ran = change && sqlite3_bind_int64(change, 1, (sqlite3_int64)generation) == SQLITE_OK &&
               sqlite3_bind_blob64(change, 2, state, len, SQLITE_STATIC) == SQLITE_OK &&
               sqlite3_step(change) == SQLITE_DONE;
    return finish(self, change, ran) &&
           (sqlite3_changes(self->db) == 1 || storage_fails(self->path, "another instance has changed the state"));
}

static bool bind_half(sqlite3_stmt *statement, int position, const uint8_t *half) {
    return sqlite3_bind_blob(statement, position, half, DUPLICATE_HALF, SQLITE_STATIC) == SQLITE_OK;
}

static bool add_duplicates(const struct sqlite *self, const uint8_t *record, size_t count) {
    sqlite3_stmt *insert = prepare(self, "INSERT OR REPLACE INTO duplicates VALUES (?, ?)");
    bool done = insert;
    for (; done && count-- > 0; record += CERTSHIFT_CT_DUPLICATE_SIZE)
        done = bind_half(insert, 1, record) && bind_half(insert, 2, record + DUPLICATE_HALF) &&
               sqlite3_step(insert) == SQLITE_DONE && sqlite3_reset(insert) == SQLITE_OK;
    return finish(self, insert, done);
}

static bool swap(void *context, uint64_t generation, const uint8_t *state, size_t len, const uint8_t *duplicates,
                 size_t count) {
    const struct sqlite *self = context;
    char identity[IDENTITY_ROOM];
    /* SQLite would go on writing to a file that has been deleted. */
    if (!identify(self->path, identity) || strcmp(identity, self->identity) != 0)
        return storage_fails(self->path, "the file has been removed or replaced");
    return end_transaction(self, run(self, "BEGIN IMMEDIATE") && replace_state(self, generation, state, len) &&
                                     add_duplicates(self, duplicates, count));
}

static bool find(void *context, uint8_t *record, size_t count) {
    const struct sqlite *self = context;
    if (!run(self, "BEGIN"))
        return false;
    sqlite3_stmt *query = prepare(self, "SELECT value FROM duplicates WHERE key = ?");
    bool done = query;
    for (; done && count-- > 0; record += CERTSHIFT_CT_DUPLICATE_SIZE) {
        int step = bind_half(query, 1, record) ? sqlite3_step(query) : SQLITE_ERROR;
        const void *value = step == SQLITE_ROW ? sqlite3_column_blob(query, 0) : NULL;
        if (value && sqlite3_column_bytes(query, 0) == DUPLICATE_HALF)
            memcpy(record + DUPLICATE_HALF, value, DUPLICATE_HALF);
        done = (step == SQLITE_ROW || step == SQLITE_DONE) && sqlite3_reset(query) == SQLITE_OK;
    }
    return end_transaction(self, finish(self, query, done));
}

/* If the tiles and the database go back to an old copy together, they agree, and only this shows it. */
static bool check_home(const struct sqlite *self, bool was_moved) {
    sqlite3_stmt *query = prepare(self, "SELECT file = ? FROM home");
    bool bound = query && sqlite3_bind_text(query, 1, self->identity, -1, SQLITE_STATIC) == SQLITE_OK;
    int step = bound ? sqlite3_step(query) : SQLITE_ERROR;
    bool is_copy = step == SQLITE_ROW && !sqlite3_column_int(query, 0);
    if (!finish(self, query, step == SQLITE_ROW || step == SQLITE_DONE))
        return false;
    if (is_copy != was_moved)
        return storage_is_refused(self->path, is_copy
                                                  ? "this is a copy, and an old one would fork the log; if the log has "
                                                    "not run since it was made, start once with --moved"
                                                  : "this is no copy, or its move is recorded; leave --moved out");
    char sql[IDENTITY_ROOM + 64];
    snprintf(sql, sizeof sql, "INSERT OR REPLACE INTO home VALUES (0, '%s')", self->identity);
    return (step == SQLITE_ROW && !is_copy) || run(self, sql);
}

static void close_sqlite(void *context) {
    struct sqlite *self = context;
    sqlite3_close(self->db);
    free(self->lent);
    free(self);
}

bool open_sqlite(const char *path, bool is_new, bool was_moved, struct database *database) {
    struct sqlite *self = calloc(1, sizeof *self);
    if (!self)
        return storage_fails(path, strerror(errno));
    self->path = path;
    int flags = SQLITE_OPEN_READWRITE | (is_new ? SQLITE_OPEN_CREATE : 0);
    bool is_open = sqlite3_open_v2(path, &self->db, flags, NULL) == SQLITE_OK &&
                   sqlite3_busy_timeout(self->db, 1000 * STORAGE_TIMEOUT_SECONDS) == SQLITE_OK;
    if (!finish(self, NULL, is_open) || !run(self, SETUP) || !identify(path, self->identity) ||
        !check_home(self, was_moved)) {
        close_sqlite(self);
        return false;
    }
    *database = (struct database){self, load, swap, find, close_sqlite};
    return true;
}
