/* General functions, buffers and certificates. */
#include "harness.h"

static void names_and_times(void) {
    CHECK(certshift_version()[0] >= '0' && certshift_version()[0] <= '9');
    CHECK(certshift_has_feature("hybrid") && !certshift_has_feature("telepathy"));
    CHECK_TEXT(certshift_status_name(CERTSHIFT_OK), "OK");
    CHECK_TEXT(certshift_status_name(CERTSHIFT_ALT_SIGNATURE_BAD), "ALT_SIGNATURE_BAD");
    CHECK_TEXT(certshift_status_name(-1), "UNKNOWN");

    int64_t time;
    CHECK_OK(certshift_time_parse("2026-01-02T01:00:00+01:00", &time));
    CHECK(time == NOW);
    CHECK_STATUS(certshift_time_parse("tomorrow", &time), MALFORMED);
    CHECK(time == 0);
}

static void fail_on_another_thread(void *unused) {
    (void)unused;
    int64_t time;
    CHECK_TEXT(certshift_last_error(), "");
    CHECK_STATUS(certshift_time_parse("yesterday", &time), MALFORMED);
}

static void each_thread_has_its_own_last_error(void) {
    int64_t time;
    CHECK_STATUS(certshift_time_parse("tomorrow", &time), MALFORMED);
    run_threads(1, fail_on_another_thread, NULL);
    CHECK_HAS(certshift_last_error(), "tomorrow");
}

static void certificate_accessors(void) {
    certshift_cert *cert = cert_fixture("chain.pem");
    CHECK_TEXT(certshift_cert_subject(cert), "CN=a.test");
    CHECK_TEXT(certshift_cert_issuer(cert), "CN=Example Hybrid CA");
    CHECK(certshift_cert_not_before(cert) == NOW - DAY);
    CHECK(certshift_cert_not_after(cert) == NOW + 89 * DAY);
    CHECK_OK(certshift_cert_check_host(cert, "A.test"));
    CHECK_STATUS(certshift_cert_check_host(cert, "b.test"), HOST_MISMATCH);

    size_t len;
    const uint8_t *bytes = certshift_cert_public_key(cert, &len);
    CHECK(equals_fixture(bytes, len, "leaf.spki"));
    bytes = certshift_cert_alt_public_key(cert, &len);
    CHECK(equals_fixture(bytes, len, "leaf.alt-spki"));
    bytes = certshift_cert_der(cert, &len);
    CHECK(equals_fixture(bytes, len, "leaf.der"));

    certshift_buffer *buffer;
    CHECK_OK(certshift_pem_encode(bytes, len, &buffer));
    CHECK(buffer_equals_fixture(buffer, "leaf.pem"));
    CHECK_STATUS(certshift_pem_encode(bytes, len - 1, &buffer), MALFORMED);
    CHECK_OK(certshift_cert_pem(cert, &buffer));
    CHECK(buffer_equals_fixture(buffer, "leaf.pem"));
    CHECK_OK(certshift_cert_pre_tbs(cert, &buffer));
    CHECK(buffer_equals_fixture(buffer, "leaf.pre-tbs"));
    certshift_cert_free(cert);

    CHECK_STATUS(certshift_cert_parse(FIXTURE("ca.crl"), &cert), MALFORMED);
    CHECK(!cert);
    CHECK_HAS(certshift_last_error(), "found a CRL");
    CHECK(certshift_private_key_present(FIXTURE("leaf.key")) && !certshift_private_key_present(FIXTURE("leaf.pem")));
}

static void signatures_alone(void) {
    certshift_cert *ca = cert_fixture("ca.der");
    CHECK_OK(certshift_signature_verify(ca, FIXTURE("leaf.der"), CERTSHIFT_ALT_REQUIRE, NULL));
    CHECK_OK(certshift_signature_verify(ca, FIXTURE("ca.crl"), CERTSHIFT_ALT_ONLY, NULL));
    CHECK_STATUS(certshift_signature_verify(ca, FIXTURE("root.crl"), CERTSHIFT_ALT_IGNORE, NULL), BAD_SIGNATURE);
    CHECK_STATUS(certshift_signature_verify(NULL, FIXTURE("root.der"), CERTSHIFT_ALT_ENFORCE, NULL), INVALID_ARGUMENT);
    CHECK_OK(certshift_signature_verify_self(FIXTURE("hybrid.csr"), CERTSHIFT_ALT_REQUIRE, NULL));
    CHECK_STATUS(certshift_signature_verify_self(FIXTURE("leaf.der"), CERTSHIFT_ALT_ENFORCE, NULL), BAD_SIGNATURE);
    certshift_cert_free(ca);

    certshift_report *report;
    CHECK_OK(certshift_inspect(FIXTURE("hybrid.csr"), &report));
    CHECK_HAS(certshift_report_json(report), "\"alt_key\":\"ml-dsa-44\"");
    certshift_report_free(report);
}

void run_tests(void) {
    names_and_times();
    each_thread_has_its_own_last_error();
    certificate_accessors();
    signatures_alone();
}
