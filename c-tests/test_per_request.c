/* What a TLS adapter needs of the core: CRLs for one request, and fingerprints of trust. */
#include "harness.h"

static certshift_status verify_with(const certshift_verifier *verifier, const char *name, uint32_t mode) {
    certshift_request *request = request_for("chain.pem");
    certshift_crls *crls;
    CHECK_OK(certshift_crls_parse(FIXTURE(name), &crls));
    CHECK_OK(certshift_request_add_crls(request, crls));
    certshift_crls_free(crls);
    if (mode)
        CHECK_OK(certshift_request_set_revocation(request, mode));
    certshift_status status = certshift_verify(verifier, request, NULL);
    certshift_request_free(request);
    return status;
}

static void crls_of_a_request(void) {
    certshift_verifier *verifier = finish_builder(builder_for("root.der"));
    CHECK_STATUS(verify_with(verifier, "ca.crl", 0), REVOCATION_UNKNOWN);
    /* Each CRL is freed before the next, which may then get its address. */
    for (int round = 0; round < 8; round++) {
        CHECK_OK(verify_with(verifier, "ca.crl", CERTSHIFT_REVOCATION_LEAF));
        CHECK_STATUS(verify_with(verifier, "stripped.crl", CERTSHIFT_REVOCATION_LEAF), REVOCATION_UNKNOWN);
    }
    certshift_verifier_free(verifier);

    certshift_verifier_builder *builder = builder_for("root.der");
    certshift_verifier_builder_add_crls(builder, FIXTURE("root.crl"));
    verifier = finish_builder(builder);
    CHECK_OK(verify_with(verifier, "ca.crl", 0));
    CHECK_STATUS(verify_with(verifier, "revoking.crl", CERTSHIFT_REVOCATION_NONE), REVOKED);
    certshift_verifier_free(verifier);
}

static bool is_new(const uint8_t *hash) {
    static uint8_t seen[16][CERTSHIFT_HASH_SIZE];
    static size_t count;
    for (size_t i = 0; i < count; i++)
        if (memcmp(seen[i], hash, CERTSHIFT_HASH_SIZE) == 0)
            return false;
    CHECK(count < 16);
    memcpy(seen[count++], hash, CERTSHIFT_HASH_SIZE);
    return true;
}

static bool builds_a_new_one(const certshift_verifier_builder *builder) {
    certshift_verifier *verifier;
    uint8_t hash[CERTSHIFT_HASH_SIZE];
    CHECK_OK(certshift_verifier_builder_build(builder, &verifier));
    CHECK_OK(certshift_verifier_fingerprint(verifier, hash));
    certshift_verifier_free(verifier);
    return is_new(hash);
}

static void a_fingerprint_follows_the_verdicts(void) {
    certshift_verifier_builder *one = builder_for("migrating-root.der"), *other = builder_for("migrating-old.der");
    CHECK(builds_a_new_one(one) && builds_a_new_one(other));
    certshift_verifier_builder_add_anchors(one, FIXTURE("migrating-old.der"));
    certshift_verifier_builder_add_anchors(other, FIXTURE("migrating-root.der"));
    certshift_verifier_builder_set_cache_size(other, 0);
    CHECK(builds_a_new_one(one) && !builds_a_new_one(other));
    CHECK(certshift_verifier_builder_add_crls(one, FIXTURE("ca.crl")) == CERTSHIFT_OK && builds_a_new_one(one));
    CHECK(certshift_verifier_builder_set_alt_mode(one, CERTSHIFT_ALT_REQUIRE) == CERTSHIFT_OK && builds_a_new_one(one));
    certshift_ct_logs *logs = certshift_ct_logs_new();
    certshift_ct_logs_add_list(logs, FIXTURE("logs.json"));
    CHECK(certshift_verifier_builder_set_ct(one, logs, CERTSHIFT_CT_POLICY_ONE) == CERTSHIFT_OK &&
          builds_a_new_one(one));
    certshift_ct_logs_free(logs);
    certshift_verifier_builder_free(one);
    certshift_verifier_builder_free(other);

    certshift_scion_store *store;
    uint8_t hash[CERTSHIFT_HASH_SIZE];
    const char *names[] = {"trc-1", "trc-2", "trc-2"};
    CHECK_OK(certshift_scion_store_new(0, 0, 0, &store));
    for (int i = 0; i < 3; i++) {
        certshift_scion_trc *trc;
        CHECK_OK(certshift_scion_trc_parse(FIXTURE(names[i]), &trc));
        CHECK_OK(certshift_scion_store_trust_trc(store, trc, NULL));
        CHECK(certshift_scion_store_fingerprint(store, hash) == CERTSHIFT_OK && is_new(hash) == (i < 2));
        certshift_scion_trc_free(trc);
    }
    certshift_scion_store_free(store);
}

static void the_parts_of_a_chain(void) {
    certshift_request *request = request_for("chain.pem");
    size_t len;
    const uint8_t *der = certshift_request_cert_der(request, 1, &len);
    CHECK(equals_fixture(der, len, "ca.der") && !certshift_request_cert_der(request, 2, &len));
    certshift_request_free(request);
    certshift_cert *leaf = cert_fixture("leaf.der");
    der = certshift_cert_issuer_der(leaf, &len);
    CHECK(equals_fixture(der, len, "ca.subject"));
    certshift_cert_free(leaf);
}

void run_tests(void) {
    crls_of_a_request();
    a_fingerprint_follows_the_verdicts();
    the_parts_of_a_chain();
}
