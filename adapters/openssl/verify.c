/* The two ways in which OpenSSL hands us a chain: the callback that attaching installs, and the
 * application's own verify callback. */
#include "internal.h"

#include <stdio.h>

static void record_openssls_refusal(X509_STORE_CTX *store_ctx, struct connection *connection) {
    char start[64];
    snprintf(start, sizeof start,
             "OpenSSL refused the certificate at depth %d: ", X509_STORE_CTX_get_error_depth(store_ctx));
    certshift_ssl_object(connection, start, X509_verify_cert_error_string(X509_STORE_CTX_get_error(store_ctx)));
}

static int augmenting_callback(int ok, X509_STORE_CTX *store_ctx) {
    const struct connection *connection = certshift_ssl_connection(certshift_ssl_of(store_ctx));
    /* An observer has no verifier here, and so takes back no complaint. */
    if (!ok && certshift_ssl_hear_complaint(connection->verifier, store_ctx))
        return 1;
    return connection->application_callback(ok, store_ctx);
}

static bool let_openssl_verify(const struct judge *judge, X509_STORE_CTX *store_ctx, struct connection *connection) {
    connection->verifier = judge->observes ? NULL : judge->verifier;
    connection->application_callback = X509_STORE_CTX_get_verify_cb(store_ctx);
    X509_STORE_CTX_set_verify_cb(store_ctx, augmenting_callback);
    int verified = X509_verify_cert(store_ctx);
    X509_STORE_CTX_set_verify_cb(store_ctx, connection->application_callback);
    if (verified <= 0)
        record_openssls_refusal(store_ctx, connection);
    return verified > 0;
}

/* Calls the application's verify callback. It may still refuse the chain, for example because it pins a key, but
 * it cannot accept a chain that we refuse. */
static bool consult_application(bool accepted, X509_STORE_CTX *store_ctx, struct connection *connection,
                                bool has_seen_chain) {
    X509_STORE_CTX_verify_cb callback = X509_STORE_CTX_get_verify_cb(store_ctx);
    if (!accepted) {
        int code = X509_STORE_CTX_get_error(store_ctx);
        callback(0, store_ctx);
        X509_STORE_CTX_set_error(store_ctx, code);
        return false;
    }
    for (int depth = sk_X509_num(X509_STORE_CTX_get0_chain(store_ctx)) - 1; !has_seen_chain && depth >= 0; depth--) {
        certshift_ssl_point_at(store_ctx, depth);
        if (callback(1, store_ctx) > 0)
            continue;
        if (X509_STORE_CTX_get_error(store_ctx) == X509_V_OK)
            X509_STORE_CTX_set_error(store_ctx, X509_V_ERR_APPLICATION_VERIFICATION);
        certshift_ssl_object(connection, "the application's verify callback refused the chain", "");
        return false;
    }
    return true;
}

static bool verify_chain(const struct judge *judge, X509_STORE_CTX *store_ctx, SSL *ssl,
                         struct connection *connection) {
    if (!judge->replaces && !let_openssl_verify(judge, store_ctx, connection))
        return false;
    bool accepted = certshift_ssl_decide(*judge, store_ctx, connection, certshift_ssl_can_wait_for_status(ssl));
    if (!consult_application(accepted, store_ctx, connection, !judge->replaces)) {
        certshift_request_free(connection->waiting);
        connection->waiting = NULL;
        return false;
    }
    if (!connection->waiting) {
        certshift_ssl_note_outcome(connection, judge, CERTSHIFT_OK);
        certshift_ssl_mark_session(ssl, connection, judge);
        return true;
    }
    connection->result_if_logged = X509_STORE_CTX_get_error(store_ctx);
    /* The session copies the verify result now. With SSL_VERIFY_NONE a later failure does not end the handshake, so
     * the session must not record a success that the status callback has yet to confirm. */
    if (SSL_get_verify_mode(ssl) == SSL_VERIFY_NONE)
        X509_STORE_CTX_set_error(store_ctx, judge->stapling ? X509_V_ERR_OCSP_VERIFY_NEEDED : X509_V_ERR_NO_VALID_SCTS);
    return true;
}

/* OpenSSL's verdict stands, and ours is only noted. */
static bool observe_chain(const struct judge *judge, X509_STORE_CTX *store_ctx, SSL *ssl,
                          struct connection *connection) {
    bool verified = let_openssl_verify(judge, store_ctx, connection), accepted = false;
    int code = X509_STORE_CTX_get_error(store_ctx), depth = X509_STORE_CTX_get_error_depth(store_ctx);
    if (verified || judge->replaces) {
        connection->objection[0] = '\0';
        accepted = certshift_ssl_decide(*judge, store_ctx, connection, certshift_ssl_can_wait_for_status(ssl));
    }
    if (!connection->waiting) {
        certshift_status refusal = certshift_ssl_refusal(connection, X509_STORE_CTX_get_error(store_ctx));
        certshift_ssl_note_outcome(connection, judge, accepted ? CERTSHIFT_OK : refusal);
        certshift_ssl_mark_session(ssl, connection, judge);
    }
    X509_STORE_CTX_set_error(store_ctx, code);
    certshift_ssl_point_at(store_ctx, depth);
    return verified;
}

int certshift_ssl_verify_chain(X509_STORE_CTX *store_ctx, void *argument) {
    const struct attachment *attachment = argument;
    SSL *ssl = certshift_ssl_of(store_ctx);
    struct connection *connection = certshift_ssl_connection(ssl);
    struct judge judge;
    if (!connection || !certshift_ssl_appoint(attachment->trust, &judge)) {
        X509_STORE_CTX_set_error(store_ctx, X509_V_ERR_OUT_OF_MEM);
        return 0;
    }
    judge.crls = attachment->crls;
    judge.issuers = attachment->issuers;
    certshift_ssl_start_verdict(connection, ssl);
    connection->judged_by_attachment = connection->consulting = true;
    bool accepted = (judge.observes ? observe_chain : verify_chain)(&judge, store_ctx, ssl, connection);
    if (!accepted && !judge.observes)
        certshift_ssl_note_outcome(connection, &judge,
                                   certshift_ssl_refusal(connection, X509_STORE_CTX_get_error(store_ctx)));
    connection->consulting = false;
    certshift_ssl_dismiss(&judge);
    return accepted;
}

int certshift_openssl_verify_callback(const certshift_verifier *verifier, int preverify_ok, X509_STORE_CTX *store_ctx) {
    if (!store_ctx)
        return 0;
    if (!preverify_ok && certshift_ssl_hear_complaint(verifier, store_ctx))
        return 1;
    /* OpenSSL reports success for the leaf last, so the chain is complete then. Later calls about policies pass 2. */
    bool is_last = preverify_ok == 1 && X509_STORE_CTX_get_error_depth(store_ctx) == 0 &&
                   !X509_STORE_CTX_get0_parent_ctx(store_ctx);
    if (preverify_ok && !is_last)
        return 1;
    SSL *ssl = certshift_ssl_of(store_ctx);
    struct connection scratch = {0}, *connection = ssl ? certshift_ssl_connection(ssl) : &scratch;
    if (!connection) {
        X509_STORE_CTX_set_error(store_ctx, X509_V_ERR_OUT_OF_MEM);
        return 0;
    }
    if (connection->consulting)
        connection = &scratch;
    else if (ssl)
        certshift_ssl_start_verdict(connection, ssl);
    if (!preverify_ok)
        record_openssls_refusal(store_ctx, connection);
    bool ok = preverify_ok && certshift_ssl_decide((struct judge){.verifier = verifier}, store_ctx, connection, false);
    certshift_ssl_forget_verdict(&scratch);
    return ok;
}
