/* Writing results. A file appears whole or not at all, and so do the two outputs of one command. */
#include "cli.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_OUTPUTS = 2 };

/* How far an output has come. */
struct progress {
    const struct output *output;
    const struct destination *place;
    int stream;      /* An open device or pipe, or -1. */
    char *temporary; /* The new content, until it has its name. */
    char *backup;    /* The old content, until every output is written. */
    bool is_placed;
};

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

static char *with_suffix(const char *path, const char *suffix) {
    char *name = resize(NULL, strlen(path) + strlen(suffix) + 1);
    return strcat(strcpy(name, path), suffix);
}

static void forget(char **name) {
    free(*name);
    *name = NULL;
}

#ifdef _WIN32
/* Windows sets who may open a file as it makes it. */
static int create_temporary(const struct progress *step) {
    return create_unique(step->temporary, step->place->exists ? step->place->file : NULL,
                         step->output->secrecy == SECRET);
}

static bool set_mode(int descriptor, const struct progress *step) {
    (void)descriptor, (void)step;
    return true;
}
#else
static int create_temporary(const struct progress *step) {
    return mkstemp(step->temporary);
}

static bool set_mode(int descriptor, const struct progress *step) {
    const struct stat *old = &step->place->found;
    if (step->place->exists) {
        /* Only root can keep another's ownership, and only a member the group. */
        bool same_owners = fchown(descriptor, old->st_uid, old->st_gid) == 0;
        bool same_group = same_owners || fchown(descriptor, (uid_t)-1, old->st_gid) == 0;
        return fchmod(descriptor, old->st_mode & (same_owners ? 07777 : same_group ? 02777 : 0777)) == 0;
    }
    mode_t mask = umask(0);
    umask(mask);
    return fchmod(descriptor, step->output->secrecy == SECRET ? 0600 : 0666 & ~mask) == 0;
}
#endif

static bool write_temporary(struct progress *step) {
    step->temporary = with_suffix(step->place->file, ".XXXXXX");
    int descriptor = create_temporary(step);
    if (descriptor < 0) {
        forget(&step->temporary);
        return false;
    }
    return write_all(descriptor, step->output->data, step->output->len) && set_mode(descriptor, step) &&
           fsync(descriptor) == 0 && close(descriptor) == 0;
}

static bool keep_backup(struct progress *step) {
    step->backup = with_suffix(step->temporary, "~");
    /* A link leaves the file in place, but not every file system has links. */
    if (link(step->place->file, step->backup) == 0 || (errno != EEXIST && rename(step->place->file, step->backup) == 0))
        return true;
    forget(&step->backup);
    return false;
}

static bool put_in_place(struct progress *step, bool may_be_undone) {
    const char *file = step->place->file;
    if (step->place->exists && may_be_undone && !keep_backup(step))
        return false;
    /* Where case is ignored, two new names may turn out to be one. */
    if (!step->place->exists && access(file, F_OK) == 0) {
        errno = EEXIST;
        return false;
    }
    /* Unlike rename, link fails if the name has been taken meanwhile. */
    if (step->output->secrecy == SECRET)
        return step->is_placed = link(step->temporary, file) == 0;
    if ((step->is_placed = rename(step->temporary, file) == 0))
        forget(&step->temporary);
    return step->is_placed;
}

static bool open_stream(struct progress *step) {
    int position = S_ISREG(step->place->found.st_mode) ? O_APPEND : 0;
    if (step->stream < 0 && !step->place->is_stdout)
        step->stream = open(step->output->path, O_WRONLY | O_NOCTTY | position);
    return step->stream >= 0 || step->place->is_stdout;
}

static bool write_stream(struct progress *step) {
    const struct output *output = step->output;
    if (!step->place->is_stdout)
        return open_stream(step) && write_all(step->stream, output->data, output->len) && close(step->stream) == 0;
    stdout_is_taken = true;
    if (!json_output)
        return write_all(STDOUT_FILENO, output->data, output->len);
    conclude_with_pem(output->pem);
    return fflush(stdout) == 0 && !ferror(stdout);
}

/* Gives the output that failed, or NULL. Streams come last, since only files can be taken back. */
static const struct progress *write_each(struct progress *steps, size_t count) {
    /* Opening a pipe waits for its reader, so nothing is touched until the first stream is open.
     * The second has to wait its turn: one reader may take them one after the other. */
    struct progress *end = steps + count, *step = steps;
    while (step < end && step->place->file)
        step++;
    if (step < end && !open_stream(step))
        return step;
    for (step = steps; step < end; step++)
        if (step->place->file && !write_temporary(step))
            return step;
    for (step = steps; step < end; step++)
        if (step->place->file && !put_in_place(step, count > 1))
            return step;
    for (step = steps; step < end; step++)
        if (!step->place->file && !write_stream(step))
            return step;
    return NULL;
}

static void clean_up(struct progress *step, bool undo) {
    /* A backup that cannot be put back stays. */
    if (step->backup && (!undo || rename(step->backup, step->place->file) == 0))
        unlink(step->backup);
    if (undo && step->is_placed && !step->place->exists)
        unlink(step->place->file);
    if (step->temporary)
        unlink(step->temporary);
    free(step->backup);
    free(step->temporary);
    free(step->place->file);
}

void write_outputs(const struct output *first, const struct output *second) {
    const struct output outputs[MOST_OUTPUTS] = {*first, second ? *second : *first};
    size_t count = second ? 2 : 1;
    struct destination places[MOST_OUTPUTS];
    struct progress steps[MOST_OUTPUTS];
    find_destinations(outputs, count, places);
    for (size_t i = 0; i < count; i++)
        steps[i] = (struct progress){&outputs[i], &places[i], -1, NULL, NULL, false};

#ifndef _WIN32
    /* These would end the process before it had undone anything. */
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
#endif
    const struct progress *failed = write_each(steps, count);
    int cause = errno;
    for (size_t i = 0; i < count; i++)
        clean_up(&steps[i], failed != NULL);
    if (failed)
        usage_error("cannot write %s: %s", failed->place->name, strerror(cause));
}
