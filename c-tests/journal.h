/* A CT log's storage in memory, which can be made to fail. */
#ifndef JOURNAL_H
#define JOURNAL_H

#include "harness.h"

#include <pthread.h>
#include <stdlib.h>

struct journal {
    struct blob records[64];
    uint64_t count;
    bool refuses, stores_but_fails, unreadable;
    int releases;
};

static pthread_mutex_t journal_lock = PTHREAD_MUTEX_INITIALIZER;

static bool count_records(void *context, uint64_t *count) {
    const struct journal *journal = context;
    *count = journal->count;
    return !journal->unreadable;
}

static bool read_record(void *context, uint64_t number, uint8_t *record, size_t room, size_t *len) {
    const struct journal *journal = context;
    pthread_mutex_lock(&journal_lock);
    CHECK(number < journal->count);
    if ((*len = journal->records[number].len) <= room)
        memcpy(record, journal->records[number].data, *len);
    pthread_mutex_unlock(&journal_lock);
    return !journal->unreadable;
}

static bool append_record(void *context, uint64_t number, const uint8_t *record, size_t len) {
    struct journal *journal = context;
    if (journal->refuses)
        return false;
    pthread_mutex_lock(&journal_lock);
    CHECK(number == journal->count && number < 64);
    journal->records[journal->count++] = (struct blob){memcpy(malloc(len), record, len), len};
    pthread_mutex_unlock(&journal_lock);
    return !journal->stores_but_fails;
}

static void note_release(void *context) {
    ((struct journal *)context)->releases++;
}

static inline void clear_journal(struct journal *journal) {
    while (journal->count > 0)
        free((void *)journal->records[--journal->count].data);
}

static inline certshift_status open_log(struct journal *journal, struct blob key, struct blob roots,
                                        certshift_ct_server **server) {
    certshift_signer *signer;
    CHECK_OK(certshift_signer_parse(key.data, key.len, &signer));
    certshift_status status = certshift_ct_server_new(signer, roots.data, roots.len, count_records, read_record,
                                                      append_record, note_release, journal, server);
    certshift_signer_free(signer);
    return status;
}

#endif
