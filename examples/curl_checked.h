/* Makes every transfer of a libcurl handle pass a verifier.
 *
 * Attaching is not enough. libcurl does not count CURLOPT_SSL_CTX_FUNCTION when it looks for a
 * connection to reuse, so it would take one that an unchecked transfer had opened. */
#ifndef CURL_CHECKED_H
#define CURL_CHECKED_H

#include <certshift_openssl.h>
#include <curl/curl.h>

/* It has to outlive the handle and its connections. */
struct checking {
    CURL *curl;
    const certshift_verifier *verifier;
    uint32_t mode;
    /* The slot in which a context notes whose it is. */
    int slot;
};

static inline CURLcode attach_verifier(CURL *curl, void *ssl_ctx, void *argument) {
    const struct checking *checking = argument;
    (void)curl;
    bool attached = certshift_openssl_attach(ssl_ctx, checking->verifier, checking->mode) == CERTSHIFT_OK &&
                    SSL_CTX_set_ex_data(ssl_ctx, checking->slot, argument);
    return attached ? CURLE_OK : CURLE_SSL_CERTPROBLEM;
}

/* Runs before each request, also after a redirect, for which libcurl ignores CURLOPT_FRESH_CONNECT. */
static inline int require_own_connection(void *argument, char *peer, char *local, int peer_port, int local_port) {
    const struct checking *checking = argument;
    const struct curl_tlssessioninfo *tls;
    (void)peer, (void)local, (void)peer_port, (void)local_port;
    bool is_own = curl_easy_getinfo(checking->curl, CURLINFO_TLS_SSL_PTR, &tls) == CURLE_OK &&
                  tls->backend == CURLSSLBACKEND_OPENSSL && tls->internals &&
                  SSL_CTX_get_ex_data(SSL_get_SSL_CTX(tls->internals), checking->slot) == argument;
    return is_own ? CURL_PREREQFUNC_OK : CURL_PREREQFUNC_ABORT;
}

/* Fails if libcurl has another TLS library. libcurl checks the host name itself. */
static inline CURLcode check_transfers(struct checking *checking) {
    CURL *curl = checking->curl;
    checking->slot = SSL_CTX_get_ex_new_index(0, NULL, NULL, NULL, NULL);
    CURLcode result = curl_easy_setopt(curl, CURLOPT_SSL_CTX_FUNCTION, attach_verifier);
    curl_easy_setopt(curl, CURLOPT_SSL_CTX_DATA, checking);
    curl_easy_setopt(curl, CURLOPT_FRESH_CONNECT, 1L);
    curl_easy_setopt(curl, CURLOPT_PREREQDATA, checking);
    return result == CURLE_OK ? curl_easy_setopt(curl, CURLOPT_PREREQFUNCTION, require_own_connection) : result;
}

#endif
