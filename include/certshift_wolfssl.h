/*
 * certshift for wolfSSL 5.5 and later: libcertshift-wolfssl.
 * SPDX-License-Identifier: Apache-2.0 OR MIT
 *
 * The rules at the top of certshift.h hold here too, except that these functions do not set
 * certshift_last_error(). Compile the adapter with the same wolfSSL options as the program.
 * docs/mbedtls-wolfssl.md is the manual.
 */
#ifndef CERTSHIFT_WOLFSSL_H
#define CERTSHIFT_WOLFSSL_H

#ifndef WOLFSSL_USER_SETTINGS
#include <wolfssl/options.h>
#endif

#include <certshift.h>
#include <wolfssl/ssl.h>

#if !defined(OPENSSL_EXTRA) || !defined(WOLFSSL_ALWAYS_VERIFY_CB)
#error "certshift needs wolfSSL with OPENSSL_EXTRA: otherwise the verify callback never sees a stripped chain"
#endif
#if !defined(HAVE_EX_DATA) || !defined(KEEP_PEER_CERT)
#error "certshift needs wolfSSL with HAVE_EX_DATA and KEEP_PEER_CERT, to tie a verdict to its connection"
#endif
#ifdef NO_HANDSHAKE_DONE_CB
#error "certshift needs wolfSSL without NO_HANDSHAKE_DONE_CB, to refuse a handshake that it has not checked"
#endif
#ifdef WOLFSSL_EARLY_DATA
#error "certshift needs wolfSSL without WOLFSSL_EARLY_DATA: early data flows before any chain is checked"
#endif

#ifdef __cplusplus
extern "C" {
#endif

/**
 * Ties a verifier to one WOLFSSL, and holds its verdict. Threads: as that connection.
 */
typedef struct certshift_wolfssl certshift_wolfssl;

/**
 * Makes a client's or a server's connection check its peer with a verifier, of which it keeps a
 * clone. Call it after the connection's own set-up, and before the handshake. `host` is the DNS name
 * or IP address that the peer's certificate has to have. Only a server may pass NULL.
 *
 * The peer has to send a chain that both wolfSSL and the verifier accept, whatever the verify mode
 * was. No session is resumed. Your verify callback is still called, but setting one afterwards fails the
 * handshake. The adapter takes over wolfSSL_SetHsDoneCb, the session id context and the
 * connection's last ex_data slot, so leave those alone.
 *
 * `*attachment` is set after a refusal too, if there is memory, and its message says why. The caller
 * frees it. After a refusal the connection can neither send nor receive.
 *
 * Statuses: INVALID_ARGUMENT, also for a second call, if a session has been set, or on a server whose
 * context has a session cache; INTERNAL if wolfSSL fails.
 */
certshift_status certshift_wolfssl_attach(WOLFSSL *ssl, const certshift_verifier *verifier, const char *host,
                                          certshift_wolfssl **attachment);

/**
 * The report on the peer's chain, borrowed until the next handshake. NULL if the verifier did not
 * get to see a chain, or if it accepted one and the handshake has not completed.
 */
const certshift_report *certshift_wolfssl_report(const certshift_wolfssl *attachment);

/**
 * The verdict in one line, borrowed like the report. It also explains a refusal by wolfSSL or the
 * adapter, for which there is no report. NULL only for NULL.
 */
const char *certshift_wolfssl_message(const certshift_wolfssl *attachment);

/**
 * Call it after wolfSSL_free.
 */
void certshift_wolfssl_free(certshift_wolfssl *attachment);

#ifdef __cplusplus
}
#endif

#endif
