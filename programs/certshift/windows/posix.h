/* As much of POSIX as the command uses, for Windows. Names are UTF-8, and files are binary. */
#ifndef CERTSHIFT_WINDOWS_POSIX_H
#define CERTSHIFT_WINDOWS_POSIX_H

/* These come first, so that the macros below leave their declarations alone. */
#include <direct.h>
#include <fcntl.h>
#include <io.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

enum file_kind { KIND_REGULAR, KIND_DIRECTORY, KIND_LINK, KIND_DEVICE, KIND_PIPE };

/* The C library's own has no number for a file, so it cannot tell two files apart. */
struct windows_stat {
    enum file_kind st_mode;
    uint64_t st_dev, st_ino, st_rdev, st_size;
};

struct dirent {
    char d_name[1024];
};

int windows_stat(const char *path, struct windows_stat *found);
int windows_lstat(const char *path, struct windows_stat *found);
int windows_fstat(int descriptor, struct windows_stat *found);
FILE *windows_fopen(const char *path, const char *mode);
int windows_open(const char *path, int flags);
int windows_access(const char *path, int mode);
int windows_link(const char *from, const char *to);
int windows_rename(const char *from, const char *to);
int windows_unlink(const char *path);
int windows_mkdir(const char *path);
int scandir(const char *directory, struct dirent ***entries, int (*wanted)(const struct dirent *),
            int (*order)(const void *, const void *));
int alphasort(const void *a, const void *b);

/* The name of an existing file, past all links; or NULL. The caller frees it. */
char *final_path(const char *path);
/* As mkstemp. The file gets the access list of `model` if that is not NULL; or else, if it is secret,
 * one that admits only this user. */
int create_unique(char *pattern, const char *model, bool is_secret);
/* These stand in for open_memstream. The file is gone once it is closed. The caller frees the text. */
FILE *open_scratch_file(void);
char *read_scratch_file(FILE *file, size_t *len);

/* The command's main, which start.c calls with UTF-8. */
int utf8_main(int argc, char **argv);

#ifndef WITHOUT_POSIX_NAMES
#undef stat
#undef fstat
#undef lseek
#undef S_ISREG
#undef S_ISDIR
#undef S_ISCHR
#undef S_ISBLK
#define S_ISREG(mode) ((mode) == KIND_REGULAR)
#define S_ISDIR(mode) ((mode) == KIND_DIRECTORY)
#define S_ISLNK(mode) ((mode) == KIND_LINK)
#define S_ISCHR(mode) ((mode) == KIND_DEVICE)
#define S_ISBLK(mode) false
#define O_NOCTTY 0
#ifndef STDIN_FILENO
#define STDIN_FILENO 0
#define STDOUT_FILENO 1
#endif
#ifndef F_OK
#define F_OK 0
#define W_OK 2
#endif
#define ssize_t intptr_t

#define main utf8_main
#define stat windows_stat
#define lstat windows_lstat
#define fstat windows_fstat
#define fopen windows_fopen
#define open windows_open
#define access windows_access
#define link windows_link
#define rename windows_rename
#define unlink windows_unlink
#define mkdir(path, mode) windows_mkdir(path)
#define fsync _commit
#define lseek _lseeki64
#define write(descriptor, data, len) _write(descriptor, data, (len) < 0x10000 ? (unsigned)(len) : 0x10000)
#endif

#endif
