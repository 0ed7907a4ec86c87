/* OpenSSL on the job that we and webpki do: from DER to a verdict. */
#include "peers.h"

#include <openssl/x509_vfy.h>
#include <openssl/x509v3.h>

static X509 *parse(struct input input) {
    return d2i_X509(NULL, &input.data, (long)input.len);
}

X509_STORE *openssl_trusting(struct input root) {
    X509_STORE *store = X509_STORE_new();
    EXPECT(X509_STORE_add_cert(store, parse(root)));
    return store;
}

void openssl_verify(X509_STORE *store, struct input leaf_der, struct input ca, const char *host) {
    X509 *leaf = parse(leaf_der);
    STACK_OF(X509) *others = sk_X509_new_null();
    sk_X509_push(others, parse(ca));
    X509_STORE_CTX *context = X509_STORE_CTX_new();
    EXPECT(X509_STORE_CTX_init(context, store, leaf, others));
    X509_STORE_CTX_set_time(context, 0, NOW);
    if (host)
        EXPECT(X509_STORE_CTX_set_purpose(context, X509_PURPOSE_SSL_SERVER) &&
               X509_VERIFY_PARAM_set1_host(X509_STORE_CTX_get0_param(context), host, 0));
    EXPECT(X509_verify_cert(context) == 1);
    X509_STORE_CTX_free(context);
    sk_X509_pop_free(others, X509_free);
    X509_free(leaf);
}
