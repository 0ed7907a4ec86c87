/* The part of the harness that needs threads. */
#include "harness.h"

#include <pthread.h>

enum { STACK_BYTES = 128 * 1024, MOST_THREADS = 16 };

void lock_fixtures(bool locking) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    (locking ? pthread_mutex_lock : pthread_mutex_unlock)(&lock);
}

struct job {
    void (*body)(void *);
    void *argument;
};

static void *run_job(void *pointer) {
    const struct job *job = pointer;
    job->body(job->argument);
    return NULL;
}

void run_threads(size_t count, void (*body)(void *), void *argument) {
    struct job job = {body, argument};
    pthread_t threads[MOST_THREADS];
    pthread_attr_t small;
    CHECK(count <= MOST_THREADS && pthread_attr_init(&small) == 0);
    CHECK(pthread_attr_setstacksize(&small, STACK_BYTES) == 0);
    for (size_t i = 0; i < count; i++)
        CHECK(pthread_create(&threads[i], &small, run_job, &job) == 0);
    for (size_t i = 0; i < count; i++)
        CHECK(pthread_join(threads[i], NULL) == 0);
    pthread_attr_destroy(&small);
}
