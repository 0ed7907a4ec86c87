/* Guards the handshakes in which our chain callback does not run: those that resume a session, and those in
 * which the application has replaced that callback with its own.
 *
 * OpenSSL has no hook for either, so we use two other callbacks. The security callback is asked about the
 * protocol version as a handshake starts, and about versions, ciphers or tickets between reading a
 * ClientHello and looking for its session. The info callback runs between any two messages. OpenSSL lets us read
 * both before we replace them, so ours can call the application's. */
#include "internal.h"

static void on_info(const SSL *ssl, int where, int value);

static void refuse(SSL *ssl, struct connection *connection, const char *why) {
    certshift_ssl_start_verdict(connection, ssl);
    certshift_ssl_object(connection, why, "");
    SSL_set_verify_result(ssl, X509_V_ERR_APPLICATION_VERIFICATION);
}

/* An info callback cannot return a failure. But the peer's Finished is still to come, and a
 * connection that is shut down reads nothing more. */
static void end_handshake(SSL *ssl) {
    SSL_set_shutdown(ssl, SSL_SENT_SHUTDOWN | SSL_RECEIVED_SHUTDOWN);
}

/* A client that gets a fatal alert forgets its session, so its next handshake is a full one. No call
 * sends one from here. But before the first ServerHello nothing is encrypted or waits to be written. */
static void write_first_alert(SSL *ssl) {
    static const uint8_t RECORD[] = {SSL3_RT_ALERT, 3, 3, 0, 2, SSL3_AL_FATAL, SSL_AD_HANDSHAKE_FAILURE};
    bool is_tls = !SSL_is_dtls(ssl) && SSL_get_rbio(ssl) && BIO_number_read(SSL_get_rbio(ssl)) > 0;
#if OPENSSL_VERSION_PREREQ(3, 2)
    is_tls = is_tls && SSL_is_tls(ssl);
#endif
    if (is_tls && SSL_get_finished(ssl, NULL, 0) == 0)
        BIO_write(SSL_get_wbio(ssl), RECORD, sizeof RECORD);
}

static bool observes(const SSL *ssl) {
    const struct attachment *attachment = certshift_ssl_attachment(SSL_get_SSL_CTX(ssl));
    return attachment && attachment->observes;
}

/* Once OpenSSL has processed the peer's chain, checks that certshift saw it too. False if the handshake must end. */
static bool require_verdict(SSL *ssl, struct connection *connection) {
    const struct connection *judged = certshift_ssl_judged_connection(ssl);
    if (!certshift_ssl_attachment(SSL_get_SSL_CTX(ssl)) || observes(ssl) || (judged && judged->judged_by_attachment))
        return true;
    refuse(ssl, connection,
           "SSL_CTX_set_cert_verify_callback was called after attaching, so certshift did not see the chain");
    return SSL_get_verify_mode(ssl) == SSL_VERIFY_NONE;
}

/* The application may set info callbacks at any time, so each call of the security callback puts ours back. */
static void stay_informed(SSL *ssl, struct connection *connection) {
    if (SSL_get_info_callback(ssl) != on_info) {
        connection->earlier_info_callback = SSL_get_info_callback(ssl);
        SSL_set_info_callback(ssl, on_info);
    }
}

static bool see_to_session(SSL *ssl, struct connection *connection, const struct attachment *attachment,
                           int operation) {
    const unsigned char *random;
    if (!SSL_is_server(ssl))
        return operation != SSL_SECOP_VERSION || SSL_get_state(ssl) != TLS_ST_BEFORE ||
               certshift_ssl_vet_offered_session(ssl, connection, attachment);
    if (SSL_client_hello_get0_random(ssl, &random) == 0)
        connection->resumption.prepared = false;
    else if (!connection->resumption.prepared)
        return connection->resumption.prepared = certshift_ssl_prepare_lookup(ssl, connection, attachment);
    return true;
}

static int on_security(const SSL *shared, const SSL_CTX *ctx, int operation, int bits, int nid, void *other,
                       void *data) {
    SSL *ssl = (SSL *)shared;
    const struct attachment *attachment = certshift_ssl_attachment(ssl ? SSL_get_SSL_CTX(ssl) : ctx);
    if (!attachment || !attachment->earlier_security_callback(ssl, ctx, operation, bits, nid, other, data))
        return 0;
    /* Skip questions about certificates and DH keys. Calls such as SSL_use_certificate ask them too, and a
     * ClientHello callback may make such a call before it has chosen the final SSL_CTX. */
    if (!ssl || ((unsigned)operation & SSL_SECOP_OTHER_TYPE) == SSL_SECOP_OTHER_CERT || operation == SSL_SECOP_TMP_DH)
        return 1;
    struct connection *connection = certshift_ssl_connection(ssl);
    if (!connection)
        return 0;
    stay_informed(ssl, connection);
    /* One context can serve both ends, and a client always has a chain to verify. */
    if (attachment->keeps_verify_mode && !attachment->observes && !SSL_is_server(ssl) &&
        SSL_get_verify_mode(ssl) == SSL_VERIFY_NONE)
        SSL_set_verify(ssl, SSL_VERIFY_PEER, SSL_get_verify_callback(ssl));
    /* The peer's signature is checked after its chain. Unlike end_handshake, this also stops QUIC. */
    return operation == SSL_SECOP_SIGALG_CHECK ? require_verdict(ssl, connection)
                                               : see_to_session(ssl, connection, attachment, operation);
}

static bool has_just_read_chain(const SSL *ssl) {
    OSSL_HANDSHAKE_STATE state = SSL_get_state(ssl);
    bool is_chain = state == TLS_ST_CR_CERT || state == TLS_ST_SR_CERT;
#if OPENSSL_VERSION_PREREQ(3, 2)
    is_chain = is_chain || state == TLS_ST_CR_COMP_CERT || state == TLS_ST_SR_COMP_CERT;
#endif
    return is_chain && SSL_get0_peer_certificate(ssl);
}

/* The state is that of the message that has just been processed. */
static void between_messages(SSL *ssl, struct connection *connection) {
    if (SSL_get_state(ssl) == TLS_ST_SR_CLNT_HELLO) {
        connection->resumption.prepared = false;
        if (!certshift_ssl_settle_session(ssl, connection) && !observes(ssl)) {
            refuse(ssl, connection, "the client resumed a session that was made under other trust");
            write_first_alert(ssl);
            end_handshake(ssl);
        }
    } else if (has_just_read_chain(ssl) && !require_verdict(ssl, connection)) {
        end_handshake(ssl);
    }
}

/* The callback that OpenSSL would have called without us. */
static info_callback displaced_info_callback(const SSL *ssl, const struct connection *connection) {
    const struct attachment *attachment = certshift_ssl_attachment(SSL_get_SSL_CTX(ssl));
    info_callback of_context = SSL_CTX_get_info_callback(SSL_get_SSL_CTX(ssl));
    if (connection->earlier_info_callback)
        return connection->earlier_info_callback;
    return of_context == on_info && attachment ? attachment->earlier_info_callback : of_context;
}

static void on_info(const SSL *shared, int where, int value) {
    SSL *ssl = (SSL *)shared;
    struct connection *connection = certshift_ssl_connection(ssl);
    if (!connection) {
        end_handshake(ssl);
        return;
    }
    if (connection->informing) {
        /* The application set its callback after attaching, and that one has called ours as its predecessor.
         * So call only our own predecessor, or the two would call each other for ever. */
        const struct attachment *attachment = certshift_ssl_attachment(SSL_get_SSL_CTX(ssl));
        if (attachment && attachment->earlier_info_callback)
            attachment->earlier_info_callback(ssl, where, value);
        return;
    }
    if (where & SSL_CB_LOOP)
        between_messages(ssl, connection);
    info_callback displaced = displaced_info_callback(ssl, connection);
    connection->informing = true;
    if (displaced)
        displaced(ssl, where, value);
    connection->informing = false;
}

void certshift_ssl_watch(SSL_CTX *ctx, struct attachment *attachment) {
    attachment->earlier_security_callback = SSL_CTX_get_security_callback(ctx);
    SSL_CTX_set_security_callback(ctx, on_security);
    /* For a connection that comes here from a context that is not attached. */
    attachment->earlier_info_callback = SSL_CTX_get_info_callback(ctx);
    SSL_CTX_set_info_callback(ctx, on_info);
}
