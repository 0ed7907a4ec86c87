/* Private key files. Those that the library does not sign with, such as RSA, go to OpenSSL. */
#include "cli.h"

#include <stdlib.h>
#include <string.h>

#ifdef CERTSHIFT_CLI_OPENSSL
#include <certshift_openssl.h>
#include <openssl/decoder.h>

/* Gives `refusal` back if OpenSSL cannot read the key either. */
static certshift_status load_with_openssl(struct file file, const char *algorithm, certshift_status refusal,
                                          certshift_signer **signer) {
    EVP_PKEY *key = NULL;
    OSSL_DECODER_CTX *decoder = OSSL_DECODER_CTX_new_for_pkey(&key, NULL, NULL, NULL, EVP_PKEY_KEYPAIR, NULL, NULL);
    certshift_buffer *der;
    size_t len = 0;
    const uint8_t *data = NULL;
    if (certshift_private_key_der(file.data, file.len, &der) == CERTSHIFT_OK)
        data = certshift_buffer_data(der, &len);
    bool decoded = decoder && data && OSSL_DECODER_from_data(decoder, &data, &len);
    certshift_status status = decoded ? certshift_openssl_signer_new(key, algorithm, signer) : refusal;
    certshift_buffer_free(der);
    OSSL_DECODER_CTX_free(decoder);
    EVP_PKEY_free(key);
    return status;
}
#else
static certshift_status load_with_openssl(struct file file, const char *algorithm, certshift_status refusal,
                                          certshift_signer **signer) {
    (void)algorithm, (void)signer;
    exit(conclude(refusal, file.path, "this key needs the OpenSSL adapter, and the command was built without it"));
}
#endif

certshift_signer *signer_option(const struct args *args, const char *name) {
    if (!option(args, name))
        return NULL;
    struct file file = read_file(option(args, name));
    certshift_signer *signer;
    const char *algorithm = strcmp(name, "--key") == 0 ? option(args, "--key-algorithm") : NULL;
    certshift_status status = algorithm ? CERTSHIFT_UNSUPPORTED_ALGORITHM : certshift_signer_parse(file.data, file.len, &signer);
    if (status == CERTSHIFT_UNSUPPORTED_ALGORITHM || status == CERTSHIFT_NOT_BUILT)
        status = load_with_openssl(file, algorithm, status, &signer);
    free_file(&file);
    check(status, file.path);
    return signer;
}
