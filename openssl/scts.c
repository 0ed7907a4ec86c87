/* SCTs that come outside the certificate, on a client.
 *
 * In TLS 1.2 the stapled response arrives after the chain is verified. So a chain whose own path is
 * valid passes for the moment, and the status callback has the last word. */
#include "internal.h"

static int finish_with_scts(SSL *ssl, const struct attachment *attachment) {
    struct connection *connection = certshift_ssl_connection(ssl);
    if (!connection || !connection->waiting)
        return connection ? 1 : -1;
    struct judge judge;
    if (!certshift_ssl_appoint(attachment->trust, &judge))
        return -1;
    certshift_request *request = connection->waiting;
    connection->waiting = NULL;
    certshift_ssl_add_delivered_scts(ssl, request);
    judge.replaces = connection->waiting_replaces;
    certshift_status status = certshift_ssl_judge(&judge, request, connection);
    if (status == CERTSHIFT_OK)
        certshift_ssl_mark_session(ssl, connection, &judge);
    else
        connection->objection[0] = '\0';
    certshift_ssl_dismiss(&judge);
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

bool certshift_ssl_ask_for_scts(SSL_CTX *ctx, struct attachment *attachment) {
    /* Permissive: OpenSSL only fetches them. */
    if (!SSL_CTX_ct_is_enabled(ctx) && !SSL_CTX_enable_ct(ctx, SSL_CT_VALIDATION_PERMISSIVE))
        return false;
    SSL_CTX_get_tlsext_status_cb(ctx, &attachment->earlier_status_callback);
    return SSL_CTX_set_tlsext_status_cb(ctx, on_status);
}
