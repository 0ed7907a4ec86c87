/*
 * certshift for Mbed TLS 2.28, 3 and 4: libcertshift-mbedtls.
 * SPDX-License-Identifier: Apache-2.0 OR MIT
 *
 * The rules at the top of certshift.h hold here too, except that these functions do not set
 * certshift_last_error(). Compile the adapter with the same Mbed TLS configuration as the program.
 * docs/mbedtls-wolfssl.md is the manual.
 */
#ifndef CERTSHIFT_MBEDTLS_H
#define CERTSHIFT_MBEDTLS_H

#include <certshift.h>
#include <mbedtls/ssl.h>
#include <mbedtls/version.h>

#if MBEDTLS_VERSION_NUMBER < 0x021C0000 || MBEDTLS_VERSION_MAJOR > 4
#error "certshift needs Mbed TLS 2.28, 3 or 4: it relies on the order of their handshake's steps"
#endif
#ifndef MBEDTLS_X509_CRT_PARSE_C
#error "certshift needs MBEDTLS_X509_CRT_PARSE_C: without it no handshake has a chain to verify"
#endif

#ifdef __cplusplus
extern "C" {
#endif

/**
 * Ties a verifier to one mbedtls_ssl_context, and holds its verdict. Threads: as that context.
 */
typedef struct certshift_mbedtls certshift_mbedtls;

/**
 * Makes a client's or a server's connection check its peer with a verifier, of which it keeps a
 * clone. Call it after mbedtls_ssl_setup. It lasts through mbedtls_ssl_session_reset. From then on,
 * only certshift_mbedtls_handshake can shake hands.
 *
 * The peer has to send a chain that both Mbed TLS and the verifier accept, whatever the authmode.
 * A client has to name the host with mbedtls_ssl_set_hostname. No session is resumed.
 *
 * `*attachment` is set after a refusal too, if there is memory, and its message says why. The caller
 * frees it.
 *
 * Statuses: INVALID_ARGUMENT, also for a second call or after the handshake has begun; INTERNAL without memory.
 */
certshift_status certshift_mbedtls_attach(mbedtls_ssl_context *ssl, const certshift_verifier *verifier,
                                          certshift_mbedtls **attachment);

/**
 * Takes the place of mbedtls_ssl_handshake, and returns what that would, MBEDTLS_ERR_SSL_WANT_READ
 * and the like included. A refusal by certshift is MBEDTLS_ERR_X509_FATAL_ERROR. Until it has returned
 * 0, the connection neither reads nor writes.
 */
int certshift_mbedtls_handshake(certshift_mbedtls *attachment);

/**
 * The report on the peer's chain, borrowed until the next handshake. NULL if the verifier did not
 * get to see a chain, or if it accepted one and the handshake failed all the same.
 */
const certshift_report *certshift_mbedtls_report(const certshift_mbedtls *attachment);

/**
 * The verdict in one line, borrowed like the report. It also explains a refusal by Mbed TLS or the
 * adapter, for which there is no report. NULL only for NULL.
 */
const char *certshift_mbedtls_message(const certshift_mbedtls *attachment);

/**
 * Call it after mbedtls_ssl_free, which still needs the attachment.
 */
void certshift_mbedtls_free(certshift_mbedtls *attachment);

#ifdef __cplusplus
}
#endif

#endif
