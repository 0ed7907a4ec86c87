/* Running a round whenever submissions wait, and waking their connections afterwards. */
#include "log.h"

#include <microhttpd.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

enum { IDLE_ROUND_SECONDS = 1, PAUSE_AFTER_FAILURE_MS = 200, REPEAT_MESSAGE_SECONDS = 60 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
static struct waiter *waiters;
static bool is_stopping;

bool wait_for_round(struct waiter *waiter) {
    pthread_mutex_lock(&lock);
    bool waits = !is_stopping;
    if (waits) {
        MHD_suspend_connection(waiter->connection);
        if (!(waiter->next = waiters))
            pthread_cond_signal(&changed);
        waiters = waiter;
    }
    pthread_mutex_unlock(&lock);
    return waits;
}

void stop_rounds(void) {
    pthread_mutex_lock(&lock);
    is_stopping = true;
    pthread_cond_signal(&changed);
    pthread_mutex_unlock(&lock);
}

bool may_pass(certshift_status failure) {
    return failure == CERTSHIFT_CALLBACK_FAILED || failure == CERTSHIFT_NOT_YET_VALID;
}

/* A full disk would otherwise fill the journal too. */
static void tell(certshift_status status) {
    static char last[2048];
    static double told_at;
    char line[sizeof last] = "the log works again";
    const char *cause = storage_cause();
    if (status != CERTSHIFT_OK)
        snprintf(line, sizeof line, "%s: %s%s%s", certshift_status_name(status), certshift_last_error(),
                 *cause ? ": " : "", cause);
    if (status == CERTSHIFT_OK ? *last : strcmp(line, last) != 0 || seconds_now() - told_at > REPEAT_MESSAGE_SECONDS) {
        fprintf(stderr, "certshift-log: %s\n", line);
        strcpy(last, status == CERTSHIFT_OK ? "" : line);
        told_at = seconds_now();
    }
}

certshift_status run_round(const certshift_ct_static_log *log) {
    /* Taken first: each of these is in the pool by now, so this round settles it at the latest. */
    pthread_mutex_lock(&lock);
    struct waiter *batch = waiters;
    waiters = NULL;
    pthread_mutex_unlock(&lock);

    uint64_t size;
    size_t count = 0;
    double start = seconds_now();
    certshift_status status = certshift_ct_static_log_sequence(log, CERTSHIFT_TIME_NOW, &size);
    tell(status);
    for (const struct waiter *waiter = batch; waiter; waiter = waiter->next)
        count++;
    count_round(status == CERTSHIFT_OK, size, count, seconds_now() - start);
    for (struct waiter *next; batch; batch = next) {
        next = batch->next;
        MHD_resume_connection(batch->connection);
    }
    return status;
}

/* False once the log is stopping. */
static bool await_work(void) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_sec += IDLE_ROUND_SECONDS;
    pthread_mutex_lock(&lock);
    if (!waiters && !is_stopping)
        pthread_cond_timedwait(&changed, &lock, &until);
    bool goes_on = !is_stopping;
    pthread_mutex_unlock(&lock);
    return goes_on;
}

certshift_status run_rounds(const certshift_ct_static_log *log, unsigned period_ms) {
    certshift_status status = CERTSHIFT_OK;
    while (await_work()) {
        double start = seconds_now();
        status = run_round(log);
        if (status != CERTSHIFT_OK && !may_pass(status))
            break;
        double rest = status == CERTSHIFT_OK ? start + period_ms / 1e3 - seconds_now() : PAUSE_AFTER_FAILURE_MS / 1e3;
        if (rest > 0)
            nanosleep(&(struct timespec){(time_t)rest, (long)((rest - (double)(time_t)rest) * 1e9)}, NULL);
    }
    stop_rounds();
    if (waiters)
        run_round(log);
    return may_pass(status) ? CERTSHIFT_OK : status;
}
