/* OpenSSL's own QUIC, which has a server from 3.5 on. */
#include "both_ends.h"

#if OPENSSL_VERSION_PREREQ(3, 5)
#include <netinet/in.h>
#include <openssl/quic.h>

static const unsigned char PROTOCOL[] = "\4test";
static SSL_SESSION *session;

static int choose_protocol(SSL *ssl, const unsigned char **chosen, unsigned char *len, const unsigned char *offered,
                           unsigned int offered_len, void *unused) {
    (void)ssl, (void)offered_len, (void)unused;
    *chosen = offered + 1;
    *len = offered[0];
    return SSL_TLSEXT_ERR_OK;
}

static int keep_session(SSL *ssl, SSL_SESSION *fresh) {
    (void)ssl;
    SSL_SESSION_free(session);
    /* A copy, as OpenSSL spoils the session of a connection that is not shut down. */
    session = SSL_SESSION_dup(fresh);
    return 0;
}

static SSL_CTX *quic_context(const SSL_METHOD *method, const char *chain) {
    char path[4096];
    SSL_CTX *ctx = SSL_CTX_new(method);
    add_to_store(ctx, "root.der");
    X509_VERIFY_PARAM_set_time(SSL_CTX_get0_param(ctx), NOW);
    CHECK(SSL_CTX_use_certificate_chain_file(ctx, fixture_path(chain, path)));
    CHECK(SSL_CTX_use_PrivateKey_file(ctx, fixture_path("leaf.key", path), SSL_FILETYPE_PEM));
    SSL_CTX_set_alpn_select_cb(ctx, choose_protocol, NULL);
    return ctx;
}

static BIO_ADDR *with_address(BIO *end, unsigned short port) {
    struct in_addr loopback = {htonl(INADDR_LOOPBACK)};
    BIO_ADDR *address = BIO_ADDR_new();
    CHECK(BIO_ADDR_rawmake(address, AF_INET, &loopback, sizeof loopback, htons(port)));
    CHECK(BIO_dgram_set_caps(end, BIO_DGRAM_CAP_HANDLES_DST_ADDR | BIO_DGRAM_CAP_HANDLES_SRC_ADDR));
    CHECK(BIO_dgram_set0_local_addr(end, address) == 1);
    return address;
}

enum outcome { FAILED, FULL, RESUMED };

/* From a new client context, which it takes over. The datagrams stay in memory. */
static enum outcome visit(SSL_CTX *client_ctx, SSL_CTX *server_ctx) {
    BIO *near, *far;
    SSL_CTX_set_session_cache_mode(client_ctx, SSL_SESS_CACHE_CLIENT | SSL_SESS_CACHE_NO_INTERNAL);
    SSL_CTX_sess_set_new_cb(client_ctx, keep_session);
    SSL *client = connection(client_ctx), *listener = SSL_new_listener(server_ctx, SSL_LISTENER_FLAG_NO_VALIDATE),
        *server = NULL;
    CHECK(BIO_new_bio_dgram_pair(&near, 1 << 17, &far, 1 << 17));
    with_address(near, 1);
    CHECK(SSL_set1_initial_peer_addr(client, with_address(far, 2)));
    SSL_set_bio(client, near, near);
    SSL_set_bio(listener, far, far);
    CHECK(SSL_set_alpn_protos(client, PROTOCOL, sizeof PROTOCOL - 1) == 0 && SSL_set_session(client, session) &&
          SSL_listen(listener));
    bool done = false;
    for (int round = 0, after = 0; round < 400 && after < 20; round++, after += done) {
        int connected = SSL_connect(client);
        SSL_handle_events(client);
        SSL_handle_events(listener);
        server = server ? server : SSL_accept_connection(listener, SSL_ACCEPT_CONNECTION_NO_BLOCK);
        done = server && SSL_do_handshake(server) == 1 && connected == 1;
        OSSL_sleep(1);
    }
    enum outcome outcome = !done ? FAILED : SSL_session_reused(client) ? RESUMED : FULL;
    SSL_free(client);
    SSL_free(server);
    SSL_free(listener);
    return outcome;
}

static int accept_anything(X509_STORE_CTX *store_ctx, void *unused) {
    (void)store_ctx, (void)unused;
    return 1;
}

static void tests(void) {
    if (version != TLS1_3_VERSION)
        return;
    const SSL_METHOD *client = OSSL_QUIC_client_method();
    certshift_verifier *strict = verifier_with_mode(CERTSHIFT_ALT_REQUIRE);
    SSL_CTX *server = attached(quic_context(OSSL_QUIC_server_method(), "chain.pem"));
    CHECK(visit(quic_context(client, "stripped.pem"), server) == FAILED);
    CHECK(visit(attached(quic_context(client, "chain.pem")), server) == FULL);
    CHECK(visit(attached(quic_context(client, "chain.pem")), server) == RESUMED);
    CHECK(visit(attached_to(strict, quic_context(client, "chain.pem")), server) == FULL);
    CHECK_OK(certshift_openssl_set_verifier(server, strict));
    CHECK(visit(attached_to(strict, quic_context(client, "chain.pem")), server) == FULL);
    SSL_SESSION_free(session);
    session = NULL;
    SSL_CTX_set_cert_verify_callback(server, accept_anything, NULL);
    CHECK(visit(quic_context(client, "chain.pem"), server) == FAILED);
    SSL_CTX_free(server);
    certshift_verifier_free(strict);
}

void run_tests(void) {
    in_each_setting(tests);
}
#else
#include <stdlib.h>

/* CMake knows this status as a skipped test. */
void run_tests(void) {
    exit(77);
}
#endif
