/* What the adapter's files share. The names keep the prefix, as a static library shows them.
 *
 * attach.c installs callbacks in an SSL_CTX. The chain callback (verify.c), which is set with
 * SSL_CTX_set_cert_verify_callback, gives the verdict. The security and info callbacks (watch.c) guard the handshakes
 * in which it does not run. The status callback (status.c) finishes a verdict that needs a stapled OCSP response or
 * SCTs. In augment mode OpenSSL verifies the chain first, and certshift adds its checks. In replace mode certshift
 * verifies alone.
 *
 * Side effects of OpenSSL that the adapter relies on
 *
 * OpenSSL's manual does not promise these. Check them for each new version; `make handshake-test` runs the
 * adapter's tests against the system's OpenSSL and against version 4.
 *
 * watch.c       A client calls the security callback with SSL_SECOP_VERSION while its state is still TLS_ST_BEFORE.
 *               A server calls it after parsing a ClientHello and before looking up the session, and
 *               SSL_client_hello_get0_random gives a value only while a ClientHello is being processed.
 *               It is called with SSL_SECOP_SIGALG_CHECK for the peer's signature, after the peer's chain.
 *               The info callback runs between any two messages, in the state of the message just processed.
 *               After SSL_set_shutdown, a handshake reads nothing more and so cannot finish.
 *               Nothing is written to the BIO between reading a first ClientHello and that call of the info callback.
 * sessions.c    A client's session can still be removed, and a server's session id context changed, from inside those
 *               calls of the security callback. A server resumes neither a ticket nor a cached session whose session
 *               id context differs, and makes a full handshake instead. A client's session keeps its ticket
 *               application data when OpenSSL copies or serialises it.
 * outcome.c     A server's session keeps its ticket application data too, in tickets and in external caches.
 * routes.c      A server looks up the session before it calls the SNI callback, and does not call the certificate
 *               callback when it resumes.
 * id_context.c  SSL_copy_session_id copies the session id context, and a client puts that into the session that it
 *               starts. SSL_set_SSL_CTX resets the certificate settings, but keeps a session id context that differs
 *               from the old SSL_CTX's. The error queue is empty when a step of a handshake starts.
 * attach.c      SSL_set_SSL_CTX keeps the connection's verify callback, but the chain callback is the new SSL_CTX's.
 * verify.c      The last call of the verify callback with 1 is for depth 0; calls about policies pass 2. The error
 *               left in the X509_STORE_CTX becomes the verify result, even if the chain callback returns 1, and the
 *               session copies that result at once.
 * complaints.c  OpenSSL goes on verifying when the verify callback clears an error, and never clears one by itself.
 * trial.c       X509_verify_cert checks the purpose and the names before it calls the function that checks
 *               signatures, and does so for an untrusted certificate if the verify callback lets it go on.
 * settings.c    SSL_dane_tlsa_add refuses an invalid record with -1 if DANE is off, and with 0 if it is on.
 * status.c      A client that asked for a staple calls the status callback after the chain callback, even if no staple
 *               came. Enabling CT in permissive mode makes it ask for SCTs without requiring any.
 * decide.c      SSL_get0_peer_scts caches its first answer. During the chain callback the session has no peer
 *               certificate yet, so that answer lacks the embedded SCTs.
 * state.c       Each handshake has new client and server randoms, and SSL_clear resets them but keeps ex_data.
 *               A CRL's signer is verified in a child X509_STORE_CTX, and only the parent points to the SSL.
 * crls.c        The store's lookup gives the same X509_CRL object each time, so its address identifies it.
 * paired.c      An SSL_CTX holds one certificate for each type of key, and a later one replaces an earlier one.
 *               OpenSSL's default order of signature algorithms has ML-DSA first. */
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

/* What one chain is verified with: a verifier or else a SCION store, and the mode. */
struct judge {
    const certshift_verifier *verifier;
    const certshift_scion_store *store;
    /* True in replace mode, and false in augment mode. */
    bool replaces;
    /* The CERTSHIFT_OPENSSL_*_STAPLE bits of the mode. */
    uint32_t stapling;
    /* CERTSHIFT_OPENSSL_OBSERVE. */
    bool observes;
    /* Equal for two judges only if they give the same verdicts. */
    struct hash fingerprint;
    /* These two are NULL without an attached context. */
    struct crl_cache *crls;
    struct issuer_cache *issuers;
};

typedef int (*security_callback)(const SSL *, const SSL_CTX *, int, int, int, void *, void *);
typedef void (*info_callback)(const SSL *, int, int);

/* The adapter's state for an SSL_CTX. */
struct attachment {
    /* The SSL_CTX's current judge, with a lock and a reference count. See trust.c. */
    struct trust *trust;
    struct crl_cache *crls;
    struct issuer_cache *issuers;
    struct routes *routes;
    /* These two flags of the mode never change. */
    bool keeps_verify_mode, observes;
    /* The callbacks that the application had set before attaching. Ours call them in turn. */
    int (*earlier_status_callback)(SSL *, void *);
    security_callback earlier_security_callback;
    info_callback earlier_info_callback;
};

/* Which callback moves a connection with some server name to another SSL_CTX: the SNI callback, one that is not
 * known yet, or the certificate callback. See routes.c. */
enum route_kind { ROUTE_AT_HELLO, ROUTE_IN_DOUBT, ROUTE_AT_CERTIFICATE };

/* What a server knows about the session that it may resume. See sessions.c. */
struct resumption {
    /* The application's own session id context, hashed. */
    struct hash own_context;
    struct hash server_name;
    /* The session id context that we gave the connection in its place. */
    struct hash installed;
    /* The SSL_CTX in which the session was looked up, and the trust that the server name was expected to lead to.
     * We hold a reference to each. */
    SSL_CTX *first_context;
    struct trust *expected;
    enum route_kind route_kind;
    /* Whether `expected` belongs to an SSL_CTX other than `first_context`. */
    bool is_routed;
    /* Whether certshift_ssl_prepare_lookup has run for the current ClientHello. */
    bool prepared;
};

/* The final verdict on a chain, and the fingerprint of the judge that gave it. */
struct outcome {
    bool is_known;
    struct hash trust;
    certshift_status status;
    bool is_post_quantum;
};

/* The adapter's state for an SSL. When a chain is verified outside TLS, it is a local variable. */
struct connection {
    bool expects_isd_as;
    uint64_t isd_as;
    struct resumption resumption;
    info_callback earlier_info_callback;
    /* True while the application's info callback runs, which may call ours in turn. */
    bool informing;

    /* These two are valid only while OpenSSL verifies a chain in augment mode. */
    const certshift_verifier *verifier;
    X509_STORE_CTX_verify_cb application_callback;
    /* True while the chain callback runs. The application's verify callback may then call
     * certshift_openssl_verify_callback with another verifier, which must not overwrite our verdict. */
    bool consulting;

    /* The client and server randoms of the handshake that the verdict is from. SSL_clear keeps this structure, so
     * they tell a current verdict from one of an earlier handshake. */
    unsigned char randoms[2 * SSL3_RANDOM_SIZE];
    bool judged_by_attachment;
    struct outcome outcome;
    certshift_report *report;
    /* A message from the adapter itself. Unless it is empty, the application gets it in place of the report. */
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
/* Copies the current judge. If this succeeds, the caller frees the copy with certshift_ssl_dismiss. */
bool certshift_ssl_appoint(struct trust *trust, struct judge *judge);
void certshift_ssl_dismiss(struct judge *judge);
/* Sets `hash` to the SHA-256 of its old value followed by `data`. */
bool certshift_ssl_mix(struct hash *hash, const void *data, size_t len);

/* ---- sessions.c ---- */

/* Before a client's handshake: drops a session that this trust has not verified. */
bool certshift_ssl_vet_offered_session(SSL *ssl, struct connection *connection, const struct attachment *attachment);
/* After a chain has been accepted: records in the session under which trust that happened. */
void certshift_ssl_mark_session(SSL *ssl, const struct connection *connection, const struct judge *judge);
/* Before a server looks up a ClientHello's session: sets the session id context that the session must have. */
bool certshift_ssl_prepare_lookup(SSL *ssl, struct connection *connection, const struct attachment *attachment);
/* After a server has processed a ClientHello and chosen its SSL_CTX: tags a new session, or checks a resumed one.
 * False if the handshake must end. */
bool certshift_ssl_settle_session(SSL *ssl, struct connection *connection);

/* ---- outcome.c ---- */

void certshift_ssl_note_outcome(struct connection *connection, const struct judge *judge, certshift_status status);
/* Puts the connection's outcome into its session, with the session's tag. */
void certshift_ssl_keep_outcome(SSL *ssl, const struct connection *connection, const struct hash *tag);
bool certshift_ssl_has_tag(SSL_SESSION *session, const struct hash *tag);

/* ---- id_context.c ---- */

/* Hashes the connection's session id context, and sets `*is_known` to whether that context equals `known`. */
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

/* ---- issuers.c ---- */

struct issuer_cache *certshift_ssl_issuer_cache_new(void);
void certshift_ssl_issuer_cache_free(struct issuer_cache *cache);
/* OpenSSL's object for a certificate, which the caller frees. Other threads may share it, unless `cache` is NULL. */
X509 *certshift_ssl_decode(struct issuer_cache *cache, const certshift_cert *cert);

/* ---- complaints.c ---- */

/* What OpenSSL found wrong with a chain, and the application's callback may have let pass. */
struct complaints {
    /* The latest error; X509_V_OK if there was none. */
    int code;
    /* OpenSSL has not shown that the chain leads to a trusted root. */
    bool unproven;
    bool lacks_crl;
};

struct complaints certshift_ssl_complaints(X509_STORE_CTX *store_ctx);
/* Call this when OpenSSL reports an error to a verify callback. True if the error is only about critical extensions
 * that the verifier handles, and has been cleared. Any other error is recorded. */
bool certshift_ssl_hear_complaint(const certshift_verifier *verifier, X509_STORE_CTX *store_ctx);

/* ---- verdict.c ---- */

certshift_status certshift_ssl_judge(const struct judge *judge, const certshift_request *request,
                                     struct connection *connection);
int certshift_ssl_error_code(certshift_status status);
/* The status of a chain that was refused, by certshift or with this X509_V_ERR_ code. */
certshift_status certshift_ssl_refusal(const struct connection *connection, int code);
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
