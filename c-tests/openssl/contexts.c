/* Set-ups that could get round an attached verifier. Both ends are in this process. */
#include "harness.h"

#include <certshift_openssl.h>
#include <stdio.h>

static uint32_t mode;
static int version;
static certshift_verifier *verifier;

static SSL_CTX *context(const char *chain) {
    char chain_path[4096], key_path[4096];
    SSL_CTX *ctx = SSL_CTX_new(TLS_method());
    const uint8_t *der = fixture("root.der").data;
    X509 *root = d2i_X509(NULL, &der, (long)fixture("root.der").len);
    CHECK(X509_STORE_add_cert(SSL_CTX_get_cert_store(ctx), root) && SSL_CTX_set_max_proto_version(ctx, version));
    X509_free(root);
    X509_VERIFY_PARAM_set_time(SSL_CTX_get0_param(ctx), NOW);
    snprintf(chain_path, sizeof chain_path, "%s/%s", fixture_folder, chain ? chain : "");
    snprintf(key_path, sizeof key_path, "%s/leaf.key", fixture_folder);
    CHECK(!chain || (SSL_CTX_use_certificate_chain_file(ctx, chain_path) && SSL_CTX_use_PrivateKey_file(ctx, key_path, SSL_FILETYPE_PEM)));
    return ctx;
}

static SSL_CTX *attached(SSL_CTX *ctx) {
    CHECK_OK(certshift_openssl_attach(ctx, verifier, mode));
    return ctx;
}

/* Takes over the context. */
static SSL *connection(SSL_CTX *ctx) {
    SSL *ssl = SSL_new(ctx);
    SSL_CTX_free(ctx);
    return ssl;
}

static bool handshake(SSL *client, SSL *server) {
    BIO *near, *far;
    char byte;
    CHECK(BIO_new_bio_pair(&near, 1 << 16, &far, 1 << 16));
    SSL_set_bio(client, near, near);
    SSL_set_bio(server, far, far);
    bool done = false;
    for (int flight = 0; flight < 4; flight++)
        done = (SSL_connect(client) == 1) + (SSL_accept(server) == 1) == 2;
    /* Takes in TLS 1.3's session tickets. */
    SSL_read(client, &byte, 1);
    SSL_set_shutdown(client, SSL_SENT_SHUTDOWN);
    SSL_set_shutdown(server, SSL_SENT_SHUTDOWN);
    return done;
}

static bool connects(SSL_CTX *client_ctx, SSL_CTX *server_ctx) {
    SSL *client = connection(client_ctx), *server = connection(server_ctx);
    bool done = handshake(client, server);
    SSL_free(client);
    SSL_free(server);
    return done;
}

static int switch_context(SSL *ssl, int *alert, void *other) {
    (void)alert;
    return SSL_set_SSL_CTX(ssl, other) ? SSL_TLSEXT_ERR_OK : SSL_TLSEXT_ERR_ALERT_FATAL;
}

static bool connects_through(SSL_CTX *second, const char *client_chain) {
    SSL_CTX *first = attached(context("chain.pem"));
    SSL_CTX_set_tlsext_servername_callback(first, switch_context);
    SSL_CTX_set_tlsext_servername_arg(first, second);
    bool done = connects(context(client_chain), first);
    SSL_CTX_free(second);
    return done;
}

static void a_switch_of_context_drops_no_check(void) {
    CHECK(connects_through(attached(context("chain.pem")), "chain.pem"));
    CHECK(!connects_through(attached(context("chain.pem")), "stripped.pem"));
    CHECK(!connects_through(context("chain.pem"), "stripped.pem"));
}

static int refuse(int ok, X509_STORE_CTX *store_ctx) {
    return ok && X509_STORE_CTX_get_error_depth(store_ctx) != 0;
}

static void the_stores_callback_still_counts(void) {
    SSL_CTX *client = context(NULL);
    X509_STORE_set_verify_cb(SSL_CTX_get_cert_store(client), refuse);
    CHECK(!connects(attached(client), context("chain.pem")));
}

static SSL_CTX *with_ciphers(SSL_CTX *ctx, const char *ciphers) {
    CHECK(SSL_CTX_set_cipher_list(ctx, ciphers));
    return ctx;
}

static void a_server_cannot_stay_anonymous(void) {
    const char *all = "ALL:@SECLEVEL=0";
    CHECK(connects(with_ciphers(context(NULL), all), with_ciphers(context(NULL), all)));
    CHECK(!connects(attached(with_ciphers(context(NULL), all)), with_ciphers(context(NULL), all)));
    CHECK(connects(attached(with_ciphers(context(NULL), all)), context("chain.pem")));
}

static int ask_second_verifier(int ok, X509_STORE_CTX *store_ctx) {
    return certshift_openssl_verify_callback(verifier, ok, store_ctx);
}

static void a_second_verifier_does_not_excuse_the_first(void) {
    certshift_verifier_builder *builder = builder_for("root.der");
    certshift_ct_logs *logs = certshift_ct_logs_new();
    certshift_ct_logs_add_keys(logs, FIXTURE("log.spki"));
    certshift_verifier_builder_set_ct(builder, logs, CERTSHIFT_CT_POLICY_ONE);
    certshift_verifier *wants_scts = finish_builder(builder);
    SSL_CTX *client = context(NULL);
    SSL_CTX_set_verify(client, SSL_VERIFY_PEER, ask_second_verifier);
    CHECK_OK(certshift_openssl_attach(client, wants_scts, mode));
    CHECK(!connects(client, context("chain.pem")));
    certshift_verifier_free(wants_scts);
    certshift_ct_logs_free(logs);
}

static void a_returning_client_resumes_and_has_no_report(void) {
    SSL *client = connection(context("chain.pem")), *server = connection(attached(context("chain.pem")));
    CHECK(handshake(client, server) && certshift_openssl_report(server));
    CHECK(SSL_clear(client) && SSL_clear(server) && handshake(client, server) && SSL_session_reused(server));
    CHECK(!certshift_openssl_report(server) && !certshift_openssl_message(server));
    SSL_free(client);
    SSL_free(server);
}

void run_tests(void) {
    verifier = finish_builder(builder_for("root.der"));
    for (mode = CERTSHIFT_OPENSSL_AUGMENT; mode <= CERTSHIFT_OPENSSL_REPLACE; mode++) {
        for (version = TLS1_2_VERSION; version <= TLS1_3_VERSION; version++) {
            a_switch_of_context_drops_no_check();
            the_stores_callback_still_counts();
            a_server_cannot_stay_anonymous();
            a_second_verifier_does_not_excuse_the_first();
            a_returning_client_resumes_and_has_no_report();
        }
    }
    certshift_verifier_free(verifier);
}
