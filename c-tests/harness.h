/* A test program defines run_tests. The harness runs it on a thread with a 128 KiB stack, which
 * is musl's default, and stops at the first check that fails. */
#ifndef HARNESS_H
#define HARNESS_H

#include <certshift.h>
#include <string.h>

/* When the fixtures are valid: 2026-01-02. */
#define NOW 1767312000
#define DAY 86400

void run_tests(void);

struct blob {
    const uint8_t *data;
    size_t len;
};

/* A file made by make_fixtures.py. The harness owns it. */
struct blob fixture(const char *name);
extern const char *fixture_folder;
void free_fixtures(void);
void lock_fixtures(bool locking);
/* A fixture as the two arguments that the library takes. */
#define FIXTURE(name) fixture(name).data, fixture(name).len
#define TEXT(literal) (const uint8_t *)(literal), strlen(literal)

void check_that(bool holds, const char *what, const char *file, int line);
void check_status(certshift_status got, certshift_status wanted, const char *file, int line);
bool equals_fixture(const uint8_t *data, size_t len, const char *name);
/* Frees the buffer. */
bool buffer_equals_fixture(certshift_buffer *buffer, const char *name);
certshift_cert *cert_fixture(const char *name);
/* A builder with these anchors, and a request for this chain at NOW. */
certshift_verifier_builder *builder_for(const char *anchors);
certshift_request *request_for(const char *chain);
/* The same from bytes that may be bad: a failure shows when the request is used. */
certshift_request *request_of(const uint8_t *chain, size_t len, int64_t time);
/* Frees the builder. */
certshift_verifier *finish_builder(certshift_verifier_builder *builder);
/* Runs `body(argument)` on `count` small-stack threads at once. */
void run_threads(size_t count, void (*body)(void *), void *argument);

#define CHECK(condition) check_that(condition, #condition, __FILE__, __LINE__)
#define CHECK_STATUS(call, name) check_status(call, CERTSHIFT_##name, __FILE__, __LINE__)
#define CHECK_OK(call) CHECK_STATUS(call, OK)
#define CHECK_TEXT(text, wanted) CHECK((text) && strcmp(text, wanted) == 0)
#define CHECK_HAS(text, part) CHECK((text) && strstr(text, part))

#endif
