/* Following one log. A match is printed before the position after it is saved, so a crash may repeat
 * one, and never loses one. */
#include "monitor.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { MOST_TRIES = 6, TILE_ENTRIES = 256, PARTIAL_TILE_INTERVALS = 10, PARTIAL_TILE_SECONDS = 300 };

struct follower {
    struct job *job;
    struct client client;
    certshift_ct_reader *reader;
    certshift_ct_monitor *monitor; /* Only one of these two is there. */
    certshift_ct_auditor *auditor;
    bool is_new;
    int lock; /* Until there is state, it holds "-" after a first try, and then where to start. */
    bool was_tried;
    double saved_at, next_partial_tile_at;
};

static bool fail(struct job *job, const char *what, const char *why) {
    print_problem(job, what, why);
    job->failed = true;
    return false;
}

static bool succeeds(struct job *job, certshift_status status) {
    return status == CERTSHIFT_OK || fail(job, certshift_status_name(status), certshift_last_error());
}

static bool sync_directory_of(char *path) {
    int directory = open(dirname(path), O_RDONLY);
    bool synced = directory >= 0 && fsync(directory) == 0;
    close(directory);
    return synced;
}

/* Through a rename, so that a crash leaves the old state or the new. */
static bool save(struct follower *self) {
    certshift_buffer *state;
    char temporary[sizeof self->job->state_path + 4];
    size_t len;
    sync_output();
    if (!succeeds(self->job, self->auditor ? certshift_ct_auditor_export(self->auditor, &state)
                                           : certshift_ct_monitor_export(self->monitor, &state)))
        return false;
    const uint8_t *data = certshift_buffer_data(state, &len);
    snprintf(temporary, sizeof temporary, "%s.new", self->job->state_path);
    int file = open(temporary, O_WRONLY | O_CREAT | O_TRUNC, 0666);
    bool saved = file >= 0 && write(file, data, len) == (ssize_t)len && fsync(file) == 0 &&
                 rename(temporary, self->job->state_path) == 0 && sync_directory_of(temporary) &&
                 ftruncate(self->lock, 0) == 0;
    if (!saved)
        fail(self->job, self->job->state_path, strerror(errno));
    close(file);
    certshift_buffer_free(state);
    self->saved_at = seconds_now();
    return saved;
}

static bool load(struct follower *self) {
    struct job *job = self->job;
    int file = open(job->state_path, O_RDONLY);
    if ((self->is_new = file < 0 && errno == ENOENT))
        return succeeds(job, settings.audit ? certshift_ct_auditor_new(job->log, &self->auditor)
                                            : certshift_ct_monitor_new(job->log, &self->monitor));
    struct stat about;
    uint8_t *data = file >= 0 && fstat(file, &about) == 0 ? malloc((size_t)about.st_size + 1) : NULL;
    ssize_t len = data ? read(file, data, (size_t)about.st_size) : -1;
    bool loaded =
        len < 0
            ? fail(job, job->state_path, strerror(errno))
            : succeeds(job, settings.audit ? certshift_ct_auditor_import(job->log, data, (size_t)len, &self->auditor)
                                           : certshift_ct_monitor_import(job->log, data, (size_t)len, &self->monitor));
    free(data);
    close(file);
    return loaded;
}

/* Says whether to try a step again, and frees its report. Heads that contradict each other are the
 * log's fault. Anything else may be a reply that was cut off, or a server that lags. */
static bool try_again(struct follower *self, certshift_status status, certshift_report *report, unsigned *tries) {
    size_t evidence = certshift_report_evidence_count(report);
    bool is_final = (evidence > 0 && status != CERTSHIFT_PROOF_INVALID) || status == CERTSHIFT_INVALID_ARGUMENT ||
                    self->client.gave_up;
    bool again = status != CERTSHIFT_OK && !is_final && ++*tries < MOST_TRIES;
    if (again) {
        back_off(*tries);
    } else if (!succeeds(self->job, status)) {
        for (size_t i = 0; i < evidence; i++)
            print_problem(self->job, "evidence", certshift_report_evidence(report, i));
        if (status == CERTSHIFT_CALLBACK_FAILED)
            print_problem(self->job, "cause", self->client.problem);
    }
    certshift_report_free(report);
    return again;
}

static void note_start(struct follower *self, const char *text) {
    if (pwrite(self->lock, text, strlen(text), 0) < 0 || fsync(self->lock) != 0)
        fail(self->job, "the lock file", strerror(errno));
}

/* The log's end is where it was first seen, even if that run got no further. */
static uint64_t start_index(struct follower *self, uint64_t size) {
    char text[24] = "";
    if (settings.from != CERTSHIFT_CT_END)
        return settings.from;
    if (pread(self->lock, text, sizeof text - 1, 0) > 0 && text[0] != '-' && strtoull(text, NULL, 10) < size)
        return strtoull(text, NULL, 10);
    snprintf(text + 1, sizeof text - 1, "%" PRIu64, size);
    if (text[0] == '-') {
        note_start(self, text + 1);
        if (self->was_tried)
            fail(self->job, "it was down when first tried, so what it took since is not searched; watching starts at",
                 text + 1);
    }
    return size;
}

static certshift_status take_head(struct follower *self, certshift_report **report) {
    certshift_ct_head *head;
    *report = NULL;
    certshift_status status = certshift_ct_reader_head(self->reader, &head);
    if (status == CERTSHIFT_OK)
        status = self->auditor  ? certshift_ct_auditor_follow(self->auditor, self->reader, head, report)
                 : self->is_new ? certshift_ct_monitor_start_at(self->monitor, self->reader, head,
                                                                start_index(self, certshift_ct_head_size(head)), report)
                                : certshift_ct_monitor_follow(self->monitor, self->reader, head, report);
    certshift_ct_head_free(head);
    self->is_new = self->is_new && status != CERTSHIFT_OK;
    return status;
}

/* The next proved entries; NULL after a failure. */
static certshift_ct_reply *read_batch(struct follower *self) {
    certshift_ct_reply *batch;
    uint32_t mode = CERTSHIFT_CT_READ_STRICT;
    for (unsigned tries = 0;;) {
        certshift_report *report;
        certshift_status status = certshift_ct_monitor_read(self->monitor, self->reader, mode, &batch, &report);
        /* The log has signed for an entry that is out of place. Say so at once, and go on watching. */
        bool misplaced = certshift_report_evidence_count(report) > 0;
        if (!try_again(self, status, report, misplaced ? &(unsigned){MOST_TRIES} : &tries) && !misplaced)
            return batch;
        if (misplaced)
            mode = CERTSHIFT_CT_READ_ANYWAY;
    }
}

/* A partial tile is sent whole each time that it grows, and no cache has it. So a monitor that keeps running
 * waits for the full one, but not for long. */
static bool waits_for_full_tile(const struct follower *self, uint64_t first, uint64_t last) {
    return self->job->origin && first / TILE_ENTRIES == (last + 1) / TILE_ENTRIES &&
           seconds_now() < self->next_partial_tile_at;
}

/* Sets `*unread` to the first entry that is left for later, if there is one. */
static bool read_entries(struct follower *self, uint64_t *unread) {
    uint64_t first, last;
    bool waits = false;
    size_t count = 0;
    certshift_ct_reply *batch = NULL;
    while (certshift_ct_monitor_wanted_entries(self->monitor, &first, &last)) {
        if ((waits = waits_for_full_tile(self, first, last))) {
            *unread = first;
            break;
        }
        show_progress(self->job, count, last - first + 1);
        if (!(batch = read_batch(self)))
            break;
        count = certshift_ct_reply_entry_count(batch);
        bool printed = false;
        for (size_t i = 0; i < count; i++) {
            const certshift_ct_entry *entry = certshift_ct_reply_entry(batch, i);
            const char *domain = certshift_ct_domains_match(settings.domains, entry);
            if (domain || !settings.domains || !certshift_ct_entry_is_readable(entry)) {
                print_entry(self->job, entry, domain);
                printed = true;
            }
        }
        certshift_ct_reply_free(batch);
        if ((printed || seconds_now() - self->saved_at > 1) && !save(self))
            return false;
    }
    show_progress(self->job, 0, 0);
    bool is_done = !certshift_ct_monitor_wanted_entries(self->monitor, NULL, NULL);
    if (is_done && count > 0) {
        double wait = PARTIAL_TILE_INTERVALS * (double)settings.interval;
        self->next_partial_tile_at = seconds_now() + (wait < PARTIAL_TILE_SECONDS ? wait : PARTIAL_TILE_SECONDS);
    }
    return save(self) && (is_done || waits);
}

/* An idle log may sign only once in its merge delay. The rest is for caches and clocks. */
static uint64_t most_age_of(const certshift_ct_log *log) {
    uint64_t delay = certshift_ct_log_mmd(log);
    return settings.max_age != AGE_BY_MERGE_DELAY ? settings.max_age : delay + (delay < 3600 ? 600 : 3600);
}

static void catch_up(struct follower *self) {
    certshift_status status;
    certshift_report *report;
    unsigned tries = 0;
    if (seconds_now() < self->client.not_before) {
        char why[80];
        snprintf(why, sizeof why, "it asked for a pause, which lasts %.0f more seconds",
                 self->client.not_before - seconds_now());
        fail(self->job, "not read", why);
        return;
    }
    self->client.gave_up = self->job->failed = false;
    if (self->is_new && !(self->was_tried = lseek(self->lock, 0, SEEK_END) > 0))
        note_start(self, "-");
    do
        status = take_head(self, &report);
    while (try_again(self, status, report, &tries));
    int64_t fetched_at = time(NULL);
    uint64_t unread = UINT64_MAX, max_age = most_age_of(self->job->log);
    if (status != CERTSHIFT_OK || !save(self) || (self->monitor && !read_entries(self, &unread)) || self->job->failed)
        return;
    /* The newest head that is known, since a cache may have served an older one. */
    const certshift_ct_head *head =
        self->auditor ? certshift_ct_auditor_head(self->auditor) : certshift_ct_monitor_head(self->monitor);
    if (!self->job->is_live || max_age == 0 ||
        succeeds(self->job, certshift_ct_head_check_age(head, fetched_at, max_age)))
        print_summary(self->job, unread < UINT64_MAX ? unread : certshift_ct_head_size(head));
}

/* Keeps a second monitor, such as the timer's next run, from the same state. */
static bool lock_state(struct job *job, int *lock) {
    char path[sizeof job->state_path + 5];
    snprintf(path, sizeof path, "%s.lock", job->state_path);
    int file = *lock = open(path, O_RDWR | O_CREAT, 0666);
    if (file < 0)
        return fail(job, path, strerror(errno));
    return fcntl(file, F_SETLK, &(struct flock){.l_type = F_WRLCK}) == 0 ||
           fail(job, job->state_path, "another monitor is using it");
}

void *follow_log(void *context) {
    struct job *job = context;
    struct follower self = {.job = job};
    if (!client_open(&self.client, job->url))
        fail(job, job->url, "libcurl does not start, or this is no http or https URL");
    else if (lock_state(job, &self.lock) && load(&self) &&
             succeeds(job, certshift_ct_reader_new(job->log, job->origin, client_fetch, &self.client, &self.reader)))
        for (catch_up(&self); settings.interval > 0; catch_up(&self))
            sleep((unsigned)settings.interval);
    certshift_ct_reader_free(self.reader);
    certshift_ct_monitor_free(self.monitor);
    certshift_ct_auditor_free(self.auditor);
    client_close(&self.client);
    return NULL;
}
