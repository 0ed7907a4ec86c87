/* Some settings of an X509_VERIFY_PARAM have no getter. We learn their effect by having OpenSSL verify a
 * certificate under them, as a trial.
 *
 * Before 3.5 no function gives the purpose, so OpenSSL is asked about one certificate that only a
 * server may use, and one for a client. From 4.0 on, none gives all the hosts, addresses and e-mails. */
#include "internal.h"

static CRYPTO_ONCE once = CRYPTO_ONCE_STATIC_INIT;
static X509 *server_probe, *client_probe;

static bool add_extension(X509 *probe, int nid, const char *value) {
    X509_EXTENSION *extension = X509V3_EXT_nconf_nid(NULL, NULL, nid, value);
    bool added = extension && X509_add_ext(probe, extension, -1);
    X509_EXTENSION_free(extension);
    return added;
}

static X509 *make_probe(EVP_PKEY *key, const char *purpose) {
    X509 *probe = X509_new();
    if (key && probe && X509_set_version(probe, X509_VERSION_3) && X509_set_pubkey(probe, key) &&
        X509_gmtime_adj(X509_getm_notBefore(probe), 0) && X509_gmtime_adj(X509_getm_notAfter(probe), 0) &&
        add_extension(probe, NID_ext_key_usage, purpose) && add_extension(probe, NID_key_usage, "digitalSignature") &&
        X509_sign(probe, key, EVP_sha256()))
        return probe;
    X509_free(probe);
    return NULL;
}

/* The two live as long as the process. */
static void make_probes(void) {
    EVP_PKEY *key = EVP_EC_gen("P-256");
    server_probe = make_probe(key, "serverAuth");
    client_probe = make_probe(key, "clientAuth");
    EVP_PKEY_free(key);
}

/* OpenSSL checks signatures after the purpose and the names. So the trial has passed if it gets here; mark it and stop. */
static int skip_signatures(X509_STORE_CTX *trial) {
    X509_STORE_CTX_set_app_data(trial, trial);
    return 0;
}

/* The error at which `callback` stopped the trial: X509_V_OK if it did not, and -1 if something else did. */
static int run_trial(X509_VERIFY_PARAM *parameters, X509 *certificate, X509_STORE_CTX_verify_cb callback) {
    X509_STORE_CTX *trial = X509_STORE_CTX_new();
    int code = -1;
    if (trial && certificate && X509_STORE_CTX_init(trial, NULL, certificate, NULL) &&
        X509_VERIFY_PARAM_set1(X509_STORE_CTX_get0_param(trial), parameters)) {
        X509_VERIFY_PARAM *own = X509_STORE_CTX_get0_param(trial);
        /* Flags may narrow a match of hosts, but not widen it beyond certshift's. */
        unsigned int flags = X509_VERIFY_PARAM_get_hostflags(parameters);
        flags &= ~(unsigned int)(X509_CHECK_FLAG_ALWAYS_CHECK_SUBJECT | X509_CHECK_FLAG_MULTI_LABEL_WILDCARDS);
        X509_VERIFY_PARAM_set_hostflags(own, flags | X509_CHECK_FLAG_NEVER_CHECK_SUBJECT |
                                                 X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
        X509_VERIFY_PARAM_clear_flags(own, ~0ul);
        X509_STORE_CTX_set_verify_cb(trial, callback);
        X509_STORE_CTX_set_verify(trial, skip_signatures);
        X509_verify_cert(trial);
        if (X509_STORE_CTX_get_app_data(trial))
            code = X509_V_OK;
        else if (!callback(0, trial))
            code = X509_STORE_CTX_get_error(trial);
    }
    X509_STORE_CTX_free(trial);
    return code;
}

static int stop_only_for_purpose(int ok, X509_STORE_CTX *trial) {
    return ok || X509_STORE_CTX_get_error(trial) != X509_V_ERR_INVALID_PURPOSE;
}

static int stop_only_for_names(int ok, X509_STORE_CTX *trial) {
    int code = X509_STORE_CTX_get_error(trial);
    return ok || (code != X509_V_ERR_HOSTNAME_MISMATCH && code != X509_V_ERR_EMAIL_MISMATCH &&
                  code != X509_V_ERR_IP_ADDRESS_MISMATCH);
}

int certshift_ssl_check_identity(X509_VERIFY_PARAM *parameters, X509 *certificate) {
    char *address = X509_VERIFY_PARAM_get1_ip_asc(parameters);
    bool expects_any =
        address || X509_VERIFY_PARAM_get0_host(parameters, 0) || X509_VERIFY_PARAM_get0_email(parameters);
    OPENSSL_free(address);
    int code = expects_any ? run_trial(parameters, certificate, stop_only_for_names) : X509_V_OK;
    return code < 0 ? X509_V_ERR_APPLICATION_VERIFICATION : code;
}

uint32_t certshift_ssl_purpose(X509_STORE_CTX *store_ctx) {
    X509_VERIFY_PARAM *parameters = X509_STORE_CTX_get0_param(store_ctx);
    if (!CRYPTO_THREAD_run_once(&once, make_probes))
        return 0;
    int as_server = run_trial(parameters, server_probe, stop_only_for_purpose);
    int as_client = run_trial(parameters, client_probe, stop_only_for_purpose);
    if (as_server < 0 || as_client < 0 || (as_server != X509_V_OK && as_client != X509_V_OK))
        return 0;
    return as_server == as_client   ? CERTSHIFT_PURPOSE_ANY
           : as_server == X509_V_OK ? CERTSHIFT_PURPOSE_SERVER
                                    : CERTSHIFT_PURPOSE_CLIENT;
}
