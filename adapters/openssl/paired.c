/* Serves both certificates of a pair. OpenSSL keeps one certificate for each kind of key, and picks
 * among them by the signature algorithms that a client offers. */
#include "internal.h"

#include <openssl/decoder.h>
#include <string.h>

/* A certificate, its key, and the issuers to send with it. */
struct identity {
    X509 *certificate;
    EVP_PKEY *key;
    STACK_OF(X509) * issuers;
};

static void free_identity(struct identity *identity) {
    X509_free(identity->certificate);
    EVP_PKEY_free(identity->key);
    sk_X509_pop_free(identity->issuers, X509_free);
}

static X509 *decode_certificate(const uint8_t *der, size_t len) {
    return der ? d2i_X509(NULL, &der, (long)len) : NULL;
}

static certshift_status delta_of(const uint8_t *base, size_t len, X509 **delta) {
    certshift_buffer *der;
    certshift_status status = certshift_delta_reconstruct(base, len, &der);
    const uint8_t *data = certshift_buffer_data(der, &len);
    *delta = decode_certificate(data, len);
    certshift_buffer_free(der);
    return status == CERTSHIFT_OK && !*delta ? CERTSHIFT_MALFORMED : status;
}

/* Leaves `*key` NULL if this OpenSSL does not know its kind. */
static certshift_status decode_key(const uint8_t *file, size_t len, EVP_PKEY **key) {
    certshift_buffer *der;
    certshift_status status = certshift_private_key_der(file, len, &der);
    const uint8_t *data = certshift_buffer_data(der, &len);
    OSSL_DECODER_CTX *decoder = OSSL_DECODER_CTX_new_for_pkey(key, "DER", NULL, NULL, EVP_PKEY_KEYPAIR, NULL, NULL);
    if (decoder && data)
        OSSL_DECODER_from_data(decoder, &data, &len);
    OSSL_DECODER_CTX_free(decoder);
    certshift_buffer_free(der);
    return status;
}

/* Checks with certshift that a key fits its certificate, when OpenSSL does not know the type of key. Otherwise a
 * wrong key would go unnoticed until OpenSSL is upgraded. */
static bool may_be_key_of(const uint8_t *file, size_t file_len, X509 *certificate) {
    certshift_signer *signer;
    certshift_status status = certshift_signer_parse(file, file_len, &signer);
    unsigned char *certified = NULL;
    size_t len;
    const uint8_t *own = certshift_signer_public_key(signer, &len);
    bool same = own && i2d_X509_PUBKEY(X509_get_X509_PUBKEY(certificate), &certified) == (int)len &&
                memcmp(own, certified, len) == 0;
    OPENSSL_free(certified);
    certshift_signer_free(signer);
    return same || status == CERTSHIFT_UNSUPPORTED_ALGORITHM || status == CERTSHIFT_NOT_BUILT;
}

/* Takes over the certificate. */
static bool push(STACK_OF(X509) * list, X509 *certificate) {
    if (certificate && sk_X509_push(list, certificate) > 0)
        return true;
    X509_free(certificate);
    return false;
}

/* Moves the delta's issuers, from the lowest up, out of the candidates. */
static bool pick_issuers(struct identity *delta, STACK_OF(X509) * candidates) {
    X509 *lowest = delta->certificate;
    for (int i = 0; i < sk_X509_num(candidates); i++) {
        X509 *candidate = sk_X509_value(candidates, i);
        const ASN1_OCTET_STRING *wanted = X509_get0_authority_key_id(lowest),
                                *own = X509_get0_subject_key_id(candidate);
        if (X509_NAME_cmp(X509_get_subject_name(candidate), X509_get_issuer_name(lowest)) != 0 ||
            (wanted && own && ASN1_OCTET_STRING_cmp(wanted, own) != 0))
            continue;
        if (!push(delta->issuers, lowest = sk_X509_delete(candidates, i)))
            return false;
        i = -1;
    }
    return true;
}

static certshift_status read_chain(const certshift_request *chain, struct identity *base, struct identity *delta) {
    size_t len;
    const uint8_t *der = certshift_request_cert_der(chain, 0, &len);
    certshift_status status = delta_of(der, len, &delta->certificate);
    STACK_OF(X509) *candidates = sk_X509_new_null();
    bool whole = (base->certificate = decode_certificate(der, len)) && candidates &&
                 (base->issuers = sk_X509_new_null()) && (delta->issuers = sk_X509_new_null());
    for (size_t i = 1; whole && (der = certshift_request_cert_der(chain, i, &len)); i++) {
        X509 *own_delta;
        whole = (delta_of(der, len, &own_delta) != CERTSHIFT_OK || push(candidates, own_delta)) &&
                push(candidates, decode_certificate(der, len)) && push(base->issuers, decode_certificate(der, len));
    }
    if (status == CERTSHIFT_OK && !(whole && pick_issuers(delta, candidates)))
        status = CERTSHIFT_MALFORMED;
    sk_X509_pop_free(candidates, X509_free);
    return status;
}

static bool use(SSL_CTX *ctx, const struct identity *identity) {
    return SSL_CTX_use_cert_and_key(ctx, identity->certificate, identity->key, identity->issuers, 1) == 1;
}

/* The base goes in last, so that it replaces the delta if both keys are of one type. */
static certshift_status use_both(SSL_CTX *ctx, const struct identity *base, const struct identity *delta,
                                 bool *serves_delta) {
    bool takes_delta = delta->key && !EVP_PKEY_is_a(delta->key, EVP_PKEY_get0_type_name(base->key)) && use(ctx, delta);
    if (!use(ctx, base))
        return CERTSHIFT_INVALID_ARGUMENT;
    /* Use the server's order of signature algorithms: OpenSSL's has ML-DSA first, and a client's may not. */
    if (takes_delta)
        SSL_CTX_set_options(ctx, SSL_OP_CIPHER_SERVER_PREFERENCE);
    *serves_delta = takes_delta;
    return CERTSHIFT_OK;
}

certshift_status certshift_openssl_use_pair(SSL_CTX *ctx, const uint8_t *chain, size_t chain_len,
                                            const uint8_t *base_key, size_t base_key_len, const uint8_t *delta_key,
                                            size_t delta_key_len, bool *serves_delta) {
    if (serves_delta)
        *serves_delta = false;
    if (!ctx || !serves_delta)
        return CERTSHIFT_INVALID_ARGUMENT;
    struct identity base = {0}, delta = {0};
    certshift_request *certificates = certshift_request_new();
    certshift_status status;
    ERR_set_mark();
    if ((status = certshift_request_add_certs(certificates, chain, chain_len)) == CERTSHIFT_OK &&
        (status = read_chain(certificates, &base, &delta)) == CERTSHIFT_OK &&
        (status = decode_key(base_key, base_key_len, &base.key)) == CERTSHIFT_OK &&
        (status = decode_key(delta_key, delta_key_len, &delta.key)) == CERTSHIFT_OK) {
        bool keys_fit = base.key && X509_check_private_key(base.certificate, base.key) &&
                        (delta.key ? X509_check_private_key(delta.certificate, delta.key)
                                   : may_be_key_of(delta_key, delta_key_len, delta.certificate));
        status = keys_fit ? use_both(ctx, &base, &delta, serves_delta) : CERTSHIFT_BAD_SIGNATURE;
    }
    ERR_pop_to_mark();
    free_identity(&base);
    free_identity(&delta);
    certshift_request_free(certificates);
    return status;
}
