/* The verification of one chain, in either mode. */
#include "internal.h"

static void add_certificate(certshift_request *request, X509 *certificate) {
    unsigned char *der = NULL;
    int len = i2d_X509(certificate, &der);
    /* An empty input poisons the request, so a failure here is not lost. */
    certshift_request_add_certs(request, der, len > 0 ? (size_t)len : 0);
    OPENSSL_free(der);
}

static certshift_request *make_request(const struct judge *judge, X509_STORE_CTX *store_ctx,
                                       struct connection *connection) {
    certshift_request *request = certshift_request_new();
    X509 *leaf = X509_STORE_CTX_get0_cert(store_ctx);
    STACK_OF(X509) *others = judge->replaces ? X509_STORE_CTX_get0_untrusted(store_ctx) : X509_STORE_CTX_get0_chain(store_ctx);
    add_certificate(request, leaf);
    for (int i = 0; i < sk_X509_num(others); i++)
        if (sk_X509_value(others, i) != leaf)
            add_certificate(request, sk_X509_value(others, i));
    /* The handshake proves the base's key, and no other. */
    certshift_request_set_require_base(request, true);
    if (connection->expects_isd_as)
        certshift_request_set_isd_as(request, connection->isd_as);
    ERR_set_mark();
    connection->refusal = certshift_ssl_apply_settings(judge, store_ctx, certshift_ssl_of(store_ctx), request);
    ERR_pop_to_mark();
    return request;
}

static bool set_verified_chain(X509_STORE_CTX *store_ctx, const certshift_path *path) {
    STACK_OF(X509) *chain = sk_X509_new_null();
    bool whole = chain && X509_add_cert(chain, X509_STORE_CTX_get0_cert(store_ctx), X509_ADD_FLAG_UP_REF);
    /* A key that OpenSSL does not know leaves errors behind, though the certificate parses. */
    ERR_set_mark();
    for (size_t i = 1; whole && i < certshift_path_length(path); i++) {
        size_t len;
        const uint8_t *der = certshift_cert_der(certshift_path_cert(path, i), &len);
        X509 *certificate = d2i_X509(NULL, &der, (long)len);
        whole = certificate && X509_add_cert(chain, certificate, X509_ADD_FLAG_UP_REF);
        X509_free(certificate);
    }
    ERR_pop_to_mark();
    X509_STORE_CTX_set0_verified_chain(store_ctx, chain);
    return whole;
}

static void point_at(X509_STORE_CTX *store_ctx, int depth) {
    X509 *certificate = sk_X509_value(X509_STORE_CTX_get0_chain(store_ctx), depth);
    X509_STORE_CTX_set_error_depth(store_ctx, certificate ? depth : 0);
    X509_STORE_CTX_set_current_cert(store_ctx, certificate ? certificate : X509_STORE_CTX_get0_cert(store_ctx));
}

static int fail(X509_STORE_CTX *store_ctx, int code, size_t depth) {
    X509_STORE_CTX_set_error(store_ctx, code);
    point_at(store_ctx, (int)depth);
    return 0;
}

static int error_code(certshift_status status, X509_STORE_CTX *store_ctx) {
    bool by_address = !X509_VERIFY_PARAM_get0_host(X509_STORE_CTX_get0_param(store_ctx), 0);
    return status == CERTSHIFT_HOST_MISMATCH && by_address ? X509_V_ERR_IP_ADDRESS_MISMATCH : certshift_ssl_error_code(status);
}

static int finish_replacing(X509_STORE_CTX *store_ctx, const certshift_path *path, struct connection *connection) {
    if (!set_verified_chain(store_ctx, path)) {
        connection->refusal = "OpenSSL cannot hold the verified chain";
        return fail(store_ctx, X509_V_ERR_APPLICATION_VERIFICATION, 0);
    }
    ERR_set_mark();
    int mismatch = certshift_ssl_check_identity(store_ctx);
    ERR_pop_to_mark();
    if (mismatch != X509_V_OK)
        connection->refusal = "the certificate does not fit the hosts, address or e-mail that OpenSSL was given";
    return mismatch == X509_V_OK || fail(store_ctx, mismatch, 0);
}

static int decide(const struct judge *judge, X509_STORE_CTX *store_ctx, struct connection *connection, bool may_wait) {
    SSL *ssl = certshift_ssl_of(store_ctx);
    certshift_request *request = make_request(judge, store_ctx, connection);
    if (connection->refusal) {
        certshift_request_free(request);
        return fail(store_ctx, X509_V_ERR_APPLICATION_VERIFICATION, 0);
    }
    certshift_status status = certshift_ssl_judge(judge, request, connection);
    /* Only in need: asked this early, OpenSSL forgets the embedded SCTs for its own CT check. */
    if (status != CERTSHIFT_OK && ssl && !may_wait && certshift_verifier_checks(judge->verifier, "ct")) {
        certshift_ssl_add_delivered_scts(ssl, request);
        status = certshift_ssl_judge(judge, request, connection);
    }
    const certshift_path *path = certshift_report_path(connection->report, CERTSHIFT_PAIRED_BASE);

    /* The status callback verifies it all again, so nothing is excused here. */
    bool waits = may_wait && status != CERTSHIFT_OK && certshift_path_status(path) == CERTSHIFT_OK;
    int ok = status == CERTSHIFT_OK || waits;
    if (!ok)
        fail(store_ctx, error_code(status, store_ctx), certshift_path_failed_index(path));
    else if (judge->replaces)
        ok = finish_replacing(store_ctx, path, connection);
    if (ok && waits)
        connection->waiting = request;
    else
        certshift_request_free(request);
    return ok;
}

static bool is_handled(const certshift_verifier *verifier, X509_EXTENSION *extension) {
    char oid[80];
    if (!X509_EXTENSION_get_critical(extension) || X509_supported_extension(extension))
        return true;
    int len = OBJ_obj2txt(oid, sizeof oid, X509_EXTENSION_get_object(extension), 1);
    return len > 0 && (size_t)len < sizeof oid && certshift_verifier_handles_extension(verifier, oid);
}

/* Whether OpenSSL's complaint is only about critical extensions that the verifier handles. */
static bool is_excused(const certshift_verifier *verifier, X509_STORE_CTX *store_ctx) {
    X509 *certificate = X509_STORE_CTX_get_current_cert(store_ctx);
    /* The path of a CRL's signer is not one that certshift will see. */
    bool excused = X509_STORE_CTX_get_error(store_ctx) == X509_V_ERR_UNHANDLED_CRITICAL_EXTENSION && certificate &&
                   !X509_STORE_CTX_get0_parent_ctx(store_ctx);
    for (int i = 0; excused && i < X509_get_ext_count(certificate); i++)
        excused = is_handled(verifier, X509_get_ext(certificate, i));
    return excused;
}

/* What the adapter's slot of a store context holds: the error that stood before an excused one. */
static CRYPTO_ONCE once = CRYPTO_ONCE_STATIC_INIT;
static int standing_error_slot = -1;

static void reserve_slot(void) {
    standing_error_slot = X509_STORE_CTX_get_ex_new_index(0, NULL, NULL, NULL, NULL);
}

/* Takes back an excused error, without wiping an earlier one that the application let pass. */
static int excuse(const certshift_verifier *verifier, int ok, X509_STORE_CTX *store_ctx) {
    if (ok || !CRYPTO_THREAD_run_once(&once, reserve_slot) || standing_error_slot < 0)
        return ok;
    if (!is_excused(verifier, store_ctx)) {
        X509_STORE_CTX_set_ex_data(store_ctx, standing_error_slot, (void *)(intptr_t)X509_STORE_CTX_get_error(store_ctx));
        return 0;
    }
    X509_STORE_CTX_set_error(store_ctx, (int)(intptr_t)X509_STORE_CTX_get_ex_data(store_ctx, standing_error_slot));
    return 1;
}

static int augmenting_callback(int ok, X509_STORE_CTX *store_ctx) {
    const struct connection *connection = certshift_ssl_connection(certshift_ssl_of(store_ctx));
    if (!ok && excuse(connection->verifier, ok, store_ctx))
        return 1;
    return connection->application_callback(ok, store_ctx);
}

/* A callback that pins a key, say, may still refuse the chain. It cannot accept one that we refuse. */
static int consult_application(int ok, X509_STORE_CTX *store_ctx, bool has_seen_chain) {
    X509_STORE_CTX_verify_cb callback = X509_STORE_CTX_get_verify_cb(store_ctx);
    if (!ok) {
        int code = X509_STORE_CTX_get_error(store_ctx);
        callback(0, store_ctx);
        X509_STORE_CTX_set_error(store_ctx, code);
    }
    for (int depth = sk_X509_num(X509_STORE_CTX_get0_chain(store_ctx)) - 1; ok && !has_seen_chain && depth >= 0; depth--) {
        point_at(store_ctx, depth);
        ok = callback(1, store_ctx) > 0;
    }
    if (!ok && X509_STORE_CTX_get_error(store_ctx) == X509_V_OK)
        X509_STORE_CTX_set_error(store_ctx, X509_V_ERR_APPLICATION_VERIFICATION);
    return ok;
}

int certshift_ssl_verify_chain(X509_STORE_CTX *store_ctx, void *attachment) {
    const struct judge *judge = &((struct attachment *)attachment)->judge;
    SSL *ssl = certshift_ssl_of(store_ctx);
    struct connection *connection = certshift_ssl_connection(ssl);
    if (!connection)
        return fail(store_ctx, X509_V_ERR_OUT_OF_MEM, 0);
    certshift_ssl_start_verdict(connection, ssl);
    if (!judge->replaces) {
        connection->verifier = judge->verifier;
        connection->application_callback = X509_STORE_CTX_get_verify_cb(store_ctx);
        X509_STORE_CTX_set_verify_cb(store_ctx, augmenting_callback);
        int verified = X509_verify_cert(store_ctx);
        X509_STORE_CTX_set_verify_cb(store_ctx, connection->application_callback);
        if (verified <= 0)
            return 0;
    }
    int ok = decide(judge, store_ctx, connection, certshift_ssl_can_wait_for_scts(ssl));
    connection->consulting = true;
    ok = consult_application(ok, store_ctx, !judge->replaces);
    connection->consulting = false;
    if (!ok) {
        certshift_request_free(connection->waiting);
        connection->waiting = NULL;
    } else if (connection->waiting) {
        connection->result_if_logged = X509_STORE_CTX_get_error(store_ctx);
        /* A session stores this result now, and here no later failure would end the session. */
        if (SSL_get_verify_mode(ssl) == SSL_VERIFY_NONE)
            X509_STORE_CTX_set_error(store_ctx, X509_V_ERR_NO_VALID_SCTS);
    }
    return ok;
}

int certshift_openssl_verify_callback(const certshift_verifier *verifier, int preverify_ok, X509_STORE_CTX *store_ctx) {
    if (!store_ctx)
        return 0;
    if (!preverify_ok)
        return excuse(verifier, preverify_ok, store_ctx);
    /* OpenSSL vouches for the leaf last. Then it may report on policies, with the value 2. */
    if (preverify_ok != 1 || X509_STORE_CTX_get_error_depth(store_ctx) != 0 || X509_STORE_CTX_get0_parent_ctx(store_ctx))
        return 1;
    SSL *ssl = certshift_ssl_of(store_ctx);
    struct connection scratch = {0}, *connection = ssl ? certshift_ssl_connection(ssl) : &scratch;
    if (!connection)
        return fail(store_ctx, X509_V_ERR_OUT_OF_MEM, 0);
    if (connection->consulting)
        connection = &scratch;
    else if (ssl)
        certshift_ssl_start_verdict(connection, ssl);
    int ok = decide(&(struct judge){verifier, NULL, false}, store_ctx, connection, false);
    certshift_ssl_forget_verdict(&scratch);
    return ok;
}
