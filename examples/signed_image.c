/* Checks a firmware image: its signer's hybrid chain, and both of its signatures. */
#include "example.h"

#include <string.h>

/* read_file's content lasts only until its next call. */
static struct file image, signature, alt_signature;

int main(int argc, char **argv) {
    if (argc != 6) {
        fprintf(stderr, "usage: %s ROOT CHAIN IMAGE SIGNATURE ALT-SIGNATURE\n", argv[0]);
        return 2;
    }
    const struct file *file = read_file(argv[1]);
    certshift_verifier_builder *builder = certshift_verifier_builder_new();
    certshift_verifier_builder_add_anchors(builder, file->data, file->len);
    certshift_verifier_builder_set_require_post_quantum(builder, true);
    certshift_verifier *verifier;
    must(certshift_verifier_builder_build(builder, &verifier));

    file = read_file(argv[2]);
    certshift_request *request = certshift_request_new();
    certshift_request_add_certs(request, file->data, file->len);
    certshift_request_set_time(request, SAMPLE_TIME);
    image = *read_file(argv[3]);
    signature = *read_file(argv[4]);
    alt_signature = *read_file(argv[5]);

    certshift_report *report;
    certshift_status status =
        certshift_verify_data(verifier, request, image.data, image.len, NULL, signature.data, signature.len, NULL,
                              alt_signature.data, alt_signature.len, &report);
    puts(certshift_report_message(report));
    /* A root may certify many signers, so see that this is the one for the product. */
    const char *signer = certshift_cert_subject_attribute(certshift_report_accepted_cert(report), "CN", 0);
    bool may_boot = status == CERTSHIFT_OK && signer && strcmp(signer, "Example Firmware") == 0;

    certshift_report_free(report);
    certshift_request_free(request);
    certshift_verifier_free(verifier);
    certshift_verifier_builder_free(builder);
    return may_boot ? 0 : 1;
}
