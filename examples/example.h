/* What the examples share: reading a file, and the time of the check. */
#ifndef EXAMPLE_H
#define EXAMPLE_H

#include <certshift.h>
#include <stdio.h>
#include <stdlib.h>

/* 2026-01-02, when the sample files are valid. A real program uses CERTSHIFT_TIME_NOW. */
#define SAMPLE_TIME 1767312000

struct file {
    size_t len;
    uint8_t data[1 << 20];
};

/* The content of a file, valid until the next call. The library never keeps an input. */
static inline const struct file *read_file(const char *path) {
    static struct file file;
    FILE *in = fopen(path, "rb");
    if (!in || (file.len = fread(file.data, 1, sizeof file.data, in), !feof(in))) {
        fprintf(stderr, "cannot read %s\n", path);
        exit(2);
    }
    fclose(in);
    return &file;
}

/* Ends the program with the library's message unless a call succeeded. */
static inline void must(certshift_status status) {
    if (status != CERTSHIFT_OK) {
        fprintf(stderr, "%s: %s\n", certshift_status_name(status), certshift_last_error());
        exit(1);
    }
}

#endif
