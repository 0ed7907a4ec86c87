/* OpenSSL's verification settings: each is honoured or refused, and none is ignored. */
#include "internal.h"

/* The flags that replace mode honours. certshift always acts as if TRUSTED_FIRST and PARTIAL_CHAIN were set. */
#define PATH_FLAGS (X509_V_FLAG_USE_CHECK_TIME | X509_V_FLAG_TRUSTED_FIRST | X509_V_FLAG_PARTIAL_CHAIN | X509_V_FLAG_X509_STRICT)
#define CRL_FLAGS (X509_V_FLAG_CRL_CHECK | X509_V_FLAG_CRL_CHECK_ALL | X509_V_FLAG_EXTENDED_CRL_SUPPORT | X509_V_FLAG_USE_DELTAS)
/* Level 2 asks for 112 bits of security, and certshift accepts no weaker key or hash. */
#define HONOURED_SECURITY_LEVEL 2

/* OpenSSL has no getter for this. But adding an invalid TLSA record gives -1 if DANE is off, and 0 if it is on. */
static bool uses_dane(SSL *ssl) {
    static const unsigned char NOTHING[1];
    return ssl && SSL_dane_tlsa_add(ssl, 0xff, 0, 0, NOTHING, 0) >= 0;
}

static const char *refuse_what_needs_openssl(X509_VERIFY_PARAM *parameters, SSL *ssl) {
    unsigned long flags = X509_VERIFY_PARAM_get_flags(parameters);
    if (uses_dane(ssl))
        return "replace mode cannot honour DANE";
    if (flags & ~(unsigned long)(PATH_FLAGS | CRL_FLAGS))
        return "replace mode cannot honour one of the X509_V_FLAG_ flags that are set";
    if (X509_VERIFY_PARAM_get_auth_level(parameters) > HONOURED_SECURITY_LEVEL)
        return "replace mode cannot honour a security level above 2; limit the verifier's algorithms";
    return NULL;
}

/* certshift_ssl_check_identity checks the hosts in any case. Adding them here puts a mismatch into the report. */
static void add_hosts(X509_VERIFY_PARAM *parameters, certshift_request *request) {
    const char *host;
    int count = 0;
    for (; (host = X509_VERIFY_PARAM_get0_host(parameters, count)); count++)
        certshift_request_add_host(request, host);
    char *address = count == 0 ? X509_VERIFY_PARAM_get1_ip_asc(parameters) : NULL;
    if (address)
        certshift_request_add_host(request, address);
    OPENSSL_free(address);
}

const char *certshift_ssl_apply_settings(const struct judge *judge, X509_STORE_CTX *store_ctx, SSL *ssl,
                                         certshift_request *request) {
    X509_VERIFY_PARAM *parameters = X509_STORE_CTX_get0_param(store_ctx);
    if (X509_VERIFY_PARAM_get_flags(parameters) & X509_V_FLAG_USE_CHECK_TIME)
        certshift_request_set_time(request, (int64_t)X509_VERIFY_PARAM_get_time(parameters));
    uint32_t purpose = certshift_ssl_purpose(store_ctx);
    if (purpose)
        certshift_request_set_purpose(request, purpose);
    /* In augment mode OpenSSL enforces the remaining settings, unless certshift has to build a delta's path. */
    if (!judge->replaces && !certshift_verifier_checks(judge->verifier, "delta"))
        return NULL;

    if (X509_VERIFY_PARAM_get_depth(parameters) >= 0)
        certshift_request_set_max_depth(request, (uint32_t)X509_VERIFY_PARAM_get_depth(parameters));
    /* When augmenting, OpenSSL has judged the leaf's names, and the application may have overruled it. */
    if (HOSTS_ARE_READABLE && judge->replaces)
        add_hosts(parameters, request);
    if (!purpose)
        return "certshift can honour only the purposes sslserver, sslclient and any";
    return judge->replaces ? refuse_what_needs_openssl(parameters, ssl) : NULL;
}
