/* Hooks into an SSL_CTX.
 *
 * In TLS 1.2 the stapled response arrives after the chain is verified. So on a client, a chain
 * whose own path is valid passes for the moment, and the status callback has the last word. */
#include "internal.h"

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
    if (SSL_CTX_get_verify_mode(ctx) == SSL_VERIFY_NONE)
        SSL_CTX_set_verify(ctx, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, SSL_CTX_get_verify_callback(ctx));
    bool ready = !certshift_verifier_checks(judge.verifier, "ct") || ask_for_scts(ctx, attachment);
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
