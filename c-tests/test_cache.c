/* A warm verifier gives a cold one's verdicts, and strangers cannot warm it. */
#include "harness.h"

#include <stdio.h>
#include <stdlib.h>

/* The build with AWS-LC waits longest before it makes a table. */
enum { ENOUGH_TO_PREPARE = 390, STRANGERS = 40, TABLE_BYTES = 151000 };

static bool remembers_leaves;

static certshift_verifier *with_cache(const char *root, size_t bytes, bool crls) {
    certshift_verifier_builder *builder = builder_for(root);
    CHECK_OK(certshift_verifier_builder_set_cache_size(builder, bytes));
    CHECK_OK(certshift_verifier_builder_set_remember_leaves(builder, remembers_leaves));
    static const char *const CRLS[] = {"cached-root.crl", "cached-early.crl", "cached-late.crl"};
    for (size_t i = 0; crls && i < 3; i++)
        CHECK_OK(certshift_verifier_builder_add_crls(builder, FIXTURE(CRLS[i])));
    return finish_builder(builder);
}

static certshift_status verify(const certshift_verifier *verifier, struct blob leaf, struct blob ca, int64_t time) {
    certshift_request *request = request_of(leaf.data, leaf.len, time);
    if (ca.data)
        certshift_request_add_certs(request, ca.data, ca.len);
    certshift_status status = certshift_verify(verifier, request, NULL);
    certshift_request_free(request);
    return status;
}

static certshift_status verify_file(const certshift_verifier *verifier, const char *chain) {
    return verify(verifier, fixture(chain), (struct blob){NULL, 0}, NOW);
}

static void time_and_revocation_are_checked_on_every_call(void) {
    certshift_verifier *warm = with_cache("cached-root.der", 1 << 20, true);
    struct blob leaf = fixture("cached-leaf.der"), ca = fixture("cached-ca.der");
    for (int i = 0; i < ENOUGH_TO_PREPARE; i++)
        CHECK_OK(verify(warm, leaf, ca, NOW));
    /* Only our own arithmetic has tables. */
    CHECK(certshift_verifier_cache_used(warm) >
          (certshift_has_feature("tuned") && !remembers_leaves ? TABLE_BYTES : 0));
    CHECK_STATUS(verify(warm, leaf, ca, NOW + 1), REVOKED);
    CHECK_STATUS(verify(warm, leaf, ca, NOW + 10), REVOCATION_UNKNOWN);
    CHECK_STATUS(verify(warm, leaf, ca, NOW + 90 * DAY), EXPIRED);
    CHECK_OK(verify(warm, leaf, ca, NOW));
    certshift_verifier_free(warm);
}

static void a_changed_byte_gets_the_cold_verdict(const char *root, const char *leaf, const char *ca, size_t stride) {
    certshift_verifier *warm = with_cache(root, 1 << 20, false), *cold = with_cache(root, 0, false);
    struct blob chain[] = {fixture(leaf), fixture(ca)};
    for (int i = 0; i < ENOUGH_TO_PREPARE; i++)
        CHECK_OK(verify(warm, chain[0], chain[1], NOW));
    for (size_t which = 0; which < 2; which++) {
        struct blob original = chain[which];
        uint8_t *changed = malloc(original.len);
        chain[which].data = memcpy(changed, original.data, original.len);
        for (size_t i = 0; i < original.len; i += stride) {
            changed[i] ^= 1;
            certshift_status status = verify(warm, chain[0], chain[1], NOW);
            CHECK(status != CERTSHIFT_OK && status == verify(cold, chain[0], chain[1], NOW));
            changed[i] ^= 1;
        }
        chain[which] = original;
        free(changed);
    }
    CHECK(certshift_verifier_cache_used(cold) == 0);
    certshift_verifier_free(warm);
    certshift_verifier_free(cold);
}

static void a_flood_neither_grows_the_cache_nor_builds_tables(void) {
    certshift_verifier *verifier = with_cache("cached-root.der", 1 << 20, false);
    char name[32];
    for (int i = 0; i < STRANGERS; i++) {
        snprintf(name, sizeof name, "forged-%d.pem", i);
        CHECK_STATUS(verify_file(verifier, name), BAD_SIGNATURE);
    }
    CHECK(certshift_verifier_cache_used(verifier) == 0);

    /* The holder of a real leaf signs CAs of its own. Only the real CA's key repeats. */
    for (int i = 0; i < ENOUGH_TO_PREPARE; i++)
        CHECK_OK(verify(verifier, fixture("cached-leaf.der"), fixture("cached-ca.der"), NOW));
    size_t used = certshift_verifier_cache_used(verifier);
    for (int i = 0; i < STRANGERS; i++) {
        snprintf(name, sizeof name, "below-leaf-%d.pem", i);
        CHECK_STATUS(verify_file(verifier, name), NOT_A_CA);
    }
    CHECK(certshift_verifier_cache_used(verifier) == used);
    certshift_verifier_free(verifier);
}

static void a_small_budget_is_kept(void) {
    for (size_t budget = 0; budget < 300000; budget = budget * 4 + 1000) {
        certshift_verifier *verifier = with_cache("cached-root.der", budget, false);
        for (int i = 0; i < ENOUGH_TO_PREPARE; i++) {
            CHECK_OK(verify(verifier, fixture("cached-leaf.der"), fixture("cached-ca.der"), NOW));
            CHECK_OK(verify_file(verifier, "cached-rsa.pem"));
            CHECK(certshift_verifier_cache_used(verifier) <= budget);
        }
        certshift_verifier_free(verifier);
    }
}

void run_tests(void) {
    time_and_revocation_are_checked_on_every_call();
    a_changed_byte_gets_the_cold_verdict("cached-root.der", "cached-leaf.der", "cached-ca.der", 3);
    a_changed_byte_gets_the_cold_verdict("root.der", "leaf.der", "ca.der", 199);
    a_flood_neither_grows_the_cache_nor_builds_tables();
    a_small_budget_is_kept();

    remembers_leaves = true;
    time_and_revocation_are_checked_on_every_call();
    a_changed_byte_gets_the_cold_verdict("cached-root.der", "cached-leaf.der", "cached-ca.der", 7);
    a_small_budget_is_kept();
}
