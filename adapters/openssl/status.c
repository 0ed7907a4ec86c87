/* A server's stapled OCSP response, and SCTs that come outside its certificate.
 *
 * In TLS 1.2 the stapled response arrives after the chain is verified. So a chain whose own path is
 * valid passes for the moment, and the status callback gives the final verdict. */
#include "internal.h"

static int finish_verdict(SSL *ssl, const struct attachment *attachment) {
    struct connection *connection = certshift_ssl_connection(ssl);
    if (!connection || !connection->waiting)
        return connection ? 1 : -1;
    struct judge judge;
    if (!certshift_ssl_appoint(attachment->trust, &judge))
        return -1;
    certshift_request *request = connection->waiting;
    connection->waiting = NULL;
    if (certshift_verifier_checks(judge.verifier, "ct"))
        certshift_ssl_add_delivered_scts(ssl, request);
    if (judge.stapling) {
        unsigned char *response = NULL;
        long len = SSL_get_tlsext_status_ocsp_resp(ssl, &response);
        certshift_request_add_staple(request, response, response && len > 0 ? (size_t)len : 0,
                                     judge.stapling & CERTSHIFT_OPENSSL_REQUIRE_STAPLE);
    }
    judge.replaces = connection->waiting_replaces;
    certshift_status status = certshift_ssl_judge(&judge, request, connection);
    certshift_ssl_note_outcome(connection, &judge, status);
    if (status == CERTSHIFT_OK || judge.observes)
        certshift_ssl_mark_session(ssl, connection, &judge);
    if (status != CERTSHIFT_OK)
        connection->objection[0] = '\0';
    certshift_ssl_dismiss(&judge);
    certshift_request_free(request);
    if (judge.observes)
        return 1;
    SSL_set_verify_result(ssl,
                          status == CERTSHIFT_OK ? connection->result_if_logged : certshift_ssl_error_code(status));
    return status == CERTSHIFT_OK || SSL_get_verify_mode(ssl) == SSL_VERIFY_NONE;
}

static int on_status(SSL *ssl, void *argument) {
    const struct attachment *attachment = certshift_ssl_attachment(SSL_get_SSL_CTX(ssl));
    int (*earlier)(SSL *, void *) = attachment ? attachment->earlier_status_callback : NULL;
    if (SSL_is_server(ssl))
        return earlier ? earlier(ssl, argument) : SSL_TLSEXT_ERR_NOACK;
    int verdict = attachment ? finish_verdict(ssl, attachment) : -1;
    return verdict == 1 && earlier ? earlier(ssl, argument) : verdict;
}

bool certshift_ssl_can_wait_for_status(SSL *ssl) {
    int (*installed)(SSL *, void *) = NULL;
    SSL_CTX_get_tlsext_status_cb(SSL_get_SSL_CTX(ssl), &installed);
    return !SSL_is_server(ssl) && installed == on_status && SSL_get_tlsext_status_type(ssl) == TLSEXT_STATUSTYPE_ocsp;
}

bool certshift_ssl_ask_for_status(SSL_CTX *ctx, struct attachment *attachment, bool with_scts) {
    /* In permissive mode OpenSSL asks the server for SCTs, and never fails the handshake over them. */
    if (with_scts && !SSL_CTX_ct_is_enabled(ctx) && !SSL_CTX_enable_ct(ctx, SSL_CT_VALIDATION_PERMISSIVE))
        return false;
    SSL_CTX_get_tlsext_status_cb(ctx, &attachment->earlier_status_callback);
    return SSL_CTX_set_tlsext_status_type(ctx, TLSEXT_STATUSTYPE_ocsp) && SSL_CTX_set_tlsext_status_cb(ctx, on_status);
}
