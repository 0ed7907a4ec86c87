/* The public files in a directory. It is found by its name each time, so the log notices if it is replaced. */
#include "log.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { PATH_ROOM = 4096 };

struct directory {
    const char *root;
    char temporary[PATH_ROOM];
    uint8_t *lent;
    /* After a crash or a failure, a folder may exist and yet not be on the disk. */
    bool folders_are_synced;
};

static bool fails(struct directory *self, const char *path) {
    self->folders_are_synced = false;
    return storage_fails(path, strerror(errno));
}

static void close_quietly(int file) {
    int cause = errno;
    if (file >= 0)
        close(file);
    errno = cause;
}

static bool read_file(void *context, const char *name, const uint8_t **data, size_t *len) {
    struct directory *self = context;
    char path[PATH_ROOM];
    struct stat about;
    snprintf(path, sizeof path, "%s/%s", self->root, name);
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return errno == ENOENT || fails(self, path);
    free(self->lent);
    errno = EFBIG;
    self->lent =
        fstat(file, &about) == 0 && about.st_size <= MOST_FILE_BYTES ? malloc((size_t)about.st_size + 1) : NULL;
    bool is_whole = self->lent && read(file, self->lent, (size_t)about.st_size) == about.st_size;
    close_quietly(file);
    if (!is_whole)
        return fails(self, path);
    *data = self->lent;
    *len = (size_t)about.st_size;
    return true;
}

static bool sync_folder(const char *path) {
    int folder = open(path, O_RDONLY | O_CLOEXEC);
    bool synced = folder >= 0 && fsync(folder) == 0;
    close_quietly(folder);
    return synced;
}

/* Syncs the folder that holds `path`. */
static bool sync_parent(char *path) {
    char *slash = strrchr(path, '/');
    *slash = '\0';
    bool synced = sync_folder(path);
    *slash = '/';
    return synced;
}

static bool make_folders(const struct directory *self, char *path) {
    for (char *slash = path + strlen(self->root); (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        bool is_new = mkdir(path, 0777) == 0;
        if ((!is_new && errno != EEXIST) || ((is_new || !self->folders_are_synced) && !sync_parent(path)))
            return false;
        *slash = '/';
    }
    return true;
}

static bool write_temporary(const struct directory *self, const uint8_t *data, size_t len) {
    int file = open(self->temporary, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    ssize_t written = 0;
    for (; file >= 0 && len > 0 && (written = write(file, data, len)) > 0; len -= (size_t)written)
        data += written;
    bool is_stored = file >= 0 && len == 0 && fsync(file) == 0;
    close_quietly(file);
    return is_stored;
}

static bool write_file(void *context, const char *name, const uint8_t *data, size_t len) {
    struct directory *self = context;
    char path[PATH_ROOM];
    snprintf(path, sizeof path, "%s/%s", self->root, name);
    if (!data) {
        unlink(path);
        /* The folder of a tile's partial forms goes with the last of them. */
        *strrchr(path, '/') = '\0';
        rmdir(path);
        return true;
    }
    if (!make_folders(self, path) || !write_temporary(self, data, len) || rename(self->temporary, path) != 0 ||
        !sync_parent(path)) {
        fails(self, path);
        unlink(self->temporary);
        return false;
    }
    self->folders_are_synced |= strcmp(name, "checkpoint") == 0;
    return true;
}

static void close_directory(void *context) {
    struct directory *self = context;
    free(self->lent);
    free(self);
}

/* What a killed instance left. One that still runs writes its file again. */
static void remove_temporaries(const char *root) {
    char pattern[PATH_ROOM];
    glob_t found;
    snprintf(pattern, sizeof pattern, "%s/.new-*", root);
    if (strpbrk(root, "*?[\\") || glob(pattern, 0, NULL, &found) != 0)
        return;
    for (size_t i = 0; i < found.gl_pathc; i++)
        unlink(found.gl_pathv[i]);
    globfree(&found);
}

bool open_directory(const char *root, bool is_new, struct tiles *tiles) {
    char parent[PATH_ROOM];
    if (strlen(root) > PATH_ROOM - 200)
        return storage_fails("the directory", strerror(ENAMETOOLONG));
    snprintf(parent, sizeof parent, "%s/..", root);
    if ((is_new && mkdir(root, 0777) != 0 && errno != EEXIST) || !sync_folder(parent))
        return storage_fails(root, strerror(errno));
    /* The log's own directory may be new too. Its parent need not be readable. */
    sync_folder(strcat(parent, "/.."));
    struct directory *self = calloc(1, sizeof *self);
    uint64_t unique;
    /* Not the process's id, which two containers may share. */
    if (!self || getentropy(&unique, sizeof unique) != 0) {
        free(self);
        return storage_fails(root, strerror(errno));
    }
    self->root = root;
    snprintf(self->temporary, sizeof self->temporary, "%s/.new-%llx", root, (unsigned long long)unique);
    remove_temporaries(root);
    *tiles = (struct tiles){self, read_file, write_file, close_directory};
    return true;
}
