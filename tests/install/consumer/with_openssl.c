#include <certshift_openssl.h>

int main(void) {
    certshift_verifier *verifier;
    certshift_verifier_builder *builder = certshift_verifier_builder_new();
    certshift_verifier_builder_build(builder, &verifier);
    SSL_CTX *ctx = SSL_CTX_new(TLS_client_method());
    bool once = certshift_openssl_attach(ctx, verifier, CERTSHIFT_OPENSSL_AUGMENT) == CERTSHIFT_OK &&
                certshift_openssl_attach(ctx, verifier, CERTSHIFT_OPENSSL_AUGMENT) == CERTSHIFT_INVALID_ARGUMENT;
    bool verifies = SSL_CTX_get_verify_mode(ctx) & SSL_VERIFY_PEER;
    SSL_CTX_free(ctx);
    certshift_verifier_free(verifier);
    certshift_verifier_builder_free(builder);
    return once && verifies ? 0 : 1;
}
