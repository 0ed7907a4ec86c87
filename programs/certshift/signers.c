/* Private key files. Those that the library does not sign with, such as RSA, go to OpenSSL. */
#include "cli.h"

#include <stdlib.h>
#include <string.h>

#ifdef CERTSHIFT_CLI_OPENSSL
#include <certshift_openssl.h>
#include <openssl/decoder.h>

/* Gives `refusal` back if OpenSSL cannot read the key either. */
static certshift_status load_with_openssl(const char *path, const uint8_t *der, size_t len, const char *algorithm,
                                          certshift_status refusal, certshift_signer **signer) {
    EVP_PKEY *key = NULL;
    OSSL_DECODER_CTX *decoder = OSSL_DECODER_CTX_new_for_pkey(&key, NULL, NULL, NULL, EVP_PKEY_KEYPAIR, NULL, NULL);
    bool decoded = decoder && OSSL_DECODER_from_data(decoder, &der, &len);
    if (!decoded && algorithm)
        exit(conclude(refusal, path, "--key-algorithm needs a key that OpenSSL can read"));
    certshift_status status = decoded ? certshift_openssl_signer_new(key, algorithm, signer) : refusal;
    OSSL_DECODER_CTX_free(decoder);
    EVP_PKEY_free(key);
    return status;
}
#else
static certshift_status load_with_openssl(const char *path, const uint8_t *der, size_t len, const char *algorithm,
                                          certshift_status refusal, certshift_signer **signer) {
    (void)der, (void)len, (void)algorithm, (void)signer;
    exit(conclude(refusal, path, "this key needs the OpenSSL adapter, and the command was built without it"));
}
#endif

/* Read once for all keys, since it may be a pipe. */
static struct file passphrase_file;

static void wipe_passphrase(void) {
    free_file(&passphrase_file);
}

static certshift_status decrypt(struct file key, const char *passphrase_path, certshift_buffer **der) {
    if (!passphrase_file.data) {
        passphrase_file = read_file(passphrase_path);
        atexit(wipe_passphrase);
    }
    const uint8_t *line = passphrase_file.data, *end = memchr(line, '\n', passphrase_file.len);
    size_t len = end ? (size_t)(end - line) : passphrase_file.len;
    /* An editor on Windows adds a byte-order mark and a CR, and OpenSSL takes them for part of the passphrase. */
    size_t mark = len >= 3 && memcmp(line, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    size_t tidy_len = len - mark - (len > mark && line[len - 1] == '\r');
    certshift_status status = certshift_private_key_decrypt(key.data, key.len, line + mark, tidy_len, der);
    if (status == CERTSHIFT_MALFORMED && tidy_len != len)
        status = certshift_private_key_decrypt(key.data, key.len, line, len, der);
    return status;
}

certshift_signer *signer_of(const struct args *args, struct file file, const char *algorithm) {
    const char *passphrase_path = option(args, "--passphrase-file");
    certshift_buffer *key;
    check(passphrase_path ? decrypt(file, passphrase_path, &key) : certshift_private_key_der(file.data, file.len, &key),
          file.path);
    const certshift_report *warnings = certshift_buffer_warnings(key);
    for (size_t i = 0; i < certshift_report_warning_count(warnings); i++)
        warn(certshift_report_warning_rule(warnings, i), file.path, certshift_report_warning_message(warnings, i));

    size_t len;
    const uint8_t *der = certshift_buffer_data(key, &len);
    certshift_signer *signer;
    certshift_status status = algorithm ? CERTSHIFT_UNSUPPORTED_ALGORITHM : certshift_signer_parse(der, len, &signer);
    if (status == CERTSHIFT_UNSUPPORTED_ALGORITHM || status == CERTSHIFT_NOT_BUILT)
        status = load_with_openssl(file.path, der, len, algorithm, status, &signer);
    certshift_buffer_free(key);
    check(status, file.path);
    return signer;
}

certshift_signer *signer_option(const struct args *args, const char *name) {
    if (!option(args, name))
        return NULL;
    struct file file = read_file(option(args, name));
    certshift_signer *signer =
        signer_of(args, file, strcmp(name, "--key") == 0 ? option(args, "--key-algorithm") : NULL);
    free_file(&file);
    return signer;
}
