/* Mbed TLS has no hook that is sure to run: it calls no verify callback under VERIFY_NONE or on a
 * resumed session, and mbedtls_ssl_set_verify displaces ours. So the adapter takes the handshake's steps
 * itself, under its own copy of the configuration, and leaves the connection unable to take any without it. */
#define MBEDTLS_ALLOW_PRIVATE_ACCESS
#include "../common/verdict.h"

#include <certshift_mbedtls.h>
#include <mbedtls/platform.h>

/* A state that Mbed TLS does not know. In it, shaking hands, reading and writing all fail. */
#define PARKED (-1)

typedef int (*verify_callback)(void *, mbedtls_x509_crt *, int, uint32_t *);

struct certshift_mbedtls {
    /* NULL if attaching was refused. */
    mbedtls_ssl_context *ssl;
    certshift_verifier *verifier;
    const mbedtls_ssl_config *application_config;
    mbedtls_ssl_config config;
    /* What the application gave to mbedtls_ssl_set_verify. */
    verify_callback own_callback;
    void *own_argument;
    /* Where a parked handshake goes on, or the error that ended it. */
    int next_state, failure;
    struct verdict verdict;
};

static bool is_client(const certshift_mbedtls *attachment) {
    return attachment->config.endpoint == MBEDTLS_SSL_IS_CLIENT;
}

static void judge(certshift_mbedtls *attachment, const mbedtls_x509_crt *leaf) {
    /* Since 3.6.3, mbedtls_ssl_set_hostname(NULL) leaves an empty name. */
    const char *host = attachment->ssl->hostname;
    certshift_request *request = certshift_verdict_begin(&attachment->verdict, is_client(attachment),
                                                         host && host[0] ? host : NULL, leaf->raw.p, leaf->raw.len);
    for (const mbedtls_x509_crt *issuer = leaf->next; request && issuer; issuer = issuer->next)
        certshift_request_add_certs(request, issuer->raw.p, issuer->raw.len);
    certshift_verdict_reach(&attachment->verdict, attachment->verifier, request);
}

/* Called for each certificate of the path that Mbed TLS built. The leaf comes last, and leads to all that was sent. */
static int verify(void *argument, mbedtls_x509_crt *certificate, int depth, uint32_t *flags) {
    certshift_mbedtls *attachment = argument;
    const mbedtls_ssl_config *config = attachment->application_config;
    if (depth == 0) {
        judge(attachment, certificate);
        if (!certshift_verdict_accepts(&attachment->verdict))
            return MBEDTLS_ERR_X509_FATAL_ERROR;
    }
    if (attachment->own_callback)
        return attachment->own_callback(attachment->own_argument, certificate, depth, flags);
    return config->f_vrfy ? config->f_vrfy(config->p_vrfy, certificate, depth, flags) : 0;
}

/* The copy is shallow: the application still owns all that it points to. */
static void copy_config(certshift_mbedtls *attachment) {
    mbedtls_ssl_config *config = &attachment->config;
    *config = *attachment->application_config;
    mbedtls_ssl_conf_authmode(config, MBEDTLS_SSL_VERIFY_REQUIRED);
    mbedtls_ssl_conf_verify(config, verify, attachment);
#ifdef MBEDTLS_SSL_SRV_C
    mbedtls_ssl_conf_session_cache(config, NULL, NULL, NULL);
#endif
#if defined(MBEDTLS_SSL_SRV_C) && defined(MBEDTLS_SSL_SESSION_TICKETS)
    mbedtls_ssl_conf_session_tickets_cb(config, NULL, NULL, NULL);
#endif
#ifdef MBEDTLS_SSL_EARLY_DATA
    mbedtls_ssl_conf_early_data(config, MBEDTLS_SSL_EARLY_DATA_DISABLED);
#endif
#ifdef MBEDTLS_SSL_RENEGOTIATION
    mbedtls_ssl_conf_renegotiation(config, MBEDTLS_SSL_RENEGOTIATION_DISABLED);
#endif
}

/* mbedtls_ssl_session_reset ends the parking, but a new handshake then finds no cipher suite. */
static void bar_new_handshakes(certshift_mbedtls *attachment) {
    static const int NO_SUITES[] = {0};
    mbedtls_ssl_conf_ciphersuites(&attachment->config, NO_SUITES);
}

static void park(certshift_mbedtls *attachment) {
    attachment->next_state = attachment->ssl->state;
    attachment->ssl->state = PARKED;
}

static const char *reason_not_to_attach(const mbedtls_ssl_context *ssl, const certshift_verifier *verifier) {
    if (!ssl || !verifier)
        return "the connection or the verifier is NULL";
    if (!ssl->conf)
        return "attach after mbedtls_ssl_setup";
    if (ssl->conf->f_vrfy == verify)
        return "the connection already has a verifier";
    return ssl->state == MBEDTLS_SSL_HELLO_REQUEST ? NULL : "attach before the handshake begins";
}

certshift_status certshift_mbedtls_attach(mbedtls_ssl_context *ssl, const certshift_verifier *verifier,
                                          certshift_mbedtls **attachment) {
    if (!attachment)
        return CERTSHIFT_INVALID_ARGUMENT;
    certshift_mbedtls *made = *attachment = mbedtls_calloc(1, sizeof *made);
    if (!made)
        return CERTSHIFT_INTERNAL;
    made->verdict.objection = reason_not_to_attach(ssl, verifier);
    if (made->verdict.objection)
        return CERTSHIFT_INVALID_ARGUMENT;
    made->ssl = ssl;
    made->verifier = certshift_verifier_clone(verifier);
    made->application_config = ssl->conf;
    copy_config(made);
    bar_new_handshakes(made);
    ssl->conf = &made->config;
    park(made);
    return CERTSHIFT_OK;
}

/* Before each step, as the application's callbacks run in between. */
static void take_back_verification(certshift_mbedtls *attachment) {
    mbedtls_ssl_context *ssl = attachment->ssl;
    if (ssl->f_vrfy) {
        attachment->own_callback = ssl->f_vrfy;
        attachment->own_argument = ssl->p_vrfy;
        mbedtls_ssl_set_verify(ssl, NULL, NULL);
    }
#ifdef MBEDTLS_SSL_SERVER_NAME_INDICATION
    if (ssl->handshake)
        mbedtls_ssl_set_hs_authmode(ssl, MBEDTLS_SSL_VERIFY_REQUIRED);
#endif
}

static int start(certshift_mbedtls *attachment) {
    mbedtls_ssl_context *ssl = attachment->ssl;
    certshift_verdict_forget(&attachment->verdict);
    if (!is_client(attachment))
        return 0;
    if (!ssl->hostname || !ssl->hostname[0]) {
        certshift_verdict_object(&attachment->verdict, "a client has to name the host with mbedtls_ssl_set_hostname");
        return MBEDTLS_ERR_X509_FATAL_ERROR;
    }
    /* Only a reset takes back mbedtls_ssl_set_session. */
    return ssl->session_negotiate && ssl->session_negotiate->ciphersuite ? mbedtls_ssl_session_reset(ssl) : 0;
}

static int take_steps(certshift_mbedtls *attachment) {
    mbedtls_ssl_context *ssl = attachment->ssl;
    int error = ssl->state == MBEDTLS_SSL_HELLO_REQUEST ? start(attachment) : 0;
    while (!error) {
        /* In both roles and all versions, the peer's chain comes before the client's Finished. */
        bool is_over = ssl->state == MBEDTLS_SSL_HANDSHAKE_OVER;
        if ((is_over || ssl->state == MBEDTLS_SSL_CLIENT_FINISHED) &&
            !certshift_verdict_accepts(&attachment->verdict)) {
            certshift_verdict_object(&attachment->verdict, "the peer sent no chain, as with a pre-shared key");
            mbedtls_ssl_send_alert_message(ssl, MBEDTLS_SSL_ALERT_LEVEL_FATAL, MBEDTLS_SSL_ALERT_MSG_HANDSHAKE_FAILURE);
            return MBEDTLS_ERR_X509_FATAL_ERROR;
        }
        if (is_over)
            return 0;
        take_back_verification(attachment);
        error = mbedtls_ssl_handshake_step(ssl);
    }
    return error;
}

static bool can_go_on(int error) {
    return error == MBEDTLS_ERR_SSL_WANT_READ || error == MBEDTLS_ERR_SSL_WANT_WRITE ||
           error == MBEDTLS_ERR_SSL_ASYNC_IN_PROGRESS || error == MBEDTLS_ERR_SSL_CRYPTO_IN_PROGRESS ||
           error == MBEDTLS_ERR_SSL_TIMEOUT;
}

static const char *explain(const certshift_mbedtls *attachment, int error) {
    if (error == MBEDTLS_ERR_SSL_CA_CHAIN_REQUIRED)
        return "Mbed TLS needs the roots too: give them to mbedtls_ssl_conf_ca_chain";
    if (error == MBEDTLS_ERR_X509_CERT_VERIFY_FAILED)
        return "Mbed TLS refused the chain: mbedtls_ssl_get_verify_result says why";
    if (error == MBEDTLS_ERR_SSL_NO_CLIENT_CERTIFICATE)
        return "the client sent no chain";
    if (certshift_verdict_accepts(&attachment->verdict))
        return "the verifier accepted the chain, but the handshake failed in Mbed TLS";
    return "the handshake failed before certshift saw a chain; Mbed TLS reads none over 16 KiB or signed with ML-DSA";
}

int certshift_mbedtls_handshake(certshift_mbedtls *attachment) {
    if (!attachment || !attachment->ssl || attachment->ssl->conf != &attachment->config)
        return MBEDTLS_ERR_SSL_BAD_INPUT_DATA;
    mbedtls_ssl_context *ssl = attachment->ssl;
    if (ssl->state == PARKED) {
        if (attachment->failure)
            return attachment->failure;
        ssl->state = attachment->next_state;
    } else if (ssl->state != MBEDTLS_SSL_HELLO_REQUEST) {
        /* The handshake is over, or it began without us and has no cipher suite. */
        return mbedtls_ssl_handshake(ssl);
    }
    copy_config(attachment);
    int error = take_steps(attachment);
    bar_new_handshakes(attachment);
    attachment->failure = can_go_on(error) ? 0 : error;
    if (attachment->failure)
        certshift_verdict_object(&attachment->verdict, explain(attachment, error));
    if (error)
        park(attachment);
    return error;
}

const certshift_report *certshift_mbedtls_report(const certshift_mbedtls *attachment) {
    return attachment ? attachment->verdict.report : NULL;
}

const char *certshift_mbedtls_message(const certshift_mbedtls *attachment) {
    if (!attachment)
        return NULL;
    const char *message = certshift_verdict_message(&attachment->verdict);
    return message ? message : "certshift_mbedtls_handshake has not seen a chain yet, and nothing else can shake hands";
}

void certshift_mbedtls_free(certshift_mbedtls *attachment) {
    if (!attachment)
        return;
    certshift_verdict_forget(&attachment->verdict);
    certshift_verifier_free(attachment->verifier);
    mbedtls_free(attachment);
}
