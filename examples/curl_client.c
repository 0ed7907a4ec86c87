/* Fetches a URL with libcurl, whose OpenSSL asks certshift about the server. */
#include "curl_checked.h"
#include "example.h"

#include <string.h>

int main(int argc, char **argv) {
    if (argc != 4 || (strcmp(argv[1], "augment") != 0 && strcmp(argv[1], "replace") != 0)) {
        fprintf(stderr, "usage: %s augment|replace ROOTS URL\n", argv[0]);
        return 2;
    }
    uint32_t mode = strcmp(argv[1], "augment") == 0 ? CERTSHIFT_OPENSSL_AUGMENT : CERTSHIFT_OPENSSL_REPLACE;

    const struct file *roots = read_file(argv[2]);
    certshift_verifier *verifier;
    certshift_verifier_builder *builder = certshift_verifier_builder_new();
    certshift_verifier_builder_add_anchors(builder, roots->data, roots->len);
    must(certshift_verifier_builder_build(builder, &verifier));
    certshift_verifier_builder_free(builder);

    CURL *curl = curl_easy_init();
    struct checking checking = {.curl = curl, .verifier = verifier, .mode = mode};
    CURLcode result = check_transfers(&checking);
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
