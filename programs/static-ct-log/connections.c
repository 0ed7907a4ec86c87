/* A deadline for each request. libmicrohttpd only ends connections that are silent, so clients that send
 * a byte now and then could keep all of them. */
#include "log.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/queue.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <time.h>

enum { MOST_CONNECTIONS = 4096, PATIENCE_SECONDS = 30, CROWDED_PATIENCE_SECONDS = 2 };

struct connection {
    int socket;
    double since;
    bool waits_for_log;
    LIST_ENTRY(connection) link;
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static LIST_HEAD(, connection) all;
static unsigned count, limit;

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

unsigned connection_limit(void) {
    /* Each may have a tile open too, and storage must never run out of files. */
    const rlim_t spare = 64, wanted = 2 * MOST_CONNECTIONS + spare;
    struct rlimit files = {0, 0};
    getrlimit(RLIMIT_NOFILE, &files);
    files.rlim_cur = files.rlim_max < wanted ? files.rlim_max : wanted;
    setrlimit(RLIMIT_NOFILE, &files);
    return limit = files.rlim_cur > 2 * spare ? (unsigned)(files.rlim_cur - spare) / 2 : 16;
}

void *connection_opened(int socket) {
    struct connection *connection = malloc(sizeof *connection);
    if (!connection) {
        shutdown(socket, SHUT_RDWR);
        return NULL;
    }
    *connection = (struct connection){.socket = socket, .since = seconds_now()};
    pthread_mutex_lock(&lock);
    LIST_INSERT_HEAD(&all, connection, link);
    count++;
    pthread_mutex_unlock(&lock);
    return connection;
}

void connection_closed(void *context) {
    struct connection *connection = context;
    if (!connection)
        return;
    pthread_mutex_lock(&lock);
    LIST_REMOVE(connection, link);
    count--;
    pthread_mutex_unlock(&lock);
    free(connection);
}

void connection_restarts(void *context, bool waits_for_log) {
    struct connection *connection = context;
    if (!connection)
        return;
    pthread_mutex_lock(&lock);
    connection->since = seconds_now();
    connection->waits_for_log = waits_for_log;
    pthread_mutex_unlock(&lock);
}

void drop_slow_connections(void) {
    struct connection *connection;
    pthread_mutex_lock(&lock);
    double earliest = seconds_now() - (count > limit / 4 * 3 ? CROWDED_PATIENCE_SECONDS : PATIENCE_SECONDS);
    LIST_FOREACH(connection, &all, link)
    if (!connection->waits_for_log && connection->since < earliest)
        shutdown(connection->socket, SHUT_RDWR);
    pthread_mutex_unlock(&lock);
}
