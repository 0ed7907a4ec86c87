/* Paired certificates and CSRs. */
#include "harness.h"

static void reconstruction(void) {
    certshift_buffer *delta;
    CHECK_OK(certshift_delta_reconstruct(FIXTURE("paired-chain.pem"), &delta));
    CHECK(buffer_equals_fixture(delta, "delta.der"));
    CHECK_STATUS(certshift_delta_reconstruct(FIXTURE("delta.der"), &delta), DELTA_ABSENT);
    CHECK(!delta);
}

/* Which of the pair is accepted, having checked that the report hands out that one's key. */
static uint32_t accepted(const char *anchor, uint32_t mode, bool trust_delta_anchors) {
    certshift_verifier_builder *builder = builder_for(anchor);
    CHECK_OK(certshift_verifier_builder_set_paired(builder, mode));
    CHECK_OK(certshift_verifier_builder_set_trust_delta_anchors(builder, trust_delta_anchors));
    certshift_verifier *verifier = finish_builder(builder);
    certshift_request *request = request_for("paired-chain.pem");
    certshift_report *report;
    certshift_status status = certshift_verify(verifier, request, &report);
    CHECK(certshift_verify(verifier, request, NULL) == status);

    uint32_t which = certshift_report_accepted(report);
    size_t len;
    const uint8_t *key = certshift_cert_public_key(certshift_report_accepted_cert(report), &len);
    CHECK((which != 0) == (status == CERTSHIFT_OK) && (which != 0) == (key != NULL));
    CHECK(equals_fixture(key, len, "delta.spki") == (which == CERTSHIFT_PAIRED_DELTA));
    CHECK(!certshift_report_path(report, CERTSHIFT_PAIRED_BASE) == (mode == CERTSHIFT_PAIRED_DELTA));
    CHECK(!certshift_report_path(report, CERTSHIFT_PAIRED_DELTA) == (mode == CERTSHIFT_PAIRED_BASE));
    certshift_report_free(report);

    bool base_is_valid = strcmp(anchor, "paired-root.der") == 0;
    CHECK_OK(certshift_request_set_require_base(request, true));
    CHECK((certshift_verify(verifier, request, NULL) == CERTSHIFT_OK) == (which != 0 && base_is_valid));
    CHECK(certshift_verifier_checks(verifier, "delta") == (mode != CERTSHIFT_PAIRED_BASE));
    certshift_request_free(request);
    certshift_verifier_free(verifier);
    return which;
}

static void the_four_modes(void) {
    enum { BASE = CERTSHIFT_PAIRED_BASE, DELTA = CERTSHIFT_PAIRED_DELTA };
    enum { BOTH = CERTSHIFT_PAIRED_BOTH, EITHER = CERTSHIFT_PAIRED_EITHER };
    static const struct {
        uint32_t mode, under_base_root, under_delta_root, under_both;
    } ROWS[] = {{BASE, BASE, 0, BASE}, {DELTA, 0, DELTA, DELTA}, {BOTH, 0, 0, BOTH}, {EITHER, BASE, DELTA, BASE}};
    for (size_t i = 0; i < sizeof ROWS / sizeof *ROWS; i++) {
        CHECK(accepted("paired-root.der", ROWS[i].mode, false) == ROWS[i].under_base_root);
        CHECK(accepted("delta-root.der", ROWS[i].mode, false) == ROWS[i].under_delta_root);
        CHECK(accepted("paired-root.der", ROWS[i].mode, true) == ROWS[i].under_both);
    }
}

static void paired_requests(void) {
    certshift_delta_csr *csr;
    CHECK_OK(certshift_delta_csr_verify(FIXTURE("paired.csr"), &csr));
    size_t len;
    const uint8_t *der = certshift_delta_csr_public_key(csr, &len);
    CHECK(equals_fixture(der, len, "delta.spki"));
    der = certshift_delta_csr_subject_der(csr, &len);
    CHECK(equals_fixture(der, len, "delta.subject"));
    der = certshift_delta_csr_extensions_der(csr, &len);
    CHECK(equals_fixture(der, len, "delta.extensions"));
    certshift_delta_csr_free(csr);
    CHECK_STATUS(certshift_delta_csr_verify(FIXTURE("paired-wrong.csr"), &csr), DELTA_SIGNATURE_BAD);
    CHECK_STATUS(certshift_delta_csr_verify(FIXTURE("hybrid.csr"), &csr), DELTA_ABSENT);
}

void run_tests(void) {
    reconstruction();
    the_four_modes();
    paired_requests();
}
