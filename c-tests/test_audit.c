/* The auditor and the monitor, against an honest log and one that forks at its third entry.
 * A head of size N is dated N seconds after the start; "late" ones two days after. */
#include "harness.h"

#include <stdlib.h>

static certshift_ct_log *log_;
static certshift_ct_auditor *auditor;
static certshift_ct_monitor *monitor;
static certshift_report *report;

static certshift_report **fresh_report(void) {
    certshift_report_free(report);
    return &report;
}

static certshift_status offer(bool to_monitor, const char *sth, const char *proof_name) {
    certshift_ct_head *head;
    CHECK_OK(certshift_ct_head_verify(log_, FIXTURE(sth), &head));
    struct blob proof = proof_name ? fixture(proof_name) : (struct blob){NULL, 0};
    certshift_status status = to_monitor
                                  ? certshift_ct_monitor_update(monitor, head, proof.data, proof.len, fresh_report())
                                  : certshift_ct_auditor_update(auditor, head, proof.data, proof.len, fresh_report());
    certshift_ct_head_free(head);
    return status;
}
#define AUDIT(sth, proof) offer(false, sth, proof)
#define MONITOR(sth, proof) offer(true, sth, proof)

/* Whether a third party, with only the log's key, finds a signed head of this size. */
static bool evidence_is_head(size_t index, uint64_t size) {
    certshift_ct_head *head;
    CHECK_OK(certshift_ct_head_verify(log_, TEXT(certshift_report_evidence(report, index)), &head));
    bool right = certshift_ct_head_size(head) == size;
    certshift_ct_head_free(head);
    return right;
}

static certshift_ct_reply *reply_to(certshift_ct_call *call, const char *body) {
    certshift_ct_reply *reply;
    CHECK_OK(certshift_ct_reply_parse(log_, call, FIXTURE(body), &reply));
    certshift_ct_call_free(call);
    return reply;
}

static certshift_ct_reply *submit(const char *body) {
    certshift_ct_call *call;
    CHECK_OK(certshift_ct_call_add_chain(FIXTURE("ct-plain.pem"), &call));
    return reply_to(call, body);
}

static certshift_status feed(uint64_t first, const char *body) {
    certshift_ct_call *call;
    CHECK_OK(certshift_ct_call_get_entries(first, 99, &call));
    certshift_ct_reply *reply = reply_to(call, body);
    certshift_status status = certshift_ct_monitor_add_entries(monitor, reply, fresh_report());
    certshift_ct_reply_free(reply);
    return status;
}

static certshift_status import(bool is_monitor, const uint8_t *data, size_t len) {
    return is_monitor ? certshift_ct_monitor_import(log_, data, len, &monitor)
                      : certshift_ct_auditor_import(log_, data, len, &auditor);
}

/* Replaces the auditor or monitor by its own export, having tried every damaged form of that. */
static void restart(bool is_monitor) {
    certshift_buffer *state;
    CHECK_OK(is_monitor ? certshift_ct_monitor_export(monitor, &state) : certshift_ct_auditor_export(auditor, &state));
    is_monitor ? certshift_ct_monitor_free(monitor) : certshift_ct_auditor_free(auditor);
    size_t len;
    const uint8_t *data = certshift_buffer_data(state, &len);
    uint8_t *damaged = malloc(len);
    for (size_t i = 0; i < len; i++) {
        memcpy(damaged, data, len);
        damaged[i] ^= 1;
        CHECK_STATUS(import(is_monitor, damaged, len), MALFORMED);
        CHECK_STATUS(import(is_monitor, data, i), MALFORMED);
    }
    free(damaged);
    CHECK_OK(import(is_monitor, data, len));
    certshift_buffer_free(state);
}

static void auditing(const certshift_ct_sct *merged, const certshift_ct_sct *dropped) {
    CHECK_OK(certshift_ct_auditor_new(log_, &auditor));
    CHECK_STATUS(certshift_ct_auditor_judge_missing(auditor, merged, NULL), CT_PENDING);
    CHECK_OK(AUDIT("honest-0.sth", NULL));
    CHECK_OK(AUDIT("honest-3.sth", NULL));
    restart(false);

    CHECK_STATUS(AUDIT("forked-3.sth", NULL), CT_FORK);
    CHECK_STATUS(AUDIT("forked-7.sth", "forked-3-to-7.proof"), CT_FORK);
    CHECK(certshift_report_evidence_count(report) == 3 && evidence_is_head(0, 3) && evidence_is_head(1, 7));
    CHECK_HAS(certshift_report_evidence(report, 2), "\"consistency\"");
    CHECK_STATUS(AUDIT("forked-7.sth", "honest-3-to-7.proof"), PROOF_INVALID);
    CHECK_STATUS(AUDIT("honest-7.sth", NULL), CT_PENDING);
    CHECK(certshift_ct_head_size(certshift_ct_auditor_head(auditor)) == 3);

    CHECK_OK(AUDIT("honest-7.sth", "honest-3-to-7.proof"));
    CHECK_OK(AUDIT("honest-3.sth", "honest-3-to-7.proof"));
    CHECK_STATUS(AUDIT("forked-3.sth", "honest-3-to-7.proof"), CT_FORK);
    CHECK_STATUS(AUDIT("late-3.sth", "honest-3-to-7.proof"), CT_TREE_SHRANK);
    CHECK(evidence_is_head(0, 7) && evidence_is_head(1, 3));
    CHECK_OK(certshift_ct_auditor_update(auditor, certshift_ct_auditor_head(auditor), NULL, 0, NULL));
    CHECK(certshift_ct_head_size(certshift_ct_auditor_head(auditor)) == 7);

    CHECK_OK(certshift_ct_auditor_verify_inclusion(auditor, merged, 4, FIXTURE("honest-4-in-7.proof"), NULL));
    CHECK_STATUS(certshift_ct_auditor_verify_inclusion(auditor, dropped, 4, FIXTURE("honest-4-in-7.proof"), NULL),
                 PROOF_INVALID);
    CHECK_STATUS(certshift_ct_auditor_judge_missing(auditor, dropped, NULL), CT_PENDING);
    CHECK_STATUS(certshift_ct_auditor_verify_inclusion(auditor, dropped, 7, NULL, 0, NULL), CT_PENDING);
    CHECK_OK(AUDIT("late-7.sth", NULL));
    restart(false);
    CHECK_STATUS(AUDIT("late-3.sth", "honest-3-to-7.proof"), CT_TREE_SHRANK);
    CHECK_STATUS(certshift_ct_auditor_judge_missing(auditor, dropped, fresh_report()), CT_NOT_MERGED);
    CHECK(evidence_is_head(0, 7));
    CHECK_HAS(certshift_report_evidence(report, 1), "\"leaf_input\"");
    certshift_ct_auditor_free(auditor);
}

static bool wants(uint64_t first, uint64_t last) {
    uint64_t wanted_first, wanted_last;
    return certshift_ct_monitor_wanted_entries(monitor, &wanted_first, &wanted_last) && wanted_first == first &&
           wanted_last == last;
}

static void monitoring(const certshift_ct_sct *merged, const certshift_ct_sct *dropped) {
    CHECK_OK(certshift_ct_monitor_new(log_, &monitor));
    CHECK_STATUS(feed(0, "honest-0-to-4.json"), CT_PENDING);
    CHECK_OK(MONITOR("honest-3.sth", NULL));
    CHECK(wants(0, 2) && !certshift_ct_monitor_head(monitor));
    CHECK_OK(feed(0, "honest-0-to-4.json"));
    CHECK(!certshift_ct_monitor_wanted_entries(monitor, NULL, NULL));
    CHECK_OK(certshift_ct_monitor_watch(monitor, merged));
    CHECK_OK(certshift_ct_monitor_watch(monitor, dropped));

    CHECK_STATUS(MONITOR("forked-3.sth", NULL), CT_FORK);
    CHECK_STATUS(MONITOR("forked-7.sth", "forked-3-to-7.proof"), CT_FORK);
    CHECK_OK(MONITOR("forked-7.sth", NULL));
    CHECK_OK(feed(0, "honest-0-to-4.json"));
    CHECK_STATUS(feed(5, "honest-5-to-6.json"), PROOF_INVALID);
    CHECK(evidence_is_head(0, 3) && evidence_is_head(1, 7) && wants(5, 6));
    CHECK(certshift_ct_head_size(certshift_ct_monitor_head(monitor)) == 3);
    CHECK_OK(certshift_ct_monitor_rewind(monitor));

    CHECK_OK(MONITOR("honest-7.sth", NULL));
    CHECK_STATUS(feed(5, "honest-5-to-6.json"), INVALID_ARGUMENT);
    CHECK_OK(feed(0, "honest-0-to-4.json"));
    restart(true);
    CHECK(wants(5, 6));
    CHECK_OK(certshift_ct_monitor_add_leaf_hashes(monitor, 5, FIXTURE("honest-5-to-6.hashes"), NULL));
    CHECK(certshift_ct_head_size(certshift_ct_monitor_head(monitor)) == 7);
    CHECK_STATUS(certshift_ct_monitor_watch(monitor, merged), INVALID_ARGUMENT);
    CHECK_STATUS(MONITOR("late-3.sth", NULL), CT_TREE_SHRANK);

    CHECK_STATUS(certshift_ct_monitor_check_watched(monitor, NULL), CT_PENDING);
    CHECK_OK(MONITOR("late-7.sth", NULL));
    restart(true);
    CHECK_STATUS(certshift_ct_monitor_check_watched(monitor, fresh_report()), CT_NOT_MERGED);
    CHECK(certshift_report_evidence_count(report) == 2 && evidence_is_head(0, 7));
    CHECK_OK(certshift_ct_monitor_unwatch(monitor, certshift_ct_sct_leaf_hash(dropped)));
    CHECK_OK(certshift_ct_monitor_check_watched(monitor, NULL));
    certshift_ct_monitor_free(monitor);
}

static void another_logs_head_and_state_are_refused(void) {
    certshift_ct_log *other;
    certshift_buffer *state;
    CHECK_OK(certshift_ct_log_new(FIXTURE("leaf.spki"), DAY, &other));
    CHECK_OK(certshift_ct_auditor_new(other, &auditor));
    CHECK_STATUS(AUDIT("honest-3.sth", NULL), INVALID_ARGUMENT);
    CHECK_OK(certshift_ct_auditor_export(auditor, &state));
    certshift_ct_auditor_free(auditor);
    size_t len;
    const uint8_t *data = certshift_buffer_data(state, &len);
    CHECK_STATUS(import(false, data, len), INVALID_ARGUMENT);
    CHECK_STATUS(import(true, data, len), MALFORMED);
    certshift_buffer_free(state);
    certshift_ct_log_free(other);
}

void run_tests(void) {
    CHECK_OK(certshift_ct_log_new(FIXTURE("log.spki"), DAY, &log_));
    certshift_ct_reply *merged = submit("add-chain.json"), *dropped = submit("dropped.json");
    auditing(certshift_ct_reply_sct(merged), certshift_ct_reply_sct(dropped));
    monitoring(certshift_ct_reply_sct(merged), certshift_ct_reply_sct(dropped));
    another_logs_head_and_state_are_refused();
    certshift_ct_reply_free(merged);
    certshift_ct_reply_free(dropped);
    certshift_report_free(report);
    certshift_ct_log_free(log_);
}
