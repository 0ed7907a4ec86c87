/* Signers, and each kind of object that can be issued. The CA's key is Ed25519, whose signatures
 * are deterministic. */
#include "harness.h"

static certshift_signer *ca;
static certshift_buffer *issued;
static size_t issued_len;

static const uint8_t *last_issued(void) {
    return certshift_buffer_data(issued, &issued_len);
}

static certshift_buffer **next_issued(void) {
    certshift_buffer_free(issued);
    return &issued;
}

static certshift_signer *generate(const char *algorithm) {
    certshift_buffer *key, *der;
    certshift_signer *signer;
    size_t len;
    CHECK_OK(certshift_private_key_generate(algorithm, &key));
    const uint8_t *data = certshift_buffer_data(key, &len);
    CHECK_OK(certshift_private_key_der(data, len, &der));
    data = certshift_buffer_data(der, &len);
    CHECK_OK(certshift_signer_parse(data, len, &signer));
    certshift_buffer_free(der);
    certshift_buffer_free(key);
    return signer;
}

/* A hardware module that has one signature to give. */
struct module {
    enum { WORKS, FLIPS_A_BIT, IS_OFFLINE, OVERSTATES } state;
    int releases;
};

static bool module_sign(void *context, const uint8_t *message, size_t len, uint8_t *signature, size_t *signature_len) {
    const struct module *module = context;
    struct blob known = fixture("template.signature");
    CHECK(message[0] == 0x30 && len > 100 && *signature_len >= known.len);
    memcpy(signature, known.data, known.len);
    signature[0] ^= module->state == FLIPS_A_BIT;
    *signature_len = module->state == OVERSTATES ? SIZE_MAX : known.len;
    return module->state != IS_OFFLINE;
}

static void module_release(void *context) {
    ((struct module *)context)->releases++;
}

static void a_callback_signer(void) {
    struct module module = {WORKS, 0};
    certshift_signer *signer;
    CHECK_STATUS(
        certshift_signer_new("ecdsa-sha256", FIXTURE("issuing.spki"), module_sign, module_release, &module, &signer),
        INVALID_ARGUMENT);
    CHECK_OK(certshift_signer_new("ed25519", FIXTURE("issuing.spki"), module_sign, module_release, &module, &signer));
    CHECK_OK(certshift_issue_precert(signer, FIXTURE("template.der"), next_issued()));
    const uint8_t *der = last_issued();
    CHECK(equals_fixture(der, issued_len, "template.precert"));
    module.state = FLIPS_A_BIT;
    CHECK_STATUS(certshift_issue_precert(signer, FIXTURE("template.der"), next_issued()), BAD_SIGNATURE);
    for (module.state = IS_OFFLINE; module.state <= OVERSTATES; module.state++)
        CHECK_STATUS(certshift_issue_precert(signer, FIXTURE("template.der"), next_issued()), CALLBACK_FAILED);
    CHECK(!issued && module.releases == 0);
    certshift_signer_free(signer);
    CHECK(module.releases == 1);
}

static void a_hybrid_root_with_a_commitment_and_its_leaf(void) {
    certshift_signer *alt = generate("ml-dsa-87"), *next = generate("p384");
    size_t len;
    const uint8_t *next_key = certshift_signer_public_key(next, &len);
    CHECK_STATUS(
        certshift_issue_committed_root(next, NULL, FIXTURE("issuing-root.der"), FIXTURE("leaf.spki"), next_issued()),
        BAD_SIGNATURE);
    CHECK_OK(certshift_issue_committed_root(ca, alt, FIXTURE("issuing-root.der"), next_key, len, next_issued()));
    const uint8_t *der = last_issued();
    CHECK_OK(certshift_signature_verify_self(der, issued_len, CERTSHIFT_ALT_REQUIRE, NULL));
    certshift_cert *root;
    CHECK_OK(certshift_cert_parse(der, issued_len, &root));
    const char *algorithm;
    CHECK_OK(certshift_rollover_commitment(root, &algorithm, &der, &len));

    CHECK_OK(certshift_issue_hybrid(ca, alt, FIXTURE("template.der"), FIXTURE("leaf.alt-spki"), next_issued()));
    der = last_issued();
    CHECK_OK(certshift_signature_verify(root, der, issued_len, CERTSHIFT_ALT_REQUIRE, NULL));
    CHECK_TEXT(certshift_report_warning_rule(certshift_buffer_warnings(issued), 0), "alt-key-unproven");
    certshift_cert_free(root);
    certshift_signer_free(alt);
    certshift_signer_free(next);
}

static void a_pair_and_its_request(void) {
    certshift_buffer *delta;
    CHECK_OK(
        certshift_issue_base_cert(ca, NULL, FIXTURE("template.der"), FIXTURE("template-delta.der"), next_issued()));
    const uint8_t *der = last_issued();
    CHECK_OK(certshift_delta_reconstruct(der, issued_len, &delta));
    CHECK(buffer_equals_fixture(delta, "template-delta.der"));

    certshift_signer *second = generate("ml-dsa-44");
    CHECK_OK(certshift_issue_paired_csr(ca, second, FIXTURE("issuing-root.csr"), NULL, 0, next_issued()));
    certshift_delta_csr *csr;
    der = last_issued();
    CHECK_OK(certshift_delta_csr_verify(der, issued_len, &csr));
    certshift_delta_csr_free(csr);
    certshift_signer_free(second);
}

static void a_final_certificate(void) {
    certshift_ct_logs *logs = certshift_ct_logs_new();
    certshift_request *request = request_for("template.precert");
    CHECK_STATUS(certshift_issue_final_cert(ca, logs, request, next_issued()), SCT_ABSENT);
    CHECK_OK(certshift_request_add_scts(request, FIXTURE("template.sct")));
    CHECK_STATUS(certshift_issue_final_cert(ca, logs, request, next_issued()), SCT_UNKNOWN_LOG);
    CHECK_OK(certshift_ct_logs_add_keys(logs, FIXTURE("template-log.spki")));
    CHECK_OK(certshift_issue_final_cert(ca, logs, request, next_issued()));
    certshift_request_free(request);
    certshift_ct_logs_free(logs);
}

static bool is_the_cas(const certshift_signer *signer) {
    size_t len, wanted_len;
    const uint8_t *key = certshift_signer_public_key(signer, &len),
                  *wanted = certshift_signer_public_key(ca, &wanted_len);
    return len == wanted_len && memcmp(key, wanted, len) == 0;
}

static void an_encrypted_key(void) {
    const uint8_t *passphrase = (const uint8_t *)"secret";
    certshift_signer *signer;
    certshift_buffer *der;
    size_t len;
    CHECK_STATUS(certshift_signer_parse(FIXTURE("issuing-encrypted.key"), &signer), MALFORMED);
    if (!certshift_has_feature("encrypted-keys")) {
        CHECK_STATUS(certshift_signer_parse_encrypted(FIXTURE("issuing-encrypted.key"), passphrase, 6, &signer),
                     NOT_BUILT);
        return;
    }
    CHECK_STATUS(certshift_signer_parse_encrypted(FIXTURE("issuing-encrypted.key"), passphrase, 5, &signer), MALFORMED);
    CHECK_STATUS(certshift_private_key_decrypt(FIXTURE("issuing-encrypted.key"), NULL, 0, &der), MALFORMED);
    CHECK_OK(certshift_signer_parse_encrypted(FIXTURE("issuing-encrypted.key"), passphrase, 6, &signer));
    CHECK(is_the_cas(signer) && !certshift_signer_warnings(signer));
    certshift_signer_free(signer);

    CHECK_OK(certshift_private_key_decrypt(FIXTURE("issuing-encrypted.key"), passphrase, 6, &der));
    const uint8_t *data = certshift_buffer_data(der, &len);
    CHECK_OK(certshift_signer_parse(data, len, &signer));
    CHECK(is_the_cas(signer));
    certshift_signer_free(signer);
    certshift_buffer_free(der);
}

static void a_file_with_two_keys(void) {
    certshift_signer *signer;
    certshift_buffer *der;
    CHECK_OK(certshift_signer_parse(FIXTURE("two.key"), &signer));
    CHECK_OK(certshift_private_key_der(FIXTURE("two.key"), &der));
    CHECK(is_the_cas(signer) && certshift_signer_warnings(signer) && certshift_buffer_warnings(der));
    certshift_buffer_free(der);
    certshift_signer_free(signer);
}

void run_tests(void) {
    CHECK_OK(certshift_signer_parse(FIXTURE("issuing.key"), &ca));
    an_encrypted_key();
    a_file_with_two_keys();
    a_callback_signer();
    a_hybrid_root_with_a_commitment_and_its_leaf();
    a_pair_and_its_request();
    a_final_certificate();
    certshift_buffer_free(issued);
    certshift_signer_free(ca);
}
