/* Finds the purpose in OpenSSL's parameters, which before 3.5 have no function that gives it:
 * OpenSSL is asked about one certificate that only a server may use, and one for a client. */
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

static int stop_only_for_purpose(int ok, X509_STORE_CTX *store_ctx) {
    return ok || X509_STORE_CTX_get_error(store_ctx) != X509_V_ERR_INVALID_PURPOSE;
}

/* 1 if the parameters allow the probe's purpose, 0 if not, and -1 if that cannot be told. */
static int allows(const X509_VERIFY_PARAM *parameters, X509 *probe) {
    X509_STORE_CTX *trial = X509_STORE_CTX_new();
    int allowed = -1;
    if (trial && probe && X509_STORE_CTX_init(trial, NULL, probe, NULL) &&
        X509_VERIFY_PARAM_set1(X509_STORE_CTX_get0_param(trial), parameters)) {
        X509_VERIFY_PARAM_clear_flags(X509_STORE_CTX_get0_param(trial), ~0ul);
        X509_STORE_CTX_set_verify_cb(trial, stop_only_for_purpose);
        if (X509_verify_cert(trial) == 1)
            allowed = 1;
        else if (X509_STORE_CTX_get_error(trial) == X509_V_ERR_INVALID_PURPOSE)
            allowed = 0;
    }
    X509_STORE_CTX_free(trial);
    return allowed;
}

uint32_t certshift_ssl_purpose(X509_STORE_CTX *store_ctx) {
    const X509_VERIFY_PARAM *parameters = X509_STORE_CTX_get0_param(store_ctx);
    if (!CRYPTO_THREAD_run_once(&once, make_probes))
        return 0;
    int server = allows(parameters, server_probe), client = allows(parameters, client_probe);
    if (server < 0 || client < 0 || (!server && !client))
        return 0;
    return server && client ? CERTSHIFT_PURPOSE_ANY : server ? CERTSHIFT_PURPOSE_SERVER : CERTSHIFT_PURPOSE_CLIENT;
}
