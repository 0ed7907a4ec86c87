/* Writing results. A file appears whole or not at all, and a private key is never overwritten. */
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

static void refuse_to_replace_a_key(const char *path) {
    struct file old = read_file(path);
    bool is_key = certshift_holds_private_key(old.data, old.len);
    free_file(&old);
    if (is_key)
        usage_error("%s holds a private key, and is not overwritten", path);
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
    struct stat old;
    if (stat(path, &old) != 0) {
        replace_file(path, data, len, secrecy);
    } else if (S_ISREG(old.st_mode)) {
        refuse_to_replace_a_key(path);
        replace_file(path, data, len, secrecy);
    } else {
        /* A device or a pipe must not be renamed over. */
        FILE *out = fopen(path, "wb");
        if (!out || fwrite(data, 1, len, out) != len || fclose(out) != 0)
            usage_error("cannot write %s: %s", path, strerror(errno));
    }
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

certshift_buffer *to_pem(const char *label, const certshift_buffer *der) {
    size_t len;
    const uint8_t *data = certshift_buffer_data(der, &len);
    certshift_buffer *pem;
    check(certshift_pem_encode(label, data, len, &pem), NULL);
    return pem;
}

int conclude_with_object(const struct args *args, const char *label, certshift_buffer *object) {
    certshift_buffer *pem = to_pem(label, object);
    int exit_status = conclude_with_forms(args, pem, object, strcmp(label, "PRIVATE KEY") == 0 ? SECRET : PUBLIC);
    certshift_buffer_free(pem);
    certshift_buffer_free(object);
    return exit_status;
}
