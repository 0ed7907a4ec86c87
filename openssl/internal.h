/* What the adapter's files share. The names keep the prefix, as a static library shows them. */
#ifndef CERTSHIFT_OPENSSL_INTERNAL_H
#define CERTSHIFT_OPENSSL_INTERNAL_H

#include <certshift_openssl.h>
#include <openssl/err.h>
#include <openssl/x509v3.h>

#pragma GCC visibility push(hidden)

/* Who verifies: a verifier, or else a SCION store. */
struct judge {
    const certshift_verifier *verifier;
    const certshift_scion_store *store;
    bool replaces;
};

/* Kept with an SSL_CTX. It owns its judge's handles. */
struct attachment {
    struct judge judge;
    int (*earlier_status_callback)(SSL *, void *);
};

/* Kept with an SSL, or on the stack outside TLS. */
struct connection {
    bool expects_isd_as;
    uint64_t isd_as;
    /* While OpenSSL verifies in augment mode. */
    const certshift_verifier *verifier;
    X509_STORE_CTX_verify_cb application_callback;

    /* While the application's callback hears a verdict, which a second verifier must not displace. */
    bool consulting;

    /* The handshake that the verdict is from, as SSL_clear keeps this structure. */
    unsigned char randoms[2 * SSL3_RANDOM_SIZE];
    certshift_report *report;
    const char *refusal; /* Static. It overrides the report. */
    /* A request whose verdict waits for the server's SCTs, and the verify result if it passes. */
    certshift_request *waiting;
    int result_if_logged;
};

/* ---- state.c ---- */

struct attachment *certshift_ssl_attachment(const SSL_CTX *ctx);
/* Takes over the attachment, and frees it if that fails. */
bool certshift_ssl_set_attachment(SSL_CTX *ctx, struct attachment *attachment);
/* Made on first use; NULL if memory runs out. */
struct connection *certshift_ssl_connection(SSL *ssl);
void certshift_ssl_forget_verdict(struct connection *connection);
void certshift_ssl_start_verdict(struct connection *connection, const SSL *ssl);
/* NULL outside TLS. */
SSL *certshift_ssl_of(X509_STORE_CTX *store_ctx);

/* ---- settings.c ---- */

/* Carries OpenSSL's settings into the request. Gives NULL, or why one cannot be honoured. */
const char *certshift_ssl_apply_settings(const struct judge *judge, X509_STORE_CTX *store_ctx, SSL *ssl,
                                         certshift_request *request);
/* OpenSSL's own match of the hosts, address and e-mail, under its flags: an X509_V_ERR_ code. */
int certshift_ssl_check_identity(X509_STORE_CTX *store_ctx);

/* ---- purpose.c ---- */

/* The CERTSHIFT_PURPOSE_ that OpenSSL would check; 0 if it is none of them. */
uint32_t certshift_ssl_purpose(X509_STORE_CTX *store_ctx);

/* ---- verdict.c ---- */

certshift_status certshift_ssl_judge(const struct judge *judge, const certshift_request *request,
                                     struct connection *connection);
int certshift_ssl_error_code(certshift_status status);
void certshift_ssl_add_delivered_scts(SSL *ssl, certshift_request *request);

/* ---- verify.c ---- */

int certshift_ssl_verify_chain(X509_STORE_CTX *store_ctx, void *attachment);

/* ---- attach.c ---- */

/* Whether the status callback is sure to run later in this handshake. */
bool certshift_ssl_can_wait_for_scts(SSL *ssl);

#pragma GCC visibility pop

#endif
