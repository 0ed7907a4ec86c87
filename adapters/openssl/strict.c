/* X509_V_FLAG_X509_STRICT in replace mode: the rules of RFC 5280 for CAs that OpenSSL 3.0 checks
 * under that flag. OpenSSL cannot be asked, as it builds no chain over keys that it does not know. */
#include "internal.h"

static bool is_critical(X509 *certificate, int nid) {
    int index = X509_get_ext_by_NID(certificate, nid, -1);
    return index >= 0 && X509_EXTENSION_get_critical(X509_get_ext(certificate, index));
}

static bool has(X509 *certificate, int nid) {
    return X509_get_ext_by_NID(certificate, nid, -1) >= 0;
}

static int check_names(X509 *certificate, bool is_ca, bool signs_crls) {
    GENERAL_NAMES *names = X509_get_ext_d2i(certificate, NID_subject_alt_name, NULL, NULL);
    int count = sk_GENERAL_NAME_num(names);
    GENERAL_NAMES_free(names);
    if (X509_NAME_entry_count(X509_get_issuer_name(certificate)) == 0)
        return X509_V_ERR_ISSUER_NAME_EMPTY;
    if (X509_NAME_entry_count(X509_get_subject_name(certificate)) == 0) {
        if (is_ca || signs_crls || count < 0)
            return X509_V_ERR_SUBJECT_NAME_EMPTY;
        if (!is_critical(certificate, NID_subject_alt_name))
            return X509_V_ERR_EMPTY_SUBJECT_SAN_NOT_CRITICAL;
    }
    return count == 0 ? X509_V_ERR_EMPTY_SUBJECT_ALT_NAME : X509_V_OK;
}

/* certshift has already refused a critical key identifier. */
static int check_certificate(X509 *certificate, bool is_issuer, bool is_anchor) {
    bool is_ca = X509_get_extension_flags(certificate) & EXFLAG_CA;
    uint32_t usage = has(certificate, NID_key_usage) ? X509_get_key_usage(certificate) : 0;
    if (is_issuer && !is_ca)
        return X509_V_ERR_INVALID_CA;
    if (X509_get_pathlen(certificate) >= 0 && !is_ca)
        return X509_V_ERR_PATHLEN_INVALID_FOR_NON_CA;
    if (X509_get_pathlen(certificate) >= 0 && !(usage & KU_KEY_CERT_SIGN))
        return X509_V_ERR_PATHLEN_WITHOUT_KU_KEY_CERT_SIGN;
    if (is_ca && !is_critical(certificate, NID_basic_constraints))
        return X509_V_ERR_CA_BCONS_NOT_CRITICAL;
    if (is_ca && !has(certificate, NID_key_usage))
        return X509_V_ERR_CA_CERT_MISSING_KEY_USAGE;
    if (!is_ca && (usage & KU_KEY_CERT_SIGN))
        return has(certificate, NID_basic_constraints) ? X509_V_ERR_KU_KEY_CERT_SIGN_INVALID_FOR_NON_CA
                                                       : X509_V_ERR_INVALID_CA;
    if (!is_anchor && X509_get_version(certificate) >= X509_VERSION_3 &&
        !has(certificate, NID_authority_key_identifier))
        return X509_V_ERR_MISSING_AUTHORITY_KEY_IDENTIFIER;
    if (is_ca && !has(certificate, NID_subject_key_identifier))
        return X509_V_ERR_MISSING_SUBJECT_KEY_IDENTIFIER;
    return check_names(certificate, is_ca, usage & KU_CRL_SIGN);
}

int certshift_ssl_check_strictly(STACK_OF(X509) * chain, size_t *depth) {
    int length = sk_X509_num(chain), code = X509_V_OK;
    /* As in OpenSSL, a certificate that is trusted by itself is exempt. */
    for (int i = 0; length > 1 && code == X509_V_OK && i < length; i++) {
        code = check_certificate(sk_X509_value(chain, i), i > 0, i == length - 1);
        *depth = (size_t)i;
    }
    return code;
}
