/* Starts the command on Windows, with arguments in UTF-8 and streams that change no byte. */
#include "names.h"

enum { EXIT_USAGE = 2 };

static UINT code_page;

static void restore_console(void) {
    fflush(NULL);
    SetConsoleOutputCP(code_page);
}

int wmain(int count, wchar_t **wide_words) {
    _setmode(_fileno(stdin), _O_BINARY);
    _setmode(_fileno(stdout), _O_BINARY);
    _setmode(_fileno(stderr), _O_BINARY);
    if ((code_page = GetConsoleOutputCP()) != 0 && atexit(restore_console) == 0)
        SetConsoleOutputCP(CP_UTF8);

    char **words = calloc((size_t)count + 1, sizeof *words);
    for (int i = 0; i < count; i++) {
        if (!words || !(words[i] = to_utf8(wide_words[i]))) {
            fprintf(stderr, "certshift: cannot read argument %d: %s\n", i, strerror(errno));
            return EXIT_USAGE;
        }
    }
    return utf8_main(count, words);
}
