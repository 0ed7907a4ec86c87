/* What depends on OpenSSL's version: ML-DSA in handshakes, and lists of addresses. */
#include "both_ends.h"

#define HAS_ML_DSA OPENSSL_VERSION_PREREQ(3, 5)

static SSL_CTX *paired_server(void) {
    SSL_CTX *ctx = context(NULL);
    bool serves_delta;
    CHECK_OK(certshift_openssl_use_pair(ctx, FIXTURE("paired-chain.pem"), FIXTURE("paired.key"), FIXTURE("delta.key"),
                                        &serves_delta));
    CHECK(serves_delta == HAS_ML_DSA);
    return ctx;
}

/* Whether the client was given the delta, whose path has to be called post-quantum. */
static bool gets_delta(const char *signature_algorithms) {
    certshift_verifier_builder *builder = builder_for("paired-root.der");
    certshift_verifier_builder_add_anchors(builder, FIXTURE("delta-root.der"));
    certshift_verifier *both = finish_builder(builder);
    SSL_CTX *ctx = context_trusting("paired-root.der", NULL);
    if (HAS_ML_DSA)
        add_to_store(ctx, "delta-root.der");
    SSL *client = connection(attached_to(both, ctx)), *server = connection(paired_server());
    CHECK(!signature_algorithms || SSL_set1_sigalgs_list(client, signature_algorithms));
    CHECK(X509_VERIFY_PARAM_set1_host(SSL_get0_param(client), "a.test", 0) && handshake(client, server));
    bool is_delta = !EVP_PKEY_is_a(X509_get0_pubkey(SSL_get0_peer_certificate(client)), "EC");
    CHECK(certshift_path_is_post_quantum(
              certshift_report_path(certshift_openssl_report(client), CERTSHIFT_PAIRED_BASE)) == is_delta);
    SSL_free(client);
    SSL_free(server);
    certshift_verifier_free(both);
    return is_delta;
}

static void each_client_gets_its_half_of_a_pair(void) {
    bool can = HAS_ML_DSA && version == TLS1_3_VERSION;
    CHECK(gets_delta(NULL) == can && !gets_delta("ECDSA+SHA256"));
    CHECK(!can || gets_delta("ECDSA+SHA256:mldsa44"));

    SSL_CTX *ctx = context(NULL);
    bool serves;
    CHECK_STATUS(
        certshift_openssl_use_pair(ctx, FIXTURE("chain.pem"), FIXTURE("leaf.key"), FIXTURE("delta.key"), &serves),
        DELTA_ABSENT);
    CHECK_STATUS(certshift_openssl_use_pair(ctx, FIXTURE("paired-chain.pem"), FIXTURE("leaf.key"), FIXTURE("delta.key"),
                                            &serves),
                 BAD_SIGNATURE);
    CHECK_STATUS(certshift_openssl_use_pair(ctx, FIXTURE("paired-chain.pem"), FIXTURE("paired.key"),
                                            FIXTURE("other-delta.key"), &serves),
                 BAD_SIGNATURE);
    CHECK_STATUS(certshift_openssl_use_pair(ctx, FIXTURE("paired-chain.pem"), FIXTURE("paired.key"), NULL, 0, &serves),
                 MALFORMED);
    CHECK(!SSL_CTX_get0_certificate(ctx));
    SSL_CTX_free(ctx);
}

static void a_delta_has_to_name_the_host_too(void) {
    certshift_verifier_builder *builder = builder_for("paired-root.der");
    certshift_verifier_builder_add_anchors(builder, FIXTURE("delta-root.der"));
    certshift_verifier_builder_set_paired(builder, CERTSHIFT_PAIRED_BOTH);
    certshift_verifier *both = finish_builder(builder);
    for (int fits = 0; fits < 2; fits++) {
        char path[4096];
        SSL_CTX *client = attached_to(both, context_trusting("paired-root.der", NULL)), *server = context(NULL);
        CHECK(SSL_CTX_use_certificate_chain_file(
            server, fixture_path(fits ? "paired-chain.pem" : "paired-elsewhere.pem", path)));
        CHECK(SSL_CTX_use_PrivateKey_file(server, fixture_path("paired.key", path), SSL_FILETYPE_PEM));
        CHECK(X509_VERIFY_PARAM_set1_host(SSL_CTX_get0_param(client), "a.test", 0) && connects(client, server) == fits);
    }
    certshift_verifier_free(both);
}

#if OPENSSL_VERSION_MAJOR >= 4
static void any_of_several_addresses_and_emails_counts(void) {
    for (int has_right_one = 0; has_right_one < 2; has_right_one++) {
        SSL_CTX *by_address = attached(context(NULL)), *by_email = attached(context(NULL));
        CHECK(X509_VERIFY_PARAM_add1_ip_asc(SSL_CTX_get0_param(by_address), "192.0.2.9"));
        CHECK(X509_VERIFY_PARAM_add1_ip_asc(SSL_CTX_get0_param(by_address), has_right_one ? "192.0.2.1" : "192.0.2.8"));
        CHECK(X509_VERIFY_PARAM_add1_rfc822(SSL_CTX_get0_param(by_email), "z@a.test", 0));
        CHECK(X509_VERIFY_PARAM_add1_rfc822(SSL_CTX_get0_param(by_email), has_right_one ? "a@a.test" : "y@a.test", 0));
        CHECK(connects(by_address, context("many-names.pem")) == has_right_one);
        CHECK(connects(by_email, context("many-names.pem")) == has_right_one);
    }
}
#endif

static void tests(void) {
    if (is_datagram())
        return;
    each_client_gets_its_half_of_a_pair();
    a_delta_has_to_name_the_host_too();
#if OPENSSL_VERSION_MAJOR >= 4
    any_of_several_addresses_and_emails_counts();
#endif
}

void run_tests(void) {
    in_each_setting(tests);
}
