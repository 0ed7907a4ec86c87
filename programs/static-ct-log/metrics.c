/* What /health and /metrics say. */
#include "log.h"

#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>

/* Half of the merge delay. */
enum { STALE_AFTER_SECONDS = 30, STATUSES = 600 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct {
    uint64_t responses[2][STATUSES], rounds, failed_rounds, size;
    size_t last_batch;
    double round_seconds, succeeded_at;
    bool last_failed;
} seen;

void count_response(bool is_submission, unsigned status) {
    pthread_mutex_lock(&lock);
    seen.responses[is_submission][status % STATUSES]++;
    pthread_mutex_unlock(&lock);
}

void count_round(bool succeeded, uint64_t size, size_t submissions, double seconds) {
    pthread_mutex_lock(&lock);
    seen.rounds++;
    seen.failed_rounds += seen.last_failed = !succeeded;
    seen.round_seconds += seconds;
    seen.last_batch = submissions;
    if (succeeded) {
        seen.size = size;
        seen.succeeded_at = seconds_now();
    }
    pthread_mutex_unlock(&lock);
}

bool is_healthy(void) {
    pthread_mutex_lock(&lock);
    bool healthy = !seen.last_failed && seconds_now() - seen.succeeded_at < STALE_AFTER_SECONDS;
    pthread_mutex_unlock(&lock);
    return healthy;
}

static void describe(FILE *out, const char *name, const char *type, const char *help) {
    fprintf(out, "# HELP certshift_log_%s %s\n# TYPE certshift_log_%s %s\n", name, help, name, type);
}

static void print(FILE *out, const char *name, const char *type, const char *help, double value) {
    describe(out, name, type, help);
    fprintf(out, "certshift_log_%s %.15g\n", name, value);
}

char *metrics_text(void) {
    char *text = NULL;
    size_t len;
    FILE *out = open_memstream(&text, &len);
    if (!out)
        return NULL;
    pthread_mutex_lock(&lock);
    print(out, "tree_size", "gauge", "Entries under the published checkpoint.", (double)seen.size);
    print(out, "batch_size", "gauge", "Submissions in the last round.", (double)seen.last_batch);
    print(out, "seconds_since_success", "gauge", "Since a round succeeded.", seconds_now() - seen.succeeded_at);
    print(out, "rounds_total", "counter", "Rounds, idle ones too.", (double)seen.rounds);
    print(out, "failed_rounds_total", "counter", "Rounds in which storage failed.", (double)seen.failed_rounds);
    print(out, "round_seconds_total", "counter", "Time spent in rounds.", seen.round_seconds);
    describe(out, "responses_total", "counter", "HTTP responses.");
    for (int is_submission = 0; is_submission < 2; is_submission++)
        for (unsigned status = 0; status < STATUSES; status++)
            if (seen.responses[is_submission][status] > 0)
                fprintf(out, "certshift_log_responses_total{kind=\"%s\",code=\"%u\"} %" PRIu64 "\n",
                        is_submission ? "submission" : "other", status, seen.responses[is_submission][status]);
    pthread_mutex_unlock(&lock);
    fclose(out);
    return text;
}
