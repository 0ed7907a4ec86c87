/* A signer from an EVP_PKEY, whose private half may be in a PKCS#11 token. */
#include "internal.h"

#include <openssl/rsa.h>
#include <string.h>

struct key {
    EVP_PKEY *pkey;
    char digest[sizeof "sha512"]; /* Empty if the algorithm takes the message itself. */
    bool pss;
};

static bool sign(void *context, const uint8_t *message, size_t len, uint8_t *signature, size_t *signature_len) {
    const struct key *key = context;
    EVP_MD_CTX *signing = EVP_MD_CTX_new();
    EVP_PKEY_CTX *options;
    bool done = signing &&
                EVP_DigestSignInit_ex(signing, &options, key->digest[0] ? key->digest : NULL, NULL, NULL, key->pkey,
                                      NULL) == 1 &&
                (!key->pss || (EVP_PKEY_CTX_set_rsa_padding(options, RSA_PKCS1_PSS_PADDING) > 0 &&
                               EVP_PKEY_CTX_set_rsa_pss_saltlen(options, RSA_PSS_SALTLEN_DIGEST) > 0)) &&
                EVP_DigestSign(signing, signature, signature_len, message, len) == 1;
    EVP_MD_CTX_free(signing);
    return done;
}

static void release(void *context) {
    EVP_PKEY_free(((struct key *)context)->pkey);
    OPENSSL_free(context);
}

/* For Ed25519, ML-DSA and SLH-DSA, OpenSSL's name is ours but for its case. */
static const char *usual_algorithm(const EVP_PKEY *pkey) {
    int bits = EVP_PKEY_get_bits(pkey);
    if (EVP_PKEY_is_a(pkey, "EC"))
        return bits > 384 ? "ecdsa-sha512" : bits > 256 ? "ecdsa-sha384" : "ecdsa-sha256";
    if (EVP_PKEY_is_a(pkey, "RSA-PSS"))
        return "rsa-pss-sha256";
    return EVP_PKEY_is_a(pkey, "RSA") ? "rsa-sha256" : EVP_PKEY_get0_type_name(pkey);
}

certshift_status certshift_openssl_signer_new(EVP_PKEY *pkey, const char *algorithm, certshift_signer **signer) {
    if (signer)
        *signer = NULL;
    if (!pkey || !signer || !(algorithm = algorithm ? algorithm : usual_algorithm(pkey)))
        return CERTSHIFT_INVALID_ARGUMENT;
    struct key *key = OPENSSL_zalloc(sizeof *key);
    if (!key || !EVP_PKEY_up_ref(pkey)) {
        OPENSSL_free(key);
        return CERTSHIFT_INTERNAL;
    }
    key->pkey = pkey;
    key->pss = strncmp(algorithm, "rsa-pss-", strlen("rsa-pss-")) == 0;
    if (strncmp(algorithm, "rsa-", strlen("rsa-")) == 0 || strncmp(algorithm, "ecdsa-", strlen("ecdsa-")) == 0)
        OPENSSL_strlcpy(key->digest, strrchr(algorithm, '-') + 1, sizeof key->digest);

    unsigned char *public_key = NULL;
    int len = i2d_PUBKEY(pkey, &public_key);
    certshift_status status =
        certshift_signer_new(algorithm, public_key, len > 0 ? (size_t)len : 0, sign, release, key, signer);
    OPENSSL_free(public_key);
    if (status != CERTSHIFT_OK)
        release(key);
    return status;
}
