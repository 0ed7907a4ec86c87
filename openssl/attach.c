/* Hooks into an SSL_CTX.
 *
 * In TLS 1.2 the stapled response arrives after the chain is verified. So on a client, a chain
 * whose own path is valid passes for the moment, and the status callback has the last word. */
#include "internal.h"

#include <openssl/rand.h>
#include <string.h>

static int finish_with_scts(SSL *ssl, const struct attachment *attachment) {
    struct connection *connection = certshift_ssl_connection(ssl);
    if (!connection || !connection->waiting)
        return connection ? 1 : -1;
    certshift_request *request = connection->waiting;
    connection->waiting = NULL;
    certshift_ssl_add_delivered_scts(ssl, request);
    certshift_status status = certshift_ssl_judge(&attachment->judge, request, connection);
    certshift_request_free(request);
    SSL_set_verify_result(ssl, status == CERTSHIFT_OK ? connection->result_if_logged : certshift_ssl_error_code(status));
    return status == CERTSHIFT_OK || SSL_get_verify_mode(ssl) == SSL_VERIFY_NONE;
}

static int on_status(SSL *ssl, void *argument) {
    const struct attachment *attachment = certshift_ssl_attachment(SSL_get_SSL_CTX(ssl));
    int (*earlier)(SSL *, void *) = attachment ? attachment->earlier_status_callback : NULL;
    if (SSL_is_server(ssl))
        return earlier ? earlier(ssl, argument) : SSL_TLSEXT_ERR_NOACK;
    int verdict = attachment ? finish_with_scts(ssl, attachment) : -1;
    return verdict == 1 && earlier ? earlier(ssl, argument) : verdict;
}

bool certshift_ssl_can_wait_for_scts(SSL *ssl) {
    int (*installed)(SSL *, void *) = NULL;
    SSL_CTX_get_tlsext_status_cb(SSL_get_SSL_CTX(ssl), &installed);
    return !SSL_is_server(ssl) && installed == on_status &&
           SSL_get_tlsext_status_type(ssl) == TLSEXT_STATUSTYPE_ocsp;
}

static bool ask_for_scts(SSL_CTX *ctx, struct attachment *attachment) {
    /* Permissive: OpenSSL only fetches them. */
    if (!SSL_CTX_ct_is_enabled(ctx) && !SSL_CTX_enable_ct(ctx, SSL_CT_VALIDATION_PERMISSIVE))
        return false;
    SSL_CTX_get_tlsext_status_cb(ctx, &attachment->earlier_status_callback);
    return SSL_CTX_set_tlsext_status_cb(ctx, on_status);
}

/* A connection keeps its verify callback when SSL_set_SSL_CTX moves it, but not our chain callback. */
static int require_attachment(int ok, X509_STORE_CTX *store_ctx) {
    if (!certshift_ssl_attachment(SSL_get_SSL_CTX(certshift_ssl_of(store_ctx)))) {
        X509_STORE_CTX_set_error(store_ctx, X509_V_ERR_APPLICATION_VERIFICATION);
        return 0;
    }
    X509_STORE_CTX_verify_cb displaced = X509_STORE_get_verify_cb(X509_STORE_CTX_get0_store(store_ctx));
    return displaced ? displaced(ok, store_ctx) : ok;
}

static bool require_peer(SSL_CTX *ctx) {
    int mode = SSL_CTX_get_verify_mode(ctx);
    SSL_verify_cb callback = SSL_CTX_get_verify_callback(ctx);
    SSL_CTX_set_verify(ctx, mode == SSL_VERIFY_NONE ? SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT : mode,
                       callback ? callback : require_attachment);
    if (mode != SSL_VERIFY_NONE || SSL_CTX_get_ssl_method(ctx) == TLS_client_method())
        return true;
    /* Without one, a server that verifies would refuse every client that offers a session. */
    unsigned char id[SSL_MAX_SID_CTX_LENGTH];
    return RAND_bytes(id, sizeof id) == 1 && SSL_CTX_set_session_id_context(ctx, id, sizeof id);
}

/* With one of these a server would send no certificate, and nothing would be verified. */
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

static certshift_status attach(SSL_CTX *ctx, struct judge judge) {
    if (!ctx || (!judge.verifier && !judge.store) || certshift_ssl_attachment(ctx))
        return CERTSHIFT_INVALID_ARGUMENT;
    struct attachment *attachment = OPENSSL_zalloc(sizeof *attachment);
    if (!attachment)
        return CERTSHIFT_INTERNAL;
    attachment->judge = (struct judge){certshift_verifier_clone(judge.verifier),
                                       certshift_scion_store_clone(judge.store), judge.replaces};
    if (!certshift_ssl_set_attachment(ctx, attachment))
        return CERTSHIFT_INTERNAL;
    SSL_CTX_set_cert_verify_callback(ctx, certshift_ssl_verify_chain, attachment);
    bool ready = require_peer(ctx) && drop_anonymous_ciphers(ctx) &&
                 (!certshift_verifier_checks(judge.verifier, "ct") || ask_for_scts(ctx, attachment));
    return ready ? CERTSHIFT_OK : CERTSHIFT_INTERNAL;
}

certshift_status certshift_openssl_attach(SSL_CTX *ctx, const certshift_verifier *verifier, uint32_t mode) {
    if (mode != CERTSHIFT_OPENSSL_AUGMENT && mode != CERTSHIFT_OPENSSL_REPLACE)
        return CERTSHIFT_INVALID_ARGUMENT;
    return attach(ctx, (struct judge){verifier, NULL, mode == CERTSHIFT_OPENSSL_REPLACE});
}

certshift_status certshift_openssl_attach_scion(SSL_CTX *ctx, const certshift_scion_store *store) {
    return attach(ctx, (struct judge){NULL, store, true});
}
