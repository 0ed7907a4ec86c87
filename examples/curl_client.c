/* Fetches a URL with libcurl, whose OpenSSL asks certshift about the server. */
#include "example.h"

#include <certshift_openssl.h>
#include <curl/curl.h>
#include <string.h>

static uint32_t mode;

static CURLcode attach(CURL *curl, void *ssl_ctx, void *verifier) {
    (void)curl;
    return certshift_openssl_attach(ssl_ctx, verifier, mode) == CERTSHIFT_OK ? CURLE_OK : CURLE_SSL_CERTPROBLEM;
}

int main(int argc, char **argv) {
    if (argc != 4 || (strcmp(argv[1], "augment") != 0 && strcmp(argv[1], "replace") != 0)) {
        fprintf(stderr, "usage: %s augment|replace ROOTS URL\n", argv[0]);
        return 2;
    }
    mode = strcmp(argv[1], "augment") == 0 ? CERTSHIFT_OPENSSL_AUGMENT : CERTSHIFT_OPENSSL_REPLACE;

    const struct file *roots = read_file(argv[2]);
    certshift_verifier *verifier;
    certshift_verifier_builder *builder = certshift_verifier_builder_new();
    certshift_verifier_builder_add_anchors(builder, roots->data, roots->len);
    must(certshift_verifier_builder_build(builder, &verifier));
    certshift_verifier_builder_free(builder);

    /* libcurl checks the host name itself. Had it another TLS library, the first call would fail. */
    CURL *curl = curl_easy_init();
    CURLcode result = curl_easy_setopt(curl, CURLOPT_SSL_CTX_FUNCTION, attach);
    curl_easy_setopt(curl, CURLOPT_SSL_CTX_DATA, verifier);
    curl_easy_setopt(curl, CURLOPT_CAINFO, argv[2]);
    curl_easy_setopt(curl, CURLOPT_URL, argv[3]);
    if (result == CURLE_OK)
        result = curl_easy_perform(curl);
    if (result != CURLE_OK)
        fprintf(stderr, "%s\ncertshift: %s\n", curl_easy_strerror(result), certshift_last_error());

    curl_easy_cleanup(curl);
    curl_global_cleanup();
    certshift_verifier_free(verifier);
    return result == CURLE_OK ? 0 : 1;
}
