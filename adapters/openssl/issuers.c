/* The CAs of verified chains, as OpenSSL's objects. In replace mode the application expects OpenSSL's verified
 * chain, and decoding one certificate takes OpenSSL longer than certshift takes to verify them all. */
#include "internal.h"

#include <string.h>

enum { SLOTS = 64 };

struct issuer_cache {
    CRYPTO_RWLOCK *lock;
    /* The oldest makes room for a new one. */
    size_t added;
    struct issuer {
        X509 *certificate;
        uint8_t *der;
        size_t len;
    } slots[SLOTS];
};

static void free_issuer(struct issuer issuer) {
    X509_free(issuer.certificate);
    OPENSSL_free(issuer.der);
}

struct issuer_cache *certshift_ssl_issuer_cache_new(void) {
    struct issuer_cache *cache = OPENSSL_zalloc(sizeof *cache);
    if (cache && (cache->lock = CRYPTO_THREAD_lock_new()))
        return cache;
    OPENSSL_free(cache);
    return NULL;
}

void certshift_ssl_issuer_cache_free(struct issuer_cache *cache) {
    if (!cache)
        return;
    for (size_t i = 0; i < SLOTS; i++)
        free_issuer(cache->slots[i]);
    CRYPTO_THREAD_lock_free(cache->lock);
    OPENSSL_free(cache);
}

static X509 *find(struct issuer_cache *cache, const uint8_t *der, size_t len) {
    X509 *found = NULL;
    if (!CRYPTO_THREAD_read_lock(cache->lock))
        return NULL;
    for (const struct issuer *known = cache->slots; known < cache->slots + SLOTS && !found; known++)
        if (known->len == len && memcmp(known->der, der, len) == 0 && X509_up_ref(known->certificate))
            found = known->certificate;
    CRYPTO_THREAD_unlock(cache->lock);
    return found;
}

static void remember(struct issuer_cache *cache, X509 *certificate, const uint8_t *der, size_t len) {
    if (!X509_up_ref(certificate))
        return;
    struct issuer spare = {certificate, OPENSSL_memdup(der, len), len};
    if (spare.der && CRYPTO_THREAD_write_lock(cache->lock)) {
        struct issuer *slot = &cache->slots[cache->added++ % SLOTS], old = *slot;
        *slot = spare;
        spare = old;
        CRYPTO_THREAD_unlock(cache->lock);
    }
    free_issuer(spare);
}

X509 *certshift_ssl_decode(struct issuer_cache *cache, const certshift_cert *cert) {
    size_t len;
    const uint8_t *der = certshift_cert_der(cert, &len), *next = der;
    X509 *certificate = cache && der ? find(cache, der, len) : NULL;
    if (!certificate && (certificate = d2i_X509(NULL, &next, (long)len)) && cache)
        remember(cache, certificate, der, len);
    return certificate;
}
