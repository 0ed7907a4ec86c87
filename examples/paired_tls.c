/* One TLS server with a pair of certificates, and two clients: one that offers ML-DSA if its OpenSSL
 * has it, and one that knows only ECDSA. They talk through memory, in place of sockets. */
#include "example.h"

#include <certshift_openssl.h>

static SSL_CTX *make_server(char **paths) {
    /* read_file reuses its buffer. */
    static struct file chain, base_key, delta_key;
    chain = *read_file(paths[0]);
    base_key = *read_file(paths[1]);
    delta_key = *read_file(paths[2]);

    SSL_CTX *ctx = SSL_CTX_new(TLS_server_method());
    bool serves_delta;
    must(certshift_openssl_use_pair(ctx, chain.data, chain.len, base_key.data, base_key.len, delta_key.data,
                                    delta_key.len, &serves_delta));
    puts(serves_delta ? "The server has both certificates."
                      : "This OpenSSL cannot serve the delta, so all get the base.");
    return ctx;
}

/* The root's delta is trusted too, so either certificate has a path. */
static SSL_CTX *make_client(const char *root_path) {
    const struct file *root = read_file(root_path);
    certshift_verifier *verifier;
    certshift_verifier_builder *builder = certshift_verifier_builder_new();
    certshift_verifier_builder_add_anchors(builder, root->data, root->len);
    certshift_verifier_builder_set_trust_delta_anchors(builder, true);
    must(certshift_verifier_builder_build(builder, &verifier));

    SSL_CTX *ctx = SSL_CTX_new(TLS_client_method());
    X509_VERIFY_PARAM_set_time(SSL_CTX_get0_param(ctx), SAMPLE_TIME);
    must(certshift_openssl_attach(ctx, verifier, CERTSHIFT_OPENSSL_REPLACE));
    certshift_verifier_free(verifier);
    certshift_verifier_builder_free(builder);
    return ctx;
}

static bool visit(const char *who, SSL_CTX *client_ctx, SSL_CTX *server_ctx, const char *host) {
    SSL *client = SSL_new(client_ctx), *server = SSL_new(server_ctx);
    BIO *near, *far;
    bool connected = false;
    if (X509_VERIFY_PARAM_set1_host(SSL_get0_param(client), host, 0) &&
        BIO_new_bio_pair(&near, 1 << 16, &far, 1 << 16)) {
        SSL_set_bio(client, near, near);
        SSL_set_bio(server, far, far);
        for (int flight = 0; flight < 3; flight++) {
            connected = SSL_connect(client) == 1;
            SSL_accept(server);
        }
    }
    if (connected)
        printf("%s: the server proved its %s key.\n", who,
               EVP_PKEY_get0_type_name(X509_get0_pubkey(SSL_get0_peer_certificate(client))));
    else
        printf("%s: %s\n", who,
               certshift_openssl_message(client) ? certshift_openssl_message(client) : "the handshake failed");
    SSL_free(client);
    SSL_free(server);
    return connected;
}

int main(int argc, char **argv) {
    if (argc != 6) {
        fprintf(stderr, "usage: %s CHAIN BASE-KEY DELTA-KEY ROOT HOST\n", argv[0]);
        return 2;
    }
    SSL_CTX *server = make_server(argv + 1), *current = make_client(argv[4]), *old = make_client(argv[4]);
    bool both = SSL_CTX_set1_sigalgs_list(old, "ECDSA+SHA256:ECDSA+SHA384") &&
                visit("A current client", current, server, argv[5]) && visit("An old client", old, server, argv[5]);
    SSL_CTX_free(server);
    SSL_CTX_free(current);
    SSL_CTX_free(old);
    return both ? 0 : 1;
}
