/* What the parts of certshift-log share. */
#ifndef STATIC_CT_LOG_H
#define STATIC_CT_LOG_H

#include <certshift.h>

/* ---- storage.c ---- */

/* Where the public files are. Each callback gets `self` as its context. */
struct tiles {
    void *self;
    certshift_ct_read_file read;
    certshift_ct_write_file write;
    void (*close)(void *self);
};

/* Where the state and the duplicates are. */
struct database {
    void *self;
    certshift_ct_load_state load;
    certshift_ct_swap_state swap;
    certshift_ct_find_duplicates find;
    void (*close)(void *self);
};

enum { DUPLICATE_HALF = CERTSHIFT_CT_DUPLICATE_SIZE / 2, STORAGE_TIMEOUT_SECONDS = 10, MOST_FILE_BYTES = 64 << 20 };

/* Keeps the cause of a callback's failure, for `storage_cause`. It returns false. */
bool storage_fails(const char *what, const char *why);
/* The same for what only the operator can mend. */
bool storage_is_refused(const char *what, const char *why);
bool storage_was_refused(void);
/* The cause that was kept last, once; then "". */
const char *storage_cause(void);

/* How a public file is served. */
struct file_kind {
    const char *content_type, *cache_control;
};

/* NULL unless the path can be that of a public file. */
const struct file_kind *kind_of_file(const char *path);
bool is_gzipped_tile(const char *path, const uint8_t *start, size_t len);

/* ---- One file for each kind of storage. After a failure, see storage_cause. ---- */

bool open_directory(const char *path, bool is_new, struct tiles *tiles);
bool open_bucket(const char *url, struct tiles *tiles);
bool open_sqlite(const char *path, bool is_new, bool was_moved, struct database *database);
bool open_postgres(const char *connection, struct database *database);

/* ---- options.c ---- */

struct options {
    const char *key, *roots, *url, *monitoring_url, *listen, *directory, *bucket, *postgres;
    int64_t window_start, window_end;
    unsigned pool_size, period_ms;
    bool is_new, was_moved;
};

/* Exits unless the command line is right. */
struct options read_options(int argc, char **argv);

/* ---- connections.c ---- */

struct MHD_Connection;

double seconds_now(void);
/* How many connections there may be, for the files that this process may open. */
unsigned connection_limit(void);
void *connection_opened(int socket);
void connection_closed(void *connection);
/* Starts a client's time anew. While it waits for the log, none of that time runs. */
void connection_restarts(void *connection, bool waits_for_log);
void drop_slow_connections(void);

/* ---- metrics.c ---- */

void count_response(bool is_submission, unsigned status);
void count_round(bool succeeded, uint64_t size, size_t submissions, double seconds);
bool is_healthy(void);
/* In Prometheus's text format. The caller frees it. */
char *metrics_text(void);

/* ---- rounds.c ---- */

/* A suspended request, in the list of those that the next round answers. */
struct waiter {
    struct MHD_Connection *connection;
    struct waiter *next;
};

/* Suspends the connection until after the next round. False once the log is stopping. */
bool wait_for_round(struct waiter *waiter);
void stop_rounds(void);
/* Whether a later round may work: storage has failed, or the clock is behind. */
bool may_pass(certshift_status failure);
/* Says on standard error why it failed. */
certshift_status run_round(const certshift_ct_static_log *log);
/* Until `stop_rounds`, or a failure that will not pass. No connection is suspended afterwards. */
certshift_status run_rounds(const certshift_ct_static_log *log, unsigned period_ms);

/* ---- http.c ---- */

struct site {
    const certshift_ct_static_log *log;
    const char *tiles;  /* The directory to serve, or NULL. */
    const char *prefix; /* The path of the log's URL, which a proxy may pass on or strip. */
    struct MHD_Daemon *daemon;
};

/* A listening socket for HOST:PORT, and its URL; or -1, after a message. */
int listen_at(const char *address, char url[static 128]);
bool start_serving(struct site *site, int listener);
/* Gives the answers that are ready a moment to leave. */
void stop_serving(struct site *site);

#endif
