#include "both_ends.h"

#include <openssl/err.h>
#include <stdio.h>
#include <sys/socket.h>

uint32_t mode;
int version;
certshift_verifier *verifier;

void in_each_setting(void (*tests)(void)) {
    static const int VERSIONS[] = {TLS1_2_VERSION, TLS1_3_VERSION, DTLS1_2_VERSION};
    verifier = finish_builder(builder_for("root.der"));
    for (mode = CERTSHIFT_OPENSSL_AUGMENT; mode <= CERTSHIFT_OPENSSL_REPLACE; mode++) {
        for (size_t i = 0; i < sizeof VERSIONS / sizeof *VERSIONS; i++) {
            printf("mode %u, version %x\n", mode, (unsigned)(version = VERSIONS[i]));
            tests();
        }
    }
    certshift_verifier_free(verifier);
}

bool is_datagram(void) {
    return version == DTLS1_2_VERSION;
}

const char *fixture_path(const char *name, char path[4096]) {
    snprintf(path, 4096, "%s/%s", fixture_folder, name);
    return path;
}

void add_to_store(SSL_CTX *ctx, const char *certificate) {
    const uint8_t *der = fixture(certificate).data;
    X509 *root = d2i_X509(NULL, &der, (long)fixture(certificate).len);
    CHECK(X509_STORE_add_cert(SSL_CTX_get_cert_store(ctx), root));
    X509_free(root);
}

SSL_CTX *context_trusting(const char *root, const char *chain) {
    char path[4096];
    SSL_CTX *ctx = SSL_CTX_new(is_datagram() ? DTLS_method() : TLS_method());
    CHECK(SSL_CTX_set_max_proto_version(ctx, version));
    if (root)
        add_to_store(ctx, root);
    X509_VERIFY_PARAM_set_time(SSL_CTX_get0_param(ctx), NOW);
    CHECK(!chain || (SSL_CTX_use_certificate_chain_file(ctx, fixture_path(chain, path)) &&
                     SSL_CTX_use_PrivateKey_file(ctx, fixture_path("leaf.key", path), SSL_FILETYPE_PEM)));
    return ctx;
}

SSL_CTX *context(const char *chain) {
    return context_trusting("root.der", chain);
}

SSL_CTX *attached_to(const certshift_verifier *own, SSL_CTX *ctx) {
    CHECK_OK(certshift_openssl_attach(ctx, own, mode));
    return ctx;
}

SSL_CTX *attached(SSL_CTX *ctx) {
    return attached_to(verifier, ctx);
}

certshift_verifier *verifier_with_mode(uint32_t alt_mode) {
    certshift_verifier_builder *builder = builder_for("root.der");
    CHECK_OK(certshift_verifier_builder_set_alt_mode(builder, alt_mode));
    return finish_builder(builder);
}

SSL *connection(SSL_CTX *ctx) {
    SSL *ssl = SSL_new(ctx);
    SSL_CTX_free(ctx);
    return ssl;
}

static void join(SSL *client, SSL *server) {
    BIO *ends[2];
    int sockets[2];
    if (is_datagram()) {
        CHECK(socketpair(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK, 0, sockets) == 0);
        for (int i = 0; i < 2; i++) {
            ends[i] = BIO_new_socket(sockets[i], BIO_CLOSE);
            SSL_set_options(i ? server : client, SSL_OP_NO_QUERY_MTU);
            CHECK(DTLS_set_link_mtu(i ? server : client, 1400));
        }
    } else {
        CHECK(BIO_new_bio_pair(&ends[0], 1 << 16, &ends[1], 1 << 16));
    }
    SSL_set_bio(client, ends[0], ends[0]);
    SSL_set_bio(server, ends[1], ends[1]);
}

/* 1 once the handshake is done, -1 once it has failed. An application stops at either. */
static int step(int state, SSL *ssl, int (*shake)(SSL *)) {
    if (state != 0)
        return state;
    ERR_clear_error();
    int result = shake(ssl);
    return result == 1 ? 1 : SSL_get_error(ssl, result) == SSL_ERROR_WANT_READ ? 0 : -1;
}

bool handshake(SSL *client, SSL *server) {
    char byte;
    int near = 0, far = 0;
    join(client, server);
    for (int flight = 0; flight < 4; flight++) {
        near = step(near, client, SSL_connect);
        far = step(far, server, SSL_accept);
    }
    /* Takes in TLS 1.3's session tickets. */
    if (near == 1)
        SSL_read(client, &byte, 1);
    SSL_set_shutdown(client, SSL_SENT_SHUTDOWN);
    SSL_set_shutdown(server, SSL_SENT_SHUTDOWN);
    return near == 1 && far == 1;
}

bool connects(SSL_CTX *client_ctx, SSL_CTX *server_ctx) {
    SSL *client = connection(client_ctx), *server = connection(server_ctx);
    bool done = handshake(client, server);
    SSL_free(client);
    SSL_free(server);
    return done;
}

bool refuses(enum end checker, SSL_CTX *checking_ctx, SSL_CTX *other_ctx, const char *saying) {
    SSL *checking = connection(checking_ctx), *other = connection(other_ctx);
    handshake(checker == CLIENT ? checking : other, checker == CLIENT ? other : checking);
    const char *message = certshift_openssl_message(checking);
    bool refused = !SSL_is_init_finished(checking) && SSL_get_verify_result(checking) != X509_V_OK && message &&
                   strstr(message, saying);
    if (!refused)
        printf("message: %s\n", message ? message : "none");
    SSL_free(checking);
    SSL_free(other);
    return refused;
}
