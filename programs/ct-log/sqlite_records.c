#include "sqlite_records.h"

#include <sqlite3.h>
#include <stdio.h>
#include <string.h>

/* With synchronous=FULL a commit has reached the disk when it returns. */
static const char SETUP[] = "PRAGMA locking_mode=EXCLUSIVE; PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL;"
                            "CREATE TABLE IF NOT EXISTS records (number INTEGER PRIMARY KEY, record BLOB NOT NULL)";

/* Takes the connection's lock until `finish`, even if it fails. */
static sqlite3_stmt *begin(sqlite3 *db, const char *sql, uint64_t number) {
    sqlite3_stmt *statement = NULL;
    sqlite3_mutex_enter(sqlite3_db_mutex(db));
    if (sqlite3_prepare_v2(db, sql, -1, &statement, NULL) == SQLITE_OK && sqlite3_bind_parameter_count(statement) > 0)
        sqlite3_bind_int64(statement, 1, (sqlite3_int64)number);
    return statement;
}

static bool finish(sqlite3 *db, sqlite3_stmt *statement, bool done) {
    if (!done)
        fprintf(stderr, "storage: %s\n", sqlite3_errmsg(db));
    sqlite3_finalize(statement);
    sqlite3_mutex_leave(sqlite3_db_mutex(db));
    return done;
}

static bool count_records(void *db, uint64_t *count) {
    sqlite3_stmt *query = begin(db, "SELECT coalesce(max(number) + 1, 0) FROM records", 0);
    bool found = query && sqlite3_step(query) == SQLITE_ROW;
    if (found)
        *count = (uint64_t)sqlite3_column_int64(query, 0);
    return finish(db, query, found);
}

static bool read_record(void *db, uint64_t number, uint8_t *record, size_t room, size_t *len) {
    sqlite3_stmt *query = begin(db, "SELECT record FROM records WHERE number = ?", number);
    const void *stored = query && sqlite3_step(query) == SQLITE_ROW ? sqlite3_column_blob(query, 0) : NULL;
    if (stored && (*len = (size_t)sqlite3_column_bytes(query, 0)) <= room)
        memcpy(record, stored, *len);
    return finish(db, query, stored != NULL);
}

static bool append_record(void *db, uint64_t number, const uint8_t *record, size_t len) {
    sqlite3_stmt *insert = begin(db, "INSERT INTO records VALUES (?, ?)", number);
    bool bound = insert && sqlite3_bind_blob64(insert, 2, record, len, SQLITE_STATIC) == SQLITE_OK;
    return finish(db, insert, bound && sqlite3_step(insert) == SQLITE_DONE);
}

static void close_database(void *db) {
    sqlite3_close(db);
}

certshift_ct_server *open_sqlite_log(const char *path, const certshift_signer *signer, const uint8_t *roots,
                                     size_t roots_len) {
    sqlite3 *db = NULL;
    certshift_ct_server *server = NULL;
    if (sqlite3_open_v2(path, &db, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_FULLMUTEX, NULL) !=
            SQLITE_OK ||
        sqlite3_exec(db, SETUP, NULL, NULL, NULL) != SQLITE_OK)
        fprintf(stderr, "%s: %s\n", path, sqlite3_errmsg(db));
    else if (certshift_ct_server_new(signer, roots, roots_len, count_records, read_record, append_record,
                                     close_database, db, &server) != CERTSHIFT_OK)
        fprintf(stderr, "the log does not start: %s\n", certshift_last_error());
    if (!server)
        sqlite3_close(db);
    return server;
}
