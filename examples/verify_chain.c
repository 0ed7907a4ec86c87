/* Verifies a hybrid chain for a host, and prints the report. */
#include "example.h"

int main(int argc, char **argv) {
    if (argc != 4) {
        fprintf(stderr, "usage: %s ROOTS CHAIN HOST\n", argv[0]);
        return 2;
    }

    /* Once, at start-up. A failed call poisons the builder, so checking the last one is enough. */
    const struct file *roots = read_file(argv[1]);
    certshift_verifier *verifier;
    certshift_verifier_builder *builder = certshift_verifier_builder_new();
    certshift_verifier_builder_add_anchors(builder, roots->data, roots->len);
    certshift_verifier_builder_set_alt_mode(builder, CERTSHIFT_ALT_REQUIRE);
    must(certshift_verifier_builder_build(builder, &verifier));
    certshift_verifier_builder_free(builder);

    /* For each peer, on any thread. */
    const struct file *chain = read_file(argv[2]);
    certshift_request *request = certshift_request_new();
    certshift_request_add_certs(request, chain->data, chain->len);
    certshift_request_set_host(request, argv[3]);
    certshift_request_set_time(request, SAMPLE_TIME);

    certshift_report *report;
    certshift_status status = certshift_verify(verifier, request, &report);
    fputs(certshift_report_text(report), stdout);

    certshift_report_free(report);
    certshift_request_free(request);
    certshift_verifier_free(verifier);
    return status == CERTSHIFT_OK ? 0 : 1;
}
