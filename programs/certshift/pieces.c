/* Feeds a file of any size to a stream, and shows how far that has come. */
#include "cli.h"

#include <stdlib.h>
#include <time.h>

/* Small enough to stay in the processor's cache while each hash goes over it. */
enum { PIECE_BYTES = 128 << 10 };

/* `total` is 0 if it is not known, as for a pipe. */
static void show_progress(uint64_t done, uint64_t total) {
    fprintf(stderr, "\rcertshift: %lu MiB read", (unsigned long)(done >> 20));
    if (total >= done && total > 0)
        fprintf(stderr, " of %lu", (unsigned long)(total >> 20));
}

void feed_stream(certshift_stream *stream, const char *path) {
    struct file file;
    struct stat about;
    FILE *in = open_input(path, &file);
    uint64_t done = 0, total = fstat(fileno(in), &about) == 0 && S_ISREG(about.st_mode) ? (uint64_t)about.st_size : 0;
    bool is_watched = isatty(fileno(stderr)), was_shown = false;
    certshift_status status = CERTSHIFT_OK;
    uint8_t *piece = resize(NULL, PIECE_BYTES);
    time_t shown = time(NULL);
    for (size_t len; status == CERTSHIFT_OK && (len = fread(piece, 1, PIECE_BYTES, in)) > 0;) {
        status = certshift_stream_update(stream, piece, len);
        done += len;
        if (is_watched && done > PIECE_BYTES && time(NULL) != shown) {
            show_progress(done, total);
            shown = time(NULL);
            was_shown = true;
        }
    }
    if (was_shown)
        fprintf(stderr, "\r%50s\r", "");
    free(piece);
    file.len = done > 0;
    close_input(in, file, true);
    check(status, file.path);
}
