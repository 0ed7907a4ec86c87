/* Merkle Tree Certificates. */
#include "harness.h"

#define FIRST_SERIAL (UINT64_C(1) << 48)

static certshift_verifier_builder *accepting(void) {
    certshift_verifier_builder *builder = builder_for("mtc-ca.der");
    CHECK_OK(certshift_verifier_builder_set_mtc(builder, "plants-07"));
    return builder;
}

static certshift_status verdict(const certshift_verifier *verifier, const char *chain) {
    certshift_request *request = request_for(chain);
    certshift_status status = certshift_verify(verifier, request, NULL);
    certshift_request_free(request);
    return status;
}

static certshift_tlog_policy *mirrors(void) {
    certshift_tlog_policy *policy;
    CHECK_OK(certshift_tlog_policy_parse(FIXTURE("mtc.policy"), NULL, &policy));
    return policy;
}

static void a_subtree_that_was_seen_excuses_nothing(void) {
    certshift_verifier_builder *builder = accepting();
    certshift_tlog_policy *policy = mirrors();
    CHECK_OK(certshift_verifier_builder_set_mtc_cosigners(builder, policy));
    certshift_tlog_policy_free(policy);
    certshift_verifier *verifier = finish_builder(builder);
    for (int round = 0; round < 2; round++) {
        CHECK_STATUS(verdict(verifier, "mtc-landmark.der"), PROOF_INVALID);
        CHECK_STATUS(verdict(verifier, "mtc-false-ca.der"), BAD_SIGNATURE);
        CHECK_STATUS(verdict(verifier, "mtc-false-mirror.der"), QUORUM);
        CHECK_OK(verdict(verifier, "mtc-standalone.der"));
    }
    certshift_verifier_free(verifier);
}

static void subtrees_and_revoked_ranges(void) {
    certshift_verifier_builder *builder = accepting();
    CHECK_OK(certshift_verifier_builder_add_mtc_subtree(builder, "32473.1", 1, 0, 3, fixture("mtc.hash").data));
    CHECK_OK(certshift_verifier_builder_revoke_mtc_serials(builder, "32473.1", 0, FIRST_SERIAL));
    certshift_verifier *verifier = finish_builder(builder);
    CHECK_OK(verdict(verifier, "mtc-landmark.der"));
    CHECK_STATUS(verdict(verifier, "mtc-standalone.der"), REVOKED);
    certshift_verifier_free(verifier);
}

static void no_setting_is_dropped(void) {
    certshift_verifier *verifier;
    certshift_verifier_builder *builder = builder_for("mtc-ca.der");
    CHECK_OK(certshift_verifier_builder_revoke_mtc_serials(builder, "32473.1", 0, 1));
    CHECK_STATUS(certshift_verifier_builder_build(builder, &verifier), INVALID_ARGUMENT);
    certshift_verifier_builder_free(builder);

    certshift_tlog_policy *policy = mirrors();
    CHECK_OK(certshift_tlog_policy_set_max_age(policy, 60));
    builder = accepting();
    CHECK_STATUS(certshift_verifier_builder_set_mtc_cosigners(builder, policy), INVALID_ARGUMENT);
    CHECK_STATUS(certshift_verifier_builder_build(builder, &verifier), INVALID_ARGUMENT);
    certshift_verifier_builder_free(builder);
    certshift_tlog_policy_free(policy);
}

void run_tests(void) {
    a_subtree_that_was_seen_excuses_nothing();
    subtrees_and_revoked_ranges();
    no_setting_is_dropped();
}
