/* What the files of this folder share: Windows' own names for files, and its errors. */
#ifndef CERTSHIFT_WINDOWS_NAMES_H
#define CERTSHIFT_WINDOWS_NAMES_H

#define WITHOUT_POSIX_NAMES
#include "posix.h"

#include <errno.h>
#include <string.h>
#include <windows.h>

#define SHARE_ALL (FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE)

/* These two give NULL, and set errno, for text that is not Unicode. The caller frees the result. */
wchar_t *to_utf16(const char *text);
char *to_utf8(const wchar_t *text);
/* Sets errno from Windows' last error, and gives -1. */
int fail_with_last_error(void);

#endif
