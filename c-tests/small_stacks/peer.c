/* One end of TLS connections on inherited sockets. Its arguments, NAME or NAME=VALUE, are carried out in their
 * order, so a test can do anything before or after attaching. It prints a line for each attaching and handshake. */
#include "peer.h"

#include <certshift_host.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

certshift_verifier *verifier;
int descriptor = -1, callback_calls;
static bool has_clock = true;

void lock_fixtures(bool locking) {
    (void)locking;
}

/* Only the build without Rust's standard library calls these. */
void *certshift_host_alloc(size_t size, size_t alignment) {
    return alignment <= 2 * sizeof(void *) ? malloc(size) : NULL;
}

void certshift_host_free(void *memory, size_t size) {
    (void)size;
    free(memory);
}

void certshift_host_lock(void) {}

void certshift_host_unlock(void) {}

bool certshift_host_time(int64_t *seconds) {
    *seconds = time(NULL);
    return has_clock;
}

void certshift_host_fatal(const char *message) {
    puts(message);
    abort();
}

void print_attached(certshift_status status, const char *message) {
    printf("attach\t%s\t%s\n", certshift_status_name(status), message);
}

void print_outcome(int error, bool wrote, const certshift_report *report, const char *message) {
    const char *status = report ? certshift_status_name(certshift_report_status(report)) : "none";
    printf("handshake\t%d\t%d\t%d\t%s\t%s\n", error, wrote, callback_calls, status, message ? message : "");
}

int main(int argc, char **argv) {
    signal(SIGPIPE, SIG_IGN);
    certshift_verifier_builder *builder = certshift_verifier_builder_new();
    for (int i = 1; i < argc; i++) {
        char *name = argv[i], *value = strchr(name, '=');
        if (value)
            *value++ = '\0';
        if (IS("anchors"))
            CHECK_OK(certshift_verifier_builder_add_anchors(builder, FIXTURE(value)));
        else if (IS("crl"))
            CHECK_OK(certshift_verifier_builder_add_crls(builder, FIXTURE(value)));
        else if (IS("build"))
            CHECK_OK(certshift_verifier_builder_build(builder, &verifier));
        else if (IS("no-clock"))
            has_clock = false;
        else if (IS("socket"))
            descriptor = atoi(value);
        else
            check_that(obey(name, value), name, __FILE__, __LINE__);
    }
    free_end();
    certshift_verifier_builder_free(builder);
    certshift_verifier_free(verifier);
    free_fixtures();
    return 0;
}
