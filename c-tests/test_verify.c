/* Builders, requests, verifiers and reports. */
#include "harness.h"

/* Builds the verifier, verifies the chain, and frees all three. */
static certshift_status verdict(certshift_verifier_builder *builder, certshift_request *request) {
    certshift_verifier *verifier = finish_builder(builder);
    certshift_status status = certshift_verify(verifier, request, NULL);
    certshift_request_free(request);
    certshift_verifier_free(verifier);
    return status;
}

static certshift_report *report_on(certshift_verifier_builder *builder, const char *chain) {
    certshift_verifier *verifier = finish_builder(builder);
    certshift_request *request = request_for(chain);
    certshift_report *report;
    certshift_status status = certshift_verify(verifier, request, &report);
    CHECK(certshift_report_status(report) == status);
    certshift_request_free(request);
    certshift_verifier_free(verifier);
    return report;
}

static void the_report_of_an_accepted_chain(void) {
    certshift_verifier_builder *builder = builder_for("root.der");
    CHECK_OK(certshift_verifier_builder_add_crls(builder, FIXTURE("ca.crl")));
    CHECK_OK(certshift_verifier_builder_set_revocation(builder, CERTSHIFT_REVOCATION_LEAF));
    certshift_report *report = report_on(builder, "chain.pem");
    CHECK_OK(certshift_report_status(report));
    CHECK_TEXT(certshift_cert_subject(certshift_report_accepted_cert(report)), "CN=a.test");
    CHECK_HAS(certshift_report_json(report), "{\"status\":\"OK\",");
    CHECK_HAS(certshift_report_text(report), "ml-dsa-65 OK, not revoked");
    CHECK(certshift_report_warning_count(report) == 0 && !certshift_report_warning_rule(report, 0));

    const certshift_path *path = certshift_report_path(report, CERTSHIFT_PAIRED_BASE);
    CHECK_OK(certshift_path_status(path));
    CHECK(certshift_path_length(path) == 3 && certshift_path_failed_index(path) == 3);
    CHECK_TEXT(certshift_cert_subject(certshift_path_cert(path, 2)), "CN=Example Hybrid Root");
    CHECK(!certshift_path_cert(path, 3) && certshift_path_is_post_quantum(path));
    CHECK_TEXT(certshift_path_verified_algorithm(path, 1, CERTSHIFT_SIGNATURE_CONVENTIONAL), "p384");
    CHECK_TEXT(certshift_path_verified_algorithm(path, 1, CERTSHIFT_SIGNATURE_ALTERNATIVE), "ml-dsa-87");
    CHECK(!certshift_path_verified_algorithm(path, 2, CERTSHIFT_SIGNATURE_CONVENTIONAL));
    CHECK(!certshift_path_verified_algorithm(path, 1, 0));
    CHECK(certshift_path_revocation_checked(path, 0) && !certshift_path_revocation_checked(path, 1));
    certshift_report_free(report);
}

static void the_report_of_a_rejected_chain(void) {
    certshift_report *report = report_on(builder_for("root.der"), "stripped.pem");
    CHECK_STATUS(certshift_report_status(report), ALT_SIGNATURE_MISSING);
    CHECK_TEXT(certshift_report_message(report), certshift_last_error());
    CHECK_HAS(certshift_report_message(report), "CN=a.test");
    const certshift_path *path = certshift_report_path(report, CERTSHIFT_PAIRED_BASE);
    CHECK(certshift_path_failed_index(path) == 0 && !certshift_path_is_post_quantum(path));
    CHECK(!certshift_report_accepted_cert(report));
    certshift_report_free(report);
}

static void an_ignored_signature_is_a_warning(void) {
    certshift_verifier_builder *builder = builder_for("root.der");
    CHECK_OK(certshift_verifier_builder_set_alt_mode(builder, CERTSHIFT_ALT_IGNORE));
    certshift_report *report = report_on(builder, "stripped.pem");
    CHECK(certshift_report_status(report) == CERTSHIFT_OK && certshift_report_warning_count(report) == 1);
    CHECK_TEXT(certshift_report_warning_rule(report, 0), "alt-signature-unchecked");
    CHECK_HAS(certshift_report_warning_message(report, 0), "Example Hybrid CA");
    certshift_report_free(report);
}

static void builder_options(void) {
    CHECK_STATUS(verdict(certshift_verifier_builder_new(), request_for("chain.pem")), NO_PATH);

    certshift_verifier_builder *builder = builder_for("root.der");
    CHECK_OK(certshift_verifier_builder_add_intermediates(builder, FIXTURE("ca.der")));
    CHECK_OK(certshift_verifier_builder_set_require_post_quantum(builder, true));
    CHECK_OK(verdict(builder, request_for("leaf.der")));

    builder = builder_for("root.der");
    CHECK_OK(certshift_verifier_builder_add_crls(builder, FIXTURE("revoking.crl")));
    CHECK_STATUS(verdict(builder, request_for("chain.pem")), REVOKED);

    builder = builder_for("root.der");
    CHECK_OK(certshift_verifier_builder_allow_algorithm(builder, "p384"));
    CHECK_STATUS(verdict(builder, request_for("chain.pem")), ALGORITHM_NOT_ALLOWED);

    for (int right = 0; right < 2; right++) {
        builder = builder_for("root.der");
        CHECK_OK(certshift_verifier_builder_set_policy_flags(builder, CERTSHIFT_POLICY_EXPLICIT));
        CHECK_OK(certshift_verifier_builder_add_policy(builder, right ? "1.2.3" : "1.2.4"));
        CHECK(verdict(builder, request_for("chain.pem")) == (right ? CERTSHIFT_OK : CERTSHIFT_POLICY));
    }
}

static void request_options(void) {
    certshift_verifier *verifier = finish_builder(builder_for("root.der"));
    certshift_request *request = request_for("leaf.der");
    CHECK_STATUS(certshift_verify(verifier, request, NULL), NO_PATH);
    CHECK_OK(certshift_request_add_certs(request, FIXTURE("ca.der")));
    CHECK_OK(certshift_request_set_purpose(request, CERTSHIFT_PURPOSE_CLIENT));
    CHECK_OK(certshift_verify(verifier, request, NULL));

    CHECK_OK(certshift_request_set_host(request, "a.test"));
    CHECK_OK(certshift_request_set_host(request, "b.test"));
    CHECK_STATUS(certshift_verify(verifier, request, NULL), HOST_MISMATCH);
    CHECK_OK(certshift_request_add_host(request, "a.test"));
    CHECK_OK(certshift_request_set_max_depth(request, 0));
    CHECK_STATUS(certshift_verify(verifier, request, NULL), PATH_TOO_LONG);
    CHECK_OK(certshift_request_set_max_depth(request, 1));
    CHECK_OK(certshift_verify(verifier, request, NULL));
    CHECK_OK(certshift_request_set_time(request, NOW + 90 * DAY));
    CHECK_STATUS(certshift_verify(verifier, request, NULL), EXPIRED);
    certshift_request_free(request);
    certshift_verifier_free(verifier);
}

static void augmenting_another_stack(void) {
    certshift_verifier *verifier = finish_builder(certshift_verifier_builder_new());
    CHECK(certshift_verifier_handles_extension(verifier, "2.5.29.74") &&
          !certshift_verifier_handles_extension(verifier, "2.5.29.75"));
    CHECK(certshift_verifier_checks(verifier, "hybrid") && !certshift_verifier_checks(verifier, "ct"));
    for (int whole = 0; whole < 2; whole++) {
        certshift_request *request = request_for(whole ? "chain.pem" : "stripped.pem");
        CHECK_OK(certshift_request_add_certs(request, FIXTURE("root.der")));
        CHECK(certshift_augment(verifier, request, NULL) == (whole ? CERTSHIFT_OK : CERTSHIFT_ALT_SIGNATURE_MISSING));
        certshift_request_free(request);
    }
    certshift_verifier_free(verifier);
}

static void a_failed_setter_poisons_its_handle(void) {
    certshift_verifier_builder *builder = builder_for("root.der");
    certshift_verifier *verifier;
    CHECK_STATUS(certshift_verifier_builder_add_crls(builder, TEXT("not a CRL")), MALFORMED);
    CHECK_STATUS(certshift_verifier_builder_add_crls(builder, FIXTURE("ca.crl")), MALFORMED);
    CHECK_STATUS(certshift_verifier_builder_build(builder, &verifier), MALFORMED);
    CHECK(!verifier);
    certshift_verifier_builder_free(builder);

    certshift_request *request = request_for("chain.pem");
    CHECK_STATUS(certshift_request_set_host(request, "not a host"), INVALID_ARGUMENT);
    CHECK_STATUS(verdict(builder_for("root.der"), request), INVALID_ARGUMENT);
    CHECK_HAS(certshift_last_error(), "not a host");
}

static void verify_repeatedly(void *shared) {
    certshift_verifier *verifier = certshift_verifier_clone(shared);
    certshift_request *good = request_for("chain.pem"), *bad = request_for("stripped.pem");
    for (int round = 0; round < 20; round++) {
        CHECK_OK(certshift_verify(verifier, good, NULL));
        CHECK_STATUS(certshift_verify(verifier, bad, NULL), ALT_SIGNATURE_MISSING);
    }
    certshift_request_free(good);
    certshift_request_free(bad);
    certshift_verifier_free(verifier);
}

static void eight_threads_share_a_verifier_whose_first_handle_is_gone(void) {
    certshift_verifier_builder *builder = builder_for("root.der");
    CHECK_OK(certshift_verifier_builder_add_crls(builder, FIXTURE("root.crl")));
    CHECK_OK(certshift_verifier_builder_add_crls(builder, FIXTURE("ca.crl")));
    certshift_verifier *first = finish_builder(builder);
    certshift_verifier *shared = certshift_verifier_clone(first);
    certshift_verifier_free(first);
    run_threads(8, verify_repeatedly, shared);
    certshift_verifier_free(shared);
}

void run_tests(void) {
    the_report_of_an_accepted_chain();
    the_report_of_a_rejected_chain();
    an_ignored_signature_is_a_warning();
    builder_options();
    request_options();
    augmenting_another_stack();
    a_failed_setter_poisons_its_handle();
    eight_threads_share_a_verifier_whose_first_handle_is_gone();
}
