/* The verify callback judges the chain. wolfSSL skips it on a resumed session, and the application can
 * displace it, so a second callback at the end of the handshake refuses whatever the first has not accepted. */
#include <certshift_wolfssl.h>

#include "../common/verdict.h"

#include <string.h>
#include <wolfssl/error-ssl.h>

/* wolfSSL hands out slots from 0, which is also the application's data, and does so without a lock. */
#define SLOT (MAX_EX_DATA - 1)
/* A DNS name has at most 253 characters, and may end in a dot. */
#define HOST_SIZE 255
#define ID_CONTEXT_SIZE 32

struct certshift_wolfssl {
    certshift_verifier *verifier;
    VerifyCallback application_callback;
    char host[HOST_SIZE];
    bool completed;
    struct verdict verdict;
};

static void judge(certshift_wolfssl *attachment, WOLFSSL *ssl, const WOLFSSL_X509_STORE_CTX *store) {
    const WOLFSSL_BUFFER_INFO *sent = store->certs;
    bool peer_is_server = wolfSSL_GetSide(ssl) != WOLFSSL_SERVER_END;
    const char *host = attachment->host[0] ? attachment->host : NULL;
    certshift_request *request =
        certshift_verdict_begin(&attachment->verdict, peer_is_server, host, sent[0].buffer, sent[0].length);
    for (int i = 1; request && i < store->totalCerts; i++)
        certshift_request_add_certs(request, sent[i].buffer, sent[i].length);
    certshift_verdict_reach(&attachment->verdict, attachment->verifier, request);
}

/* Issuers come first. The adapter forgives no error: wolfSSL would then trust that issuer in the whole context. */
static int verify(int ok, WOLFSSL_X509_STORE_CTX *store) {
    WOLFSSL *ssl = wolfSSL_X509_STORE_CTX_get_ex_data(store, wolfSSL_get_ex_data_X509_STORE_CTX_idx());
    certshift_wolfssl *attachment = ssl ? wolfSSL_get_ex_data(ssl, SLOT) : NULL;
    if (!attachment)
        return 0;
    attachment->completed = false;
    if (store->totalCerts < 1) {
        certshift_verdict_object(&attachment->verdict, "the peer sent no chain");
        return 0;
    }
    if (store->error_depth == 0) {
        judge(attachment, ssl, store);
        if (!certshift_verdict_accepts(&attachment->verdict))
            return 0;
    }
    if (attachment->application_callback ? attachment->application_callback(ok, store) : ok)
        return 1;
    certshift_verdict_object(&attachment->verdict,
                             ok ? "the application's verify callback refused the chain"
                                : "wolfSSL, which needs the roots too, refused the chain: wolfSSL_get_error says why");
    return 0;
}

static int no_transport(WOLFSSL *ssl, char *data, int len, void *argument) {
    (void)ssl, (void)data, (void)len, (void)argument;
    return WOLFSSL_CBIO_ERR_GENERAL;
}

/* By the end of the handshake wolfSSL has its keys, and would use them despite our error. */
static void cut_off(WOLFSSL *ssl) {
    wolfSSL_SSLSetIORecv(ssl, no_transport);
    wolfSSL_SSLSetIOSend(ssl, no_transport);
}

/* After wolfSSL_clear, the verdict may be that of an earlier peer. */
static bool accepts_peer(const certshift_wolfssl *attachment, WOLFSSL *ssl) {
    int len = 0;
    WOLFSSL_X509 *leaf = wolfSSL_get_peer_certificate(ssl);
    const uint8_t *der = leaf ? wolfSSL_X509_get_der(leaf, &len) : NULL;
    bool accepted = certshift_verdict_accepts_leaf(&attachment->verdict, der, (size_t)len);
    wolfSSL_X509_free(leaf);
    return accepted;
}

static const char *reason_not_to_complete(const certshift_wolfssl *attachment, WOLFSSL *ssl) {
    if (wolfSSL_session_reused(ssl))
        return "the handshake resumed a session, so there was no chain to check";
    if (wolfSSL_get_verify_callback(ssl) != verify)
        return "wolfSSL_set_verify was called after attaching, so certshift did not see the chain";
    return accepts_peer(attachment, ssl) ? NULL : "the peer sent no chain, as with a pre-shared key";
}

static int finish_handshake(WOLFSSL *ssl, void *argument) {
    certshift_wolfssl *attachment = argument;
    const char *objection = reason_not_to_complete(attachment, ssl);
    attachment->completed = !objection;
    if (!objection)
        return 0;
    certshift_verdict_object(&attachment->verdict, objection);
    cut_off(ssl);
    return VERIFY_CERT_ERROR;
}

/* No stored session has this id context, so a client resumes none. A server issues no tickets. */
static bool turn_resumption_off(WOLFSSL *ssl) {
    unsigned char id_context[ID_CONTEXT_SIZE];
#if defined(HAVE_SESSION_TICKET) && !defined(NO_WOLFSSL_SERVER)
    wolfSSL_NoTicketTLSv12(ssl);
#ifdef WOLFSSL_TLS13
    wolfSSL_no_ticket_TLSv13(ssl);
#endif
#endif
    return wolfSSL_RAND_bytes(id_context, sizeof id_context) == WOLFSSL_SUCCESS &&
           wolfSSL_set_session_id_context(ssl, id_context, sizeof id_context) == WOLFSSL_SUCCESS;
}

/* A server's cache ignores the id context, and cannot be turned off for one connection. */
static bool is_server_with_cache(WOLFSSL *ssl) {
#ifdef NO_SESSION_CACHE
    (void)ssl;
    return false;
#else
    return wolfSSL_GetSide(ssl) == WOLFSSL_SERVER_END &&
           (wolfSSL_CTX_get_session_cache_mode(wolfSSL_get_SSL_CTX(ssl)) & WOLFSSL_SESS_CACHE_SERVER);
#endif
}

static const char *reason_not_to_attach(WOLFSSL *ssl, const certshift_verifier *verifier, const char *host) {
    if (!ssl || !verifier)
        return "the connection or the verifier is NULL";
    if (!host && wolfSSL_GetSide(ssl) == WOLFSSL_CLIENT_END)
        return "a client has to name the host";
    if (host && (!host[0] || strlen(host) >= HOST_SIZE))
        return "the host name is empty or too long";
    if (wolfSSL_get_ex_data(ssl, SLOT))
        return "the connection already has a verifier, or its last ex_data slot is taken";
    if (is_server_with_cache(ssl))
        return "a server needs wolfSSL_CTX_set_session_cache_mode(ctx, WOLFSSL_SESS_CACHE_OFF) before wolfSSL_new";
    if (wolfSSL_is_init_finished(ssl))
        return "attach before the handshake begins";
    return wolfSSL_session_reused(ssl) ? "a session has been set, and resuming it would skip the check" : NULL;
}

static certshift_status attach(WOLFSSL *ssl, const certshift_verifier *verifier, const char *host,
                               certshift_wolfssl *made) {
    made->verdict.objection = reason_not_to_attach(ssl, verifier, host);
    if (made->verdict.objection)
        return CERTSHIFT_INVALID_ARGUMENT;
    if (!turn_resumption_off(ssl) || wolfSSL_SetHsDoneCb(ssl, finish_handshake, made) != WOLFSSL_SUCCESS ||
        wolfSSL_set_ex_data(ssl, SLOT, made) != WOLFSSL_SUCCESS) {
        made->verdict.objection = "wolfSSL failed to set up the connection";
        return CERTSHIFT_INTERNAL;
    }
    if (host)
        memcpy(made->host, host, strlen(host));
    made->verifier = certshift_verifier_clone(verifier);
    made->application_callback = wolfSSL_get_verify_callback(ssl);
    wolfSSL_set_verify(ssl, WOLFSSL_VERIFY_PEER | WOLFSSL_VERIFY_FAIL_IF_NO_PEER_CERT, verify);
    return CERTSHIFT_OK;
}

certshift_status certshift_wolfssl_attach(WOLFSSL *ssl, const certshift_verifier *verifier, const char *host,
                                          certshift_wolfssl **attachment) {
    certshift_status status = attachment ? CERTSHIFT_INTERNAL : CERTSHIFT_INVALID_ARGUMENT;
    if (attachment && (*attachment = XMALLOC(sizeof **attachment, NULL, DYNAMIC_TYPE_TMP_BUFFER))) {
        memset(*attachment, 0, sizeof **attachment);
        status = attach(ssl, verifier, host, *attachment);
    }
    if (status != CERTSHIFT_OK && ssl)
        cut_off(ssl);
    return status;
}

/* Until the handshake is done, the peer has not proved that the chain is its own. */
static bool is_unproven(const certshift_wolfssl *attachment) {
    return certshift_verdict_accepts(&attachment->verdict) && !attachment->completed;
}

const certshift_report *certshift_wolfssl_report(const certshift_wolfssl *attachment) {
    return attachment && !is_unproven(attachment) ? attachment->verdict.report : NULL;
}

const char *certshift_wolfssl_message(const certshift_wolfssl *attachment) {
    if (!attachment)
        return NULL;
    if (is_unproven(attachment))
        return "the verifier accepted the chain, but wolfSSL has not completed the handshake";
    const char *message = certshift_verdict_message(&attachment->verdict);
    return message ? message : "certshift has not seen a chain; wolfSSL_get_error says why, and -404 means too large";
}

void certshift_wolfssl_free(certshift_wolfssl *attachment) {
    if (!attachment)
        return;
    certshift_verdict_forget(&attachment->verdict);
    certshift_verifier_free(attachment->verifier);
    XFREE(attachment, NULL, DYNAMIC_TYPE_TMP_BUFFER);
}
