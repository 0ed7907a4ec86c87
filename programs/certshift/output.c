/* Verdicts, as text or as one JSON object, and the exit status that goes with them. */
#include "cli.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool json_output, stdout_is_taken;

static int exit_status(certshift_status status) {
    if (status == CERTSHIFT_OK)
        return EXIT_ACCEPTED;
    bool misuse = status == CERTSHIFT_INVALID_ARGUMENT || status == CERTSHIFT_NOT_BUILT;
    return misuse ? EXIT_USAGE : EXIT_REJECTED;
}

/* The length of the printable UTF-8 character at `text`; 0 if there is none. */
static size_t printable_length(const unsigned char *text) {
    if (text[0] < 0x80)
        return text[0] >= 0x20 && text[0] != 0x7f;
    size_t len = text[0] >= 0xf8 ? 0 : text[0] >= 0xf0 ? 4 : text[0] >= 0xe0 ? 3 : text[0] >= 0xc0 ? 2 : 0;
    uint32_t code = text[0] & (0x7fu >> len);
    for (size_t i = 1; i < len; i++) {
        if ((text[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3fu);
    }
    static const uint32_t LOWEST[] = {0, 0, 0xa0, 0x800, 0x10000};
    return code >= LOWEST[len] && code <= 0x10ffff && (code & ~0x7ffu) != 0xd800 ? len : 0;
}

/* File names and arguments may hold any bytes. */
static void print_escaped(FILE *out, const char *string) {
    for (const unsigned char *text = (const unsigned char *)string; *text;) {
        size_t len = printable_length(text);
        if (json_output && (len == 0 || *text == '"' || *text == '\\'))
            fputc('\\', out);
        if (len == 0)
            fprintf(out, "\\x%02x", *text++);
        fwrite(text, 1, len, out);
        text += len;
    }
}

static void print_line(FILE *out, const char *subject, const char *message) {
    if (subject) {
        print_escaped(out, subject);
        fputs(": ", out);
    }
    print_escaped(out, message);
}

/* The warnings that wait for the JSON object, as its text. */
static struct text waiting;

void warn(const char *rule, const char *subject, const char *message) {
    FILE *out = stderr;
    if (json_output) {
        if (waiting.stream)
            fputc(',', waiting.stream);
        else
            open_text(&waiting);
        out = waiting.stream;
    }
    fprintf(out, json_output ? "{\"rule\":\"%s\",\"message\":\"" : "warning [%s]: ", rule);
    print_line(out, subject, message);
    fputs(json_output ? "\"}" : "\n", out);
}

void warn_of(const certshift_report *report) {
    for (size_t i = 0; i < certshift_report_warning_count(report); i++)
        warn(certshift_report_warning_rule(report, i), NULL, certshift_report_warning_message(report, i));
}

static struct text further;

FILE *further_members(void) {
    open_text(&further);
    return further.stream;
}

/* Prints what has been gathered between two texts, if there is anything. */
static void print_gathered(struct text *gathered, const char *before, const char *after) {
    if (!gathered->stream)
        return;
    printf("%s%s%s", before, close_text(gathered), after);
    free(gathered->data);
}

static void end_json(void) {
    putchar('"');
    print_gathered(&further, ",", "");
    print_gathered(&waiting, ",\"warnings\":[", "]");
    puts("}");
}

/* A report's JSON ends with its array of warnings, which the waiting ones join. */
static void print_report_json(const certshift_report *report, const char *json) {
    fwrite(json, 1, strlen(json) - strlen("]}"), stdout);
    print_gathered(&waiting, certshift_report_warning_count(report) > 0 ? "," : "", "");
    putchar(']');
    print_gathered(&further, ",", "");
    puts("}");
}

int conclude(certshift_status status, const char *subject, const char *message) {
    bool misuse = exit_status(status) == EXIT_USAGE;
    FILE *out = json_output || !(misuse || stdout_is_taken) ? stdout : stderr;
    if (json_output)
        printf("{\"status\":\"%s\",\"message\":\"", certshift_status_name(status));
    else
        fprintf(out, "%s: ", misuse ? "certshift" : certshift_status_name(status));
    print_line(out, subject, message);
    if (json_output)
        end_json();
    else
        fputc('\n', out);
    return exit_status(status);
}

int conclude_with_members(const char *members, const char *message) {
    if (!json_output)
        return conclude(CERTSHIFT_OK, NULL, message);
    printf("{\"status\":\"OK\",%s,\"message\":\"", members);
    print_escaped(stdout, message);
    end_json();
    return EXIT_ACCEPTED;
}

#ifdef _WIN32
#define NO_ROOM "no room in the folder for temporary files"
#define OPEN_TEXT(text) open_scratch_file()
#define FINISH_TEXT(text) (((text)->data = read_scratch_file((text)->stream, &(text)->len)) != NULL)
#else
#define NO_ROOM "out of memory"
#define OPEN_TEXT(text) open_memstream(&(text)->data, &(text)->len)
#define FINISH_TEXT(text) true
#endif

void open_text(struct text *text) {
    if (!(text->stream = OPEN_TEXT(text)))
        exit(conclude(CERTSHIFT_LIMIT_EXCEEDED, NULL, NO_ROOM));
}

char *close_text(struct text *text) {
    bool is_whole = !ferror(text->stream) && FINISH_TEXT(text);
    is_whole = fclose(text->stream) == 0 && is_whole;
    text->stream = NULL;
    if (!is_whole)
        exit(conclude(CERTSHIFT_LIMIT_EXCEEDED, NULL, NO_ROOM));
    return text->data;
}

void conclude_with_pem(const char *pem) {
    fputs("{\"status\":\"OK\",\"message\":\"the object is under the key pem\",\"pem\":\"", stdout);
    for (; *pem; pem++)
        printf(*pem == '\n' ? "\\n" : "%.1s", pem);
    end_json();
}

int conclude_with(certshift_report *report) {
    certshift_status status = certshift_report_status(report);
    const char *text = json_output ? certshift_report_json(report) : certshift_report_text(report);
    if (!text)
        exit(conclude(CERTSHIFT_INTERNAL, NULL, "the library gave no report"));
    if (exit_status(status) == EXIT_USAGE)
        conclude(status, NULL, certshift_report_message(report));
    else if (json_output)
        print_report_json(report, text);
    else
        fputs(text, stdout_is_taken ? stderr : stdout);
    certshift_report_free(report);
    return exit_status(status);
}

void check_report(certshift_report *report) {
    if (certshift_report_status(report) != CERTSHIFT_OK)
        exit(conclude_with(report));
    warn_of(report);
    certshift_report_free(report);
}

void check(certshift_status status, const char *subject) {
    if (status != CERTSHIFT_OK)
        exit(conclude(status, subject, certshift_last_error()));
}

void usage_error(const char *format, ...) {
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    exit(conclude(CERTSHIFT_INVALID_ARGUMENT, NULL, message));
}

void *resize(void *memory, size_t size) {
    void *resized = realloc(memory, size);
    if (!resized)
        exit(conclude(CERTSHIFT_LIMIT_EXCEEDED, NULL, "out of memory"));
    return resized;
}
