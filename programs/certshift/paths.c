/* Options that take a file or a directory. */
#include "cli.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool is_directory(const char *path) {
    struct stat found;
    return strcmp(path, "-") != 0 && stat(path, &found) == 0 && S_ISDIR(found.st_mode);
}

static char *join(const char *directory, const char *name) {
    char *path = resize(NULL, strlen(directory) + strlen(name) + 2);
    sprintf(path, *directory ? "%s/%s" : "%s%s", directory, name);
    return path;
}

static void append(struct paths *paths, char *path) {
    paths->names = resize(paths->names, (paths->count + 1) * sizeof *paths->names);
    paths->names[paths->count++] = path;
}

static void append_directory(struct paths *paths, const char *directory, const char *suffix) {
    struct dirent **entries;
    int count = scandir(directory, &entries, NULL, alphasort);
    if (count < 0)
        usage_error("cannot open %s: %s", directory, strerror(errno));
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        size_t len = strlen(name);
        if (name[0] != '.' && len > strlen(suffix) && strcmp(name + len - strlen(suffix), suffix) == 0)
            append(paths, join(directory, name));
        free(entries[i]);
    }
    free(entries);
}

struct paths option_paths(const struct args *args, const char *name, const char *suffix, const char *subdirectory) {
    struct paths paths = {NULL, 0};
    const char *given;
    for (size_t i = 0; (given = option_at(args, name, i)); i++) {
        if (!is_directory(given)) {
            append(&paths, join("", given));
            continue;
        }
        size_t earlier = paths.count;
        char *below = join(given, subdirectory);
        append_directory(&paths, given, suffix);
        if (is_directory(below))
            append_directory(&paths, below, suffix);
        free(below);
        if (paths.count == earlier)
            usage_error("%s: %s has no *%s file", name, given, suffix);
    }
    return paths;
}

void free_paths(struct paths *paths) {
    while (paths->count > 0)
        free(paths->names[--paths->count]);
    free(paths->names);
    paths->names = NULL;
}
