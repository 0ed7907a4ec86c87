/* New files, and who may open them. */
#define _CRT_RAND_S
#include "names.h"

#include <aclapi.h>
#include <sddl.h>

/* These two give NULL on failure. The caller calls LocalFree. */
static PSECURITY_DESCRIPTOR access_list_of(const char *path) {
    wchar_t *name = to_utf16(path);
    PSECURITY_DESCRIPTOR list = NULL;
    SetLastError(
        name ? GetNamedSecurityInfoW(name, SE_FILE_OBJECT, DACL_SECURITY_INFORMATION, NULL, NULL, NULL, NULL, &list)
             : ERROR_INVALID_NAME);
    free(name);
    return list;
}

static PSECURITY_DESCRIPTOR only_this_user(void) {
    union {
        TOKEN_USER token;
        char room[sizeof(TOKEN_USER) + SECURITY_MAX_SID_SIZE];
    } user;
    HANDLE token;
    DWORD len;
    char *id, text[256];
    PSECURITY_DESCRIPTOR list = NULL;
    if (!OpenProcessToken(GetCurrentProcess(), TOKEN_QUERY, &token))
        return NULL;
    if (GetTokenInformation(token, TokenUser, &user, sizeof user, &len) &&
        ConvertSidToStringSidA(user.token.User.Sid, &id)) {
        /* Nothing is inherited, and the one entry allows all access. */
        snprintf(text, sizeof text, "D:P(A;;FA;;;%s)", id);
        ConvertStringSecurityDescriptorToSecurityDescriptorA(text, SDDL_REVISION_1, &list, NULL);
        LocalFree(id);
    }
    CloseHandle(token);
    return list;
}

/* Puts six random digits at the end of the pattern, and makes a file of that name unless there is one. */
static int try_to_create(char *pattern, PSECURITY_DESCRIPTOR list, DWORD flags) {
    unsigned number;
    if (rand_s(&number) != 0)
        return -1;
    snprintf(pattern + strlen(pattern) - 6, 7, "%06x", number & 0xffffff);
    wchar_t *name = to_utf16(pattern);
    if (!name)
        return -1;
    SECURITY_ATTRIBUTES security = {sizeof security, list, FALSE};
    HANDLE file =
        CreateFileW(name, GENERIC_READ | GENERIC_WRITE, FILE_SHARE_DELETE, &security, CREATE_NEW, flags, NULL);
    int descriptor = file == INVALID_HANDLE_VALUE ? fail_with_last_error() : _open_osfhandle((intptr_t)file, _O_BINARY);
    free(name);
    return descriptor;
}

static int create(char *pattern, PSECURITY_DESCRIPTOR list, DWORD flags) {
    enum { MOST_TRIES = 100 };
    int descriptor, tries = 0;
    while ((descriptor = try_to_create(pattern, list, flags)) < 0 && errno == EEXIST && ++tries < MOST_TRIES)
        continue;
    return descriptor;
}

int create_unique(char *pattern, const char *model, bool is_secret) {
    PSECURITY_DESCRIPTOR list = NULL;
    if ((model || is_secret) && !(list = model ? access_list_of(model) : only_this_user()))
        return fail_with_last_error();
    int descriptor = create(pattern, list, FILE_ATTRIBUTE_NORMAL);
    LocalFree(list);
    return descriptor;
}

/* Not tmpfile, which in MinGW's C library needs the right to write to the root of the drive. */
FILE *open_scratch_file(void) {
    static const wchar_t NAME[] = L"certshift.XXXXXX";
    wchar_t path[MAX_PATH + 1 + ARRAYSIZE(NAME)];
    DWORD len = GetTempPathW(MAX_PATH + 1, path);
    char *pattern = len > 0 && len <= MAX_PATH ? to_utf8(wcscat(path, NAME)) : NULL;
    int descriptor = pattern ? create(pattern, NULL, FILE_ATTRIBUTE_TEMPORARY | FILE_FLAG_DELETE_ON_CLOSE) : -1;
    free(pattern);
    return descriptor < 0 ? NULL : _fdopen(descriptor, "w+b");
}

char *read_scratch_file(FILE *file, size_t *len) {
    long end = ftell(file);
    char *text = end >= 0 && fseek(file, 0, SEEK_SET) == 0 ? calloc((size_t)end + 1, 1) : NULL;
    if (text && (*len = fread(text, 1, (size_t)end, file)) == (size_t)end)
        return text;
    free(text);
    return NULL;
}
