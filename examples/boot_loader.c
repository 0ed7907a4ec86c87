/* Rolls the device's root forward, and checks an image's two signatures under it. */
#include "boot_loader.h"

#include <string.h>

static certshift_status check_image(const certshift_cert *root, int64_t time, const struct package *package) {
    certshift_verifier_builder *builder = certshift_verifier_builder_new();
    certshift_verifier_builder_add_anchor_cert(builder, root);
    certshift_verifier_builder_set_require_post_quantum(builder, true);
    certshift_verifier_builder_set_cache_size(builder, 0);
    certshift_request *request = certshift_request_new();
    certshift_request_add_certs(request, package->chain.data, package->chain.len);
    certshift_request_set_time(request, time);

    certshift_verifier *verifier;
    certshift_report *report = NULL;
    certshift_status status = certshift_verifier_builder_build(builder, &verifier);
    if (status == CERTSHIFT_OK)
        status = certshift_verify_data(verifier, request, package->image.data, package->image.len, NULL,
                                       package->signature.data, package->signature.len, NULL,
                                       package->alt_signature.data, package->alt_signature.len, &report);
    /* A root may certify many signers, so see that this is the one for the product. */
    const char *signer = certshift_cert_subject_attribute(certshift_report_accepted_cert(report), "CN", 0);
    if (status == CERTSHIFT_OK && !(signer && strcmp(signer, "Example Firmware") == 0))
        status = CERTSHIFT_PURPOSE;

    certshift_report_free(report);
    certshift_request_free(request);
    certshift_verifier_free(verifier);
    certshift_verifier_builder_free(builder);
    return status;
}

/* As PEM, which keeps the trust settings that it has from the old root. */
static certshift_status keep(const certshift_cert *root, store_root *store) {
    certshift_buffer *pem;
    certshift_status status = certshift_cert_pem(root, &pem);
    struct span text;
    text.data = certshift_buffer_data(pem, &text.len);
    if (status == CERTSHIFT_OK && !store(text))
        status = CERTSHIFT_CALLBACK_FAILED;
    certshift_buffer_free(pem);
    return status;
}

certshift_status check_boot(struct span root, int64_t time, const struct package *package, store_root *store) {
    certshift_cert *current, *newest = NULL;
    certshift_status status = certshift_cert_parse(root.data, root.len, &current);
    /* Without a valid successor `newest` stays NULL, and the image has to pass under the stored root. */
    if (status == CERTSHIFT_OK && package->later_roots.len > 0)
        certshift_rollover_advance(current, package->later_roots.data, package->later_roots.len, &newest);
    if (status == CERTSHIFT_OK)
        status = check_image(newest ? newest : current, time, package);

    /* Only now, or the device would be left with a root under which no image of its own is signed. */
    if (status == CERTSHIFT_OK && newest)
        status = keep(newest, store);
    certshift_cert_free(newest);
    certshift_cert_free(current);
    return status;
}
