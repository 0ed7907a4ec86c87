/* The CRLs in OpenSSL's store, which is where servers put theirs. OpenSSL does not look at their
 * alternative signatures, so certshift is given them too.
 *
 * A CRL may be large and is needed in every handshake, so a context keeps them parsed. */
#include "internal.h"

struct parsed {
    struct parsed *next;
    /* The cache is keyed by this address. We hold a reference, so no other CRL can be allocated there. */
    X509_CRL *original;
    certshift_crls *crls;
};

struct crl_cache {
    CRYPTO_RWLOCK *lock;
    struct parsed *first;
};

static void remove_parsed(struct parsed **link) {
    struct parsed *parsed = *link;
    *link = parsed->next;
    X509_CRL_free(parsed->original);
    certshift_crls_free(parsed->crls);
    OPENSSL_free(parsed);
}

struct crl_cache *certshift_ssl_crl_cache_new(void) {
    struct crl_cache *cache = OPENSSL_zalloc(sizeof *cache);
    if (cache && (cache->lock = CRYPTO_THREAD_lock_new()))
        return cache;
    OPENSSL_free(cache);
    return NULL;
}

void certshift_ssl_crl_cache_free(struct crl_cache *cache) {
    if (!cache)
        return;
    while (cache->first)
        remove_parsed(&cache->first);
    CRYPTO_THREAD_lock_free(cache->lock);
    OPENSSL_free(cache);
}

static bool add_cached(struct crl_cache *cache, const X509_CRL *crl, certshift_request *request) {
    if (!cache || !CRYPTO_THREAD_read_lock(cache->lock))
        return false;
    const struct parsed *parsed = cache->first;
    while (parsed && parsed->original != crl)
        parsed = parsed->next;
    if (parsed)
        certshift_request_add_crls(request, parsed->crls);
    CRYPTO_THREAD_unlock(cache->lock);
    return parsed != NULL;
}

/* Whether a new entry for `crl` makes an old one needless: it is the same, or has left the store. */
static bool is_outdated(const X509_CRL *old, const X509_CRL *crl, STACK_OF(X509_CRL) * of_issuer) {
    bool in_store = false;
    for (int i = 0; i < sk_X509_CRL_num(of_issuer); i++)
        in_store = in_store || sk_X509_CRL_value(of_issuer, i) == old;
    return old == crl || (!in_store && X509_CRL_cmp(old, crl) == 0);
}

/* Takes over `crls`. */
static void remember(struct crl_cache *cache, X509_CRL *crl, certshift_crls *crls, STACK_OF(X509_CRL) * of_issuer) {
    struct parsed *parsed = cache ? OPENSSL_malloc(sizeof *parsed) : NULL;
    if (!parsed || !X509_CRL_up_ref(crl)) {
        OPENSSL_free(parsed);
        certshift_crls_free(crls);
        return;
    }
    *parsed = (struct parsed){NULL, crl, crls};
    if (!CRYPTO_THREAD_write_lock(cache->lock)) {
        remove_parsed(&parsed);
        return;
    }
    struct parsed **link = &cache->first;
    while (*link)
        if (is_outdated((*link)->original, crl, of_issuer))
            remove_parsed(link);
        else
            link = &(*link)->next;
    *link = parsed;
    CRYPTO_THREAD_unlock(cache->lock);
}

static bool add_crls_of(const X509_NAME *issuer, X509_STORE_CTX *store_ctx, struct crl_cache *cache,
                        certshift_request *request) {
    STACK_OF(X509_CRL) *found = X509_STORE_CTX_get_lookup_crls(store_ctx)(store_ctx, issuer);
    bool added = true;
    for (int i = 0; added && i < sk_X509_CRL_num(found); i++) {
        X509_CRL *crl = sk_X509_CRL_value(found, i);
        if (add_cached(cache, crl, request))
            continue;
        unsigned char *der = NULL;
        int len = i2d_X509_CRL(crl, &der);
        certshift_crls *crls;
        added = certshift_crls_parse(der, len > 0 ? (size_t)len : 0, &crls) == CERTSHIFT_OK;
        OPENSSL_free(der);
        if (added) {
            certshift_request_add_crls(request, crls);
            remember(cache, crl, crls, found);
        }
    }
    sk_X509_CRL_pop_free(found, X509_CRL_free);
    return added;
}

/* Adds the name, which it takes over, unless the list has it. */
static bool add_name(STACK_OF(X509_NAME) * names, X509_NAME *name) {
    bool repeated = false;
    for (int i = 0; name && i < sk_X509_NAME_num(names); i++)
        repeated = repeated || X509_NAME_cmp(sk_X509_NAME_value(names, i), name) == 0;
    if (name && !repeated && sk_X509_NAME_push(names, name) > 0)
        return true;
    X509_NAME_free(name);
    return repeated;
}

static bool add_issuers(STACK_OF(X509_NAME) * names, const certshift_path *path) {
    bool added = true;
    for (size_t i = 0; added && i < certshift_path_length(path); i++) {
        size_t len;
        const uint8_t *der = certshift_cert_issuer_der(certshift_path_cert(path, i), &len);
        added = add_name(names, d2i_X509_NAME(NULL, &der, (long)len));
    }
    return added;
}

bool certshift_ssl_add_store_crls(X509_STORE_CTX *store_ctx, const certshift_report *report, struct crl_cache *cache,
                                  certshift_request *request) {
    bool for_all = X509_VERIFY_PARAM_get_flags(X509_STORE_CTX_get0_param(store_ctx)) & X509_V_FLAG_CRL_CHECK_ALL;
    certshift_request_set_revocation(request, for_all ? CERTSHIFT_REVOCATION_ALL : CERTSHIFT_REVOCATION_LEAF);
    ERR_set_mark();
    STACK_OF(X509_NAME) *issuers = sk_X509_NAME_new_null();
    bool added = issuers && add_issuers(issuers, certshift_report_path(report, CERTSHIFT_PAIRED_BASE)) &&
                 add_issuers(issuers, certshift_report_path(report, CERTSHIFT_PAIRED_DELTA));
    for (int i = 0; added && i < sk_X509_NAME_num(issuers); i++)
        added = add_crls_of(sk_X509_NAME_value(issuers, i), store_ctx, cache, request);
    sk_X509_NAME_pop_free(issuers, X509_NAME_free);
    ERR_pop_to_mark();
    return added;
}
