/* Under whose trust a connection was checked; a public default server; and the mode that observes. */
#include "both_ends.h"

static certshift_verifier *lax;
static SSL *client, *server;
/* The client's latest session, which each visit offers. */
static SSL_SESSION *session;

static bool visit(SSL_CTX *client_ctx, SSL_CTX *server_ctx, const char *name) {
    SSL_free(client);
    SSL_free(server);
    client = SSL_new(client_ctx), server = SSL_new(server_ctx);
    CHECK(SSL_set_session(client, session) && (!name || SSL_set_tlsext_host_name(client, name)));
    bool connected = handshake(client, server);
    if (connected) {
        SSL_SESSION_free(session);
        session = SSL_get1_session(client);
    }
    return connected;
}

/* Contexts live until the end of a test. */
static SSL_CTX *kept[8];
static size_t kept_count;

/* All share their ticket keys and their session id context. `own` may be NULL. */
static SSL_CTX *end_with(const char *chain, const certshift_verifier *own, uint32_t flags) {
    unsigned char ticket_keys[80] = {1};
    SSL_CTX *ctx = kept[kept_count++] = context(chain);
    CHECK(SSL_CTX_set_tlsext_ticket_keys(ctx, ticket_keys, sizeof ticket_keys));
    CHECK(SSL_CTX_set_session_id_context(ctx, (const unsigned char *)"web", 3));
    if (flags & CERTSHIFT_OPENSSL_OBSERVE)
        SSL_CTX_set_verify(ctx, SSL_VERIFY_PEER, NULL);
    if (own)
        CHECK_OK(certshift_openssl_attach(ctx, own, mode | flags));
    return ctx;
}

static void run(void (*test)(void)) {
    test();
    SSL_free(client);
    SSL_free(server);
    SSL_SESSION_free(session);
    client = server = NULL;
    session = NULL;
    while (kept_count > 0)
        SSL_CTX_free(kept[--kept_count]);
}

static void a_verdict_is_for_one_trust_and_outlasts_a_resumption(void) {
    SSL_CTX *caller = end_with("chain.pem", verifier, 0), *strict = end_with("chain.pem", verifier, 0);
    SSL_CTX *other = end_with("chain.pem", lax, 0), *unattached = end_with("chain.pem", NULL, 0);
    for (int resumed = 0; resumed < 2; resumed++) {
        CHECK(visit(caller, strict, NULL) && SSL_session_reused(server) == resumed);
        for (int is_server = 0; is_server < 2; is_server++) {
            SSL *ssl = is_server ? server : client;
            CHECK_OK(certshift_openssl_verdict(ssl, strict));
            CHECK(certshift_openssl_is_post_quantum(ssl));
            CHECK_STATUS(certshift_openssl_verdict(ssl, other), NOT_CHECKED);
            CHECK_STATUS(certshift_openssl_verdict(ssl, unattached), INVALID_ARGUMENT);
        }
    }
    CHECK_OK(certshift_openssl_set_verifier(strict, lax));
    CHECK_STATUS(certshift_openssl_verdict(server, strict), NOT_CHECKED);

    SSL *unused = SSL_new(caller);
    CHECK(SSL_set_session(unused, session));
    CHECK_STATUS(certshift_openssl_verdict(unused, caller), NOT_CHECKED);
    CHECK(!certshift_openssl_is_post_quantum(unused) && !certshift_openssl_is_post_quantum(NULL));
    SSL_free(unused);
}

static void a_lax_verdict_is_not_a_strict_one(void) {
    SSL_CTX *stripped = end_with("stripped.pem", NULL, 0), *strict = end_with("chain.pem", verifier, 0);
    SSL_CTX *other = end_with("chain.pem", lax, 0);
    CHECK(visit(stripped, other, NULL) && !certshift_openssl_is_post_quantum(server));
    CHECK_STATUS(certshift_openssl_verdict(server, strict), NOT_CHECKED);
    CHECK_STATUS(certshift_openssl_verdict(client, strict), NOT_CHECKED);
    CHECK(!visit(stripped, strict, NULL));
    CHECK_STATUS(certshift_openssl_verdict(server, strict), ALT_SIGNATURE_MISSING);
}

static void an_observer_refuses_nobody_and_knows_whom_it_would(void) {
    SSL_CTX *stripped = end_with("stripped.pem", verifier, CERTSHIFT_OPENSSL_OBSERVE);
    for (int resumed = 0; resumed < 2; resumed++) {
        CHECK(visit(stripped, stripped, NULL) && SSL_session_reused(server) == resumed);
        for (int is_server = 0; is_server < 2; is_server++) {
            SSL *ssl = is_server ? server : client;
            CHECK_STATUS(certshift_openssl_verdict(ssl, stripped), ALT_SIGNATURE_MISSING);
            CHECK(SSL_get_verify_result(ssl) == X509_V_OK && !certshift_openssl_is_post_quantum(ssl));
        }
    }
    /* What an observer let in does not resume once the server enforces. */
    CHECK(!visit(stripped, end_with("chain.pem", verifier, 0), NULL));
}

static void an_observer_lets_in_nobody_whom_openssl_refuses(void) {
    SSL_CTX *observer = kept[kept_count++] = context_trusting("g1.der", NULL);
    SSL_CTX_set_verify(observer, SSL_VERIFY_PEER, NULL);
    CHECK_OK(certshift_openssl_attach(observer, verifier, mode | CERTSHIFT_OPENSSL_OBSERVE));
    CHECK(!visit(observer, end_with("chain.pem", NULL, 0), NULL));
    CHECK(certshift_openssl_verdict(client, observer) ==
          (mode == CERTSHIFT_OPENSSL_REPLACE ? CERTSHIFT_OK : CERTSHIFT_NO_PATH));
}

static int route(SSL *ssl, int *alert, void *strict) {
    const char *name = SSL_get_servername(ssl, TLSEXT_NAMETYPE_host_name);
    (void)alert;
    if (name && strcmp(name, "strict.test") == 0) {
        SSL_set_SSL_CTX(ssl, strict);
        SSL_set_verify(ssl, SSL_CTX_get_verify_mode(strict), NULL);
    }
    return SSL_TLSEXT_ERR_OK;
}

static SSL_CTX *routing_to(SSL_CTX *strict, SSL_CTX *first) {
    SSL_CTX_set_tlsext_servername_callback(first, route);
    SSL_CTX_set_tlsext_servername_arg(first, strict);
    return first;
}

static void a_public_default_server_stays_public_and_drops_nobody(void) {
    SSL_CTX *good = end_with("chain.pem", NULL, 0), *strict = end_with("chain.pem", verifier, 0);
    SSL_CTX *before = end_with("chain.pem", verifier, CERTSHIFT_OPENSSL_KEEP_VERIFY_MODE);
    CHECK(visit(end_with(NULL, NULL, 0), before, NULL));
    CHECK_STATUS(certshift_openssl_verdict(server, before), NOT_CHECKED);
    CHECK(visit(good, routing_to(before, before), "strict.test") && visit(good, before, "strict.test") &&
          SSL_session_reused(server));
    /* After a restart, the name has a context of its own. */
    SSL_CTX *after = routing_to(strict, end_with("chain.pem", verifier, CERTSHIFT_OPENSSL_KEEP_VERIFY_MODE));
    for (int resumed = 0; resumed < 2; resumed++) {
        CHECK(visit(good, after, "strict.test") && SSL_session_reused(server) == resumed);
        CHECK_OK(certshift_openssl_verdict(server, strict));
    }
}

static void a_session_that_has_to_be_declined_gets_an_alert(void) {
    SSL_CTX *good = end_with("chain.pem", NULL, 0), *first = end_with("chain.pem", NULL, 0);
    CHECK(visit(good, routing_to(first, first), "strict.test"));
    routing_to(end_with("chain.pem", verifier, 0), first);
    CHECK(!visit(good, first, "strict.test"));
    if (!is_datagram()) {
        CHECK(!SSL_SESSION_is_resumable(session));
        CHECK(visit(good, first, "strict.test") && !SSL_session_reused(server));
    }
}

static void keeping_the_verify_mode_is_only_for_servers(void) {
    SSL_CTX *only_client = kept[kept_count++] = SSL_CTX_new(TLS_client_method());
    CHECK_STATUS(certshift_openssl_attach(only_client, verifier, mode | CERTSHIFT_OPENSSL_KEEP_VERIFY_MODE),
                 INVALID_ARGUMENT);
    SSL_CTX *either = end_with(NULL, verifier, CERTSHIFT_OPENSSL_KEEP_VERIFY_MODE);
    CHECK(!visit(either, end_with("stripped.pem", NULL, 0), NULL));
    CHECK(visit(either, end_with("chain.pem", NULL, 0), NULL));
}

static void tests(void) {
    lax = verifier_with_mode(CERTSHIFT_ALT_IGNORE);
    run(a_verdict_is_for_one_trust_and_outlasts_a_resumption);
    run(a_lax_verdict_is_not_a_strict_one);
    run(an_observer_refuses_nobody_and_knows_whom_it_would);
    run(an_observer_lets_in_nobody_whom_openssl_refuses);
    run(a_public_default_server_stays_public_and_drops_nobody);
    run(a_session_that_has_to_be_declined_gets_an_alert);
    run(keeping_the_verify_mode_is_only_for_servers);
    certshift_verifier_free(lax);
}

void run_tests(void) {
    in_each_setting(tests);
}
