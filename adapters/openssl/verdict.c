/* Asks certshift, and puts its answer in OpenSSL's terms. */
#include "internal.h"

#include <openssl/ct.h>

certshift_status certshift_ssl_judge(const struct judge *judge, const certshift_request *request,
                                     struct connection *connection) {
    certshift_report_free(connection->report);
    if (judge->store)
        return certshift_scion_store_verify_chain(judge->store, request, &connection->report);
    if (judge->replaces)
        return certshift_verify(judge->verifier, request, &connection->report);
    return certshift_augment(judge->verifier, request, &connection->report);
}

static bool is_ct_failure(certshift_status status) {
    return status >= CERTSHIFT_SCT_ABSENT && status <= CERTSHIFT_CT_POLICY;
}

static const struct {
    certshift_status status;
    int code;
} CODES[] = {
    {CERTSHIFT_OK, X509_V_OK},
    {CERTSHIFT_BAD_SIGNATURE, X509_V_ERR_CERT_SIGNATURE_FAILURE},
    {CERTSHIFT_ALT_SIGNATURE_BAD, X509_V_ERR_CERT_SIGNATURE_FAILURE},
    {CERTSHIFT_NO_PATH, X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY},
    {CERTSHIFT_EXPIRED, X509_V_ERR_CERT_HAS_EXPIRED},
    {CERTSHIFT_NOT_YET_VALID, X509_V_ERR_CERT_NOT_YET_VALID},
    {CERTSHIFT_NOT_A_CA, X509_V_ERR_INVALID_CA},
    {CERTSHIFT_PATH_TOO_LONG, X509_V_ERR_CERT_CHAIN_TOO_LONG},
    {CERTSHIFT_KEY_USAGE, X509_V_ERR_INVALID_PURPOSE},
    {CERTSHIFT_PURPOSE, X509_V_ERR_INVALID_PURPOSE},
    {CERTSHIFT_NAME_CONSTRAINT, X509_V_ERR_PERMITTED_VIOLATION},
    {CERTSHIFT_POLICY, X509_V_ERR_NO_EXPLICIT_POLICY},
    {CERTSHIFT_UNKNOWN_CRITICAL_EXTENSION, X509_V_ERR_UNHANDLED_CRITICAL_EXTENSION},
    {CERTSHIFT_HOST_MISMATCH, X509_V_ERR_HOSTNAME_MISMATCH},
    {CERTSHIFT_REVOKED, X509_V_ERR_CERT_REVOKED},
    {CERTSHIFT_REVOCATION_UNKNOWN, X509_V_ERR_UNABLE_TO_GET_CRL},
};

int certshift_ssl_error_code(certshift_status status) {
    for (size_t i = 0; i < sizeof CODES / sizeof *CODES; i++)
        if (CODES[i].status == status)
            return CODES[i].code;
    return is_ct_failure(status) ? X509_V_ERR_NO_VALID_SCTS : X509_V_ERR_APPLICATION_VERIFICATION;
}

certshift_status certshift_ssl_refusal(const struct connection *connection, int code) {
    if (connection->report && certshift_report_status(connection->report) != CERTSHIFT_OK)
        return certshift_report_status(connection->report);
    for (size_t i = 0; code != X509_V_OK && i < sizeof CODES / sizeof *CODES; i++)
        if (CODES[i].code == code)
            return CODES[i].status;
    if (code == X509_V_ERR_IP_ADDRESS_MISMATCH || code == X509_V_ERR_EMAIL_MISMATCH)
        return CERTSHIFT_HOST_MISMATCH;
    return code == X509_V_ERR_APPLICATION_VERIFICATION ? CERTSHIFT_CALLBACK_FAILED : CERTSHIFT_NO_PATH;
}

void certshift_ssl_add_delivered_scts(SSL *ssl, certshift_request *request) {
    ERR_set_mark();
    const STACK_OF(SCT) *scts = SSL_get0_peer_scts(ssl);
    for (int i = 0; i < sk_SCT_num(scts); i++) {
        const SCT *sct = sk_SCT_value(scts, i);
        unsigned char *encoded = NULL;
        int len = SCT_get_source(sct) == SCT_SOURCE_TLS_EXTENSION ? i2o_SCT(sct, &encoded) : 0;
        if (len > 0)
            certshift_request_add_scts(request, encoded, (size_t)len);
        OPENSSL_free(encoded);
    }
    ERR_pop_to_mark();

    unsigned char *response = NULL;
    long len = SSL_get_tlsext_status_ocsp_resp(ssl, &response);
    if (response && len > 0)
        certshift_request_add_ocsp_scts(request, response, (size_t)len);
}
