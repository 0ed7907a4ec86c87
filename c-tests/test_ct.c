/* SCTs in a verification, and the eight calls. */
#include "harness.h"

static certshift_ct_logs *logs;
static certshift_ct_log *log_;

static void scts_in_a_verification(void) {
    certshift_verifier_builder *builder = builder_for("ct-root.der");
    CHECK_OK(certshift_verifier_builder_set_ct(builder, logs, CERTSHIFT_CT_POLICY_CHROME));
    certshift_verifier *verifier = finish_builder(builder);
    certshift_request *request = request_for("ct-plain.pem");
    CHECK_STATUS(certshift_verify(verifier, request, NULL), CT_POLICY);
    CHECK_STATUS(certshift_ct_verify_scts(logs, request, NULL), SCT_ABSENT);
    certshift_request_free(request);

    request = request_for("ct-final.pem");
    CHECK_OK(certshift_request_add_scts(request, TEXT("junk")));
    CHECK_OK(certshift_request_add_ocsp_scts(request, FIXTURE("ct.ocsp")));
    CHECK_OK(certshift_ct_verify_scts(logs, request, NULL));
    certshift_report *report;
    CHECK_OK(certshift_verify(verifier, request, &report));
    int64_t age;
    CHECK(certshift_report_log_list_age(report, &age) && age == DAY);
    CHECK(certshift_report_sct_count(report) == 4 && !certshift_report_sct(report, 4));

    const certshift_ct_sct *sct = certshift_report_sct(report, 0);
    uint64_t index;
    size_t len;
    const uint8_t *encoded = certshift_ct_sct_encoded(sct, &len);
    CHECK(equals_fixture(encoded, len, "embedded.sct") && !certshift_ct_sct_leaf_index(sct, &index));
    CHECK(certshift_ct_sct_source(sct) == CERTSHIFT_SCT_SOURCE_EMBEDDED);
    CHECK(certshift_ct_sct_timestamp_ms(sct) == (NOW - DAY) * UINT64_C(1000));
    CHECK_OK(certshift_ct_logs_find(logs, certshift_ct_sct_log_id(sct), &log_));
    CHECK(memcmp(certshift_ct_log_id(log_), certshift_ct_sct_log_id(sct), CERTSHIFT_HASH_SIZE) == 0);
    CHECK(equals_fixture(certshift_ct_sct_leaf_hash(sct), CERTSHIFT_HASH_SIZE, "embedded.leaf-hash"));
    CHECK(certshift_ct_sct_leaf_index(certshift_report_sct(report, 1), &index) && index == 7);
    CHECK_STATUS(certshift_ct_sct_status(certshift_report_sct(report, 2)), MALFORMED);
    CHECK(!certshift_ct_sct_leaf_hash(certshift_report_sct(report, 2)));
    CHECK_OK(certshift_ct_sct_status(certshift_report_sct(report, 3)));
    CHECK(certshift_ct_sct_source(certshift_report_sct(report, 3)) == CERTSHIFT_SCT_SOURCE_OCSP);
    certshift_report_free(report);
    certshift_request_free(request);
    certshift_verifier_free(verifier);
}

static void broken_logs_never_switch_ct_off(void) {
    certshift_ct_logs *broken = certshift_ct_logs_new();
    CHECK_OK(certshift_ct_logs_add_keys(broken, FIXTURE("log.spki")));
    CHECK_STATUS(certshift_ct_logs_add_list(broken, TEXT("{\"operators\":")), MALFORMED);
    certshift_verifier_builder *builder = builder_for("ct-root.der");
    certshift_verifier_builder_set_ct(builder, broken, CERTSHIFT_CT_POLICY_ONE);
    certshift_verifier *verifier;
    CHECK_STATUS(certshift_verifier_builder_build(builder, &verifier), MALFORMED);
    certshift_verifier_builder_free(builder);
    certshift_ct_logs_free(broken);
}

static certshift_ct_call *call;
static certshift_ct_reply *reply;

/* Checks the pending call's request line, and parses a reply to it. */
static void exchange(const char *method, const char *path, const char *body) {
    CHECK_TEXT(certshift_ct_call_method(call), method);
    CHECK_TEXT(certshift_ct_call_path(call), path);
    certshift_ct_reply_free(reply);
    CHECK_STATUS(certshift_ct_reply_parse(log_, call, TEXT("{\"error\":\"busy\"}"), &reply), MALFORMED);
    CHECK_OK(certshift_ct_reply_parse(log_, call, FIXTURE(body), &reply));
    certshift_ct_call_free(call);
}

static void submissions(void) {
    size_t len;
    CHECK_STATUS(certshift_ct_call_add_chain(FIXTURE("ct-pre.pem"), &call), INVALID_ARGUMENT);
    CHECK_OK(certshift_ct_call_add_chain(FIXTURE("ct-plain.pem"), &call));
    const uint8_t *body = certshift_ct_call_body(call, &len);
    CHECK(equals_fixture(body, len, "add-chain.request"));
    CHECK_STATUS(certshift_ct_reply_parse(log_, call, FIXTURE("add-pre-chain.json"), &reply), SCT_BAD_SIGNATURE);
    CHECK_OK(certshift_ct_reply_parse(log_, call, TEXT("{\"sct_version\":1}"), &reply));
    CHECK(!certshift_ct_reply_sct(reply));
    exchange("POST", "ct/v1/add-chain", "add-chain.json");
    CHECK_OK(certshift_ct_sct_status(certshift_ct_reply_sct(reply)));

    CHECK_OK(certshift_ct_call_add_pre_chain(FIXTURE("ct-pre.pem"), &call));
    exchange("POST", "ct/v1/add-pre-chain", "add-pre-chain.json");
    const uint8_t *leaf_hash = certshift_ct_sct_leaf_hash(certshift_ct_reply_sct(reply));
    CHECK(equals_fixture(leaf_hash, CERTSHIFT_HASH_SIZE, "embedded.leaf-hash"));

    CHECK_OK(certshift_ct_call_get_roots(&call));
    exchange("GET", "ct/v1/get-roots", "get-roots.json");
    const uint8_t *root = certshift_ct_reply_root(reply, 0, &len);
    CHECK(certshift_ct_reply_root_count(reply) == 1 && equals_fixture(root, len, "ct-root.der"));
}

static void heads_and_proofs(void) {
    certshift_buffer *json;
    certshift_ct_head *head;
    size_t len;
    CHECK_OK(certshift_ct_call_get_sth(&call));
    CHECK(!certshift_ct_call_body(call, &len) && len == 0);
    exchange("GET", "ct/v1/get-sth", "honest-7.sth");
    CHECK_OK(certshift_ct_head_json(certshift_ct_reply_head(reply), &json));
    const uint8_t *data = certshift_buffer_data(json, &len);
    CHECK_OK(certshift_ct_head_verify(log_, data, len, &head));
    certshift_buffer_free(json);
    CHECK(certshift_ct_head_size(head) == 7 &&
          certshift_ct_head_timestamp_ms(head) == (NOW - DAY + 7) * UINT64_C(1000));

    CHECK_OK(certshift_ct_call_get_sth_consistency(3, 7, &call));
    exchange("GET", "ct/v1/get-sth-consistency?first=3&second=7", "get-sth-consistency.json");
    data = certshift_ct_reply_proof(reply, &len);
    CHECK(equals_fixture(data, len, "honest-3-to-7.proof"));

    uint8_t hash[CERTSHIFT_HASH_SIZE] = {0xfb, 0xff, 0xbf};
    CHECK_OK(certshift_ct_call_get_proof_by_hash(hash, 7, &call));
    exchange("GET", "ct/v1/get-proof-by-hash?hash=%2B%2F%2B%2FAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA%3D&tree_size=7",
             "get-entry-and-proof.json");
    CHECK(certshift_ct_reply_leaf_index(reply) == 4);

    CHECK_OK(certshift_ct_call_get_entry_and_proof(4, 7, &call));
    exchange("GET", "ct/v1/get-entry-and-proof?leaf_index=4&tree_size=7", "get-entry-and-proof.json");
    data = certshift_ct_reply_proof(reply, &len);
    const uint8_t *leaf_hash = certshift_ct_entry_leaf_hash(certshift_ct_reply_entry(reply, 0));
    CHECK_OK(certshift_merkle_verify_inclusion(4, 7, leaf_hash, certshift_ct_head_root_hash(head), data, len));
    certshift_ct_head_free(head);
}

static void entries(void) {
    certshift_ct_reply *too_long;
    CHECK_OK(certshift_ct_call_get_entries(0, 2, &call));
    CHECK_STATUS(certshift_ct_reply_parse(log_, call, FIXTURE("honest-0-to-4.json"), &too_long), MALFORMED);
    certshift_ct_call_free(call);

    CHECK_OK(certshift_ct_call_get_entries(0, 99, &call));
    exchange("GET", "ct/v1/get-entries?start=0&end=99", "honest-0-to-4.json");
    static const uint32_t TYPES[] = {CERTSHIFT_CT_ENTRY_PRECERT, CERTSHIFT_CT_ENTRY_OPAQUE, CERTSHIFT_CT_ENTRY_DAMAGED,
                                     CERTSHIFT_CT_ENTRY_OPAQUE, CERTSHIFT_CT_ENTRY_X509};
    CHECK(certshift_ct_reply_entry_count(reply) == 5);
    for (size_t i = 0; i < 5; i++)
        CHECK(certshift_ct_entry_type(certshift_ct_reply_entry(reply, i)) == TYPES[i]);

    const certshift_ct_entry *opaque = certshift_ct_reply_entry(reply, 1), *known = certshift_ct_reply_entry(reply, 4);
    size_t len;
    const uint8_t *data = certshift_ct_entry_leaf_input(opaque, &len);
    CHECK(len == 7 && memcmp(data, "\0\1later", 7) == 0 && !certshift_ct_entry_der(opaque, &len));
    data = certshift_ct_entry_der(known, &len);
    CHECK(equals_fixture(data, len, "ct-plain.der"));
    CHECK(certshift_ct_entry_timestamp_ms(known) == (NOW - DAY + 4) * UINT64_C(1000));
    CHECK(certshift_ct_entry_extra_data(known, &len) && len == 3);
}

void run_tests(void) {
    logs = certshift_ct_logs_new();
    CHECK_OK(certshift_ct_logs_add_list(logs, FIXTURE("logs.json")));
    scts_in_a_verification();
    broken_logs_never_switch_ct_off();
    submissions();
    heads_and_proofs();
    entries();
    certshift_ct_reply_free(reply);
    certshift_ct_log_free(log_);
    certshift_ct_logs_free(logs);
}
