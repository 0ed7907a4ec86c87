/* Rolls the device's root forward, and checks an image's two signatures under it and, if asked, that it is in a public log. */
#include "boot_loader.h"

#include <string.h>

static certshift_status read_image(const struct package *package, certshift_stream *image) {
    uint8_t piece[256];
    certshift_status status = CERTSHIFT_OK;
    for (size_t done = 0, len; status == CERTSHIFT_OK && done < package->image_len; done += len) {
        len = package->image_len - done < sizeof piece ? package->image_len - done : sizeof piece;
        status = package->read_image(done, piece, len) ? certshift_stream_update(image, piece, len)
                                                       : CERTSHIFT_CALLBACK_FAILED;
    }
    return status;
}

static certshift_status check_proof(const certshift_tlog_policy *policy, int64_t time, struct span proof,
                                    certshift_stream *image) {
    uint8_t digest[CERTSHIFT_HASH_SIZE];
    certshift_status status = certshift_stream_sha256(image, digest);
    return status == CERTSHIFT_OK
               ? certshift_tlog_verify_sigsum_of_digest(policy, proof.data, proof.len, digest, time, NULL)
               : status;
}

static certshift_status check_image(const certshift_cert *root, const certshift_tlog_policy *policy, int64_t time,
                                    const struct package *package) {
    certshift_verifier_builder *builder = certshift_verifier_builder_new();
    certshift_verifier_builder_add_anchor_cert(builder, root);
    certshift_verifier_builder_set_require_post_quantum(builder, true);
    certshift_verifier_builder_set_cache_size(builder, 0);
    certshift_request *request = certshift_request_new();
    certshift_request_add_certs(request, package->chain.data, package->chain.len);
    certshift_request_set_time(request, time);

    certshift_verifier *verifier;
    certshift_report *report = NULL;
    /* The image is read once, for both signatures and for the proof. */
    certshift_stream *image = certshift_stream_new();
    if (policy)
        certshift_stream_want_sha256(image);
    certshift_status status = certshift_verifier_builder_build(builder, &verifier);
    if (status == CERTSHIFT_OK)
        status = certshift_stream_want_verdict(image, verifier, request, NULL, package->signature.data,
                                               package->signature.len, NULL, package->alt_signature.data,
                                               package->alt_signature.len);
    if (status == CERTSHIFT_OK)
        status = read_image(package, image);
    if (status == CERTSHIFT_OK)
        status = certshift_stream_verdict(image, &report);
    if (status == CERTSHIFT_OK && policy)
        status = check_proof(policy, time, package->proof, image);
    /* A root may certify many signers, so see that this is the one for the product. */
    const char *signer = certshift_cert_subject_attribute(certshift_report_accepted_cert(report), "CN", 0);
    if (status == CERTSHIFT_OK && !(signer && strcmp(signer, "Example Firmware") == 0))
        status = CERTSHIFT_PURPOSE;

    certshift_stream_free(image);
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

certshift_status check_boot(struct span root, const certshift_tlog_policy *policy, int64_t time,
                            const struct package *package, store_root *store) {
    certshift_cert *current, *newest = NULL;
    certshift_status status = certshift_cert_parse(root.data, root.len, &current);
    /* Without a valid successor `newest` stays NULL, and the image has to pass under the stored root. */
    if (status == CERTSHIFT_OK && package->later_roots.len > 0)
        certshift_rollover_advance(current, package->later_roots.data, package->later_roots.len, &newest);
    if (status == CERTSHIFT_OK)
        status = check_image(newest ? newest : current, policy, time, package);

    /* Only now, or the device would be left with a root under which no image of its own is signed. */
    if (status == CERTSHIFT_OK && newest)
        status = keep(newest, store);
    certshift_cert_free(newest);
    certshift_cert_free(current);
    return status;
}
