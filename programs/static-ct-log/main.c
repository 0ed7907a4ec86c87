/* certshift-log serves a Static CT log. It prints its address once it is ready. See docs/ct-log.md. */
#include "log.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { TRY_AGAIN = 1, WRONG_USAGE = 2, DO_NOT_RESTART = 3 };

static struct tiles tiles;
static struct database database;

static bool read_file(void *unused, const char *path, const uint8_t **data, size_t *len) {
    return (void)unused, tiles.read(tiles.self, path, data, len);
}

static bool write_file(void *unused, const char *path, const uint8_t *data, size_t len) {
    return (void)unused, tiles.write(tiles.self, path, data, len);
}

static bool load_state(void *unused, const uint8_t **state, size_t *len) {
    return (void)unused, database.load(database.self, state, len);
}

static bool swap_state(void *unused, uint64_t generation, const uint8_t *state, size_t len, const uint8_t *duplicates,
                       size_t count) {
    return (void)unused, database.swap(database.self, generation, state, len, duplicates, count);
}

static bool find_duplicates(void *unused, uint8_t *duplicates, size_t count) {
    return (void)unused, database.find(database.self, duplicates, count);
}

static _Noreturn void fail(int status, const char *what, const char *why) {
    fprintf(stderr, "certshift-log: %s: %s\n", what, why);
    exit(status);
}

/* The caller frees it. Pages that are not filled take no memory. */
static uint8_t *read_input(const char *path, size_t *len) {
    uint8_t *data = malloc(MOST_FILE_BYTES);
    int file = open(path, O_RDONLY);
    ssize_t more = -1;
    for (*len = 0; data && file >= 0 && (more = read(file, data + *len, MOST_FILE_BYTES - *len)) > 0;)
        *len += (size_t)more;
    if (more < 0 || *len == MOST_FILE_BYTES)
        fail(WRONG_USAGE, path, strerror(more < 0 ? errno : EFBIG));
    close(file);
    return data;
}

static certshift_ct_static_log *set_up_log(const struct options *options) {
    certshift_signer *signer;
    certshift_ct_static_log *log;
    size_t len;
    uint8_t *data = read_input(options->key, &len);
    if (certshift_signer_parse(data, len, &signer) != CERTSHIFT_OK)
        fail(WRONG_USAGE, options->key, certshift_last_error());
    explicit_bzero(data, len);
    free(data);
    data = read_input(options->roots, &len);
    if (certshift_ct_static_log_new(signer, data, len, options->url, options->monitoring_url, options->window_start,
                                    options->window_end, options->pool_size, options->is_new ? CERTSHIFT_CT_NEW_LOG : 0,
                                    read_file, write_file, load_state, swap_state, find_duplicates, NULL, NULL,
                                    &log) != CERTSHIFT_OK)
        fail(WRONG_USAGE, "the log cannot be set up", certshift_last_error());
    free(data);
    certshift_signer_free(signer);
    return log;
}

/* The directory of the tiles, or NULL. */
static const char *open_storage(const struct options *options) {
    static char tiles_path[4096], database_path[4096];
    if (options->directory) {
        snprintf(tiles_path, sizeof tiles_path, "%s/tiles", options->directory);
        snprintf(database_path, sizeof database_path, "%s/log.sqlite", options->directory);
        if (options->is_new && mkdir(options->directory, 0777) != 0 && errno != EEXIST)
            fail(TRY_AGAIN, options->directory, strerror(errno));
        if (access(options->postgres ? tiles_path : database_path, F_OK) != 0 && errno == ENOENT && !options->is_new)
            fail(DO_NOT_RESTART, options->directory, "there is no log here; start one with --new, and a new key");
    }
    bool is_open =
        options->bucket ? open_bucket(options->bucket, &tiles) : open_directory(tiles_path, options->is_new, &tiles);
    is_open =
        is_open && (options->postgres ? open_postgres(options->postgres, &database)
                                      : open_sqlite(database_path, options->is_new, options->was_moved, &database));
    if (!is_open)
        fail(storage_was_refused() ? DO_NOT_RESTART : TRY_AGAIN, "storage cannot be opened", storage_cause());
    return options->bucket ? NULL : tiles_path;
}

/* The path of a URL that the library has taken, without its final slash. */
static const char *path_of(const char *url) {
    static char path[256];
    const char *start = strchr(strstr(url, "://") + 3, '/');
    size_t len = start ? strlen(start) - (start[strlen(start) - 1] == '/') : 0;
    snprintf(path, sizeof path, "%.*s", (int)len, start ? start : "");
    return path;
}

static sigset_t stop_signals;
static atomic_bool has_stopped;

static void *watch(void *unused) {
    while (!has_stopped) {
        if (sigtimedwait(&stop_signals, NULL, &(struct timespec){.tv_nsec = 250000000}) > 0)
            stop_rounds();
        drop_slow_connections();
    }
    return unused;
}

int main(int argc, char **argv) {
    struct options options = read_options(argc, argv);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    certshift_ct_static_log *log = set_up_log(&options);
    /* The port comes first, so that a second start by mistake does not take the log over. */
    char url[128];
    int listener = listen_at(options.listen, url);
    if (listener < 0)
        return TRY_AGAIN;
    struct site site = {.log = log, .tiles = open_storage(&options), .prefix = path_of(options.url)};
    certshift_status status = run_round(log);
    if (status == CERTSHIFT_OK) {
        pthread_t watcher;
        sigemptyset(&stop_signals);
        sigaddset(&stop_signals, SIGINT);
        sigaddset(&stop_signals, SIGTERM);
        pthread_sigmask(SIG_BLOCK, &stop_signals, NULL);
        if (!start_serving(&site, listener) || pthread_create(&watcher, NULL, watch, NULL) != 0)
            fail(TRY_AGAIN, options.listen, "the server does not start");
        printf("%s%s/\n", url, site.prefix);
        fflush(stdout);
        status = run_rounds(log, options.period_ms);
        stop_serving(&site);
        has_stopped = true;
        pthread_kill(watcher, SIGTERM);
        pthread_join(watcher, NULL);
    }
    certshift_ct_static_log_free(log);
    database.close(database.self);
    tiles.close(tiles.self);
    return status == CERTSHIFT_OK ? 0 : may_pass(status) ? TRY_AGAIN : DO_NOT_RESTART;
}
