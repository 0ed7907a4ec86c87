/* The verifier or SCION store of an SSL_CTX. Another thread may replace the verifier during a handshake, so each
 * handshake works with its own clone of the handle. */
#include "internal.h"

struct trust {
    CRYPTO_RWLOCK *lock;
    int references;
    /* How often the verifier has been set. */
    int generation;
    /* We own its handles. Its fingerprint leaves out a SCION store's TRCs, which can change at any time;
     * certshift_ssl_appoint adds them. */
    struct judge judge;
};

bool certshift_ssl_mix(struct hash *hash, const void *data, size_t len) {
    EVP_MD_CTX *hashing = EVP_MD_CTX_new();
    bool mixed = hashing && EVP_DigestInit_ex(hashing, EVP_sha256(), NULL) &&
                 EVP_DigestUpdate(hashing, hash->bytes, sizeof hash->bytes) && EVP_DigestUpdate(hashing, data, len) &&
                 EVP_DigestFinal_ex(hashing, hash->bytes, NULL);
    EVP_MD_CTX_free(hashing);
    return mixed;
}

/* The store holds each object once, so XOR gives a hash that does not depend on their order. */
static bool add_object(struct hash *sum, const X509_OBJECT *object) {
    const X509 *certificate = X509_OBJECT_get0_X509(object);
    const X509_CRL *crl = X509_OBJECT_get0_X509_CRL(object);
    struct hash own = {{0}};
    bool hashed = certificate ? X509_digest(certificate, EVP_sha256(), own.bytes, NULL)
                              : !crl || X509_CRL_digest(crl, EVP_sha256(), own.bytes, NULL);
    for (size_t i = 0; i < sizeof own.bytes; i++)
        sum->bytes[i] ^= own.bytes[i];
    return hashed;
}

static bool hash_store(X509_STORE *store, struct hash *sum) {
#if OPENSSL_VERSION_PREREQ(3, 3)
    STACK_OF(X509_OBJECT) *objects = X509_STORE_get1_objects(store);
#else
    if (!X509_STORE_lock(store))
        return false;
    STACK_OF(X509_OBJECT) *objects = X509_STORE_get0_objects(store);
#endif
    bool hashed = objects != NULL;
    for (int i = 0; hashed && i < sk_X509_OBJECT_num(objects); i++)
        hashed = add_object(sum, sk_X509_OBJECT_value(objects, i));
#if OPENSSL_VERSION_PREREQ(3, 3)
    sk_X509_OBJECT_pop_free(objects, X509_OBJECT_free);
#else
    X509_STORE_unlock(store);
#endif
    return hashed;
}

/* The fingerprint covers OpenSSL's store and settings, as they affect the verdict too. The store may load CRLs
 * from a directory on demand, and we cannot hash those. So if CRLs are checked, the fingerprint changes each time
 * the verifier is set. */
static bool take_fingerprint(SSL_CTX *ctx, struct judge *judge, int generation) {
    X509_STORE *store = NULL;
    SSL_CTX_get0_verify_cert_store(ctx, &store);
    store = store ? store : SSL_CTX_get_cert_store(ctx);
    unsigned long flags = X509_VERIFY_PARAM_get_flags(SSL_CTX_get0_param(ctx));
    flags |= store ? X509_VERIFY_PARAM_get_flags(X509_STORE_get0_param(store)) : 0;
    long settings[] = {judge->replaces,
                       (long)judge->stapling,
                       judge->observes,
                       SSL_CTX_get_verify_mode(ctx),
                       SSL_CTX_get_verify_depth(ctx),
                       SSL_CTX_get_security_level(ctx),
                       (long)flags,
                       flags & X509_V_FLAG_CRL_CHECK ? generation : 0};
    struct hash objects = {{0}};
    judge->fingerprint = objects;
    return (!judge->verifier ||
            certshift_verifier_fingerprint(judge->verifier, judge->fingerprint.bytes) == CERTSHIFT_OK) &&
           (!store || hash_store(store, &objects)) &&
           certshift_ssl_mix(&judge->fingerprint, &objects, sizeof objects) &&
           certshift_ssl_mix(&judge->fingerprint, settings, sizeof settings);
}

static struct judge clone(struct judge judge) {
    judge.verifier = certshift_verifier_clone(judge.verifier);
    judge.store = certshift_scion_store_clone(judge.store);
    return judge;
}

void certshift_ssl_dismiss(struct judge *judge) {
    certshift_verifier_free((certshift_verifier *)judge->verifier);
    certshift_scion_store_free((certshift_scion_store *)judge->store);
}

struct trust *certshift_ssl_trust_new(SSL_CTX *ctx, const struct judge *judge) {
    struct trust *trust = OPENSSL_zalloc(sizeof *trust);
    if (!trust || !(trust->lock = CRYPTO_THREAD_lock_new())) {
        OPENSSL_free(trust);
        return NULL;
    }
    trust->references = 1;
    trust->judge = clone(*judge);
    if (take_fingerprint(ctx, &trust->judge, 0))
        return trust;
    certshift_ssl_trust_free(trust);
    return NULL;
}

struct trust *certshift_ssl_trust_share(struct trust *trust) {
    int count;
    return trust && CRYPTO_atomic_add(&trust->references, 1, &count, trust->lock) ? trust : NULL;
}

void certshift_ssl_trust_free(struct trust *trust) {
    int count;
    if (!trust || !CRYPTO_atomic_add(&trust->references, -1, &count, trust->lock) || count > 0)
        return;
    certshift_ssl_dismiss(&trust->judge);
    CRYPTO_THREAD_lock_free(trust->lock);
    OPENSSL_free(trust);
}

bool certshift_ssl_appoint(struct trust *trust, struct judge *judge) {
    if (!CRYPTO_THREAD_read_lock(trust->lock))
        return false;
    *judge = clone(trust->judge);
    CRYPTO_THREAD_unlock(trust->lock);
    struct hash trcs;
    if (!judge->store || (certshift_scion_store_fingerprint(judge->store, trcs.bytes) == CERTSHIFT_OK &&
                          certshift_ssl_mix(&judge->fingerprint, &trcs, sizeof trcs)))
        return true;
    certshift_ssl_dismiss(judge);
    return false;
}

certshift_status certshift_ssl_trust_replace(struct trust *trust, SSL_CTX *ctx, const certshift_verifier *verifier) {
    struct judge spare;
    if (!certshift_ssl_appoint(trust, &spare))
        return CERTSHIFT_INTERNAL;
    bool is_scion = spare.store != NULL;
    certshift_ssl_dismiss(&spare);
    if (is_scion)
        return CERTSHIFT_INVALID_ARGUMENT;

    spare.verifier = verifier;
    spare = clone(spare);
    int generation;
    bool ready = CRYPTO_atomic_add(&trust->generation, 1, &generation, trust->lock) &&
                 take_fingerprint(ctx, &spare, generation) && CRYPTO_THREAD_write_lock(trust->lock);
    if (ready) {
        struct judge old = trust->judge;
        trust->judge = spare;
        spare = old;
        CRYPTO_THREAD_unlock(trust->lock);
    }
    certshift_ssl_dismiss(&spare);
    return ready ? CERTSHIFT_OK : CERTSHIFT_INTERNAL;
}
