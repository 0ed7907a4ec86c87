/* POSIX's calls on existing files and directories. */
#include "names.h"

static int describe(HANDLE file, struct windows_stat *found) {
    BY_HANDLE_FILE_INFORMATION facts;
    DWORD type = GetFileType(file), console_mode;
    if (type == FILE_TYPE_CHAR) {
        /* Devices have no numbers. All that matters is to tell the console from NUL. */
        *found = (struct windows_stat){.st_mode = KIND_DEVICE, .st_rdev = GetConsoleMode(file, &console_mode) != 0};
    } else if (type == FILE_TYPE_PIPE) {
        *found = (struct windows_stat){.st_mode = KIND_PIPE, .st_ino = (uintptr_t)file};
    } else if (GetFileInformationByHandle(file, &facts)) {
        *found = (struct windows_stat){.st_mode = facts.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY ? KIND_DIRECTORY
                                                                                                    : KIND_REGULAR,
                                       .st_dev = facts.dwVolumeSerialNumber,
                                       .st_size = (uint64_t)facts.nFileSizeHigh << 32 | facts.nFileSizeLow,
                                       .st_ino = (uint64_t)facts.nFileIndexHigh << 32 | facts.nFileIndexLow};
    } else {
        return fail_with_last_error();
    }
    return 0;
}

/* Opens a file or a directory, but not for its content. */
static HANDLE open_to_ask(const char *path) {
    wchar_t *name = to_utf16(path);
    if (!name)
        return INVALID_HANDLE_VALUE;
    HANDLE file = CreateFileW(name, 0, SHARE_ALL, NULL, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS, NULL);
    if (file == INVALID_HANDLE_VALUE)
        fail_with_last_error();
    free(name);
    return file;
}

int windows_stat(const char *path, struct windows_stat *found) {
    HANDLE file = open_to_ask(path);
    if (file == INVALID_HANDLE_VALUE)
        return -1;
    int outcome = describe(file, found);
    CloseHandle(file);
    return outcome;
}

int windows_lstat(const char *path, struct windows_stat *found) {
    wchar_t *name = to_utf16(path);
    DWORD attributes = name ? GetFileAttributesW(name) : INVALID_FILE_ATTRIBUTES;
    free(name);
    if (attributes == INVALID_FILE_ATTRIBUTES || !(attributes & FILE_ATTRIBUTE_REPARSE_POINT))
        return windows_stat(path, found);
    *found = (struct windows_stat){.st_mode = KIND_LINK};
    return 0;
}

int windows_fstat(int descriptor, struct windows_stat *found) {
    return describe((HANDLE)_get_osfhandle(descriptor), found);
}

char *final_path(const char *path) {
    static wchar_t name[32768];
    HANDLE file = open_to_ask(path);
    if (file == INVALID_HANDLE_VALUE)
        return NULL;
    DWORD len = GetFinalPathNameByHandleW(file, name, ARRAYSIZE(name), 0);
    bool is_whole = len > 0 && len < ARRAYSIZE(name);
    if (!is_whole)
        fail_with_last_error();
    CloseHandle(file);
    return is_whole ? to_utf8(name) : NULL;
}

FILE *windows_fopen(const char *path, const char *mode) {
    wchar_t *name = to_utf16(path), *wide_mode = to_utf16(mode);
    FILE *file = name && wide_mode ? _wfopen(name, wide_mode) : NULL;
    free(name);
    free(wide_mode);
    return file;
}

int windows_open(const char *path, int flags) {
    wchar_t *name = to_utf16(path);
    int descriptor = name ? _wopen(name, flags | _O_BINARY) : -1;
    free(name);
    return descriptor;
}

/* Whether a stream may be written shows only when it is opened. */
int windows_access(const char *path, int mode) {
    struct windows_stat found;
    (void)mode;
    return windows_lstat(path, &found);
}

static int give_name(const char *from, const char *to, bool keep_old_name) {
    wchar_t *old_name = to_utf16(from), *new_name = to_utf16(to);
    int outcome = -1;
    if (old_name && new_name) {
        BOOL done = keep_old_name ? CreateHardLinkW(new_name, old_name, NULL)
                                  : MoveFileExW(old_name, new_name, MOVEFILE_REPLACE_EXISTING | MOVEFILE_WRITE_THROUGH);
        outcome = done ? 0 : fail_with_last_error();
    }
    free(old_name);
    free(new_name);
    return outcome;
}

int windows_link(const char *from, const char *to) {
    return give_name(from, to, true);
}

int windows_rename(const char *from, const char *to) {
    return give_name(from, to, false);
}

int windows_unlink(const char *path) {
    wchar_t *name = to_utf16(path);
    int outcome = name ? _wunlink(name) : -1;
    free(name);
    return outcome;
}

int windows_mkdir(const char *path) {
    wchar_t *name = to_utf16(path);
    int outcome = name ? _wmkdir(name) : -1;
    free(name);
    return outcome;
}

int alphasort(const void *a, const void *b) {
    return strcmp((*(struct dirent *const *)a)->d_name, (*(struct dirent *const *)b)->d_name);
}

static bool add_entry(struct dirent ***entries, size_t *count, const wchar_t *wide_name,
                      int (*wanted)(const struct dirent *)) {
    struct dirent **more = realloc(*entries, (*count + 1) * sizeof *more), *entry = malloc(sizeof *entry);
    char *name = to_utf8(wide_name);
    bool is_read = more && entry && name;
    *entries = more ? more : *entries;
    if (is_read)
        snprintf(entry->d_name, sizeof entry->d_name, "%s", name);
    if (is_read && (!wanted || wanted(entry)))
        more[(*count)++] = entry;
    else
        free(entry);
    free(name);
    return is_read;
}

static HANDLE start_listing(const char *directory, WIN32_FIND_DATAW *found) {
    char *pattern = malloc(strlen(directory) + sizeof "\\*");
    wchar_t *wide = pattern ? to_utf16(strcat(strcpy(pattern, directory), "\\*")) : NULL;
    HANDLE search = wide ? FindFirstFileW(wide, found) : INVALID_HANDLE_VALUE;
    if (wide && search == INVALID_HANDLE_VALUE)
        fail_with_last_error();
    free(pattern);
    free(wide);
    return search;
}

int scandir(const char *directory, struct dirent ***entries, int (*wanted)(const struct dirent *),
            int (*order)(const void *, const void *)) {
    WIN32_FIND_DATAW found;
    HANDLE search = start_listing(directory, &found);
    if (search == INVALID_HANDLE_VALUE)
        return -1;
    size_t count = 0;
    bool is_read;
    *entries = NULL;
    while ((is_read = add_entry(entries, &count, found.cFileName, wanted)) && FindNextFileW(search, &found))
        continue;
    if (is_read && !(is_read = GetLastError() == ERROR_NO_MORE_FILES))
        fail_with_last_error();
    FindClose(search);
    if (!is_read) {
        while (count > 0)
            free((*entries)[--count]);
        free(*entries);
        return -1;
    }
    qsort(*entries, count, sizeof **entries, order);
    return (int)count;
}
