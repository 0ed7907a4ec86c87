/* A server's module, which c-tests/reload.c loads and unloads. It runs among the sample files. */
#include "example.h"
#ifdef WITH_OPENSSL
#include <certshift_openssl.h>
#endif

/* Verifies a chain, or exits. Gives the address of a function of the library under test. */
void *module_run(void) {
    certshift_verifier *verifier;
    certshift_verifier_builder *builder = certshift_verifier_builder_new();
    const struct file *file = read_file("hybrid-root.pem");
    certshift_verifier_builder_add_anchors(builder, file->data, file->len);
    must(certshift_verifier_builder_build(builder, &verifier));
    certshift_request *request = certshift_request_new();
    file = read_file("hybrid-chain.pem");
    certshift_request_add_certs(request, file->data, file->len);
    certshift_request_set_time(request, SAMPLE_TIME);
    must(certshift_verify(verifier, request, NULL));
    void *used = (void *)(uintptr_t)certshift_verify;
#ifdef WITH_OPENSSL
    /* This leaves the adapter's callbacks with OpenSSL for good. */
    SSL_CTX *ctx = SSL_CTX_new(TLS_client_method());
    must(certshift_openssl_attach(ctx, verifier, CERTSHIFT_OPENSSL_AUGMENT));
    SSL_CTX_free(ctx);
    used = (void *)(uintptr_t)certshift_openssl_attach;
#endif
    certshift_request_free(request);
    certshift_verifier_free(verifier);
    certshift_verifier_builder_free(builder);
    return used;
}
