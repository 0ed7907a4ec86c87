/* Moves from an old root to the newest one that follows from it, and verifies a chain. */
#include "example.h"

static void trust(certshift_verifier_builder *builder, const certshift_cert *root) {
    certshift_verifier_builder_add_anchor_cert(builder, root);
    printf("Trusting %s\n", certshift_cert_subject(root));
}

int main(int argc, char **argv) {
    if (argc != 4) {
        fprintf(stderr, "usage: %s CURRENT-ROOT LATER-ROOTS CHAIN\n", argv[0]);
        return 2;
    }

    const struct file *file = read_file(argv[1]);
    certshift_cert *current, *newest = NULL;
    must(certshift_cert_parse(file->data, file->len, &current));

    /* The old root stays until the certificates under it have expired. */
    certshift_verifier_builder *builder = certshift_verifier_builder_new();
    trust(builder, current);
    file = read_file(argv[2]);
    if (certshift_rollover_advance(current, file->data, file->len, &newest) == CERTSHIFT_OK)
        trust(builder, newest);
    else
        printf("No newer root: %s\n", certshift_last_error());
    const certshift_report *warnings = certshift_cert_warnings(newest);
    for (size_t i = 0; i < certshift_report_warning_count(warnings); i++)
        printf("Warning: %s\n", certshift_report_warning_message(warnings, i));
    certshift_verifier *verifier;
    must(certshift_verifier_builder_build(builder, &verifier));

    file = read_file(argv[3]);
    certshift_request *request = certshift_request_new();
    certshift_request_add_certs(request, file->data, file->len);
    certshift_request_set_time(request, SAMPLE_TIME);
    must(certshift_verify(verifier, request, NULL));
    puts("The chain is trusted.");

    certshift_request_free(request);
    certshift_verifier_free(verifier);
    certshift_verifier_builder_free(builder);
    certshift_cert_free(newest);
    certshift_cert_free(current);
    return 0;
}
