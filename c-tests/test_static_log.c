/* A Static CT log over storage in memory. */
#include "harness.h"

#include <stdio.h>
#include <stdlib.h>

struct stored {
    char path[100];
    uint8_t *data;
    size_t len;
};

/* The state is kept as one more file. */
static struct stored files[32];
static uint8_t duplicates[8][CERTSHIFT_CT_DUPLICATE_SIZE];
static size_t duplicate_count;
static uint64_t generations;
static bool is_broken;
static int releases;

static struct stored *slot(const char *path) {
    struct stored *file = files;
    while (file->data && strcmp(file->path, path) != 0)
        CHECK(++file < files + 32);
    return file;
}

static bool read_file(void *context, const char *path, const uint8_t **data, size_t *len) {
    (void)context;
    *data = slot(path)->data;
    *len = slot(path)->len;
    return true;
}

static bool write_file(void *context, const char *path, const uint8_t *data, size_t len) {
    (void)context;
    if (is_broken)
        return false;
    struct stored *file = slot(path);
    snprintf(file->path, sizeof file->path, "%s", path);
    CHECK(data && (file->data = realloc(file->data, len)));
    memcpy(file->data, data, file->len = len);
    return true;
}

static bool load_state(void *context, const uint8_t **state, size_t *len) {
    return read_file(context, "state", state, len);
}

static bool swap_state(void *context, uint64_t generation, const uint8_t *state, size_t len, const uint8_t *added,
                       size_t count) {
    if (generation != generations || !write_file(context, "state", state, len))
        return false;
    for (generations++; count-- > 0; added += sizeof *duplicates)
        memcpy(duplicates[duplicate_count++], added, sizeof *duplicates);
    return true;
}

static bool find_duplicates(void *context, uint8_t *record, size_t count) {
    (void)context;
    for (; count-- > 0; record += sizeof *duplicates)
        for (size_t i = 0; i < duplicate_count; i++)
            if (memcmp(record, duplicates[i], sizeof *duplicates / 2) == 0)
                memcpy(record, duplicates[i], sizeof *duplicates);
    return true;
}

static void release(void *context) {
    ++*(int *)context;
}

/* Frees the signer. */
static certshift_ct_static_log *set_up_with(certshift_signer *signer, uint32_t flags) {
    certshift_ct_static_log *log;
    CHECK_OK(certshift_ct_static_log_new(signer, FIXTURE("served-root.der"), "https://log.test/", "https://tiles.test/",
                                         0, 0, 10, flags, read_file, write_file, load_state, swap_state,
                                         find_duplicates, release, &releases, &log));
    certshift_signer_free(signer);
    return log;
}

static certshift_ct_static_log *set_up(uint32_t flags) {
    certshift_signer *signer;
    CHECK_OK(certshift_signer_parse(FIXTURE("served-log.key"), &signer));
    return set_up_with(signer, flags);
}

/* Submits a chain, runs a round that has to end so, and gives the HTTP status. */
static uint32_t submit(const certshift_ct_static_log *log, const char *chain, certshift_status round, uint64_t size) {
    certshift_ct_call *call;
    certshift_ct_submission *submission;
    certshift_buffer *json;
    uint32_t status;
    uint64_t published;
    size_t len;
    CHECK_OK(certshift_ct_call_add_chain(FIXTURE(chain), &call));
    const uint8_t *body = certshift_ct_call_body(call, &len);
    CHECK_OK(certshift_ct_static_log_answer(log, "POST", certshift_ct_call_path(call), body, len, &status, &json,
                                            &submission));
    CHECK(submission && !json && status == 0);
    CHECK(certshift_ct_static_log_finish(log, submission, &status, &json) == CERTSHIFT_CT_PENDING);
    CHECK(certshift_ct_static_log_sequence(log, NOW, &published) == round && published == size);
    CHECK_OK(certshift_ct_static_log_finish(log, submission, &status, &json));
    CHECK((status == 200) == (strstr((const char *)certshift_buffer_data(json, NULL), "\"signature\"") != NULL));
    certshift_buffer_free(json);
    certshift_ct_submission_free(submission);
    certshift_ct_call_free(call);
    return status;
}

static bool never_sign(void *context, const uint8_t *message, size_t len, uint8_t *signature, size_t *signature_len) {
    (void)context, (void)message, (void)len, (void)signature, (void)signature_len;
    return false;
}

static void clear_storage(void) {
    for (size_t i = 0; i < 32; i++)
        free(files[i].data);
    memset(files, 0, sizeof files);
    generations = duplicate_count = 0;
}

/* The sample in stored/ is never made anew. Its one entry is in no tile yet. */
static void a_stored_state_is_published(void) {
    const int64_t signed_at = 1798162974;
    certshift_signer *signer;
    uint64_t size;
    CHECK(write_file(NULL, "state", FIXTURE("static-log-state-v1")));
    CHECK(write_file(NULL, "checkpoint", FIXTURE("static-log-checkpoint")));
    generations = 2;
    CHECK_OK(certshift_signer_new("ecdsa-sha256", FIXTURE("static-log-key.der"), never_sign, NULL, NULL, &signer));
    certshift_ct_static_log *log = set_up_with(signer, 0);
    CHECK_OK(certshift_ct_static_log_sequence(log, signed_at, &size));
    CHECK(size == 1 && slot("tile/0/000.p/1")->len == CERTSHIFT_HASH_SIZE && slot("tile/data/000.p/1")->len > 0);
    certshift_ct_static_log_free(log);
}

void run_tests(void) {
    uint64_t size;
    certshift_ct_static_log *first = set_up(CERTSHIFT_CT_NEW_LOG), *second = set_up(0);
    CHECK(certshift_ct_static_log_sequence(second, NOW, &size) == CERTSHIFT_INVALID_ARGUMENT);
    CHECK(submit(first, "served-0.pem", CERTSHIFT_OK, 1) == 200 &&
          submit(first, "served-0.pem", CERTSHIFT_OK, 1) == 200);
    is_broken = true;
    CHECK(submit(first, "served-1.pem", CERTSHIFT_CALLBACK_FAILED, 0) == 503);
    is_broken = false;
    CHECK(submit(second, "served-1.pem", CERTSHIFT_OK, 2) == 200);
    CHECK(submit(first, "served-2.pem", CERTSHIFT_CT_TAKEN_OVER, 0) == 503);
    CHECK(slot("tile/0/000.p/2")->len == 2 * CERTSHIFT_HASH_SIZE);
    certshift_ct_static_log_free(first);
    certshift_ct_static_log_free(second);
    CHECK(releases == 2);
    clear_storage();
    a_stored_state_is_published();
    clear_storage();
}
