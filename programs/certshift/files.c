/* Reading files whole, and remembering which were read. */
#include "cli.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Just over the library's own limit, so that an endless input ends in its LIMIT_EXCEEDED. */
#define MOST_BYTES (((size_t)256 << 20) + 1)

static struct stat *inputs;
static size_t input_count;

bool is_same_file(const struct stat *a, const struct stat *b) {
    /* One device may have several nodes. */
    if ((S_ISBLK(a->st_mode) && S_ISBLK(b->st_mode)) || (S_ISCHR(a->st_mode) && S_ISCHR(b->st_mode)))
        return a->st_rdev == b->st_rdev;
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

bool is_protected_input(const struct stat *file) {
    for (size_t i = 0; i < input_count; i++)
        if (is_same_file(&inputs[i], file))
            return true;
    return false;
}

static bool stat_input(const char *path, struct stat *found) {
    return (strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, found) : stat(path, found)) == 0;
}

void allow_update(const char *path) {
    struct stat found;
    if (!path || !stat_input(path, &found))
        return;
    for (size_t i = input_count; i-- > 0;)
        if (is_same_file(&inputs[i], &found))
            inputs[i] = inputs[--input_count];
}

static void remember(FILE *in, struct file file) {
    struct stat found;
    if (fstat(fileno(in), &found) != 0)
        usage_error("cannot read %s: %s", file.path, strerror(errno));
    /* A disk or a flash device has content to lose. A pipe, a terminal and /dev/null have none. */
    if (!S_ISREG(found.st_mode) && (file.len == 0 || lseek(fileno(in), 0, SEEK_CUR) < 0))
        return;
    inputs = resize(inputs, (input_count + 1) * sizeof *inputs);
    inputs[input_count++] = found;
}

FILE *open_input(const char *path, struct file *file) {
    static bool stdin_used;
    bool is_stdin = strcmp(path, "-") == 0;
    if (is_stdin && stdin_used)
        usage_error("standard input can be read only once");
    stdin_used = stdin_used || is_stdin;

    FILE *in = is_stdin ? stdin : fopen(path, "rb");
    if (!in)
        usage_error("cannot open %s: %s", path, strerror(errno));
    *file = (struct file){is_stdin ? "standard input" : path, NULL, 0};
    /* Unbuffered, so that no copy of a private key stays behind in stdio. */
    setvbuf(in, NULL, _IONBF, 0);
    return in;
}

void close_input(FILE *in, struct file file, bool is_input) {
    if (ferror(in))
        usage_error("cannot read %s: %s", file.path, strerror(errno));
    if (is_input)
        remember(in, file);
    if (in != stdin)
        fclose(in);
}

static struct file read_whole(const char *path, bool is_input) {
    struct file file;
    FILE *in = open_input(path, &file);
    for (size_t room = 0; file.len == room && room < MOST_BYTES;) {
        room = room == 0 ? 65536 : room > MOST_BYTES / 2 ? MOST_BYTES : room * 2;
        file.data = resize(file.data, room);
        file.len += fread(file.data + file.len, 1, room - file.len, in);
    }
    close_input(in, file, is_input);
    return file;
}

struct file read_file(const char *path) {
    return read_whole(path, true);
}

struct file peek_at_file(const char *path) {
    return read_whole(path, false);
}

void free_file(struct file *file) {
    /* Through a volatile pointer, or the compiler would drop the wipe. */
    void *(*volatile wipe)(void *, int, size_t) = memset;
    if (file->data)
        wipe(file->data, 0, file->len);
    free(file->data);
    file->data = NULL;
}

void append_bytes(struct file *file, const uint8_t *data, size_t len) {
    file->data = resize(file->data, file->len + len + 1);
    memcpy(file->data + file->len, data, len);
    file->len += len;
}

certshift_cert *read_leaf(const char *path) {
    struct file file = read_file(path);
    certshift_cert *cert;
    check(certshift_cert_parse(file.data, file.len, &cert), file.path);
    free_file(&file);
    return cert;
}

certshift_cert *read_cert(const char *path) {
    certshift_cert *cert = read_leaf(path);
    const certshift_report *warnings = certshift_cert_warnings(cert);
    if (warnings)
        warn(certshift_report_warning_rule(warnings, 0), path, certshift_report_warning_message(warnings, 0));
    return cert;
}
