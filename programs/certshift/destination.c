/* Where an output's path leads, and what it must not replace. Files are compared, never spellings. */
#include "cli.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

static NO_RETURN void cannot_write(const char *name, int cause) {
    usage_error("cannot write %s: %s", name, strerror(cause));
}

#ifdef _WIN32
#define NULL_DEVICE "NUL"
#define ENDS_OF_DIRECTORY "/\\:"
#else
#define NULL_DEVICE "/dev/null"
#define ENDS_OF_DIRECTORY "/"
#endif

static size_t directory_length(const char *path) {
    size_t len = strlen(path);
    while (len > 0 && !strchr(ENDS_OF_DIRECTORY, path[len - 1]))
        len--;
    return len;
}

/* `name` in the directory of `path`, unless it is absolute. The caller frees it. */
static char *beside(const char *path, const char *name) {
    size_t len = *name == '/' ? 0 : directory_length(path);
    char *joined = resize(NULL, len + strlen(name) + 1);
    memcpy(joined, path, len);
    strcpy(joined + len, name);
    return joined;
}

#ifdef _WIN32
/* The name at the end of the links. A link to nothing is not followed, and so is not written. */
static char *follow_links(const char *given) {
    struct stat found;
    bool is_link = lstat(given, &found) == 0 && S_ISLNK(found.st_mode);
    char *path = is_link ? final_path(given) : beside("", given);
    if (!path)
        cannot_write(given, errno);
    return path;
}

/* Its shells append by seeking, which cannot be told from overwriting. */
static bool stdout_appends(void) {
    return false;
}
#else
/* The name at the end of the links, which need not exist. NULL if they lead to an open descriptor,
 * as /dev/fd/3 does: its holder would not see a new file. */
static char *follow_links(const char *given) {
    enum { MOST_LINKS = 40 };
    struct stat found, descriptors;
    bool has_proc = stat("/proc/self/fd", &descriptors) == 0;
    char *path = beside("", given), content[PATH_MAX + 1];
    for (int links = 0; lstat(path, &found) == 0 && S_ISLNK(found.st_mode); links++) {
        ssize_t len = readlink(path, content, PATH_MAX);
        if (len < 0 || links == MOST_LINKS)
            cannot_write(given, len < 0 ? errno : ELOOP);
        content[len] = '\0';
        char *next = has_proc && found.st_dev == descriptors.st_dev ? NULL : beside(path, content);
        free(path);
        if (!(path = next))
            break;
    }
    return path;
}

static bool stdout_appends(void) {
    return fcntl(STDOUT_FILENO, F_GETFL) & O_APPEND;
}
#endif

static bool is_null_device(const struct stat *file) {
    struct stat null;
    return stat(NULL_DEVICE, &null) == 0 && is_same_file(file, &null);
}

static bool is_dash(const char *path) {
    return !path || strcmp(path, "-") == 0;
}

static struct destination locate(const char *path) {
    struct destination place = {.name = is_dash(path) ? "standard output" : path};
    struct stat standard_output;
    place.exists = (is_dash(path) ? fstat(STDOUT_FILENO, &place.found) : stat(path, &place.found)) == 0;
    if (place.exists ? S_ISDIR(place.found.st_mode) : errno != ENOENT)
        cannot_write(place.name, place.exists ? EISDIR : errno);
    place.is_stdout =
        is_dash(path) || (place.exists && !is_null_device(&place.found) &&
                          fstat(STDOUT_FILENO, &standard_output) == 0 && is_same_file(&place.found, &standard_output));
    if (place.is_stdout)
        return place;
    if (!place.exists || S_ISREG(place.found.st_mode))
        place.file = follow_links(path);
    if (!place.file && access(path, W_OK) != 0)
        cannot_write(path, errno);
    if (place.file && !place.exists) {
        char *directory = beside(place.file, ".");
        if (stat(directory, &place.found) != 0)
            cannot_write(path, errno);
        free(directory);
    }
    return place;
}

static bool collide(const struct destination *a, const struct destination *b) {
    if (a->is_stdout && b->is_stdout)
        return true;
    if (a->exists != b->exists || !is_same_file(&a->found, &b->found))
        return false;
    if (a->exists)
        return !is_null_device(&a->found);
    return strcmp(a->file + directory_length(a->file), b->file + directory_length(b->file)) == 0;
}

static void refuse_input(const struct output *output, const struct destination *place) {
    /* `>> key.pem` is how a key is joined by its certificate. */
    bool is_appended = !output->path && stdout_appends();
    if (place->exists && !is_appended && is_protected_input(&place->found))
        usage_error("%s is an input of this command, and is not overwritten", place->name);
}

static void refuse_key(const struct output *output, const struct destination *place) {
    struct stat found;
    if (is_dash(output->path) || (place->exists && !S_ISREG(place->found.st_mode)))
        return;
    if (place->exists) {
        struct file old = peek_at_file(output->path);
        bool is_key = certshift_private_key_present(old.data, old.len);
        free_file(&old);
        if (is_key)
            usage_error("%s holds a private key, and is not overwritten", output->path);
    }
    /* Nor does a new key follow a dangling link, which someone else may have laid. */
    if (output->secrecy == SECRET && lstat(output->path, &found) == 0)
        usage_error("%s exists, and is not overwritten", output->path);
}

void find_destinations(const struct output *outputs, size_t count, struct destination *places) {
    for (size_t i = 0; i < count; i++) {
        places[i] = locate(outputs[i].path);
        for (size_t earlier = 0; earlier < i; earlier++)
            if (collide(&places[earlier], &places[i]))
                usage_error("each output needs a file of its own, but %s and %s are the same", places[earlier].name,
                            places[i].name);
        if (places[i].is_stdout && json_output && !outputs[i].pem)
            usage_error("with --json, standard output is for the JSON alone: write the result to a file");
        refuse_key(&outputs[i], &places[i]);
        refuse_input(&outputs[i], &places[i]);
    }
}
