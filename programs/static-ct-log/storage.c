/* What all kinds of storage share. */
#include "log.h"

#include <stdio.h>
#include <string.h>

/* Only the thread that runs the rounds uses storage. */
static char cause[1024];
static bool has_cause, was_refused;

bool storage_fails(const char *what, const char *why) {
    snprintf(cause, sizeof cause, "%s: %.*s", what, (int)strcspn(why, "\n"), why);
    has_cause = true;
    return false;
}

bool storage_is_refused(const char *what, const char *why) {
    was_refused = true;
    return storage_fails(what, why);
}

bool storage_was_refused(void) {
    return was_refused;
}

const char *storage_cause(void) {
    bool had_cause = has_cause;
    has_cause = false;
    return had_cause ? cause : "";
}

const struct file_kind *kind_of_file(const char *path) {
    static const char FOR_EVER[] = "public, max-age=604800, immutable";
    static const struct file_kind CHECKPOINT = {"text/plain; charset=utf-8", "no-store"},
                                  TILE = {"application/octet-stream", FOR_EVER},
                                  ISSUER = {"application/pkix-cert", FOR_EVER};
    if (strlen(path) > 100 || path[strspn(path, "0123456789abcdefghijklmnopqrstuvwxyz./")] || strstr(path, "/."))
        return NULL;
    return strcmp(path, "checkpoint") == 0    ? &CHECKPOINT
           : strncmp(path, "tile/", 5) == 0   ? &TILE
           : strncmp(path, "issuer/", 7) == 0 ? &ISSUER
                                              : NULL;
}

bool is_gzipped_tile(const char *path, const uint8_t *start, size_t len) {
    return strncmp(path, "tile/data/", 10) == 0 && len >= 2 && start[0] == 0x1f && start[1] == 0x8b;
}

#ifndef WITH_S3
bool open_bucket(const char *url, struct tiles *tiles) {
    (void)url, (void)tiles;
    return storage_is_refused("--s3", "this build has no libcurl");
}
#endif

#ifndef WITH_POSTGRES
bool open_postgres(const char *connection, struct database *database) {
    (void)connection, (void)database;
    return storage_is_refused("--postgres", "this build has no libpq");
}
#endif
