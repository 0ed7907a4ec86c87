/* What the adapter's files share. The names keep the prefix, as a static library shows them.
 *
 * attach.c installs three callbacks in a context. The one for chains (verify.c) gives the verdict.
 * The security and info callbacks (watch.c) see to the handshakes that would get past it. */
#ifndef CERTSHIFT_OPENSSL_INTERNAL_H
#define CERTSHIFT_OPENSSL_INTERNAL_H

#include <certshift_openssl.h>
#include <openssl/err.h>
#include <openssl/x509v3.h>

#pragma GCC visibility push(hidden)

/* From version 4 on, the hosts in OpenSSL's parameters have no NUL, and no function gives their length. */
#define HOSTS_ARE_READABLE (OPENSSL_VERSION_MAJOR < 4)

struct hash {
    uint8_t bytes[CERTSHIFT_HASH_SIZE];
};

/* Who verifies one chain: a verifier, or else a SCION store. */
struct judge {
    const certshift_verifier *verifier;
    const certshift_scion_store *store;
    bool replaces;
    /* The CERTSHIFT_OPENSSL_*_STAPLE bits of the mode. */
    uint32_t stapling;
    /* Equal for two judges only if they give the same verdicts. */
    struct hash fingerprint;
    /* NULL without an attached context. */
    struct crl_cache *crls;
};

typedef int (*security_callback)(const SSL *, const SSL_CTX *, int, int, int, void *, void *);
typedef void (*info_callback)(const SSL *, int, int);

/* Kept with an SSL_CTX. */
struct attachment {
    struct trust *trust;
    struct crl_cache *crls;
    struct routes *routes;
    /* The application's, which ours go on to call. */
    int (*earlier_status_callback)(SSL *, void *);
    security_callback earlier_security_callback;
    info_callback earlier_info_callback;
};

/* How a server name comes to its trust. See routes.c. */
enum route_kind { ROUTE_AT_HELLO, ROUTE_IN_DOUBT, ROUTE_AT_CERTIFICATE };

/* What a server knows about the session that it may resume. See sessions.c. */
struct resumption {
    /* The application's own session id context, hashed. */
    struct hash own_context;
    struct hash server_name;
    /* The session id context that we gave the connection in its place. */
    struct hash installed;
    /* The context that looked for the session, and the trust that it expected. Both are owned. */
    SSL_CTX *first_context;
    struct trust *expected;
    enum route_kind route_kind;
    /* Whether that trust is another context's. */
    bool is_routed;
    /* Whether the ClientHello in hand has been seen to. */
    bool prepared;
};

/* Kept with an SSL, or on the stack outside TLS. */
struct connection {
    bool expects_isd_as;
    uint64_t isd_as;
    struct resumption resumption;
    info_callback earlier_info_callback;
    /* While the application's info callback runs, which may call ours in turn. */
    bool informing;

    /* While OpenSSL verifies in augment mode. */
    const certshift_verifier *verifier;
    X509_STORE_CTX_verify_cb application_callback;
    /* While the application's verify callback runs, whose own verifier must not displace our verdict. */
    bool consulting;

    /* The handshake that the verdict is from, as SSL_clear keeps this structure. */
    unsigned char randoms[2 * SSL3_RANDOM_SIZE];
    bool judged_by_attachment;
    certshift_report *report;
    /* Unless it is empty, it overrides the report. */
    char objection[256];
    /* A request whose verdict waits for the server's SCTs or staple, and the verify result if it passes. */
    certshift_request *waiting;
    bool waiting_replaces;
    int result_if_logged;
};

/* ---- state.c ---- */

struct attachment *certshift_ssl_attachment(const SSL_CTX *ctx);
/* Gives the context an attachment for a verifier or a store. NULL if memory runs out. */
struct attachment *certshift_ssl_new_attachment(SSL_CTX *ctx, const struct judge *judge);
/* Made on first use; NULL if memory runs out. */
struct connection *certshift_ssl_connection(SSL *ssl);
/* NULL unless there was a verdict in the handshake that is now the latest. */
struct connection *certshift_ssl_judged_connection(const SSL *ssl);
void certshift_ssl_forget_verdict(struct connection *connection);
void certshift_ssl_start_verdict(struct connection *connection, const SSL *ssl);
/* Sets the connection's message, in two parts, and hides its report. */
void certshift_ssl_object(struct connection *connection, const char *text, const char *detail);
/* NULL outside TLS. */
SSL *certshift_ssl_of(X509_STORE_CTX *store_ctx);

/* ---- trust.c ---- */

struct trust *certshift_ssl_trust_new(SSL_CTX *ctx, const struct judge *judge);
struct trust *certshift_ssl_trust_share(struct trust *trust);
void certshift_ssl_trust_free(struct trust *trust);
certshift_status certshift_ssl_trust_replace(struct trust *trust, SSL_CTX *ctx, const certshift_verifier *verifier);
/* The judge of the moment. After true, the caller calls certshift_ssl_dismiss. */
bool certshift_ssl_appoint(struct trust *trust, struct judge *judge);
void certshift_ssl_dismiss(struct judge *judge);
/* Replaces a hash by that of itself and some more bytes. */
bool certshift_ssl_mix(struct hash *hash, const void *data, size_t len);

/* ---- sessions.c ---- */

/* Before a client's handshake: drops a session that this trust has not verified. */
bool certshift_ssl_vet_offered_session(SSL *ssl, struct connection *connection, const struct attachment *attachment);
/* After a chain has been accepted. */
void certshift_ssl_mark_session(SSL *ssl, const struct connection *connection, const struct judge *judge);
/* Before a server looks for the session of a ClientHello. */
bool certshift_ssl_prepare_lookup(SSL *ssl, struct connection *connection, const struct attachment *attachment);
/* Once the server's context is settled. False if it has resumed a session that it must not. */
bool certshift_ssl_settle_session(SSL *ssl, struct connection *connection);

/* ---- id_context.c ---- */

/* Hashes the connection's session id context, or sets `*is_known` if that is `known`. */
bool certshift_ssl_read_id_context(SSL *ssl, const struct hash *known, bool *is_known, struct hash *hash);

/* ---- routes.c ---- */

struct routes *certshift_ssl_routes_new(void);
void certshift_ssl_routes_free(struct routes *routes);
/* The trust that this server name last led to, which the caller frees; NULL if it is not known. */
struct trust *certshift_ssl_route(struct routes *routes, const struct hash *server_name, enum route_kind *kind);
void certshift_ssl_learn_route(struct routes *routes, const struct hash *server_name, struct trust *trust,
                               enum route_kind kind);

/* ---- watch.c ---- */

void certshift_ssl_watch(SSL_CTX *ctx, struct attachment *attachment);

/* ---- settings.c ---- */

/* Carries OpenSSL's settings into the request. Gives NULL, or why one cannot be honoured. */
const char *certshift_ssl_apply_settings(const struct judge *judge, X509_STORE_CTX *store_ctx, SSL *ssl,
                                         certshift_request *request);

/* ---- trial.c ---- */

/* The CERTSHIFT_PURPOSE_ that OpenSSL would check; 0 if it is none of them. */
uint32_t certshift_ssl_purpose(X509_STORE_CTX *store_ctx);
/* Matches a certificate against OpenSSL's hosts, addresses and e-mails: an X509_V_ERR_ code. */
int certshift_ssl_check_identity(X509_VERIFY_PARAM *parameters, X509 *certificate);

/* ---- strict.c ---- */

/* What X509_V_FLAG_X509_STRICT asks of a chain: an X509_V_ERR_ code, and where it arose. */
int certshift_ssl_check_strictly(STACK_OF(X509) * chain, size_t *depth);

/* ---- crls.c ---- */

struct crl_cache *certshift_ssl_crl_cache_new(void);
void certshift_ssl_crl_cache_free(struct crl_cache *cache);
/* Has the request checked against the CRLs that OpenSSL's store holds for the paths of a report. */
bool certshift_ssl_add_store_crls(X509_STORE_CTX *store_ctx, const certshift_report *report, struct crl_cache *cache,
                                  certshift_request *request);

/* ---- complaints.c ---- */

/* What OpenSSL found wrong with a chain, and the application's callback may have let pass. */
struct complaints {
    /* The latest; X509_V_OK if there was none. */
    int code;
    /* OpenSSL has not shown that the chain leads to a trusted root. */
    bool unproven;
    bool lacks_crl;
};

struct complaints certshift_ssl_complaints(X509_STORE_CTX *store_ctx);
/* For a verify callback's call with 0. True if the verifier handles what OpenSSL complains of. */
bool certshift_ssl_hear_complaint(const certshift_verifier *verifier, X509_STORE_CTX *store_ctx);

/* ---- verdict.c ---- */

certshift_status certshift_ssl_judge(const struct judge *judge, const certshift_request *request,
                                     struct connection *connection);
int certshift_ssl_error_code(certshift_status status);
void certshift_ssl_add_delivered_scts(SSL *ssl, certshift_request *request);

/* ---- decide.c ---- */

/* certshift's verdict on the chain, left in the store context and the connection. */
bool certshift_ssl_decide(struct judge judge, X509_STORE_CTX *store_ctx, struct connection *connection, bool may_wait);
void certshift_ssl_point_at(X509_STORE_CTX *store_ctx, int depth);

/* ---- verify.c ---- */

int certshift_ssl_verify_chain(X509_STORE_CTX *store_ctx, void *attachment);

/* ---- status.c ---- */

bool certshift_ssl_ask_for_status(SSL_CTX *ctx, struct attachment *attachment, bool with_scts);
/* Whether the status callback is sure to run later in this handshake. */
bool certshift_ssl_can_wait_for_status(SSL *ssl);

#pragma GCC visibility pop

#endif
