/* Writing results. A file appears whole or not at all, and a private key is never overwritten. */
#define _XOPEN_SOURCE 700
#include "cli.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool write_all(int descriptor, const uint8_t *data, size_t len) {
    while (len > 0) {
        ssize_t written = write(descriptor, data, len);
        if (written < 0 && errno != EINTR)
            return false;
        data += written > 0 ? written : 0;
        len -= written > 0 ? (size_t)written : 0;
    }
    return true;
}

void refuse_to_replace(const char *path, enum secrecy secrecy) {
    struct stat found;
    if (!path || stat(path, &found) != 0 || !S_ISREG(found.st_mode))
        return;
    struct file old = read_file(path);
    bool is_key = certshift_private_key_present(old.data, old.len);
    free_file(&old);
    if (is_key || secrecy == SECRET)
        usage_error("%s %s, and is not overwritten", path, is_key ? "holds a private key" : "exists");
}

static void replace_file(const char *path, const uint8_t *data, size_t len, enum secrecy secrecy) {
    char *temporary = resize(NULL, strlen(path) + sizeof ".XXXXXX");
    sprintf(temporary, "%s.XXXXXX", path);
    int descriptor = mkstemp(temporary);
    if (descriptor < 0)
        usage_error("cannot write %s: %s", path, strerror(errno));
    mode_t mask = umask(0);
    umask(mask);
    /* Unlike rename, link fails if the name has been taken meanwhile. */
    bool done = fchmod(descriptor, secrecy == SECRET ? 0600 : 0666 & ~mask) == 0 &&
                write_all(descriptor, data, len) && fsync(descriptor) == 0 && close(descriptor) == 0 &&
                (secrecy == SECRET ? link(temporary, path) : rename(temporary, path)) == 0;
    int cause = errno;
    if (!done || secrecy == SECRET)
        unlink(temporary);
    free(temporary);
    if (!done)
        usage_error("cannot write %s: %s", path, strerror(cause));
}

void write_file(const char *path, const uint8_t *data, size_t len, enum secrecy secrecy) {
    struct stat old, own;
    refuse_to_replace(path, secrecy);
    bool exists = stat(path, &old) == 0;
    bool is_stdout = exists && fstat(STDOUT_FILENO, &own) == 0 && own.st_dev == old.st_dev && own.st_ino == old.st_ino;
    if (!exists || (S_ISREG(old.st_mode) && !is_stdout)) {
        /* A link stays a link. */
        char *target = realpath(path, NULL);
        replace_file(target ? target : path, data, len, secrecy);
        free(target);
    } else {
        /* A device or a pipe must not be renamed over. */
        FILE *out = fopen(path, "wb");
        if (!out || fwrite(data, 1, len, out) != len || fclose(out) != 0)
            usage_error("cannot write %s: %s", path, strerror(errno));
    }
}

void write_buffer(const char *path, certshift_buffer *buffer) {
    size_t len;
    const uint8_t *data = certshift_buffer_data(buffer, &len);
    write_file(path, data, len, PUBLIC);
    certshift_buffer_free(buffer);
}

int conclude_with_forms(const struct args *args, const certshift_buffer *pem, const certshift_buffer *der,
                        enum secrecy secrecy) {
    const char *path = option(args, "--out");
    size_t len;
    const uint8_t *data = certshift_buffer_data(option(args, "--der") ? der : pem, &len);
    if (path && strcmp(path, "-") != 0) {
        write_file(path, data, len, secrecy);
        if (json_output)
            conclude(CERTSHIFT_OK, "written", path);
    } else if (json_output) {
        conclude_with_pem((const char *)certshift_buffer_data(pem, NULL));
    } else {
        fwrite(data, 1, len, stdout);
    }
    return EXIT_ACCEPTED;
}

int conclude_with_object(const struct args *args, certshift_buffer *object) {
    size_t len;
    const uint8_t *der = certshift_buffer_data(object, &len);
    certshift_buffer *pem;
    check(certshift_pem_encode(der, len, &pem), NULL);
    int exit_status = conclude_with_forms(args, pem, object, certshift_private_key_present(der, len) ? SECRET : PUBLIC);
    certshift_buffer_free(pem);
    certshift_buffer_free(object);
    return exit_status;
}
