/* What OpenSSL tells the verify callback in augment mode.
 *
 * A complaint is an error that OpenSSL reports there. We clear those about critical extensions that certshift
 * handles. The others are recorded, because the application's callback may overrule them. nginx's always does. */
#include "internal.h"

/* An ex_data slot of X509_STORE_CTX. Its pointer holds the complaints as bits, so nothing is allocated. */
static CRYPTO_ONCE once = CRYPTO_ONCE_STATIC_INIT;
static int slot = -1;
enum { UNPROVEN = 1, LACKS_CRL = 2, CODE_SHIFT = 2 };

static void reserve_slot(void) {
    slot = X509_STORE_CTX_get_ex_new_index(0, NULL, NULL, NULL, NULL);
}

static bool has_slot(void) {
    return CRYPTO_THREAD_run_once(&once, reserve_slot) && slot >= 0;
}

static bool is_about_missing_crl(int code) {
    return code == X509_V_ERR_UNABLE_TO_GET_CRL || code == X509_V_ERR_CRL_NOT_YET_VALID ||
           code == X509_V_ERR_CRL_HAS_EXPIRED || code == X509_V_ERR_DIFFERENT_CRL_SCOPE;
}

/* Whether the chain still leads to a trusted root by valid signatures. Applications excuse these on
 * purpose: a device has no clock, say, or checks the names itself. */
static bool leaves_chain_proven(int code) {
    return is_about_missing_crl(code) || code == X509_V_ERR_CERT_NOT_YET_VALID || code == X509_V_ERR_CERT_HAS_EXPIRED ||
           code == X509_V_ERR_HOSTNAME_MISMATCH || code == X509_V_ERR_EMAIL_MISMATCH ||
           code == X509_V_ERR_IP_ADDRESS_MISMATCH || code == X509_V_ERR_INVALID_PURPOSE;
}

struct complaints certshift_ssl_complaints(X509_STORE_CTX *store_ctx) {
    uintptr_t packed = has_slot() ? (uintptr_t)X509_STORE_CTX_get_ex_data(store_ctx, slot) : 0;
    struct complaints noted = {(int)(packed >> CODE_SHIFT), packed & UNPROVEN, packed & LACKS_CRL};
    /* An error that we did not record is still in the X509_STORE_CTX, unless the application has cleared it. */
    int standing = X509_STORE_CTX_get_error(store_ctx);
    if (standing != X509_V_OK)
        noted = (struct complaints){standing, noted.unproven || !leaves_chain_proven(standing),
                                    noted.lacks_crl || is_about_missing_crl(standing)};
    return noted;
}

static bool is_handled(const certshift_verifier *verifier, X509 *certificate, int index) {
    char oid[80];
    X509_EXTENSION *extension = (X509_EXTENSION *)X509_get_ext(certificate, index);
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
        excused = is_handled(verifier, certificate, i);
    return excused;
}

bool certshift_ssl_hear_complaint(const certshift_verifier *verifier, X509_STORE_CTX *store_ctx) {
    if (!has_slot())
        return false;
    if (is_excused(verifier, store_ctx)) {
        /* An earlier error, which the application let pass, has to stay in the result. */
        X509_STORE_CTX_set_error(store_ctx,
                                 (int)((uintptr_t)X509_STORE_CTX_get_ex_data(store_ctx, slot) >> CODE_SHIFT));
        return true;
    }
    struct complaints all = certshift_ssl_complaints(store_ctx);
    uintptr_t packed =
        (uintptr_t)all.code << CODE_SHIFT | (all.unproven ? UNPROVEN : 0u) | (all.lacks_crl ? LACKS_CRL : 0u);
    X509_STORE_CTX_set_ex_data(store_ctx, slot, (void *)packed);
    return false;
}
