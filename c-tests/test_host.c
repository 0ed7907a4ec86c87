/* What a host program does around the library: it forks, ends threads, and exits. */
#include "harness.h"

#include <pthread.h>
#include <stdlib.h>
#include <time.h>
#ifndef _WIN32
#include <sys/wait.h>
#include <unistd.h>
#endif

/* It outlives the harness, for the atexit handler. */
static certshift_cert *long_named;

static void fail_with_a_long_message(void *unused) {
    (void)unused;
    CHECK_STATUS(certshift_cert_check_host(long_named, "b.test"), HOST_MISMATCH);
    CHECK_HAS(certshift_last_error(), "certificate \"CN=aaa");
    CHECK_HAS(certshift_last_error(), "not for b.test");
}

static void fail_now_and_when_the_thread_ends(void *key) {
    fail_with_a_long_message(NULL);
    CHECK(pthread_setspecific(*(pthread_key_t *)key, key) == 0);
}

static void fail_at_exit(void) {
    fail_with_a_long_message(NULL);
    certshift_cert_free(long_named);
}

static void the_last_error_works_to_the_end(void) {
    pthread_key_t key;
    long_named = cert_fixture("long-name.der");
    CHECK(pthread_key_create(&key, fail_with_a_long_message) == 0 && atexit(fail_at_exit) == 0);
    run_threads(1, fail_now_and_when_the_thread_ends, &key);
}

#ifndef _WIN32
static certshift_verifier *verifier;
static certshift_request *requests[2];
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static bool finished;

/* The parent never verifies, so in each child these write to the cache. */
static void verify_both(void) {
    CHECK_OK(certshift_verify(verifier, requests[0], NULL));
    CHECK_OK(certshift_verify(verifier, requests[1], NULL));
}

static void *use_the_cache(void *unused) {
    for (bool stop = false; !stop;) {
        for (int i = 0; i < 10000; i++)
            certshift_verifier_cache_used(verifier);
        pthread_mutex_lock(&lock);
        stop = finished;
        pthread_mutex_unlock(&lock);
        /* Valgrind runs one thread at a time, and would starve the others. */
        nanosleep(&(struct timespec){0, 1000}, NULL);
    }
    return unused;
}

static void a_forked_child_can_verify(void) {
    certshift_verifier_builder *builder = builder_for("cached-root.der");
    CHECK_OK(certshift_verifier_builder_add_intermediates(builder, FIXTURE("cached-ca.der")));
    verifier = finish_builder(builder);
    requests[0] = request_for("cached-leaf.der");
    requests[1] = request_for("cached-rsa.pem");
    pthread_t busy;
    CHECK(pthread_create(&busy, NULL, use_the_cache, NULL) == 0);
    for (int round = 0; round < 16; round++) {
        pid_t child = fork();
        if (child == 0) {
            alarm(60);
            verify_both();
            /* Not _exit, at which valgrind would count the other threads' memory as lost. */
            execlp("true", "true", (char *)NULL);
            _exit(1);
        }
        int status;
        CHECK(child > 0 && waitpid(child, &status, 0) == child && status == 0);
    }
    pthread_mutex_lock(&lock);
    finished = true;
    pthread_mutex_unlock(&lock);
    CHECK(pthread_join(busy, NULL) == 0);
    certshift_request_free(requests[0]);
    certshift_request_free(requests[1]);
    certshift_verifier_free(verifier);
}
#endif

void run_tests(void) {
#ifndef _WIN32
    a_forked_child_can_verify();
#endif
    the_last_error_works_to_the_end();
}
