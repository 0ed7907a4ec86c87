/*
 * certshift for OpenSSL 3.0 and later: libcertshift-openssl.
 * SPDX-License-Identifier: Apache-2.0 OR MIT
 *
 * The rules at the top of certshift.h hold here too, except that these functions do not set
 * certshift_last_error(). docs/openssl.md is the manual.
 */
#ifndef CERTSHIFT_OPENSSL_H
#define CERTSHIFT_OPENSSL_H

#include <certshift.h>
#include <openssl/ssl.h>

#ifdef __cplusplus
extern "C" {
#endif

/**
 * OpenSSL validates as ever, with its own trust store. certshift then adds the hybrid, paired and
 * CT checks on the chain that OpenSSL verified.
 */
#define CERTSHIFT_OPENSSL_AUGMENT 91

/**
 * certshift does it all, with the verifier's anchors. A verification setting that it cannot
 * honour fails the handshake.
 */
#define CERTSHIFT_OPENSSL_REPLACE 92

/**
 * Or it into the mode: a client asks for a stapled OCSP response. One that revokes the server's
 * certificate ends the handshake, and a must-staple certificate needs one that vouches for it.
 */
#define CERTSHIFT_OPENSSL_CHECK_STAPLE 0x2000

/**
 * The same, and every server needs a stapled response that vouches for it.
 */
#define CERTSHIFT_OPENSSL_REQUIRE_STAPLE 0x4000

/**
 * Or it into the mode: a server's verify mode stays as it is, so one that asks for no certificate
 * still lets everyone in. Use it for the default context of a server that picks others by SNI. A
 * client connection of such a context verifies its peer all the same.
 */
#define CERTSHIFT_OPENSSL_KEEP_VERIFY_MODE 0x8000

/**
 * Or it into the mode: certshift refuses nobody. OpenSSL decides as if nothing were attached, and
 * certshift_openssl_verdict says what the mode would have decided. Warn of it when you start.
 */
#define CERTSHIFT_OPENSSL_OBSERVE 0x10000

/**
 * Makes every connection of a client or server context check its peer with a verifier, in one of
 * the modes above. The context keeps a clone of the verifier.
 *
 * Call it once, after the context's own set-up and before any SSL_new, and call it on every
 * context that SSL_set_SSL_CTX switches from or to. It takes over SSL_CTX_set_cert_verify_callback,
 * goes in front of the security and info callbacks, and removes anonymous ciphers. If the verify mode
 * is still SSL_VERIFY_NONE, it becomes SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT. A session
 * resumes only where the trust is the same as where it was made.
 * If the verifier checks CT, clients ask for SCTs and for a stapled OCSP response.
 *
 * Statuses: INVALID_ARGUMENT, also for a second call; INTERNAL if OpenSSL fails.
 */
certshift_status certshift_openssl_attach(SSL_CTX *ctx, const certshift_verifier *verifier, uint32_t mode);

/**
 * Gives an attached context another verifier, such as one with new CRLs. Other threads may be
 * shaking hands; each verification sees one verifier or the other. Sessions and tickets from before
 * no longer resume, unless neither the verifier's trust nor OpenSSL's store has changed. Open
 * connections stay open. The context keeps a clone.
 *
 * Statuses: INVALID_ARGUMENT, also for a context without a verifier; INTERNAL if OpenSSL fails.
 */
certshift_status certshift_openssl_set_verifier(SSL_CTX *ctx, const certshift_verifier *verifier);

/**
 * As certshift_openssl_attach in replace mode, for SCION control-plane TLS. The context keeps a
 * clone of the store, and sees its updates.
 */
certshift_status certshift_openssl_attach_scion(SSL_CTX *ctx, const certshift_scion_store *store);

/**
 * Sets the AS that a connection's SCION peer has to be, as SSL_set1_host does for a host. Without
 * it, any AS with a valid chain is accepted.
 */
certshift_status certshift_openssl_set_isd_as(SSL *ssl, uint64_t isd_as);

/**
 * Augment mode from a verify callback of your own, with no attaching. Pass it the callback's two
 * arguments on every call, and return its result, or 0. It also serves X509_verify_cert outside
 * TLS. In TLS 1.2 it runs too early to see SCTs in a stapled OCSP response.
 */
int certshift_openssl_verify_callback(const certshift_verifier *verifier, int preverify_ok, X509_STORE_CTX *store_ctx);

/**
 * The verdict on the connection's peer under the trust that an attached context has now, also on a
 * resumed session. It is NOT_CHECKED if the peer sent no chain, or if that was checked under other
 * trust or not at all. Ask before you use a connection for another context than the one that made
 * it: an HTTP request for another host than SNI named, or a connection from a pool.
 *
 * Statuses: as certshift_verify; NOT_CHECKED; INVALID_ARGUMENT for a context that is not attached.
 */
certshift_status certshift_openssl_verdict(const SSL *ssl, const SSL_CTX *ctx);

/**
 * Whether the peer's chain was accepted with a post-quantum signature on every link, also on a
 * resumed session.
 */
bool certshift_openssl_is_post_quantum(const SSL *ssl);

/**
 * The report on the connection's last verification, borrowed until its next one or SSL_free.
 * NULL if certshift did not get to verify in the latest handshake, as on a resumed session.
 */
const certshift_report *certshift_openssl_report(const SSL *ssl);

/**
 * The verdict in one line, borrowed like the report. It also explains a refusal by OpenSSL or the
 * adapter, and an error that your callback overruled, for which there is no report. NULL if there was no verdict.
 */
const char *certshift_openssl_message(const SSL *ssl);

/**
 * Gives a server both certificates of a pair. `chain` is a file with the Base Certificate and then
 * its issuers, whose deltas are sent with the delta. The keys are files. With OpenSSL 3.5 or later,
 * TLS 1.3 clients that offer the delta's ML-DSA get the delta, and all others the base; for that, the
 * context gets SSL_OP_CIPHER_SERVER_PREFERENCE. `*serves_delta` is false if this OpenSSL cannot use the
 * delta's key beside the base's, and then every client gets the base. No attaching is needed.
 *
 * Statuses: MALFORMED, DELTA_ABSENT, DELTA_INVALID; BAD_SIGNATURE if a key is not its certificate's;
 * INVALID_ARGUMENT, also if OpenSSL refuses the base.
 */
certshift_status certshift_openssl_use_pair(SSL_CTX *ctx, const uint8_t *chain, size_t chain_len,
                                            const uint8_t *base_key, size_t base_key_len, const uint8_t *delta_key,
                                            size_t delta_key_len, bool *serves_delta);

/**
 * A signer from any key that OpenSSL can sign with, RSA and keys in a PKCS#11 token included.
 * `algorithm` is a name as for certshift_signer_new, or NULL for the key's usual one. The signer
 * keeps a reference to the key. The caller frees `*signer`.
 *
 * Statuses: as certshift_signer_new, whose message is then the last error.
 */
certshift_status certshift_openssl_signer_new(EVP_PKEY *key, const char *algorithm, certshift_signer **signer);

#ifdef __cplusplus
}
#endif

#endif
