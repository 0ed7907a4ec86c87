/* Root key rollover. */
#include "harness.h"

static bool is_root(certshift_cert *root, const char *name) {
    size_t len;
    const uint8_t *der = certshift_cert_der(root, &len);
    bool same = equals_fixture(der, len, name);
    certshift_cert_free(root);
    return same;
}

static void reading_a_commitment(const certshift_cert *first) {
    const char *algorithm;
    const uint8_t *hash;
    size_t len;
    CHECK_OK(certshift_rollover_commitment(first, &algorithm, &hash, &len));
    CHECK_TEXT(algorithm, "sha256");
    CHECK(equals_fixture(hash, len, "g2.hash"));
    certshift_cert *plain = cert_fixture("root.der");
    CHECK_STATUS(certshift_rollover_commitment(plain, &algorithm, &hash, &len), ROLLOVER_ABSENT);
    CHECK(!algorithm && !hash && len == 0);
    certshift_cert_free(plain);
}

static void successors_in_order(const certshift_cert *first) {
    certshift_cert *newest = NULL;
    CHECK_OK(certshift_rollover_verify(first, FIXTURE("g2.der"), &newest));
    CHECK(is_root(newest, "g2.der"));
    CHECK_OK(certshift_rollover_verify(first, FIXTURE("in-order.pem"), &newest));
    CHECK(is_root(newest, "g4.der"));
    CHECK_STATUS(certshift_rollover_verify(first, FIXTURE("g3.der"), &newest), ROLLOVER_MISMATCH);
}

static void catching_up(const certshift_cert *first) {
    certshift_cert *newest = NULL;
    CHECK_STATUS(certshift_rollover_advance(first, FIXTURE("g3.der"), &newest), ROLLOVER_MISMATCH);
    CHECK_STATUS(certshift_rollover_advance(first, FIXTURE("forged.pem"), &newest), BAD_SIGNATURE);
    CHECK(!newest);
    CHECK_OK(certshift_rollover_advance(first, FIXTURE("shuffled.pem"), &newest));

    certshift_verifier_builder *builder = builder_for("g1.der");
    CHECK_OK(certshift_verifier_builder_add_anchor_cert(builder, newest));
    certshift_verifier *verifier = finish_builder(builder);
    certshift_request *request = request_for("g4-leaf.der");
    CHECK_OK(certshift_verify(verifier, request, NULL));
    certshift_request_free(request);
    certshift_verifier_free(verifier);
    CHECK(is_root(newest, "g4.der"));
}

static void the_output_may_be_the_input(void) {
    certshift_cert *root = cert_fixture("g1-hybrid.der"), *old = root;
    CHECK_STATUS(certshift_rollover_advance(old, FIXTURE("g3.der"), &root), ROLLOVER_MISMATCH);
    certshift_cert_free(old);
    CHECK_STATUS(certshift_rollover_verify(old = root, TEXT("junk"), &root), MALFORMED);
    certshift_cert_free(old);
    CHECK(root == old && !certshift_cert_warnings(root));

    CHECK_OK(certshift_rollover_advance(old, FIXTURE("g2.der"), &root));
    CHECK_TEXT(certshift_report_warning_rule(certshift_cert_warnings(root), 0), "rollover-drops-alt-key");
    CHECK(is_root(old, "g1-hybrid.der") && is_root(root, "g2.der"));
}

void run_tests(void) {
    certshift_cert *first = cert_fixture("g1.der");
    reading_a_commitment(first);
    successors_in_order(first);
    catching_up(first);
    the_output_may_be_the_input();
    CHECK(is_root(first, "g1.der"));
}
