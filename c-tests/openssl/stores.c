/* What OpenSSL's own store holds, and verify callbacks that overrule it. */
#include "both_ends.h"

static int ask_verifier(int ok, X509_STORE_CTX *store_ctx) {
    return certshift_openssl_verify_callback(verifier, ok, store_ctx);
}

static int overrule(int ok, X509_STORE_CTX *store_ctx) {
    (void)ok, (void)store_ctx;
    return 1;
}

static int overrule_and_wipe(int ok, X509_STORE_CTX *store_ctx) {
    X509_STORE_CTX_set_error(store_ctx, X509_V_OK);
    return overrule(ok, store_ctx);
}

static SSL_CTX *with_callback(SSL_verify_cb callback, SSL_CTX *ctx) {
    SSL_CTX_set_verify(ctx, SSL_VERIFY_PEER, callback);
    return ctx;
}

/* Whether the end that checks completes the handshake. */
static bool accepts(enum end checker, SSL_CTX *checking, const char *chain) {
    return checker == CLIENT ? connects(checking, context(chain)) : connects(context(chain), checking);
}

static void the_old_root_in_the_store_lets_nothing_stripped_in(enum end end) {
    const char *stripped = "stripped-ca.pem", *saying = "no alternative signature";
    CHECK(refuses(end, attached(context_trusting("old-root.der", "chain.pem")), context(stripped), saying));
    CHECK(refuses(end, with_callback(ask_verifier, context_trusting("old-root.der", "chain.pem")), context(stripped),
                  saying));
    certshift_verifier *strict = verifier_with_mode(CERTSHIFT_ALT_REQUIRE);
    CHECK(accepts(end, attached_to(strict, context_trusting("old-root.der", "chain.pem")), "chain.pem"));
    certshift_verifier_free(strict);
}

static void overruling_openssl_anchors_nothing(enum end end) {
    for (int wipes = 0; wipes < 2; wipes++) {
        SSL_verify_cb callback = wipes ? overrule_and_wipe : overrule;
        CHECK(refuses(end, attached(with_callback(callback, context("chain.pem"))), context("self-signed.pem"),
                      "trust anchor"));
        CHECK(refuses(end, attached(with_callback(callback, context("chain.pem"))), context_trusting(NULL, "leaf.pem"),
                      "trust anchor"));
        CHECK(accepts(end, attached(with_callback(callback, context_trusting(NULL, "chain.pem"))), "chain.pem"));
    }
}

static void overruling_openssl_does_not_drop_the_host(void) {
    SSL_CTX *ctx = attached(with_callback(overrule, context_trusting(NULL, NULL)));
    CHECK(X509_VERIFY_PARAM_set1_host(SSL_CTX_get0_param(ctx), "wrong.test", 0) && !accepts(CLIENT, ctx, "chain.pem"));
}

static void openssls_own_verdict_has_a_message(void) {
    CHECK(refuses(CLIENT, attached(context_trusting(NULL, NULL)), context("chain.pem"), "OpenSSL refused"));
    CHECK(refuses(CLIENT, with_callback(ask_verifier, context_trusting(NULL, NULL)), context("chain.pem"),
                  "OpenSSL refused"));
    SSL *client = connection(attached(with_callback(overrule, context(NULL)))),
        *server = connection(context("chain.pem"));
    X509_VERIFY_PARAM_set_time(SSL_get0_param(client), NOW + 100 * DAY);
    CHECK(handshake(client, server) && SSL_get_verify_result(client) == X509_V_ERR_CERT_HAS_EXPIRED);
    CHECK_HAS(certshift_openssl_message(client), "overruled OpenSSL: certificate has expired");
    SSL_free(client);
    SSL_free(server);
}

static SSL_CTX *with_crl(const char *name, unsigned long flags, SSL_CTX *ctx) {
    const uint8_t *der = fixture(name).data;
    X509_CRL *crl = d2i_X509_CRL(NULL, &der, (long)fixture(name).len);
    CHECK(X509_STORE_add_crl(SSL_CTX_get_cert_store(ctx), crl) &&
          X509_STORE_set_flags(SSL_CTX_get_cert_store(ctx), flags));
    X509_CRL_free(crl);
    return ctx;
}

static void the_stores_crls_count_under_the_hybrid_rule(enum end end) {
    const unsigned long leaf = X509_V_FLAG_CRL_CHECK, all = leaf | X509_V_FLAG_CRL_CHECK_ALL;
    SSL_CTX *ctx = attached(with_crl("ca.crl", leaf, context("chain.pem")));
    CHECK(SSL_CTX_up_ref(ctx) && accepts(end, ctx, "chain.pem") && accepts(end, ctx, "chain.pem"));
    CHECK(
        accepts(end, attached(with_crl("root.crl", all, with_crl("ca.crl", all, context("chain.pem")))), "chain.pem"));
    CHECK(accepts(end, attached(with_crl("revoking.crl", 0, context("chain.pem"))), "chain.pem"));
    CHECK(refuses(end, attached(with_crl("ca.crl", all, context("chain.pem"))), context("chain.pem"), "CRL"));
    CHECK(
        refuses(end, attached(with_crl("revoking.crl", leaf, context("chain.pem"))), context("chain.pem"), "revoked"));
    CHECK(refuses(end, attached(with_crl("stripped.crl", leaf, context("chain.pem"))), context("chain.pem"),
                  "no alternative signature"));
    CHECK(refuses(end, with_callback(ask_verifier, with_crl("stripped.crl", leaf, context("chain.pem"))),
                  context("chain.pem"), "no alternative signature"));
}

static void tests(void) {
    for (enum end end = CLIENT; end <= SERVER && !is_datagram(); end++) {
        the_old_root_in_the_store_lets_nothing_stripped_in(end);
        overruling_openssl_anchors_nothing(end);
        the_stores_crls_count_under_the_hybrid_rule(end);
    }
    if (mode == CERTSHIFT_OPENSSL_AUGMENT)
        openssls_own_verdict_has_a_message();
    overruling_openssl_does_not_drop_the_host();
}

void run_tests(void) {
    in_each_setting(tests);
}
