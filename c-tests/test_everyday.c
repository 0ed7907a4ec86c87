/* A certificate's fields, signatures over data, OCSP, and roots from files. */
#include "harness.h"

#include <stdlib.h>

enum { CONVENTIONAL = CERTSHIFT_SIGNATURE_CONVENTIONAL, ALTERNATIVE = CERTSHIFT_SIGNATURE_ALTERNATIVE };

static certshift_verifier *verifier;

static void fields(void) {
    certshift_cert *cert = cert_fixture("fields.der");
    uint8_t hash[CERTSHIFT_HASH_SIZE];
    uint32_t kind;
    size_t len;
    bool critical;
    CHECK(memcmp(certshift_cert_serial(cert, &len), "\0\x80\xff", 3) == 0 && len == 3);
    CHECK(certshift_cert_fingerprint(cert, hash) == CERTSHIFT_OK && equals_fixture(hash, sizeof hash, "fields.sha256"));
    const char *names[] = {"a.test\\x00.evil.test", "2001:db8::1", "spiffe://a.test/x", "a@a.test"};
    const uint32_t kinds[] = {CERTSHIFT_NAME_DNS, CERTSHIFT_NAME_IP, CERTSHIFT_NAME_URI, CERTSHIFT_NAME_EMAIL};
    for (size_t i = 0; i < 4; i++) {
        CHECK_TEXT(certshift_cert_alt_name(cert, i, &kind), names[i]);
        CHECK(kind == kinds[i]);
    }
    CHECK(!certshift_cert_alt_name(cert, 4, &kind) && kind == 0);
    CHECK(memcmp(certshift_cert_alt_name_bytes(cert, 0, &len), "a.test\0.evil.test", 17) == 0 && len == 17);
    CHECK_TEXT(certshift_cert_subject_attribute(cert, "CN", 0), "first");
    CHECK_TEXT(certshift_cert_subject_attribute(cert, "2.5.4.3", 1), "second\\x00x");
    CHECK(!certshift_cert_subject_attribute(cert, "O", 0) && !certshift_cert_subject_attribute(cert, "nonsense", 0));
    CHECK_TEXT(certshift_cert_key_algorithm(cert, CONVENTIONAL), "p256");
    CHECK_TEXT(certshift_cert_key_algorithm(cert, ALTERNATIVE), "ml-dsa-44");
    CHECK(certshift_cert_key_usage(cert) == CERTSHIFT_USAGE_DIGITAL_SIGNATURE);
    CHECK_TEXT(certshift_cert_purpose(cert, 1), "1.3.6.1.5.5.7.3.2");
    CHECK(memcmp(certshift_cert_extension(cert, "2.5.29.15", &critical, &len), "\3\2\7\x80", 4) == 0 && critical &&
          len == 4);
    CHECK(!certshift_cert_extension(cert, "2.5.29.30", &critical, &len) && !critical && len == 0);
    CHECK_TEXT(certshift_cert_address(cert, CERTSHIFT_ADDRESS_OCSP, 0), "http://ca.test/1");
    CHECK_TEXT(certshift_cert_address(cert, CERTSHIFT_ADDRESS_ISSUER, 0), "http://ca.test/2");
    CHECK_TEXT(certshift_cert_address(cert, CERTSHIFT_ADDRESS_CRL, 0), "http://ca.test/crl");
    CHECK(!certshift_cert_address(cert, CERTSHIFT_ADDRESS_OCSP, 1));
    certshift_cert_free(cert);
}

static void signed_data(void) {
    certshift_request *request = request_for("signer.pem");
    certshift_cert *signer = cert_fixture("signer.pem"), *ca = cert_fixture("ca.der"), *leaf = cert_fixture("leaf.der");
    CHECK_OK(certshift_verify_data(verifier, request, FIXTURE("image.bin"), NULL, FIXTURE("image.sig"), NULL,
                                   FIXTURE("image.alt-sig"), NULL));
    CHECK_STATUS(
        certshift_verify_data(verifier, request, FIXTURE("image.bin"), NULL, FIXTURE("image.sig"), NULL, NULL, 0, NULL),
        ALT_SIGNATURE_MISSING);
    CHECK_OK(certshift_request_set_purpose_oid(request, "1.2.3"));
    CHECK_STATUS(certshift_verify(verifier, request, NULL), PURPOSE);
    CHECK_OK(
        certshift_cert_verify_data(signer, ALTERNATIVE, FIXTURE("image.bin"), "ml-dsa-44", FIXTURE("image.alt-sig")));
    CHECK_STATUS(certshift_cert_verify_data(signer, ALTERNATIVE, TEXT("other"), NULL, FIXTURE("image.alt-sig")),
                 ALT_SIGNATURE_BAD);
    CHECK_STATUS(
        certshift_cert_verify_data(signer, CONVENTIONAL, FIXTURE("image.bin"), "ecdsa-sha384", FIXTURE("image.sig")),
        BAD_SIGNATURE);
    CHECK_STATUS(certshift_cert_verify_data(ca, CONVENTIONAL, FIXTURE("image.bin"), NULL, FIXTURE("image.sig")),
                 KEY_USAGE);

    certshift_signer *key;
    certshift_buffer *made;
    size_t len;
    CHECK_OK(certshift_signer_parse(FIXTURE("leaf.key"), &key));
    CHECK_OK(certshift_signer_sign(key, NULL, 0, &made));
    const uint8_t *data = certshift_buffer_data(made, &len);
    CHECK_OK(certshift_cert_verify_data(leaf, CONVENTIONAL, NULL, 0, NULL, data, len));
    certshift_buffer_free(made);

    CHECK_OK(certshift_issue_rekeyed(key, NULL, FIXTURE("g1.der"), NULL, 0, NULL, &made));
    data = certshift_buffer_data(made, &len);
    CHECK_OK(certshift_signature_verify(leaf, data, len, CERTSHIFT_ALT_IGNORE, NULL));
    certshift_buffer_free(made);
    CHECK_STATUS(certshift_issue_rekeyed(key, NULL, FIXTURE("g1.der"), NULL, 0, leaf, &made), NOT_A_CA);
    certshift_signer_free(key);
    certshift_cert_free(signer);
    certshift_cert_free(ca);
    certshift_cert_free(leaf);
    certshift_request_free(request);
}

enum delivery { FETCHED, STAPLED, STAPLE_REQUIRED };

static certshift_status with_response(const char *chain, const char *name, enum delivery delivery) {
    certshift_request *request = request_for(chain);
    struct blob response = name ? fixture(name) : (struct blob){NULL, 0};
    CHECK_OK(delivery == FETCHED
                 ? certshift_request_add_ocsp_response(request, response.data, response.len)
                 : certshift_request_add_staple(request, response.data, response.len, delivery == STAPLE_REQUIRED));
    certshift_status status = certshift_verify(verifier, request, NULL);
    certshift_request_free(request);
    return status;
}

static certshift_status under(certshift_verifier_builder *builder, const char *chain) {
    certshift_verifier *own = finish_builder(builder);
    certshift_request *request = request_for(chain);
    CHECK_OK(certshift_request_add_ocsp_response(request, FIXTURE("good.ocsp")));
    certshift_status status = certshift_verify(own, request, NULL);
    certshift_request_free(request);
    certshift_verifier_free(own);
    return status;
}

static void options_that_are_off_by_default(void) {
    for (int strict = 0; strict < 2; strict++) {
        certshift_verifier_builder *builder = builder_for("root.der");
        CHECK_OK(certshift_verifier_builder_set_ocsp_max_age(builder, strict ? 1 : 7 * DAY));
        CHECK(under(builder, "chain.pem") == (strict ? CERTSHIFT_REVOCATION_UNKNOWN : CERTSHIFT_OK));

        builder = builder_for("root.der");
        CHECK_OK(
            certshift_verifier_builder_allow_critical_extension(builder, strict ? "1.2.3" : "1.3.6.1.4.1.311.21.10"));
        CHECK(under(builder, "application-policies.pem") ==
              (strict ? CERTSHIFT_UNKNOWN_CRITICAL_EXTENSION : CERTSHIFT_OK));
    }
}

static void ocsp(void) {
    for (enum delivery delivery = FETCHED; delivery <= STAPLE_REQUIRED; delivery++) {
        certshift_status without_word = delivery == STAPLED ? CERTSHIFT_OK : CERTSHIFT_REVOCATION_UNKNOWN;
        CHECK_OK(with_response("must-staple.pem", "good.ocsp", delivery));
        CHECK_STATUS(with_response("chain.pem", "revoked.ocsp", delivery), REVOKED);
        CHECK_STATUS(with_response("must-staple.pem", NULL, delivery), REVOCATION_UNKNOWN);
        CHECK(with_response("chain.pem", "conventional.ocsp", delivery) == without_word);
        CHECK(with_response("chain.pem", NULL, delivery) == without_word);
    }
    certshift_cert *leaf = cert_fixture("leaf.der"), *ca = cert_fixture("ca.der");
    certshift_buffer *request;
    size_t len;
    CHECK_STATUS(certshift_ocsp_request(ca, leaf, &request), NO_PATH);
    certshift_cert *found, *first = cert_fixture("chain.pem");
    CHECK_STATUS(certshift_cert_find_issuer(ca, FIXTURE("chain.pem"), &found), NO_PATH);
    CHECK_OK(certshift_cert_find_issuer(leaf, FIXTURE("chain.pem"), &found));
    CHECK_OK(certshift_ocsp_request(leaf, found, &request));
    CHECK(!certshift_cert_warnings(leaf));
    CHECK_TEXT(certshift_report_warning_rule(certshift_cert_warnings(first), 0), "further-objects");
    certshift_cert_free(first);
    certshift_cert_free(found);
    const uint8_t *data = certshift_buffer_data(request, &len);
    CHECK(equals_fixture(data + 8, len - 8, "leaf.cert-id"));
    certshift_buffer_free(request);
    certshift_cert_free(leaf);
    certshift_cert_free(ca);
}

/* A server that staples has proved the base's key, so a valid delta does not stand in for it. */
static void staple_of_a_pair(void) {
    certshift_verifier_builder *builder = builder_for("delta-root.der");
    certshift_verifier_builder_set_paired(builder, CERTSHIFT_PAIRED_EITHER);
    certshift_verifier *either = finish_builder(builder);
    certshift_request *request = request_for("paired-chain.pem");
    CHECK_OK(certshift_verify(either, request, NULL));
    CHECK_OK(certshift_request_add_staple(request, NULL, 0, true));
    CHECK_STATUS(certshift_verify(either, request, NULL), NO_PATH);
    certshift_request_free(request);
    certshift_verifier_free(either);
}

static void roots_from_files(void) {
    certshift_verifier_builder *builder = certshift_verifier_builder_new();
#ifdef _WIN32
    CHECK(_putenv("SSL_CERT_FILE=/nonexistent") == 0);
#else
    CHECK(setenv("SSL_CERT_FILE", "/nonexistent", 1) == 0);
#endif
    CHECK_STATUS(certshift_verifier_builder_add_system_anchors(builder), INVALID_ARGUMENT);
    certshift_verifier_builder_free(builder);
    builder = certshift_verifier_builder_new();
    CHECK_OK(certshift_verifier_builder_add_anchor_directory(builder, fixture_folder));
    certshift_verifier *of_folder = finish_builder(builder);
    certshift_request *request = request_for("leaf.der");
    CHECK_OK(certshift_verify(of_folder, request, NULL));
    certshift_request_free(request);
    certshift_verifier_free(of_folder);
}

void run_tests(void) {
    verifier = finish_builder(builder_for("root.der"));
    fields();
    signed_data();
    ocsp();
    options_that_are_off_by_default();
    staple_of_a_pair();
    roots_from_files();
    certshift_verifier_free(verifier);
}
