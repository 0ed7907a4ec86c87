/* What released versions stored still opens, whole. The files in stored/ are never made anew. They
 * are of one log with four entries, and heads after the first and the third. */
#include "journal.h"

#include <stdio.h>

static bool never_sign(void *context, const uint8_t *message, size_t len, uint8_t *signature, size_t *signature_len) {
    (void)context, (void)message, (void)len, (void)signature, (void)signature_len;
    return false;
}

static certshift_ct_server *server;
static certshift_ct_log *ct_log;

static certshift_ct_reply *ask(certshift_ct_call *call) {
    uint32_t status;
    size_t len;
    certshift_buffer *json;
    certshift_ct_reply *reply;
    CHECK_OK(certshift_ct_server_answer(server, "GET", certshift_ct_call_path(call), NULL, 0, NOW, &status, &json));
    const uint8_t *body = certshift_buffer_data(json, &len);
    CHECK_OK(certshift_ct_reply_parse(ct_log, call, body, len, &reply));
    certshift_buffer_free(json);
    certshift_ct_call_free(call);
    return reply;
}

static void open_records(struct journal *journal) {
    for (; journal->count < 6; journal->count++) {
        char name[32];
        snprintf(name, sizeof name, "log-record-v1-%d", (int)journal->count);
        journal->records[journal->count] = fixture(name);
    }
    certshift_signer *signer;
    CHECK_OK(certshift_signer_new("ecdsa-sha256", FIXTURE("log-key.der"), never_sign, NULL, NULL, &signer));
    CHECK_OK(certshift_ct_server_new(signer, FIXTURE("log-root.der"), count_records, read_record, append_record,
                                     note_release, journal, &server));
    CHECK(certshift_ct_server_pending(server) == 1);
    certshift_signer_free(signer);
}

static void range(const certshift_ct_head *head) {
    certshift_merkle_range *opened;
    uint8_t root[CERTSHIFT_HASH_SIZE];
    CHECK_OK(certshift_merkle_range_import(FIXTURE("range-v1"), &opened));
    CHECK_OK(certshift_merkle_range_root(opened, root));
    CHECK(certshift_merkle_range_end(opened) == 3 && memcmp(root, certshift_ct_head_root_hash(head), sizeof root) == 0);
    certshift_merkle_range_free(opened);
}

static void auditor(const certshift_ct_head *head) {
    certshift_ct_auditor *opened;
    certshift_ct_call *call;
    size_t len;
    CHECK_OK(certshift_ct_auditor_import(ct_log, FIXTURE("auditor-v1"), &opened));
    CHECK(certshift_ct_head_size(certshift_ct_auditor_head(opened)) == 1);
    CHECK_OK(certshift_ct_call_get_sth_consistency(1, 3, &call));
    certshift_ct_reply *reply = ask(call);
    const uint8_t *proof = certshift_ct_reply_proof(reply, &len);
    CHECK_OK(certshift_ct_auditor_update(opened, head, proof, len, NULL));
    certshift_ct_reply_free(reply);
    certshift_ct_auditor_free(opened);
}

/* It was stored halfway to the second head, watching the third entry. */
static void monitor(void) {
    certshift_ct_monitor *opened;
    certshift_ct_call *call;
    uint64_t first, last;
    CHECK_OK(certshift_ct_monitor_import(ct_log, FIXTURE("monitor-v1"), &opened));
    CHECK(certshift_ct_monitor_wanted_entries(opened, &first, &last) && first == 2 && last == 2);
    CHECK_STATUS(certshift_ct_monitor_check_watched(opened, NULL), CT_PENDING);
    CHECK_OK(certshift_ct_call_get_entries(first, last, &call));
    certshift_ct_reply *reply = ask(call);
    CHECK_OK(certshift_ct_monitor_add_entries(opened, reply, NULL));
    CHECK_OK(certshift_ct_monitor_check_watched(opened, NULL));
    CHECK(certshift_ct_head_size(certshift_ct_monitor_head(opened)) == 3);
    certshift_ct_reply_free(reply);
    certshift_ct_monitor_free(opened);
}

/* It was started at the third entry. */
static void monitor_from_the_middle(void) {
    certshift_ct_monitor *opened;
    certshift_ct_call *call;
    CHECK_OK(certshift_ct_monitor_import(ct_log, FIXTURE("monitor-v2"), &opened));
    CHECK_OK(certshift_ct_monitor_rewind(opened));
    CHECK_OK(certshift_ct_call_get_entries(2, 2, &call));
    certshift_ct_reply *reply = ask(call);
    CHECK_OK(certshift_ct_monitor_add_entries(opened, reply, NULL));
    CHECK(certshift_ct_head_size(certshift_ct_monitor_head(opened)) == 3);
    certshift_ct_reply_free(reply);
    certshift_ct_monitor_free(opened);
}

/* It has two TRCs of ISD 1, a bare root of ISD 2, and one chain. */
static void scion_store(void) {
    certshift_scion_store *store;
    certshift_buffer *again;
    uint64_t serial;
    CHECK_OK(certshift_scion_store_new(1 << 20, 0, 0, &store));
    CHECK_OK(certshift_scion_store_import(store, FIXTURE("scion-store-v1"), NOW, NULL));
    CHECK(certshift_scion_store_latest_trc(store, 1, NULL, &serial) && serial == 2 &&
          certshift_scion_store_chain_count(store) == 1);
    CHECK_OK(certshift_scion_store_export(store, &again));
    CHECK(buffer_equals_fixture(again, "scion-store-v1"));
    certshift_scion_store_free(store);
}

void run_tests(void) {
    struct journal journal = {0};
    certshift_ct_call *call;
    CHECK_OK(certshift_ct_log_new(FIXTURE("log-key.der"), DAY, &ct_log));
    open_records(&journal);
    CHECK_OK(certshift_ct_call_get_sth(&call));
    certshift_ct_reply *reply = ask(call);
    range(certshift_ct_reply_head(reply));
    auditor(certshift_ct_reply_head(reply));
    monitor();
    monitor_from_the_middle();
    scion_store();
    certshift_ct_reply_free(reply);
    certshift_ct_server_free(server);
    certshift_ct_log_free(ct_log);
}
