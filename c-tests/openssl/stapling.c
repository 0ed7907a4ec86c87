/* Stapled OCSP responses. */
#include "both_ends.h"

static int staple(SSL *ssl, void *name) {
    struct blob response = fixture(name);
    return SSL_set_tlsext_status_ocsp_resp(ssl, OPENSSL_memdup(response.data, response.len), (long)response.len)
               ? SSL_TLSEXT_ERR_OK
               : SSL_TLSEXT_ERR_ALERT_FATAL;
}

static SSL_CTX *server(const char *chain, const char *response) {
    SSL_CTX *ctx = context(chain);
    CHECK(!response ||
          (SSL_CTX_set_tlsext_status_cb(ctx, staple) && SSL_CTX_set_tlsext_status_arg(ctx, (void *)response)));
    return ctx;
}

static SSL_CTX *client(const certshift_verifier *own, uint32_t stapling) {
    SSL_CTX *ctx = context("chain.pem");
    CHECK_OK(certshift_openssl_attach(ctx, own, mode | stapling));
    return ctx;
}

static void tests(void) {
    const uint32_t check = CERTSHIFT_OPENSSL_CHECK_STAPLE, require = CERTSHIFT_OPENSSL_REQUIRE_STAPLE;
    CHECK(connects(client(verifier, 0), server("must-staple.pem", "revoked.ocsp")));
    CHECK(connects(client(verifier, check), server("chain.pem", NULL)));
    CHECK(connects(client(verifier, require), server("must-staple.pem", "good.ocsp")));
    CHECK(refuses(CLIENT, client(verifier, check), server("chain.pem", "revoked.ocsp"), "revoked"));
    CHECK(refuses(CLIENT, client(verifier, check), server("must-staple.pem", NULL), "stapled"));
    CHECK(refuses(CLIENT, client(verifier, require), server("chain.pem", NULL), "stapled"));
    CHECK(refuses(CLIENT, client(verifier, require), server("chain.pem", "conventional.ocsp"), "hybrid issuer"));
    /* A client's certificate has no staple. */
    CHECK(connects(context("must-staple.pem"), client(verifier, require)));

    SSL_CTX *displaced = client(verifier, check);
    CHECK(SSL_CTX_set_tlsext_status_cb(displaced, NULL));
    CHECK(refuses(CLIENT, displaced, server("chain.pem", "revoked.ocsp"), "status callback"));

    /* A pinned leaf needs its staple too. */
    certshift_verifier *pinned = finish_builder(builder_for("chain.pem"));
    CHECK(connects(client(pinned, require), server("chain.pem", "good.ocsp")));
    CHECK(refuses(CLIENT, client(pinned, require), server("chain.pem", NULL), "stapled"));
    CHECK(refuses(CLIENT, client(pinned, check), server("chain.pem", "revoked.ocsp"), "revoked"));
    certshift_verifier_free(pinned);

    /* A staple stands in for the CRL that the verifier lacks. */
    certshift_verifier_builder *builder = builder_for("root.der");
    certshift_verifier_builder_add_crls(builder, FIXTURE("root.crl"));
    certshift_verifier *with_crls = finish_builder(builder);
    CHECK(connects(client(with_crls, check), server("chain.pem", "good.ocsp")));
    CHECK(refuses(CLIENT, client(with_crls, check), server("chain.pem", NULL), "CRL"));
    certshift_verifier_free(with_crls);
}

void run_tests(void) {
    in_each_setting(tests);
}
