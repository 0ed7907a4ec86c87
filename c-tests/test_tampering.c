/* For one accepted object of each kind, a change to any one signed byte is rejected. */
#include "harness.h"

#include <stdio.h>
#include <stdlib.h>

typedef certshift_status check(const uint8_t *data, size_t len);

static void change_each_byte(const char *name, check *run, size_t first, size_t end) {
    struct blob original = fixture(name);
    uint8_t *copy = memcpy(malloc(original.len), original.data, original.len);
    CHECK_OK(run(copy, original.len));
    for (size_t index = first; index < end; index++) {
        copy[index] ^= (uint8_t)(1 << index % 8);
        certshift_status status = run(copy, original.len);
        if (status == CERTSHIFT_OK || status == CERTSHIFT_INTERNAL)
            printf("%s, byte %zu\n", name, index);
        CHECK(status != CERTSHIFT_OK && status != CERTSHIFT_INTERNAL);
        copy[index] = original.data[index];
    }
    free(copy);
}

static void change_all(const char *name, check *run) {
    change_each_byte(name, run, 0, fixture(name).len);
}

/* Where the envelope has parts that nobody signs. */
static void change_part(const char *name, const char *part_name, check *run) {
    struct blob whole = fixture(name), part = fixture(part_name);
    size_t start = 0;
    while (start + part.len <= whole.len && memcmp(whole.data + start, part.data, part.len) != 0)
        start++;
    CHECK(start + part.len <= whole.len);
    change_each_byte(name, run, start, start + part.len);
}

static certshift_verifier *verifier;
static certshift_ct_logs *logs;
static certshift_ct_log *ct_log;
static certshift_scion_store *store;
static certshift_scion_trc *base_trc;
static certshift_cert *issuer;

static certshift_status check_chain(const uint8_t *data, size_t len) {
    certshift_request *request = request_of(data, len, NOW);
    certshift_status status = certshift_verify(verifier, request, NULL);
    certshift_request_free(request);
    return status;
}

static certshift_status check_crl(const uint8_t *data, size_t len) {
    return certshift_signature_verify(issuer, data, len, CERTSHIFT_ALT_ENFORCE, NULL);
}

static certshift_status check_csr(const uint8_t *data, size_t len) {
    return certshift_signature_verify_self(data, len, CERTSHIFT_ALT_ENFORCE, NULL);
}

static certshift_status check_successor(const uint8_t *data, size_t len) {
    certshift_cert *newest;
    certshift_status status = certshift_rollover_verify(issuer, data, len, &newest);
    certshift_cert_free(newest);
    return status;
}

static certshift_status check_sct(const uint8_t *data, size_t len) {
    certshift_request *request = request_for("ct-pre.pem");
    certshift_request_add_scts(request, data, len);
    certshift_status status = certshift_ct_verify_scts(logs, request, NULL);
    certshift_request_free(request);
    return status;
}

static certshift_status check_head(const uint8_t *data, size_t len) {
    certshift_ct_head *head;
    certshift_status status = certshift_ct_head_verify(ct_log, data, len, &head);
    certshift_ct_head_free(head);
    return status;
}

static certshift_status check_checkpoint(const uint8_t *data, size_t len) {
    certshift_ct_head *head;
    certshift_status status = certshift_ct_head_verify_checkpoint(ct_log, "log.test", data, len, &head);
    certshift_ct_head_free(head);
    return status;
}

static certshift_status check_update(const uint8_t *data, size_t len) {
    certshift_scion_trc *trc;
    certshift_status status = certshift_scion_trc_parse(data, len, &trc);
    status = status ? status : certshift_scion_trc_verify_update(base_trc, trc, 0, NULL);
    certshift_scion_trc_free(trc);
    return status;
}

static certshift_status check_scion_chain(const uint8_t *data, size_t len) {
    certshift_request *request = request_of(data, len, NOW);
    certshift_status status = certshift_scion_store_add_chain(store, request, NULL);
    certshift_request_free(request);
    return status;
}

static certshift_status check_message(const uint8_t *data, size_t len) {
    certshift_scion_message *message;
    certshift_status status = certshift_scion_message_parse(data, len, &message);
    if (status == CERTSHIFT_OK)
        status = certshift_scion_store_verify_message(store, message, TEXT("segment"),
                                                      certshift_scion_message_isd_as(message), NOW, NULL);
    certshift_scion_message_free(message);
    return status;
}

static void certificates(void) {
    certshift_verifier_builder *builder = builder_for("small-root.der");
    certshift_verifier_builder_set_paired(builder, CERTSHIFT_PAIRED_BOTH);
    verifier = finish_builder(builder);
    issuer = cert_fixture("small-root.der");
    change_all("small-pair.der", check_chain);
    change_all("small.crl", check_crl);
    change_all("small-hybrid.csr", check_csr);
    change_all("small-paired.csr", check_csr);
    certshift_cert_free(issuer);
    issuer = cert_fixture("g1.der");
    change_all("g2.der", check_successor);
    certshift_cert_free(issuer);
    certshift_verifier_free(verifier);

    verifier = finish_builder(builder_for("ca.der"));
    change_all("leaf.der", check_chain);
    certshift_verifier_free(verifier);
}

static void transparency(void) {
    logs = certshift_ct_logs_new();
    certshift_ct_logs_add_keys(logs, FIXTURE("log.spki"));
    CHECK_OK(certshift_ct_log_new(FIXTURE("log.spki"), DAY, &ct_log));
    change_all("embedded.sct", check_sct);
    change_all("compact.sth", check_head);
    change_all("checkpoint", check_checkpoint);
    certshift_ct_log_free(ct_log);
    certshift_ct_logs_free(logs);
}

static void control_plane(void) {
    CHECK_OK(certshift_scion_trc_parse(FIXTURE("trc-1"), &base_trc));
    CHECK_OK(certshift_scion_store_new(1 << 20, 1 << 20, 0, &store));
    CHECK_OK(certshift_scion_store_trust_trc(store, base_trc, NULL));
    change_part("trc-2", "trc-2.payload", check_update);
    change_all("scion-chain.der", check_scion_chain);
    change_all("message", check_message);
    certshift_scion_store_free(store);
    certshift_scion_trc_free(base_trc);
}

void run_tests(void) {
    certificates();
    transparency();
    control_plane();
}
