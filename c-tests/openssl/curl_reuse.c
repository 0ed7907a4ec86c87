/* Fetches one URL without certshift and then a second with it, on one handle, as the example sets it
 * up. Arguments: ROOTS URL URL. It prints libcurl's two results. */
#include "curl_checked.h"
#include "example.h"

int main(int argc, char **argv) {
    if (argc != 4)
        return 2;
    const struct file *roots = read_file(argv[1]);
    certshift_verifier *verifier;
    certshift_verifier_builder *builder = certshift_verifier_builder_new();
    certshift_verifier_builder_add_anchors(builder, roots->data, roots->len);
    must(certshift_verifier_builder_build(builder, &verifier));

    struct checking checking = {.curl = curl_easy_init(), .verifier = verifier, .mode = CERTSHIFT_OPENSSL_AUGMENT};
    curl_easy_setopt(checking.curl, CURLOPT_CAINFO, argv[1]);
    curl_easy_setopt(checking.curl, CURLOPT_FOLLOWLOCATION, 1L);
    curl_easy_setopt(checking.curl, CURLOPT_URL, argv[2]);
    CURLcode unchecked = curl_easy_perform(checking.curl);
    curl_easy_setopt(checking.curl, CURLOPT_URL, argv[3]);
    CURLcode checked = check_transfers(&checking) == CURLE_OK ? curl_easy_perform(checking.curl) : CURLE_FAILED_INIT;
    printf("%d %d", unchecked, checked);

    curl_easy_cleanup(checking.curl);
    certshift_verifier_free(verifier);
    certshift_verifier_builder_free(builder);
    return 0;
}
