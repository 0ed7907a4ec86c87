/* Reads a connection's session id context, by which a server keeps its services' sessions apart.
 *
 * OpenSSL has no function for that. But SSL_copy_session_id hands it to a second connection, and
 * the session that this one then starts shows it. Nothing is sent anywhere. */
#include "internal.h"

#include <string.h>

static CRYPTO_ONCE once = CRYPTO_ONCE_STATIC_INIT;
/* Two, as SSL_set_SSL_CTX does nothing for the context that a connection already has. They live as
 * long as the process. */
static SSL_CTX *scratch_contexts[2];

/* TLS 1.2 with one cipher has the cheapest ClientHello, whatever the system's configuration says. */
static void make_contexts(void) {
    for (int i = 0; i < 2; i++) {
        SSL_CTX *ctx = SSL_CTX_new(TLS_client_method());
        if (ctx && SSL_CTX_set_min_proto_version(ctx, TLS1_2_VERSION) &&
            SSL_CTX_set_max_proto_version(ctx, TLS1_2_VERSION) &&
            SSL_CTX_set_cipher_list(ctx, "ECDHE-ECDSA-AES256-GCM-SHA384"))
            scratch_contexts[i] = ctx;
        else
            SSL_CTX_free(ctx);
    }
}

static bool is_native_quic(const SSL *ssl) {
#if OPENSSL_VERSION_PREREQ(3, 2)
    return SSL_is_quic(ssl);
#else
    (void)ssl;
    return false;
#endif
}

/* Makes a scratch client with the session id context of `ssl`, and runs it as far as its ClientHello.
 * SSL_copy_session_id also copies the method, the session and the certificate settings with their callbacks, so
 * those are reset first. */
static SSL *start_with_context_of(const SSL *ssl) {
    SSL *copy = SSL_new(scratch_contexts[0]);
    BIO *sink = BIO_new(BIO_s_null());
    if (!copy || !sink || !SSL_copy_session_id(copy, ssl) || !SSL_set_SSL_CTX(copy, scratch_contexts[1]) ||
        !SSL_set_ssl_method(copy, TLS_client_method()) || !SSL_set_session(copy, NULL)) {
        BIO_free(sink);
        SSL_free(copy);
        return NULL;
    }
    SSL_set_bio(copy, sink, sink);
    SSL_connect(copy);
    return copy;
}

bool certshift_ssl_read_id_context(SSL *ssl, const struct hash *known, bool *is_known, struct hash *hash) {
    *is_known = false;
    *hash = (struct hash){{0}};
    /* SSL_copy_session_id does not work on OpenSSL's own QUIC connections, so their context counts as empty. */
    if (is_native_quic(ssl))
        return true;
    if (!CRYPTO_THREAD_run_once(&once, make_contexts) || !scratch_contexts[0] || !scratch_contexts[1])
        return false;
    SSL *copy = start_with_context_of(ssl);
    const SSL_SESSION *session = copy ? SSL_get_session(copy) : NULL;
    unsigned int len = 0;
    const unsigned char *context = session ? SSL_SESSION_get0_id_context(session, &len) : NULL;
    *is_known = len == sizeof *known && memcmp(context, known, len) == 0;
    bool read = context && certshift_ssl_mix(hash, context, len);
    SSL_free(copy);
    /* The scratch handshake leaves errors. The real one began with an empty error queue, so none of its own is lost. */
    ERR_clear_error();
    return read;
}
