/* certshift's verdict on one chain, in either mode, and put in OpenSSL's terms. */
#include "internal.h"

static void add_certificate(certshift_request *request, X509 *certificate) {
    unsigned char *der = NULL;
    int len = i2d_X509(certificate, &der);
    /* If encoding failed, the input is empty. The request remembers that error, and verifying it then fails. */
    certshift_request_add_certs(request, der, len > 0 ? (size_t)len : 0);
    OPENSSL_free(der);
}

static certshift_request *make_request(const struct judge *judge, X509_STORE_CTX *store_ctx,
                                       struct connection *connection) {
    certshift_request *request = certshift_request_new();
    X509 *leaf = X509_STORE_CTX_get0_cert(store_ctx);
    STACK_OF(X509) *others =
        judge->replaces ? X509_STORE_CTX_get0_untrusted(store_ctx) : X509_STORE_CTX_get0_chain(store_ctx);
    add_certificate(request, leaf);
    for (int i = 0; i < sk_X509_num(others); i++)
        if (sk_X509_value(others, i) != leaf)
            add_certificate(request, sk_X509_value(others, i));
    /* The peer proves that it holds the key of the certificate that it sent, so a valid delta alone is not enough. */
    certshift_request_set_require_base(request, true);
    if (connection->expects_isd_as)
        certshift_request_set_isd_as(request, connection->isd_as);
    ERR_set_mark();
    const char *refusal = certshift_ssl_apply_settings(judge, store_ctx, certshift_ssl_of(store_ctx), request);
    ERR_pop_to_mark();
    if (refusal)
        certshift_ssl_object(connection, refusal, "");
    return request;
}

static bool set_verified_chain(X509_STORE_CTX *store_ctx, const certshift_path *path, struct issuer_cache *issuers) {
    STACK_OF(X509) *chain = sk_X509_new_null();
    bool whole = chain && X509_add_cert(chain, X509_STORE_CTX_get0_cert(store_ctx), X509_ADD_FLAG_UP_REF);
    for (size_t i = 1; whole && i < certshift_path_length(path); i++) {
        X509 *certificate = certshift_ssl_decode(issuers, certshift_path_cert(path, i));
        whole = certificate && X509_add_cert(chain, certificate, X509_ADD_FLAG_UP_REF);
        X509_free(certificate);
    }
    X509_STORE_CTX_set0_verified_chain(store_ctx, chain);
    return whole;
}

void certshift_ssl_point_at(X509_STORE_CTX *store_ctx, int depth) {
    X509 *certificate = sk_X509_value(X509_STORE_CTX_get0_chain(store_ctx), depth);
    X509_STORE_CTX_set_error_depth(store_ctx, certificate ? depth : 0);
    X509_STORE_CTX_set_current_cert(store_ctx, certificate ? certificate : X509_STORE_CTX_get0_cert(store_ctx));
}

static bool fail(X509_STORE_CTX *store_ctx, int code, size_t depth) {
    X509_STORE_CTX_set_error(store_ctx, code);
    certshift_ssl_point_at(store_ctx, (int)depth);
    return false;
}

static int error_code(certshift_status status, X509_STORE_CTX *store_ctx) {
    bool by_address = !X509_VERIFY_PARAM_get0_host(X509_STORE_CTX_get0_param(store_ctx), 0);
    return status == CERTSHIFT_HOST_MISMATCH && by_address ? X509_V_ERR_IP_ADDRESS_MISMATCH
                                                           : certshift_ssl_error_code(status);
}

/* Whether certshift has a rule for the signatures on this path that OpenSSL lacks. */
static bool checks_signatures(const certshift_path *path) {
    for (size_t i = 0; i < certshift_path_length(path); i++)
        if (certshift_path_verified_algorithm(path, i, CERTSHIFT_SIGNATURE_CONVENTIONAL) ||
            certshift_path_verified_algorithm(path, i, CERTSHIFT_SIGNATURE_ALTERNATIVE))
            return true;
    return false;
}

/* Whether certshift must check the CRLs in OpenSSL's store. In augment mode OpenSSL has checked them already, which
 * is enough for a conventional chain. And if the application's callback let a missing CRL pass, we do not demand it. */
static bool needs_store_crls(const struct judge *judge, X509_STORE_CTX *store_ctx, const certshift_report *report) {
    if (!(X509_VERIFY_PARAM_get_flags(X509_STORE_CTX_get0_param(store_ctx)) & X509_V_FLAG_CRL_CHECK))
        return false;
    return judge->replaces || (checks_signatures(certshift_report_path(report, CERTSHIFT_PAIRED_BASE)) &&
                               !certshift_ssl_complaints(store_ctx).lacks_crl);
}

/* Verifies up to three times: to find the path, then with the CRLs of that path's issuers, and then, if it still
 * fails, with the SCTs from the handshake. */
static certshift_status verify(const struct judge *judge, X509_STORE_CTX *store_ctx, certshift_request *request,
                               struct connection *connection, bool may_wait) {
    SSL *ssl = certshift_ssl_of(store_ctx);
    certshift_status status = certshift_ssl_judge(judge, request, connection);
    if (needs_store_crls(judge, store_ctx, connection->report)) {
        if (!certshift_ssl_add_store_crls(store_ctx, connection->report, judge->crls, request)) {
            certshift_ssl_object(connection, "a CRL in OpenSSL's store cannot be used: ", certshift_last_error());
            return CERTSHIFT_REVOCATION_UNKNOWN;
        }
        status = certshift_ssl_judge(judge, request, connection);
    }
    /* This is a last resort: if we ask OpenSSL for SCTs this early, its own CT check misses the embedded ones. */
    if (status != CERTSHIFT_OK && ssl && !may_wait && certshift_verifier_checks(judge->verifier, "ct")) {
        certshift_ssl_add_delivered_scts(ssl, request);
        status = certshift_ssl_judge(judge, request, connection);
    }
    return status;
}

/* The delta certificate must match the expected names too. OpenSSL may not know the delta's type of key, so the
 * copy that it checks is given the leaf's key. */
static int check_delta_identity(X509_STORE_CTX *store_ctx, const certshift_path *path) {
    X509 *delta = certshift_ssl_decode(NULL, certshift_path_cert(path, 0));
    bool usable = delta && X509_set_pubkey(delta, X509_get0_pubkey(X509_STORE_CTX_get0_cert(store_ctx)));
    int code = usable ? certshift_ssl_check_identity(X509_STORE_CTX_get0_param(store_ctx), delta)
                      : X509_V_ERR_APPLICATION_VERIFICATION;
    X509_free(delta);
    return code;
}

/* Checks those of OpenSSL's settings that a certshift request cannot express, and gives an X509_V_ERR_ code. In
 * augment mode OpenSSL has checked the leaf against them already. */
static int check_remaining_settings(const struct judge *judge, X509_STORE_CTX *store_ctx,
                                    const certshift_report *report, size_t *depth) {
    const certshift_path *delta = certshift_report_path(report, CERTSHIFT_PAIRED_DELTA);
    X509_VERIFY_PARAM *parameters = X509_STORE_CTX_get0_param(store_ctx);
    int code =
        judge->replaces ? certshift_ssl_check_identity(parameters, X509_STORE_CTX_get0_cert(store_ctx)) : X509_V_OK;
    *depth = 0;
    if (judge->replaces && !X509_STORE_CTX_get0_chain(store_ctx)) {
        if (!set_verified_chain(store_ctx, certshift_report_path(report, CERTSHIFT_PAIRED_BASE), judge->issuers))
            return X509_V_ERR_APPLICATION_VERIFICATION;
        if (code == X509_V_OK && X509_VERIFY_PARAM_get_flags(parameters) & X509_V_FLAG_X509_STRICT)
            code = certshift_ssl_check_strictly(X509_STORE_CTX_get0_chain(store_ctx), depth);
    }
    bool request_has_hosts = HOSTS_ARE_READABLE && judge->replaces;
    return code == X509_V_OK && delta && !request_has_hosts ? check_delta_identity(store_ctx, delta) : code;
}

static bool conclude(const struct judge *judge, X509_STORE_CTX *store_ctx, struct connection *connection) {
    size_t depth;
    /* A key that OpenSSL does not know leaves entries in the error queue, though its certificate parses. */
    ERR_set_mark();
    int code = check_remaining_settings(judge, store_ctx, connection->report, &depth);
    ERR_pop_to_mark();
    if (code == X509_V_OK)
        return true;
    certshift_ssl_object(connection,
                         "the chain does not meet OpenSSL's settings: ", X509_verify_cert_error_string(code));
    return fail(store_ctx, code, depth);
}

bool certshift_ssl_decide(struct judge judge, X509_STORE_CTX *store_ctx, struct connection *connection, bool may_wait) {
    /* Augment mode relies on OpenSSL's validation of the path. If that failed and the application's callback let it
     * pass, certshift validates the whole path itself, as in replace mode. */
    struct complaints overruled =
        judge.replaces ? (struct complaints){X509_V_OK, false, false} : certshift_ssl_complaints(store_ctx);
    judge.replaces = judge.replaces || overruled.unproven;
    certshift_request *request = make_request(&judge, store_ctx, connection);
    bool needs_staple = judge.stapling && !SSL_is_server(certshift_ssl_of(store_ctx));
    if (needs_staple && !may_wait)
        certshift_ssl_object(
            connection, "the status callback or type was changed after attaching, so certshift cannot see the staple",
            "");
    certshift_status status = connection->objection[0] ? CERTSHIFT_INVALID_ARGUMENT
                                                       : verify(&judge, store_ctx, request, connection, may_wait);
    const certshift_path *path = certshift_report_path(connection->report, CERTSHIFT_PAIRED_BASE);

    /* A chain that may lack only SCTs or a staple passes for now. The status callback verifies all of it again. */
    certshift_status own = certshift_path_status(path);
    bool may_pass_later = own == CERTSHIFT_OK || (needs_staple && own == CERTSHIFT_REVOCATION_UNKNOWN);
    bool waits = may_wait && (status != CERTSHIFT_OK || needs_staple) && !connection->objection[0] && may_pass_later;
    bool ok = status == CERTSHIFT_OK || waits
                  ? conclude(&judge, store_ctx, connection)
                  : fail(store_ctx, error_code(status, store_ctx), certshift_path_failed_index(path));
    if (ok && overruled.code != X509_V_OK)
        certshift_ssl_object(connection, "the application's callback overruled OpenSSL: ",
                             X509_verify_cert_error_string(overruled.code));
    if (ok && waits) {
        connection->waiting = request;
        connection->waiting_replaces = judge.replaces;
    } else {
        certshift_request_free(request);
    }
    return ok;
}
