/* What the adapter keeps with contexts and connections. */
#include "internal.h"

#include <string.h>

static CRYPTO_ONCE once = CRYPTO_ONCE_STATIC_INIT;
static int context_slot = -1, connection_slot = -1;

static void free_attachment(struct attachment *attachment) {
    if (!attachment)
        return;
    certshift_ssl_trust_free(attachment->trust);
    certshift_ssl_crl_cache_free(attachment->crls);
    certshift_ssl_issuer_cache_free(attachment->issuers);
    certshift_ssl_routes_free(attachment->routes);
    OPENSSL_free(attachment);
}

void certshift_ssl_forget_verdict(struct connection *connection) {
    certshift_report_free(connection->report);
    certshift_request_free(connection->waiting);
    connection->report = NULL;
    connection->waiting = NULL;
    connection->objection[0] = '\0';
    connection->judged_by_attachment = false;
    connection->outcome = (struct outcome){.is_known = false};
}

void certshift_ssl_object(struct connection *connection, const char *text, const char *detail) {
    OPENSSL_strlcpy(connection->objection, text, sizeof connection->objection);
    size_t len = OPENSSL_strlcat(connection->objection, detail, sizeof connection->objection);
    /* A message that was cut off may end in part of a UTF-8 character, so drop its trailing non-ASCII bytes. */
    for (size_t end = sizeof connection->objection - 1; len > end && connection->objection[end - 1] & 0x80;)
        connection->objection[--end] = '\0';
}

static void on_context_free(void *ctx, void *kept, CRYPTO_EX_DATA *data, int slot, long number, void *pointer) {
    (void)ctx, (void)data, (void)slot, (void)number, (void)pointer;
    free_attachment(kept);
}

static void on_connection_free(void *ssl, void *kept, CRYPTO_EX_DATA *data, int slot, long number, void *pointer) {
    (void)ssl, (void)data, (void)slot, (void)number, (void)pointer;
    struct connection *connection = kept;
    if (!connection)
        return;
    certshift_ssl_forget_verdict(connection);
    certshift_ssl_trust_free(connection->resumption.expected);
    SSL_CTX_free(connection->resumption.first_context);
    OPENSSL_free(connection);
}

/* SSL_dup copies what the application has set, and no verdict. */
static int on_connection_dup(CRYPTO_EX_DATA *to, const CRYPTO_EX_DATA *from, void **kept, int slot, long number,
                             void *pointer) {
    (void)to, (void)from, (void)slot, (void)number, (void)pointer;
    const struct connection *original = *kept;
    if (!original)
        return 1;
    struct connection copy = {.expects_isd_as = original->expects_isd_as,
                              .isd_as = original->isd_as,
                              .earlier_info_callback = original->earlier_info_callback};
    *kept = OPENSSL_memdup(&copy, sizeof copy);
    return *kept != NULL;
}

static void reserve_slots(void) {
    context_slot = SSL_CTX_get_ex_new_index(0, NULL, NULL, NULL, on_context_free);
    connection_slot = SSL_get_ex_new_index(0, NULL, NULL, on_connection_dup, on_connection_free);
}

static bool has_slots(void) {
    return CRYPTO_THREAD_run_once(&once, reserve_slots) && context_slot >= 0 && connection_slot >= 0;
}

struct attachment *certshift_ssl_attachment(const SSL_CTX *ctx) {
    return ctx && has_slots() ? SSL_CTX_get_ex_data(ctx, context_slot) : NULL;
}

struct attachment *certshift_ssl_new_attachment(SSL_CTX *ctx, const struct judge *judge) {
    struct attachment *attachment = OPENSSL_zalloc(sizeof *attachment);
    if (attachment && (attachment->trust = certshift_ssl_trust_new(ctx, judge)) &&
        (attachment->crls = certshift_ssl_crl_cache_new()) && (attachment->routes = certshift_ssl_routes_new()) &&
        (attachment->issuers = certshift_ssl_issuer_cache_new()) && has_slots() &&
        SSL_CTX_set_ex_data(ctx, context_slot, attachment))
        return attachment;
    free_attachment(attachment);
    return NULL;
}

static struct connection *find_connection(const SSL *ssl) {
    return ssl && has_slots() ? SSL_get_ex_data(ssl, connection_slot) : NULL;
}

struct connection *certshift_ssl_connection(SSL *ssl) {
    struct connection *connection = find_connection(ssl);
    if (connection || !has_slots())
        return connection;
    connection = OPENSSL_zalloc(sizeof *connection);
    if (connection && SSL_set_ex_data(ssl, connection_slot, connection))
        return connection;
    OPENSSL_free(connection);
    return NULL;
}

certshift_status certshift_openssl_set_isd_as(SSL *ssl, uint64_t isd_as) {
    if (!ssl)
        return CERTSHIFT_INVALID_ARGUMENT;
    struct connection *connection = certshift_ssl_connection(ssl);
    if (!connection)
        return CERTSHIFT_INTERNAL;
    connection->expects_isd_as = true;
    connection->isd_as = isd_as;
    return CERTSHIFT_OK;
}

SSL *certshift_ssl_of(X509_STORE_CTX *store_ctx) {
    /* OpenSSL verifies a CRL's signer in a context of its own. */
    X509_STORE_CTX *parent = X509_STORE_CTX_get0_parent_ctx(store_ctx);
    return X509_STORE_CTX_get_ex_data(parent ? parent : store_ctx, SSL_get_ex_data_X509_STORE_CTX_idx());
}

static void get_randoms(const SSL *ssl, unsigned char *randoms) {
    SSL_get_client_random(ssl, randoms, SSL3_RANDOM_SIZE);
    SSL_get_server_random(ssl, randoms + SSL3_RANDOM_SIZE, SSL3_RANDOM_SIZE);
}

void certshift_ssl_start_verdict(struct connection *connection, const SSL *ssl) {
    certshift_ssl_forget_verdict(connection);
    get_randoms(ssl, connection->randoms);
}

struct connection *certshift_ssl_judged_connection(const SSL *ssl) {
    struct connection *connection = find_connection(ssl);
    unsigned char randoms[sizeof connection->randoms];
    if (!connection)
        return NULL;
    get_randoms(ssl, randoms);
    return memcmp(randoms, connection->randoms, sizeof randoms) == 0 ? connection : NULL;
}

const certshift_report *certshift_openssl_report(const SSL *ssl) {
    const struct connection *connection = certshift_ssl_judged_connection(ssl);
    return connection && !connection->objection[0] ? connection->report : NULL;
}

const char *certshift_openssl_message(const SSL *ssl) {
    const struct connection *connection = certshift_ssl_judged_connection(ssl);
    if (!connection)
        return NULL;
    return connection->objection[0] ? connection->objection : certshift_report_message(connection->report);
}
