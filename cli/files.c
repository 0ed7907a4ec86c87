/* Reading files whole. */
#include "cli.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Just over the library's own limit, so that an endless input ends in its LIMIT_EXCEEDED. */
#define MOST_BYTES (((size_t)256 << 20) + 1)

struct file read_file(const char *path) {
    static bool stdin_used;
    bool is_stdin = strcmp(path, "-") == 0;
    if (is_stdin && stdin_used)
        usage_error("standard input can be read only once");
    stdin_used = stdin_used || is_stdin;

    FILE *in = is_stdin ? stdin : fopen(path, "rb");
    if (!in)
        usage_error("cannot open %s: %s", path, strerror(errno));
    struct file file = {is_stdin ? "standard input" : path, NULL, 0};
    /* Unbuffered, so that no copy of a private key stays behind in stdio. */
    setvbuf(in, NULL, _IONBF, 0);
    for (size_t room = 0; file.len == room && room < MOST_BYTES;) {
        room = room == 0 ? 65536 : room > MOST_BYTES / 2 ? MOST_BYTES : room * 2;
        file.data = resize(file.data, room);
        file.len += fread(file.data + file.len, 1, room - file.len, in);
    }
    if (ferror(in))
        usage_error("cannot read %s: %s", file.path, strerror(errno));
    if (!is_stdin)
        fclose(in);
    return file;
}

void free_file(struct file *file) {
    /* Through a volatile pointer, or the compiler would drop the wipe. */
    void *(*volatile wipe)(void *, int, size_t) = memset;
    if (file->data)
        wipe(file->data, 0, file->len);
    free(file->data);
    file->data = NULL;
}

certshift_cert *read_cert(const char *path) {
    struct file file = read_file(path);
    certshift_cert *cert;
    check(certshift_cert_parse(file.data, file.len, &cert), file.path);
    free_file(&file);
    return cert;
}
