/* All that the monitor prints. Each line is written whole, whichever thread it is from. */
#include "monitor.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct {
    uint64_t read, remaining;
    double started, shown;
    bool is_visible;
} progress;

static void erase_progress(void) {
    if (progress.is_visible)
        fputs("\r\033[K", stderr);
    progress.is_visible = false;
}

void clear_progress(void) {
    pthread_mutex_lock(&lock);
    erase_progress();
    pthread_mutex_unlock(&lock);
}

void show_progress(struct job *job, uint64_t newly_read, uint64_t remaining) {
    pthread_mutex_lock(&lock);
    double now = seconds_now();
    if (progress.remaining == 0) {
        progress.read = 0;
        progress.started = now;
    }
    progress.read += newly_read;
    progress.remaining += remaining - job->remaining;
    job->remaining = remaining;
    if (progress.read > 0 && now - progress.shown > 0.2 && now > progress.started && isatty(STDERR_FILENO)) {
        fprintf(stderr, "\r\033[K%" PRIu64 " entries read, %" PRIu64 " to go, %.0f a second", progress.read,
                progress.remaining, (double)progress.read / (now - progress.started));
        progress.shown = now;
        progress.is_visible = true;
    }
    pthread_mutex_unlock(&lock);
}

static void start_line(FILE *out, const struct job *job) {
    pthread_mutex_lock(&lock);
    erase_progress();
    if (settings.many_logs && !(out == stdout && settings.json))
        fprintf(out, "%s ", job->url);
}

static void end_line(FILE *out) {
    fputc('\n', out);
    fflush(out);
    pthread_mutex_unlock(&lock);
}

static void print_json(const struct job *job, const certshift_ct_entry *entry, const char *domain) {
    certshift_buffer *json;
    if (certshift_ct_entry_json(entry, &json) != CERTSHIFT_OK)
        exit(1);
    fputs("{\"log\":\"", stdout);
    for (const unsigned char *c = (const unsigned char *)job->url; *c; c++)
        printf(*c < ' ' || *c == '"' || *c == '\\' ? "\\u%04x" : "%c", *c);
    printf(domain ? "\",\"domain\":\"%s\"," : "\",\"domain\":null,", domain);
    /* The entry's members follow, without their opening brace. */
    fputs((const char *)certshift_buffer_data(json, NULL) + 1, stdout);
    certshift_buffer_free(json);
}

static void print_text(const certshift_ct_entry *entry) {
    printf("entry %" PRIu64 ":", certshift_ct_entry_index(entry));
    for (size_t i = 0; certshift_ct_entry_name(entry, i); i++)
        printf(" %s", certshift_ct_entry_name(entry, i));
    printf(" (%s%s", certshift_ct_entry_is_readable(entry) ? "" : "unreadable ",
           certshift_ct_entry_type(entry) == CERTSHIFT_CT_ENTRY_PRECERT ? "precertificate" : "certificate");
    size_t len;
    const uint8_t *serial = certshift_ct_entry_serial(entry, &len);
    for (size_t i = 0; i < len; i++)
        printf("%s%02x", i ? "" : " ", serial[i]);
    if (certshift_ct_entry_issuer(entry))
        printf(" from %s", certshift_ct_entry_issuer(entry));
    int64_t end;
    struct tm date;
    if (certshift_ct_entry_validity(entry, NULL, &end) && gmtime_r(&(time_t){end}, &date))
        printf(", until %04d-%02d-%02d", date.tm_year + 1900, date.tm_mon + 1, date.tm_mday);
    putchar(')');
}

void print_entry(const struct job *job, const certshift_ct_entry *entry, const char *domain) {
    start_line(stdout, job);
    if (settings.json)
        print_json(job, entry, domain);
    else
        print_text(entry);
    end_line(stdout);
}

void print_summary(const struct job *job, uint64_t size) {
    FILE *out = settings.json || settings.domains ? stderr : stdout;
    start_line(out, job);
    fprintf(out, "%s %" PRIu64 " entries", settings.audit ? "consistent up to" : "verified", size);
    end_line(out);
}

void print_problem(const struct job *job, const char *what, const char *why) {
    start_line(stderr, job);
    fprintf(stderr, "%s: %s", what, why);
    end_line(stderr);
}

void sync_output(void) {
    /* A pipe or a terminal cannot be synced. */
    if (fflush(stdout) != 0 || ferror(stdout) || (fsync(STDOUT_FILENO) != 0 && errno != EINVAL && errno != EROFS)) {
        fputs("standard output cannot be written, so the position is not saved\n", stderr);
        _exit(1);
    }
}
