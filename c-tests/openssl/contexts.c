/* Set-ups that could get round an attached verifier. */
#include "both_ends.h"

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

static int accept_anything(X509_STORE_CTX *store_ctx, void *unused) {
    (void)store_ctx, (void)unused;
    return 1;
}

static int infos, securities;
static int (*usual_security)(const SSL *, const SSL_CTX *, int, int, int, void *, void *);

static void count_info(const SSL *ssl, int where, int value) {
    (void)ssl, (void)value;
    infos += where == SSL_CB_HANDSHAKE_DONE;
}

static int count_security(const SSL *ssl, const SSL_CTX *ctx, int operation, int bits, int nid, void *other,
                          void *data) {
    securities++;
    return usual_security(ssl, ctx, operation, bits, nid, other, data);
}

static void a_later_chain_callback_ends_the_handshake(void) {
    for (enum end end = CLIENT; end <= SERVER; end++) {
        SSL_CTX *ctx = attached(context("chain.pem"));
        SSL_CTX_set_cert_verify_callback(ctx, accept_anything, NULL);
        SSL_CTX_set_info_callback(ctx, count_info);
        CHECK(refuses(end, ctx, context("stripped.pem"), "SSL_CTX_set_cert_verify_callback"));
    }
}

static void the_applications_other_callbacks_still_run(void) {
    for (int is_later = 0; is_later < 2; is_later++) {
        SSL_CTX *server = context("chain.pem");
        usual_security = SSL_CTX_get_security_callback(server);
        SSL_CTX_set_security_callback(server, count_security);
        SSL_CTX_set_info_callback(server, is_later ? NULL : count_info);
        attached(server);
        if (is_later)
            SSL_CTX_set_info_callback(server, count_info);
        infos = securities = 0;
        CHECK(connects(context("chain.pem"), server) && infos == 1 && securities > 0);
    }
}

static void tests(void) {
    a_switch_of_context_drops_no_check();
    the_stores_callback_still_counts();
    a_server_cannot_stay_anonymous();
    a_second_verifier_does_not_excuse_the_first();
    a_later_chain_callback_ends_the_handshake();
    the_applications_other_callbacks_still_run();
}

void run_tests(void) {
    in_each_setting(tests);
}
