/* Installs the adapter's callbacks in an SSL_CTX. */
#include "internal.h"

#include <string.h>

/* Fails the handshake if SSL_set_SSL_CTX has moved the connection to an SSL_CTX that is not attached. The connection
 * keeps this verify callback then, but loses our chain callback. */
static int require_attachment(int ok, X509_STORE_CTX *store_ctx) {
    if (!certshift_ssl_attachment(SSL_get_SSL_CTX(certshift_ssl_of(store_ctx)))) {
        X509_STORE_CTX_set_error(store_ctx, X509_V_ERR_APPLICATION_VERIFICATION);
        return 0;
    }
    X509_STORE_CTX_verify_cb displaced = X509_STORE_get_verify_cb(X509_STORE_CTX_get0_store(store_ctx));
    return displaced ? displaced(ok, store_ctx) : ok;
}

static void require_peer(SSL_CTX *ctx, bool keeps_mode) {
    int mode = SSL_CTX_get_verify_mode(ctx);
    SSL_verify_cb callback = SSL_CTX_get_verify_callback(ctx);
    SSL_CTX_set_verify(
        ctx, mode == SSL_VERIFY_NONE && !keeps_mode ? SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT : mode,
        callback ? callback : require_attachment);
}

/* With an anonymous cipher suite a server would send no certificate, and nothing would be verified. */
static bool drop_anonymous_ciphers(SSL_CTX *ctx) {
    const STACK_OF(SSL_CIPHER) *ciphers = SSL_CTX_get_ciphers(ctx);
    size_t room = 1;
    bool has_anonymous = false;
    for (int i = 0; i < sk_SSL_CIPHER_num(ciphers); i++) {
        room += strlen(SSL_CIPHER_get_name(sk_SSL_CIPHER_value(ciphers, i))) + 1;
        has_anonymous |= SSL_CIPHER_get_auth_nid(sk_SSL_CIPHER_value(ciphers, i)) == NID_auth_null;
    }
    char *kept = has_anonymous ? OPENSSL_zalloc(room) : NULL;
    for (int i = 0; kept && i < sk_SSL_CIPHER_num(ciphers); i++)
        if (SSL_CIPHER_get_auth_nid(sk_SSL_CIPHER_value(ciphers, i)) != NID_auth_null)
            strcat(strcat(kept, SSL_CIPHER_get_name(sk_SSL_CIPHER_value(ciphers, i))), ":");
    bool dropped = !has_anonymous || (kept && SSL_CTX_set_cipher_list(ctx, kept));
    OPENSSL_free(kept);
    return dropped;
}

static bool is_for_clients_only(const SSL_CTX *ctx) {
    return SSL_CTX_get_ssl_method(ctx) == TLS_client_method() || SSL_CTX_get_ssl_method(ctx) == DTLS_client_method();
}

static certshift_status attach(SSL_CTX *ctx, struct judge judge, bool keeps_verify_mode) {
    if (!ctx || (!judge.verifier && !judge.store) || certshift_ssl_attachment(ctx) ||
        (keeps_verify_mode && is_for_clients_only(ctx)))
        return CERTSHIFT_INVALID_ARGUMENT;
    /* This comes first because the verify mode goes into the fingerprint, to which sessions are tied. */
    if (!judge.observes)
        require_peer(ctx, keeps_verify_mode);
    struct attachment *attachment = certshift_ssl_new_attachment(ctx, &judge);
    if (!attachment)
        return CERTSHIFT_INTERNAL;
    attachment->keeps_verify_mode = keeps_verify_mode;
    attachment->observes = judge.observes;
    SSL_CTX_set_cert_verify_callback(ctx, certshift_ssl_verify_chain, attachment);
    certshift_ssl_watch(ctx, attachment);
    bool checks_ct = certshift_verifier_checks(judge.verifier, "ct");
    bool ready = (judge.observes || drop_anonymous_ciphers(ctx)) &&
                 (!(checks_ct || judge.stapling) || certshift_ssl_ask_for_status(ctx, attachment, checks_ct));
    return ready ? CERTSHIFT_OK : CERTSHIFT_INTERNAL;
}

certshift_status certshift_openssl_attach(SSL_CTX *ctx, const certshift_verifier *verifier, uint32_t mode) {
    uint32_t stapling = mode & (CERTSHIFT_OPENSSL_CHECK_STAPLE | CERTSHIFT_OPENSSL_REQUIRE_STAPLE);
    uint32_t flags = stapling | (mode & (CERTSHIFT_OPENSSL_KEEP_VERIFY_MODE | CERTSHIFT_OPENSSL_OBSERVE));
    mode -= flags;
    if (mode != CERTSHIFT_OPENSSL_AUGMENT && mode != CERTSHIFT_OPENSSL_REPLACE)
        return CERTSHIFT_INVALID_ARGUMENT;
    struct judge judge = {.verifier = verifier,
                          .replaces = mode == CERTSHIFT_OPENSSL_REPLACE,
                          .stapling = stapling,
                          .observes = flags & CERTSHIFT_OPENSSL_OBSERVE};
    return attach(ctx, judge, flags & CERTSHIFT_OPENSSL_KEEP_VERIFY_MODE);
}

certshift_status certshift_openssl_attach_scion(SSL_CTX *ctx, const certshift_scion_store *store) {
    return attach(ctx, (struct judge){.store = store, .replaces = true}, false);
}

certshift_status certshift_openssl_set_verifier(SSL_CTX *ctx, const certshift_verifier *verifier) {
    const struct attachment *attachment = certshift_ssl_attachment(ctx);
    return attachment && verifier ? certshift_ssl_trust_replace(attachment->trust, ctx, verifier)
                                  : CERTSHIFT_INVALID_ARGUMENT;
}
