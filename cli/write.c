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

int conclude_with_der(const struct args *args, const char *label, const uint8_t *der, size_t der_len) {
    const char *path = option(args, "--out");
    path = path && strcmp(path, "-") != 0 ? path : NULL;
    certshift_buffer *pem;
    check(certshift_pem_encode(label, der, der_len, &pem), NULL);
    size_t len = der_len;
    const uint8_t *data = option(args, "--der") ? der : certshift_buffer_data(pem, &len);
    if (path)
        write_file(path, data, len, strcmp(label, "PRIVATE KEY") == 0 ? SECRET : PUBLIC);
    if (path && json_output)
        conclude(CERTSHIFT_OK, "written", path);
    else if (json_output)
        conclude_with_pem((const char *)certshift_buffer_data(pem, NULL));
    else if (!path)
        fwrite(data, 1, len, stdout);
    certshift_buffer_free(pem);
    return EXIT_ACCEPTED;
}

int conclude_with_object(const struct args *args, const char *label, certshift_buffer *object) {
    size_t len;
    const uint8_t *der = certshift_buffer_data(object, &len);
    int exit_status = conclude_with_der(args, label, der, len);
    certshift_buffer_free(object);
    return exit_status;
}
