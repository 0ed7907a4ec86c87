/* Reconstructs a Delta Certificate, then demands a valid path for both of the pair. */
#include "example.h"

int main(int argc, char **argv) {
    if (argc != 3) {
        fprintf(stderr, "usage: %s ROOTS CHAIN\n", argv[0]);
        return 2;
    }

    const struct file *chain = read_file(argv[2]);
    certshift_buffer *delta;
    must(certshift_delta_reconstruct(chain->data, chain->len, &delta));
    size_t len;
    certshift_buffer_data(delta, &len);
    printf("The Delta Certificate has %zu bytes. That alone says nothing about trust.\n", len);
    certshift_buffer_free(delta);

    certshift_request *request = certshift_request_new();
    certshift_request_add_certs(request, chain->data, chain->len);
    certshift_request_set_time(request, SAMPLE_TIME);

    const struct file *roots = read_file(argv[1]);
    certshift_verifier *verifier;
    certshift_verifier_builder *builder = certshift_verifier_builder_new();
    certshift_verifier_builder_add_anchors(builder, roots->data, roots->len);
    certshift_verifier_builder_set_trust_delta_anchors(builder, true);
    certshift_verifier_builder_set_paired(builder, CERTSHIFT_PAIRED_BOTH);
    must(certshift_verifier_builder_build(builder, &verifier));

    certshift_report *report;
    must(certshift_verify(verifier, request, &report));
    fputs(certshift_report_text(report), stdout);

    certshift_report_free(report);
    certshift_request_free(request);
    certshift_verifier_free(verifier);
    certshift_verifier_builder_free(builder);
    return 0;
}
