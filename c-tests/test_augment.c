/* Whose anchor counts when another stack has validated the chain. */
#include "harness.h"

static certshift_status augment(certshift_verifier_builder *builder, const char *chain) {
    certshift_verifier *verifier = finish_builder(builder);
    certshift_request *request = request_for(chain);
    certshift_status status = certshift_augment(verifier, request, NULL);
    certshift_request_free(request);
    certshift_verifier_free(verifier);
    return status;
}

static certshift_verifier_builder *hybrid_root_and(const char *other) {
    certshift_verifier_builder *builder = builder_for("migrating-root.der");
    if (other)
        CHECK_OK(certshift_verifier_builder_add_anchors(builder, FIXTURE(other)));
    return builder;
}

static void the_verifiers_copy_governs(void) {
    CHECK_STATUS(augment(hybrid_root_and(NULL), "stripped-under-old.pem"), ALT_SIGNATURE_MISSING);
    CHECK_STATUS(augment(hybrid_root_and(NULL), "stripped-under-cross.pem"), ALT_SIGNATURE_MISSING);
    CHECK_STATUS(augment(hybrid_root_and("migrating-expired.der"), "stripped-under-old.pem"), ALT_SIGNATURE_MISSING);
    CHECK_STATUS(augment(builder_for("migrating-constrained.der"), "under-old.pem"), NAME_CONSTRAINT);
    CHECK_STATUS(augment(hybrid_root_and(NULL), "weak-alt-key-under-old.pem"), WEAK_ALGORITHM);
    for (int crossed = 0; crossed < 2; crossed++) {
        certshift_verifier_builder *builder = hybrid_root_and(NULL);
        certshift_verifier_builder_set_require_post_quantum(builder, true);
        CHECK_OK(augment(builder, crossed ? "under-cross.pem" : "under-old.pem"));
    }
    certshift_verifier_builder *builder = hybrid_root_and(NULL);
    certshift_verifier_builder_set_paired(builder, CERTSHIFT_PAIRED_BOTH);
    CHECK_STATUS(augment(builder, "forged-delta-under-old.pem"), ALT_SIGNATURE_BAD);
}

static void a_plain_copy_takes_no_check_away(void) {
    CHECK_STATUS(augment(builder_for("migrating-old.der"), "stripped-under-new.pem"), ALT_SIGNATURE_MISSING);
    CHECK_OK(augment(hybrid_root_and("migrating-old.der"), "stripped-under-old.pem"));
    CHECK_OK(augment(builder_for("migrating-old.der"), "under-new.pem"));
    CHECK_STATUS(augment(builder_for("migrating-old-constrained.der"), "under-new.pem"), NAME_CONSTRAINT);
    CHECK_STATUS(augment(hybrid_root_and("migrating-plain-ca.der"), "under-forged-ca.pem"), ALT_SIGNATURE_MISSING);
    CHECK_STATUS(augment(builder_for("migrating-unreadable.pem"), "stripped-under-old.pem"), NO_PATH);
}

static void check_setup_warning(certshift_verifier_builder *builder, const char *rule) {
    certshift_verifier *verifier = finish_builder(builder), *clone = certshift_verifier_clone(verifier);
    certshift_verifier_free(verifier);
    const certshift_report *warnings = certshift_verifier_warnings(clone);
    CHECK(rule ? certshift_report_warning_count(warnings) == 1 : !warnings);
    if (rule)
        CHECK_TEXT(certshift_report_warning_rule(warnings, 0), rule);
    certshift_verifier_free(clone);
}

void run_tests(void) {
    the_verifiers_copy_governs();
    a_plain_copy_takes_no_check_away();
    check_setup_warning(hybrid_root_and(NULL), NULL);
    check_setup_warning(hybrid_root_and("migrating-old.der"), "anchor-has-plain-copy");
    check_setup_warning(builder_for("migrating-odd.pem"), "anchor-passed-over");
}
