/*
 * certshift: hybrid and paired certificates, root rollover, Certificate Transparency and the
 * SCION control-plane PKI. SPDX-License-Identifier: Apache-2.0 OR MIT
 *
 * These rules hold for every function; docs/c-api.md explains them.
 *
 * Statuses   CERTSHIFT_OK, which is 0, is the only success. Besides those that its comment lists,
 *            a function may return the general ones: INVALID_ARGUMENT, LIMIT_EXCEEDED,
 *            NOT_BUILT and INTERNAL. certshift_last_error() then says what was wrong.
 * Bytes      A pointer and a length. The pointer may be NULL only if the length is 0. Strings end
 *            in a NUL. Neither may change during the call, and neither is kept after it.
 * Files      A "file" is its bytes: DER, PEM, bare base64 or PKCS#7, in UTF-8 or UTF-16.
 * Handles    A handle is NULL or one that this library made and that is not yet freed. What the
 *            caller owns has a _free, which ignores NULL. What is borrowed lives as long as the
 *            handle that it came from.
 * Outputs    They come last, and are NULL or 0 after a failure. An output is written, never freed,
 *            so do not give it the only pointer to something that you own. Only rollover spares it.
 * Reports    A `report` output may be NULL, and then costs nothing. Otherwise it is set after a
 *            rejection too, and the caller frees it.
 * Accessors  One that returns no status gives NULL, 0 or false for a NULL handle or an index out
 *            of range. Its `len` may be NULL.
 * Threads    Any number of threads may pass a handle as const at once. A call that takes it
 *            without const needs it alone.
 * Callbacks  They run on the calling thread, before the call returns. They return true for
 *            success, and must not unwind or jump out.
 * Poison     After a failed call on a builder, a request or a set of logs, every later use
 *            fails in the same way.
 * Times      int64_t seconds since 1970, UTC. Only names that end in _ms count milliseconds.
 */

#ifndef CERTSHIFT_H
#define CERTSHIFT_H

/* Generated from src/ffi by `make header`. Do not edit. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/**
 * The version of this header. certshift_version() gives that of the library.
 */
#define CERTSHIFT_VERSION "0.1.0"
#define CERTSHIFT_VERSION_MAJOR 0
#define CERTSHIFT_VERSION_MINOR 1
#define CERTSHIFT_VERSION_PATCH 0

/*
 * Contents
 *
 *  1. Start here: verifying a chain
 *  2. Statuses
 *  3. A verifier's trust and options
 *  4. Requests
 *  5. Verifiers, and other checks of a chain or an object
 *  6. Reports and paths
 *  7. Certificates
 *  8. The version, times and buffers
 *  9. Signed data
 * 10. Witnessed proofs
 * 11. Merkle Tree Certificates
 * 12. Paired (delta) certificates
 * 13. Root rollover
 * 14. Keys and issuing
 * 15. Merkle trees
 * 16. Certificate Transparency: logs, SCTs and tree heads
 * 17. Certificate Transparency: following a log
 * 18. Certificate Transparency: running a log
 * 19. SCION: certificates, TRCs and the store
 * 20. SCION: messages and segments
 * 21. SCION: signing and renewal
 * 22. SCION: setting up an ISD
 */

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/* ================================================================================================
 * 1. Start here: verifying a chain
 * ================================================================================================ */

/**
 * The result of a call: `CERTSHIFT_OK`, or the reason for a rejection or failure.
 * Later releases may add values, so treat every other value as a rejection.
 */
typedef int32_t certshift_status;

/**
 * Success, and the only value that means it.
 */
#define CERTSHIFT_OK 0

/**
 * Collects trust and options for a verifier. A failed call poisons it. In a SCION-only build,
 * every call on it returns NOT_BUILT.
 */
typedef struct certshift_verifier_builder certshift_verifier_builder;

/**
 * A builder that trusts nothing yet. Never NULL. The caller frees it.
 *
 * Threads: any number at once.
 */
certshift_verifier_builder *certshift_verifier_builder_new(void);

/**
 * Trusts every certificate of a file. An anchor's own signature is not judged; its dates and
 * constraints are, when a path ends at it. One that is whole but cannot be used is passed over,
 * unless it carries distrust or none is left: see certshift_verifier_warnings.
 *
 * Statuses: MALFORMED.
 * Threads: it needs `builder` alone.
 */
certshift_status certshift_verifier_builder_add_anchors(certshift_verifier_builder *builder,
                                                        const uint8_t *data,
                                                        size_t len);

/**
 * Trust and options. Immutable, so any number of threads may use it at once.
 */
typedef struct certshift_verifier certshift_verifier;

/**
 * Makes a verifier of what the builder holds now. The builder stays usable. The caller frees
 * `*verifier`.
 *
 * Statuses: that of the builder's first failed call.
 * Threads: any number at once.
 */
certshift_status certshift_verifier_builder_build(const certshift_verifier_builder *builder,
                                                  certshift_verifier **verifier);

/**
 * A chain, and what to check it for. Set up by one thread at a time; any number of
 * verifications may then read it at once. A failed call poisons it.
 */
typedef struct certshift_request certshift_request;

/**
 * An empty request. Never NULL. The caller frees it.
 *
 * Threads: any number at once.
 */
certshift_request *certshift_request_new(void);

/**
 * Adds every certificate of a file. The first one added is the leaf; the rest may be in any order.
 *
 * Statuses: MALFORMED.
 * Threads: it needs `request` alone.
 */
certshift_status certshift_request_add_certs(certshift_request *request,
                                             const uint8_t *data,
                                             size_t len);

/**
 * Sets the ASCII DNS name, or the IP address, that the leaf's subjectAltName has to match. It
 * replaces earlier hosts.
 *
 * Statuses: only the general ones.
 * Threads: it needs `request` alone.
 */
certshift_status certshift_request_set_host(certshift_request *request, const char *host);

/**
 * Sets the time of the check. The default is CERTSHIFT_TIME_NOW, read at each verification.
 *
 * Statuses: only the general ones.
 * Threads: it needs `request` alone.
 */
certshift_status certshift_request_set_time(certshift_request *request, int64_t time);

/**
 * What a check found. Immutable. All that its accessors return is borrowed from it.
 */
typedef struct certshift_report certshift_report;

/**
 * Builds and checks a path from the request's leaf to an anchor, with all that the verifier and
 * the request ask for.
 *
 * Statuses: that of the request's first failed call; any about algorithms, signatures, paths,
 * alternative signatures, deltas or SCTs. Of several failed paths, it is that of the one that
 * got furthest.
 * Threads: any number at once.
 */
certshift_status certshift_verify(const certshift_verifier *verifier,
                                  const certshift_request *request,
                                  certshift_report **report);

/**
 * The name of a status without its prefix, such as "EXPIRED", or "UNKNOWN". The string is static.
 *
 * Threads: any number at once.
 */
const char *certshift_status_name(certshift_status status);

/**
 * What went wrong, and with which object, in this thread's last failed call; "" if none has
 * failed. It is one line of UTF-8 without control characters, valid until the thread's next
 * failed call. One of 2,048 bytes or more loses its middle; a report has it whole.
 *
 * Threads: any number at once.
 */
const char *certshift_last_error(void);

/**
 * The whole report as lines for a person, safe for a terminal. Its layout may change.
 *
 * Threads: any number at once.
 */
const char *certshift_report_text(const certshift_report *report);

/**
 * Frees a report, and all that was borrowed from it.
 *
 * Threads: it needs `report` alone.
 */
void certshift_report_free(certshift_report *report);

/**
 * Frees a request.
 *
 * Threads: it needs `request` alone.
 */
void certshift_request_free(certshift_request *request);

/**
 * Frees a handle. The verifier goes with its last handle.
 *
 * Threads: it needs `verifier` alone.
 */
void certshift_verifier_free(certshift_verifier *verifier);

/**
 * Frees a builder. Its verifiers live on.
 *
 * Threads: it needs `builder` alone.
 */
void certshift_verifier_builder_free(certshift_verifier_builder *builder);

/* ================================================================================================
 * 2. Statuses
 * ================================================================================================ */

/**
 * The call itself is wrong: a NULL pointer, or a value out of range.
 */
#define CERTSHIFT_INVALID_ARGUMENT 1

/**
 * The input is not what its format says.
 */
#define CERTSHIFT_MALFORMED 2

/**
 * A size, count, depth or amount of work is over its documented limit.
 */
#define CERTSHIFT_LIMIT_EXCEEDED 3

/**
 * A needed key or signature has an algorithm that this build does not know.
 */
#define CERTSHIFT_UNSUPPORTED_ALGORITHM 4

/**
 * SHA-1, MD5 or a short key.
 */
#define CERTSHIFT_WEAK_ALGORITHM 5

/**
 * A signature does not verify.
 */
#define CERTSHIFT_BAD_SIGNATURE 6

/**
 * A fault in the library. Treat it as a rejection, and please report it.
 */
#define CERTSHIFT_INTERNAL 7

/**
 * The call needs a part that this build leaves out.
 */
#define CERTSHIFT_NOT_BUILT 8

/**
 * A signature's algorithm is outside the verifier's list.
 */
#define CERTSHIFT_ALGORITHM_NOT_ALLOWED 9

/**
 * The verifier demands a post-quantum signature, and a link has none.
 */
#define CERTSHIFT_NOT_POST_QUANTUM 10

/**
 * From a TLS adapter: the connection's peer sent no chain, or it was checked under other trust.
 */
#define CERTSHIFT_NOT_CHECKED 11

/**
 * No chain of issuers leads to a trust anchor.
 */
#define CERTSHIFT_NO_PATH 100

/**
 * A certificate's validity has ended.
 */
#define CERTSHIFT_EXPIRED 101

/**
 * A certificate's validity has not begun.
 */
#define CERTSHIFT_NOT_YET_VALID 102

/**
 * An issuer is not a certificate authority.
 */
#define CERTSHIFT_NOT_A_CA 103

/**
 * A path length constraint, or the request's depth, is exceeded.
 */
#define CERTSHIFT_PATH_TOO_LONG 104

/**
 * A key is used for something that its keyUsage forbids.
 */
#define CERTSHIFT_KEY_USAGE 105

/**
 * A certificate is not for the requested purpose.
 */
#define CERTSHIFT_PURPOSE 106

/**
 * A name is outside what an issuer may certify.
 */
#define CERTSHIFT_NAME_CONSTRAINT 107

/**
 * The path has no acceptable certificate policy.
 */
#define CERTSHIFT_POLICY 108

/**
 * A certificate has a critical extension that is not understood.
 */
#define CERTSHIFT_UNKNOWN_CRITICAL_EXTENSION 109

/**
 * The certificate does not name the host.
 */
#define CERTSHIFT_HOST_MISMATCH 110

/**
 * A CRL or an OCSP response revokes a certificate of the path.
 */
#define CERTSHIFT_REVOKED 111

/**
 * A certificate of the path needs a CRL or an OCSP response that vouches for it, and has none.
 */
#define CERTSHIFT_REVOCATION_UNKNOWN 112

/**
 * An alternative signature does not verify.
 */
#define CERTSHIFT_ALT_SIGNATURE_BAD 200

/**
 * The issuer has an alternative key, and the object has no alternative signature.
 */
#define CERTSHIFT_ALT_SIGNATURE_MISSING 201

/**
 * An alternative key is needed, and there is none.
 */
#define CERTSHIFT_ALT_KEY_MISSING 202

/**
 * Only some of the alternative extensions or attributes that belong together are there.
 */
#define CERTSHIFT_ALT_INCOMPLETE 203

/**
 * There is no delta descriptor or delta request.
 */
#define CERTSHIFT_DELTA_ABSENT 300

/**
 * The delta descriptor or request breaks a rule.
 */
#define CERTSHIFT_DELTA_INVALID 301

/**
 * The delta signature of a paired CSR does not verify.
 */
#define CERTSHIFT_DELTA_SIGNATURE_BAD 302

/**
 * The root commits to no next key.
 */
#define CERTSHIFT_ROLLOVER_ABSENT 400

/**
 * The commitment, or the would-be successor, breaks a rule.
 */
#define CERTSHIFT_ROLLOVER_INVALID 401

/**
 * The successor's key is not the committed one.
 */
#define CERTSHIFT_ROLLOVER_MISMATCH 402

/**
 * A Merkle proof, or a run of entries, does not give the expected root.
 */
#define CERTSHIFT_PROOF_INVALID 500

/**
 * There is no SCT.
 */
#define CERTSHIFT_SCT_ABSENT 501

/**
 * The SCT's log is unknown, or in a state that does not count.
 */
#define CERTSHIFT_SCT_UNKNOWN_LOG 502

/**
 * The SCT's signature does not verify.
 */
#define CERTSHIFT_SCT_BAD_SIGNATURE 503

/**
 * The SCT is dated after the time of the check.
 */
#define CERTSHIFT_SCT_FUTURE 504

/**
 * The valid SCTs do not meet the policy.
 */
#define CERTSHIFT_CT_POLICY 505

/**
 * The log signed two tree heads that cannot both be true.
 */
#define CERTSHIFT_CT_FORK 506

/**
 * The log signed a later tree head for a smaller tree.
 */
#define CERTSHIFT_CT_TREE_SHRANK 507

/**
 * The log did not show an SCT's entry within its maximum merge delay.
 */
#define CERTSHIFT_CT_NOT_MERGED 508

/**
 * Not decided yet: the step needs a newer tree head, a proof or more entries.
 */
#define CERTSHIFT_CT_PENDING 509

/**
 * No log of the witness policy has signed the checkpoint under its origin.
 */
#define CERTSHIFT_UNKNOWN_LOG 510

/**
 * Too few witnesses of the policy have cosigned.
 */
#define CERTSHIFT_QUORUM 511

/**
 * Another instance of a Static CT log has taken its storage over.
 */
#define CERTSHIFT_CT_TAKEN_OVER 512

/**
 * A certificate breaks its SCION profile.
 */
#define CERTSHIFT_SCION_PROFILE 600

/**
 * The certificates do not form a SCION chain for the expected AS.
 */
#define CERTSHIFT_SCION_CHAIN 601

/**
 * A TRC breaks a rule of its own.
 */
#define CERTSHIFT_TRC_INVALID 602

/**
 * A TRC is not a valid update of its predecessor.
 */
#define CERTSHIFT_TRC_UPDATE_INVALID 603

/**
 * A different TRC is already known under this id.
 */
#define CERTSHIFT_TRC_CONFLICT 604

/**
 * A TRC that the store lacks has to be fetched first.
 */
#define CERTSHIFT_SCION_TRC_NEEDED 605

/**
 * The signer's certificate chain has to be fetched first.
 */
#define CERTSHIFT_SCION_KEY_UNKNOWN 606

/**
 * A function supplied by the caller reported a failure.
 */
#define CERTSHIFT_CALLBACK_FAILED 700

/* ================================================================================================
 * 3. A verifier's trust and options
 * ================================================================================================ */

/**
 * Alternative signatures are not looked at, and a critical one is an unknown extension.
 */
#define CERTSHIFT_ALT_IGNORE 1

/**
 * The default: what an issuer with an alternative key signed needs an alternative signature.
 */
#define CERTSHIFT_ALT_ENFORCE 2

/**
 * Every link needs both signatures.
 */
#define CERTSHIFT_ALT_REQUIRE 3

/**
 * Every link needs an alternative signature, and conventional ones are not looked at.
 */
#define CERTSHIFT_ALT_ONLY 4

/**
 * No CRL or OCSP response is consulted, except a staple that was asked for. The default while
 * neither has been added.
 */
#define CERTSHIFT_REVOCATION_NONE 11

/**
 * A CRL or an OCSP response has to vouch for the leaf. The default for a request with OCSP responses
 * and no CRLs.
 */
#define CERTSHIFT_REVOCATION_LEAF 12

/**
 * A CRL or an OCSP response has to vouch for each certificate below the anchor. The default once
 * a CRL is added.
 */
#define CERTSHIFT_REVOCATION_ALL 13

/**
 * RFC 5280's initial-explicit-policy: the path has to have an acceptable policy.
 */
#define CERTSHIFT_POLICY_EXPLICIT 256

/**
 * RFC 5280's initial-policy-mapping-inhibit.
 */
#define CERTSHIFT_POLICY_INHIBIT_MAPPING 512

/**
 * RFC 5280's initial-any-policy-inhibit.
 */
#define CERTSHIFT_POLICY_INHIBIT_ANY 1024

/**
 * One parsed certificate. Immutable. Having one says nothing about trust.
 */
typedef struct certshift_cert certshift_cert;

/**
 * Trusts one parsed certificate, such as the result of a rollover, with its trust settings.
 *
 * Statuses: only the general ones.
 * Threads: it needs `builder` alone.
 */
certshift_status certshift_verifier_builder_add_anchor_cert(certshift_verifier_builder *builder,
                                                            const certshift_cert *cert);

/**
 * Trusts the system's roots: its bundle, and the hashed names of /etc/ssl/certs; on Windows, its
 * certificate store, less what that distrusts. If SSL_CERT_FILE or SSL_CERT_DIR is set, only what
 * those name is read, except in a set-user-ID program. This call and the next are the only ones
 * that read files.
 *
 * Statuses: INVALID_ARGUMENT if a file cannot be read or there is no root; MALFORMED, NOT_BUILT.
 * Threads: it needs `builder` alone.
 */
certshift_status certshift_verifier_builder_add_system_anchors(certshift_verifier_builder *builder);

/**
 * Trusts the certificates in each file of a directory. Files of other kinds are passed over, and
 * damaged ones with a warning, unless they have trust settings. On Windows the path is UTF-8.
 *
 * Statuses: INVALID_ARGUMENT if a file cannot be read; MALFORMED if none has a certificate;
 * NOT_BUILT.
 * Threads: it needs `builder` alone.
 */
certshift_status certshift_verifier_builder_add_anchor_directory(certshift_verifier_builder *builder,
                                                                 const char *path);

/**
 * Offers every certificate of a file for building paths, without trusting it.
 *
 * Statuses: MALFORMED.
 * Threads: it needs `builder` alone.
 */
certshift_status certshift_verifier_builder_add_intermediates(certshift_verifier_builder *builder,
                                                              const uint8_t *data,
                                                              size_t len);

/**
 * Adds and indexes every CRL of a file. A CRL's signatures are checked when it is first needed.
 *
 * Statuses: MALFORMED.
 * Threads: it needs `builder` alone.
 */
certshift_status certshift_verifier_builder_add_crls(certshift_verifier_builder *builder,
                                                     const uint8_t *data,
                                                     size_t len);

/**
 * Sets which certificates need a CRL or an OCSP response: one of CERTSHIFT_REVOCATION_*.
 *
 * Statuses: only the general ones.
 * Threads: it needs `builder` alone.
 */
certshift_status certshift_verifier_builder_set_revocation(certshift_verifier_builder *builder,
                                                           uint32_t mode);

/**
 * Lets an OCSP response vouch for at most this many seconds after its thisUpdate, and then also
 * without a nextUpdate. By default there is no greatest age, and it needs a nextUpdate.
 *
 * Statuses: only the general ones.
 * Threads: it needs `builder` alone.
 */
certshift_status certshift_verifier_builder_set_ocsp_max_age(certshift_verifier_builder *builder,
                                                             uint32_t seconds);

/**
 * Names a certificate extension, by its dotted identifier, that the caller acts on itself, so that
 * it may be critical. The caller then has to look for it in every certificate of the report's paths.
 * This turns off no check of the library's own.
 *
 * Statuses: only the general ones.
 * Threads: it needs `builder` alone.
 */
certshift_status certshift_verifier_builder_allow_critical_extension(certshift_verifier_builder *builder,
                                                                     const char *extension);

/**
 * Sets the rule for alternative signatures on certificates and CRLs: one of CERTSHIFT_ALT_*.
 *
 * Statuses: NOT_BUILT.
 * Threads: it needs `builder` alone.
 */
certshift_status certshift_verifier_builder_set_alt_mode(certshift_verifier_builder *builder,
                                                         uint32_t mode);

/**
 * Adds a dotted identifier to the acceptable certificate policies; with none, any is acceptable.
 * As in RFC 5280, the set binds only if a CA or CERTSHIFT_POLICY_EXPLICIT requires a policy.
 *
 * Statuses: only the general ones.
 * Threads: it needs `builder` alone.
 */
certshift_status certshift_verifier_builder_add_policy(certshift_verifier_builder *builder,
                                                       const char *policy);

/**
 * Sets the policy inputs: any of CERTSHIFT_POLICY_*, joined with `|`. The default is 0.
 *
 * Statuses: only the general ones.
 * Threads: it needs `builder` alone.
 */
certshift_status certshift_verifier_builder_set_policy_flags(certshift_verifier_builder *builder,
                                                             uint32_t flags);

/**
 * Allows a signature scheme by name, such as "p256", "rsa", "rsa-pss" or "ml-dsa-65". Once one
 * is named, every signature that is checked on a certificate, a CRL or an OCSP response has to have
 * a named scheme.
 *
 * Statuses: only the general ones.
 * Threads: it needs `builder` alone.
 */
certshift_status certshift_verifier_builder_allow_algorithm(certshift_verifier_builder *builder,
                                                            const char *name);

/**
 * Demands a verified ML-DSA, SLH-DSA or composite signature, conventional or alternative, on
 * every certificate, and on each CRL or OCSP response that vouches for one. Off by default.
 *
 * Statuses: only the general ones.
 * Threads: it needs `builder` alone.
 */
certshift_status certshift_verifier_builder_set_require_post_quantum(certshift_verifier_builder *builder,
                                                                     bool required);

/**
 * Sets the memory in which the verifier remembers CA signatures and prepares keys that repeat.
 * The default is 8 MiB, and 0 turns both off. Verdicts never depend on it.
 *
 * Statuses: only the general ones.
 * Threads: it needs `builder` alone.
 */
certshift_status certshift_verifier_builder_set_cache_size(certshift_verifier_builder *builder,
                                                           size_t bytes);

/**
 * Has the verifier also remember that a leaf's signatures held, for a client that meets the same
 * servers again and again. Off by default. Leaves get half of the cache, so they never push issuers
 * out. Time, revocation, names and policy are still checked on every call.
 *
 * Statuses: only the general ones.
 * Threads: it needs `builder` alone.
 */
certshift_status certshift_verifier_builder_set_remember_leaves(certshift_verifier_builder *builder,
                                                                bool remember);

/* ================================================================================================
 * 4. Requests
 * ================================================================================================ */

/**
 * Key purposes are not checked. The default without a host.
 */
#define CERTSHIFT_PURPOSE_ANY 21

/**
 * A TLS server. The default with a host.
 */
#define CERTSHIFT_PURPOSE_SERVER 22

/**
 * A TLS client.
 */
#define CERTSHIFT_PURPOSE_CLIENT 23

/**
 * Signing code or firmware. The leaf's extKeyUsage has to list it.
 */
#define CERTSHIFT_PURPOSE_CODE_SIGNING 24

/**
 * The DER of one of the certificates that were added, without repeats, borrowed from the request.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_request_cert_der(const certshift_request *request,
                                          size_t index,
                                          size_t *len);

/**
 * Adds another acceptable host. The leaf has to match one of them.
 *
 * Statuses: only the general ones.
 * Threads: it needs `request` alone.
 */
certshift_status certshift_request_add_host(certshift_request *request, const char *host);

/**
 * Sets what the chain is for: one of CERTSHIFT_PURPOSE_*.
 *
 * Statuses: only the general ones.
 * Threads: it needs `request` alone.
 */
certshift_status certshift_request_set_purpose(certshift_request *request, uint32_t purpose);

/**
 * Sets any purpose, by its dotted identifier. Outside TLS, the leaf's extKeyUsage has to list it.
 *
 * Statuses: only the general ones.
 * Threads: it needs `request` alone.
 */
certshift_status certshift_request_set_purpose_oid(certshift_request *request, const char *oid);

/**
 * Sets how many certificates may stand between the leaf and the anchor.
 *
 * Statuses: only the general ones.
 * Threads: it needs `request` alone.
 */
certshift_status certshift_request_set_max_depth(certshift_request *request,
                                                 uint32_t intermediates);

/**
 * The CRLs of one file, parsed and indexed once for any number of requests. Immutable.
 */
typedef struct certshift_crls certshift_crls;

/**
 * Parses every CRL of a file. The caller frees `*crls`.
 *
 * Statuses: MALFORMED, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_crls_parse(const uint8_t *data, size_t len, certshift_crls **crls);

/**
 * Frees the handle. Requests that have its CRLs keep them.
 *
 * Threads: it needs `crls` alone.
 */
void certshift_crls_free(certshift_crls *crls);

/**
 * Adds CRLs that count for this request, besides the verifier's and under the same rules. They are
 * shared, not copied, and a verifier checks the signatures of each only once.
 *
 * Statuses: only the general ones.
 * Threads: it needs `request` alone.
 */
certshift_status certshift_request_add_crls(certshift_request *request, const certshift_crls *crls);

/**
 * Sets which certificates need a CRL or an OCSP response, for this request: one of
 * CERTSHIFT_REVOCATION_*. If the verifier's mode is stricter, that one counts.
 *
 * Statuses: only the general ones.
 * Threads: it needs `request` alone.
 */
certshift_status certshift_request_set_revocation(certshift_request *request, uint32_t mode);

/**
 * Adds a file with one OCSP response, for the status of any certificate of the path. Unless
 * certshift_request_set_revocation says otherwise, the leaf then needs a response or a CRL that
 * vouches for it. A response that is malformed or not authentic vouches for nobody, and is no
 * error.
 *
 * Statuses: NOT_BUILT.
 * Threads: it needs `request` alone.
 */
certshift_status certshift_request_add_ocsp_response(certshift_request *request,
                                                     const uint8_t *data,
                                                     size_t len);

/**
 * For a TLS client that asked for a stapled OCSP response: adds what the server sent, with a `len`
 * of 0 for nothing. It can revoke the leaf whatever the revocation mode. It has to vouch for the
 * leaf if `required`, or if the chain promises a staple (RFC 7633).
 *
 * Statuses: NOT_BUILT.
 * Threads: it needs `request` alone.
 */
certshift_status certshift_request_add_staple(certshift_request *request,
                                              const uint8_t *data,
                                              size_t len,
                                              bool required);

/**
 * Bytes that the library made. Immutable. One that may hold a private key is wiped when freed.
 */
typedef struct certshift_buffer certshift_buffer;

/**
 * The DER of an OCSP request for a certificate. POST it to a CERTSHIFT_ADDRESS_OCSP of the
 * certificate, as application/ocsp-request. The caller frees `*request`.
 *
 * Statuses: NO_PATH if `issuer` is not its issuer; NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_ocsp_request(const certshift_cert *cert,
                                        const certshift_cert *issuer,
                                        certshift_buffer **request);

/* ================================================================================================
 * 5. Verifiers, and other checks of a chain or an object
 * ================================================================================================ */

/**
 * Another handle to the same verifier, at the cost of a counter; NULL for NULL. The caller frees
 * it. To replace a verifier that others are using, give each user a clone.
 *
 * Threads: any number at once.
 */
certshift_verifier *certshift_verifier_clone(const certshift_verifier *verifier);

/**
 * A report that holds the warnings about the verifier's set-up, such as an anchor that was passed
 * over, borrowed from the handle. NULL if there are none. Log them once, after building.
 *
 * Threads: any number at once.
 */
const certshift_report *certshift_verifier_warnings(const certshift_verifier *verifier);

/**
 * A hash of the verifier's trust and options, in whichever order they were added. Verifiers with the
 * same one give the same verdicts, so it can key a cache of verdicts or of sessions. It may change
 * with a release of the library.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_verifier_fingerprint(const certshift_verifier *verifier,
                                                uint8_t *hash);

/**
 * The bytes that the verifier's cache holds now, for choosing its size.
 *
 * Threads: any number at once.
 */
size_t certshift_verifier_cache_used(const certshift_verifier *verifier);

/**
 * For a TLS stack that has validated a path itself: the request's certificates are that path, from
 * the leaf to the anchor. Any other order is NO_PATH. This adds the verifier's checks of alternative
 * signatures, algorithms, policies, revocation, deltas and SCTs, and the request's hosts and depth. It
 * takes constraints, dates and the purpose on trust, and warns if the last two would fail.
 *
 * The path ends at the first issuer whose name and key the verifier has an anchor for, even if that
 * is the one above the last certificate. That anchor's alternative key, dates and constraints count.
 * If there is none, the caller's anchor is trusted. A valid delta never stands in for the base.
 * Never use it on a chain that nobody has validated.
 *
 * Statuses: as certshift_verify.
 * Threads: any number at once.
 */
certshift_status certshift_augment(const certshift_verifier *verifier,
                                   const certshift_request *request,
                                   certshift_report **report);

/**
 * Whether the verifier looks at alternative signatures ("hybrid"), wants a delta's path ("delta"),
 * or has a CT policy ("ct").
 *
 * Threads: any number at once.
 */
bool certshift_verifier_checks(const certshift_verifier *verifier, const char *feature);

/**
 * Whether certshift_augment sees to a certificate extension, by its dotted identifier, so that the
 * caller's own stack need not refuse it for being critical.
 *
 * Threads: any number at once.
 */
bool certshift_verifier_handles_extension(const certshift_verifier *verifier,
                                          const char *extension);

/**
 * Checks the signatures on the first certificate or CRL of a file with an issuer's keys, under
 * one of CERTSHIFT_ALT_*. It checks nothing else: no name, date or trust.
 *
 * Statuses: MALFORMED, BAD_SIGNATURE, UNSUPPORTED_ALGORITHM, WEAK_ALGORITHM, ALT_*, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_signature_verify(const certshift_cert *issuer,
                                            const uint8_t *data,
                                            size_t len,
                                            uint32_t alt_mode,
                                            certshift_report **report);

/**
 * As certshift_signature_verify, for a CSR or a self-signed certificate, with its own keys. The
 * delta signature of a paired CSR is checked too.
 *
 * Statuses: as certshift_signature_verify, and DELTA_INVALID, DELTA_SIGNATURE_BAD.
 * Threads: any number at once.
 */
certshift_status certshift_signature_verify_self(const uint8_t *data,
                                                 size_t len,
                                                 uint32_t alt_mode,
                                                 certshift_report **report);

/**
 * Describes the certificates, CRLs, CSRs, OCSP responses, public keys and TRCs of a file, in the
 * report's JSON and text. OK means only that they could be read.
 *
 * Statuses: MALFORMED.
 * Threads: any number at once.
 */
certshift_status certshift_inspect(const uint8_t *data, size_t len, certshift_report **report);

/* ================================================================================================
 * 6. Reports and paths
 * ================================================================================================ */

/**
 * The certificate as it was given. Any certificate that is not half of a pair is a base.
 */
#define CERTSHIFT_PAIRED_BASE 41

/**
 * The Delta Certificate that the base describes.
 */
#define CERTSHIFT_PAIRED_DELTA 42

/**
 * The base and the delta.
 */
#define CERTSHIFT_PAIRED_BOTH 43

/**
 * The base or, failing that, the delta.
 */
#define CERTSHIFT_PAIRED_EITHER 44

/**
 * A valid path, or else the attempt that got furthest. Index 0 is the leaf. Immutable, and
 * borrowed from a report.
 */
typedef struct certshift_path certshift_path;

/**
 * One SCT with its own result. Immutable, and borrowed from a report or a reply.
 */
typedef struct certshift_ct_sct certshift_ct_sct;

/**
 * The status that the check returned; INVALID_ARGUMENT for NULL.
 *
 * Threads: any number at once.
 */
certshift_status certshift_report_status(const certshift_report *report);

/**
 * The verdict in one line.
 *
 * Threads: any number at once.
 */
const char *certshift_report_message(const certshift_report *report);

/**
 * The whole report as one JSON object, whose keys keep their meaning in later releases.
 *
 * Threads: any number at once.
 */
const char *certshift_report_json(const certshift_report *report);

/**
 * The path of CERTSHIFT_PAIRED_BASE or CERTSHIFT_PAIRED_DELTA; NULL if none was looked for.
 *
 * Threads: any number at once.
 */
const certshift_path *certshift_report_path(const certshift_report *report, uint32_t which);

/**
 * Which of the pair was accepted: CERTSHIFT_PAIRED_BASE, _DELTA or _BOTH; 0 after a rejection.
 *
 * Threads: any number at once.
 */
uint32_t certshift_report_accepted(const certshift_report *report);

/**
 * The certificate that was accepted, whose key is the one to use; NULL after a rejection. If
 * both of a pair were, it is the base.
 *
 * Threads: any number at once.
 */
const certshift_cert *certshift_report_accepted_cert(const certshift_report *report);

/**
 * The number of broken rules that have names, as SCION's do.
 *
 * Threads: any number at once.
 */
size_t certshift_report_violation_count(const certshift_report *report);

/**
 * The stable name of a broken rule, such as "cert-path-length".
 *
 * Threads: any number at once.
 */
const char *certshift_report_violation_rule(const certshift_report *report, size_t index);

/**
 * How a rule was broken, in one line.
 *
 * Threads: any number at once.
 */
const char *certshift_report_violation_message(const certshift_report *report, size_t index);

/**
 * The number of warnings. A warning never changes the verdict.
 *
 * Threads: any number at once.
 */
size_t certshift_report_warning_count(const certshift_report *report);

/**
 * The stable name of a warning, such as "alt-signature-unchecked".
 *
 * Threads: any number at once.
 */
const char *certshift_report_warning_rule(const certshift_report *report, size_t index);

/**
 * A warning in one line.
 *
 * Threads: any number at once.
 */
const char *certshift_report_warning_message(const certshift_report *report, size_t index);

/**
 * The signature in a certificate's standard fields.
 */
#define CERTSHIFT_SIGNATURE_CONVENTIONAL 31

/**
 * The signature in its altSignatureValue.
 */
#define CERTSHIFT_SIGNATURE_ALTERNATIVE 32

/**
 * The verdict on this path alone; INVALID_ARGUMENT for NULL.
 *
 * Threads: any number at once.
 */
certshift_status certshift_path_status(const certshift_path *path);

/**
 * The number of certificates, with the anchor if the path reached one.
 *
 * Threads: any number at once.
 */
size_t certshift_path_length(const certshift_path *path);

/**
 * A certificate, borrowed from the report.
 *
 * Threads: any number at once.
 */
const certshift_cert *certshift_path_cert(const certshift_path *path, size_t index);

/**
 * The index of the certificate that failed; the path's length if none did.
 *
 * Threads: any number at once.
 */
size_t certshift_path_failed_index(const certshift_path *path);

/**
 * The scheme, such as "p256" or "ml-dsa-65", of one of a certificate's signatures
 * (CERTSHIFT_SIGNATURE_*), borrowed from the report. NULL unless that signature was checked and
 * is valid.
 *
 * Threads: any number at once.
 */
const char *certshift_path_verified_algorithm(const certshift_path *path,
                                              size_t index,
                                              uint32_t signature);

/**
 * Whether a CRL or an OCSP response was consulted for a certificate, and vouched for it.
 *
 * Threads: any number at once.
 */
bool certshift_path_revocation_checked(const certshift_path *path, size_t index);

/**
 * Whether the path is valid and every link has a verified ML-DSA, SLH-DSA or composite
 * signature. False for an anchor alone, which has no link.
 *
 * Threads: any number at once.
 */
bool certshift_path_is_post_quantum(const certshift_path *path);

/* ================================================================================================
 * 7. Certificates
 * ================================================================================================ */

/**
 * Parses the first certificate of a file. Its algorithms need not be known. If there are more,
 * certshift_cert_warnings says so. The caller frees `*cert`.
 *
 * Statuses: MALFORMED.
 * Threads: any number at once.
 */
certshift_status certshift_cert_parse(const uint8_t *data, size_t len, certshift_cert **cert);

/**
 * Picks the issuer of `cert` out of a file, such as a chain or a bundle, by its name and signature.
 * This says nothing about trust. The caller frees `*issuer`.
 *
 * Statuses: MALFORMED; NO_PATH if it is not there; NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_cert_find_issuer(const certshift_cert *cert,
                                            const uint8_t *data,
                                            size_t len,
                                            certshift_cert **issuer);

/**
 * Frees a certificate that the caller owns; not one borrowed from a report.
 *
 * Threads: it needs `cert` alone.
 */
void certshift_cert_free(certshift_cert *cert);

/**
 * A report that holds the warnings of the call that gave this certificate, borrowed from the
 * certificate. NULL if there are none.
 *
 * Threads: any number at once.
 */
const certshift_report *certshift_cert_warnings(const certshift_cert *cert);

/**
 * The certificate's DER, borrowed from it.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_cert_der(const certshift_cert *cert, size_t *len);

/**
 * The certificate as PEM, with its trust settings if it has any: the form in which to store a
 * root. The caller frees `*pem`.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_cert_pem(const certshift_cert *cert, certshift_buffer **pem);

/**
 * The subject as escaped text, borrowed from the certificate. It is for display, not comparison.
 *
 * Threads: any number at once.
 */
const char *certshift_cert_subject(const certshift_cert *cert);

/**
 * The issuer as escaped text, borrowed from the certificate.
 *
 * Threads: any number at once.
 */
const char *certshift_cert_issuer(const certshift_cert *cert);

/**
 * The issuer as a DER Name, borrowed from the certificate, for looking up CRLs.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_cert_issuer_der(const certshift_cert *cert, size_t *len);

/**
 * The first second of the certificate's validity.
 *
 * Threads: any number at once.
 */
int64_t certshift_cert_not_before(const certshift_cert *cert);

/**
 * The last second of the certificate's validity.
 *
 * Threads: any number at once.
 */
int64_t certshift_cert_not_after(const certshift_cert *cert);

/**
 * The conventional key as a DER SubjectPublicKeyInfo, borrowed from the certificate.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_cert_public_key(const certshift_cert *cert, size_t *len);

/**
 * The alternative key as a DER SubjectPublicKeyInfo, borrowed from the certificate. NULL if
 * there is none, or if it is malformed.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_cert_alt_public_key(const certshift_cert *cert, size_t *len);

/**
 * The bytes that an alternative signature covers: the TBSCertificate without its signature
 * field and its altSignatureValue. The caller frees `*pre_tbs`.
 *
 * Statuses: NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_cert_pre_tbs(const certshift_cert *cert, certshift_buffer **pre_tbs);

/**
 * Whether the certificate names a host, by the rules of certshift_request_set_host.
 *
 * Statuses: HOST_MISMATCH; INVALID_ARGUMENT if `host` is neither a DNS name nor an address.
 * Threads: any number at once.
 */
certshift_status certshift_cert_check_host(const certshift_cert *cert, const char *host);

/**
 * A DNS name, which may start with a wildcard.
 */
#define CERTSHIFT_NAME_DNS 111

/**
 * An IP address: 4 or 16 bytes.
 */
#define CERTSHIFT_NAME_IP 112

/**
 * A URI.
 */
#define CERTSHIFT_NAME_URI 113

/**
 * An e-mail address.
 */
#define CERTSHIFT_NAME_EMAIL 114

/**
 * Any other kind of name, whose bytes are DER.
 */
#define CERTSHIFT_NAME_OTHER 115

/**
 * The certificate's OCSP responder.
 */
#define CERTSHIFT_ADDRESS_OCSP 121

/**
 * Its issuer's certificate.
 */
#define CERTSHIFT_ADDRESS_ISSUER 122

/**
 * A CRL for it.
 */
#define CERTSHIFT_ADDRESS_CRL 123

/**
 * The bit digitalSignature of keyUsage.
 */
#define CERTSHIFT_USAGE_DIGITAL_SIGNATURE 1

/**
 * The bit nonRepudiation of keyUsage.
 */
#define CERTSHIFT_USAGE_NON_REPUDIATION 2

/**
 * The bit keyEncipherment of keyUsage.
 */
#define CERTSHIFT_USAGE_KEY_ENCIPHERMENT 4

/**
 * The bit dataEncipherment of keyUsage.
 */
#define CERTSHIFT_USAGE_DATA_ENCIPHERMENT 8

/**
 * The bit keyAgreement of keyUsage.
 */
#define CERTSHIFT_USAGE_KEY_AGREEMENT 16

/**
 * The bit keyCertSign of keyUsage.
 */
#define CERTSHIFT_USAGE_KEY_CERT_SIGN 32

/**
 * The bit cRLSign of keyUsage.
 */
#define CERTSHIFT_USAGE_CRL_SIGN 64

/**
 * The bit encipherOnly of keyUsage.
 */
#define CERTSHIFT_USAGE_ENCIPHER_ONLY 128

/**
 * The bit decipherOnly of keyUsage.
 */
#define CERTSHIFT_USAGE_DECIPHER_ONLY 256

/**
 * The serial number, borrowed from the certificate: big-endian, with a leading 0 if the top bit
 * would be set.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_cert_serial(const certshift_cert *cert, size_t *len);

/**
 * Writes the SHA-256 of the certificate's DER, CERTSHIFT_HASH_SIZE bytes, to `hash`.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_cert_fingerprint(const certshift_cert *cert, uint8_t *hash);

/**
 * One subjectAltName as text, borrowed from the certificate, for an index from 0; NULL past the
 * last. `*kind`, unless that is NULL, is a CERTSHIFT_NAME_*. An address is written in the usual
 * way. A backslash and all that is not printable are escaped, so a NUL in a name never shortens
 * it.
 *
 * Threads: any number at once.
 */
const char *certshift_cert_alt_name(const certshift_cert *cert, size_t index, uint32_t *kind);

/**
 * The same name's own bytes, which may hold a NUL and do not end in one.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_cert_alt_name_bytes(const certshift_cert *cert, size_t index, size_t *len);

/**
 * An attribute of the subject, escaped like a subjectAltName and borrowed from the certificate.
 * `attribute` is a dotted identifier, or one of CN, O, OU, C, ST, L, DC, UID, serialNumber,
 * emailAddress and ISD-AS. A subject may have several of a type, so `index` counts them from 0;
 * NULL past the last.
 *
 * Threads: any number at once.
 */
const char *certshift_cert_subject_attribute(const certshift_cert *cert,
                                             const char *attribute,
                                             size_t index);

/**
 * The kind of a key, borrowed from the certificate: "p256", "rsa-2048", "ml-dsa-65" and so on, or
 * a dotted identifier. `which` is CERTSHIFT_SIGNATURE_CONVENTIONAL or _ALTERNATIVE. NULL if there
 * is no such key.
 *
 * Threads: any number at once.
 */
const char *certshift_cert_key_algorithm(const certshift_cert *cert, uint32_t which);

/**
 * The CERTSHIFT_USAGE_* bits that the certificate allows: all of them if it has no keyUsage.
 *
 * Threads: any number at once.
 */
uint32_t certshift_cert_key_usage(const certshift_cert *cert);

/**
 * One purpose of extKeyUsage as a dotted identifier, borrowed from the certificate, for an index
 * from 0; NULL past the last. With none at all, the certificate does not limit its purposes.
 *
 * Threads: any number at once.
 */
const char *certshift_cert_purpose(const certshift_cert *cert, size_t index);

/**
 * The DER value of the extension with a dotted identifier, borrowed from the certificate; NULL if
 * it has none. `critical` may be NULL.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_cert_extension(const certshift_cert *cert,
                                        const char *oid,
                                        bool *critical,
                                        size_t *len);

/**
 * One URI of a kind, a CERTSHIFT_ADDRESS_*, escaped like a subjectAltName and borrowed from the
 * certificate, for an index from 0; NULL past the last. Whoever made the certificate chose it, so
 * fetch only the schemes and hosts that you mean to.
 *
 * Threads: any number at once.
 */
const char *certshift_cert_address(const certshift_cert *cert, uint32_t kind, size_t index);

/* ================================================================================================
 * 8. The version, times and buffers
 * ================================================================================================ */

/**
 * Stands for the system clock wherever a function takes a time.
 */
#define CERTSHIFT_TIME_NOW (-9223372036854775807)

/**
 * The library's version, such as "0.1.0". The string is static.
 *
 * Threads: any number at once.
 */
const char *certshift_version(void);

/**
 * Whether this build has a feature: "path", "hybrid", "delta", "rollover", "ct", "ct-log", "gzip",
 * "tlog", "cms", "scion", "scion-sign", "sign", "encrypted-keys", "files", "std", "tuned", "aws-lc", or one of the
 * algorithms "p256", "p384", "p521", "rsa", "ed25519", "pq", "ml-dsa-44", "ml-dsa-65", "ml-dsa-87",
 * "slh-dsa" and "composite". False for NULL and for any other name. The adapters are libraries of
 * their own, so "openssl" is not one.
 *
 * Threads: any number at once.
 */
bool certshift_has_feature(const char *name);

/**
 * Turns RFC 3339 text, such as "2025-03-01T00:00:00Z", into a time. A fraction is dropped, and
 * a date alone is its midnight in UTC.
 *
 * Statuses: MALFORMED.
 * Threads: any number at once.
 */
certshift_status certshift_time_parse(const char *text, int64_t *time);

/**
 * The bytes, borrowed from the buffer. A NUL follows them, outside `*len`, so text can be used
 * as a C string.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_buffer_data(const certshift_buffer *buffer, size_t *len);

/**
 * A report that holds the warnings of the certshift_issue_* or certshift_private_key_* call that
 * made the buffer, borrowed from it. NULL if there are none.
 *
 * Threads: any number at once.
 */
const certshift_report *certshift_buffer_warnings(const certshift_buffer *buffer);

/**
 * Frees a buffer.
 *
 * Threads: it needs `buffer` alone.
 */
void certshift_buffer_free(certshift_buffer *buffer);

/**
 * Writes one DER certificate, CRL, CSR, TRC, public key or PKCS#8 private key as PEM, with 64
 * columns and LF. The caller frees `*pem`.
 *
 * Statuses: MALFORMED.
 * Threads: any number at once.
 */
certshift_status certshift_pem_encode(const uint8_t *der, size_t len, certshift_buffer **pem);

/**
 * The DER of a file's first unencrypted private key, of any algorithm, to hand to another library.
 * The caller frees `*der`.
 *
 * Statuses: MALFORMED.
 * Threads: any number at once.
 */
certshift_status certshift_private_key_der(const uint8_t *data, size_t len, certshift_buffer **der);

/**
 * As certshift_private_key_der, for a key that may be encrypted as for
 * certshift_signer_parse_encrypted.
 *
 * Statuses: MALFORMED, UNSUPPORTED_ALGORITHM, LIMIT_EXCEEDED, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_private_key_decrypt(const uint8_t *data,
                                               size_t len,
                                               const uint8_t *passphrase,
                                               size_t passphrase_len,
                                               certshift_buffer **der);

/**
 * Whether a file holds, or seems to hold, a private key of any kind, encrypted or not. For a
 * program that must not overwrite or publish one.
 *
 * Threads: any number at once.
 */
bool certshift_private_key_present(const uint8_t *data, size_t len);

/* ================================================================================================
 * 9. Signed data
 * ================================================================================================ */

/**
 * Checks a request's chain, and then both signatures over some data, such as a firmware image,
 * with the keys of the accepted certificate. The verifier's rules bind these as they do a link, so
 * a signer with an alternative key has to have used it; `alt_signature_len` is 0 if there is none.
 * Unless the request has a purpose, it is code signing. Each algorithm is a name as for
 * certshift_signer_new, or NULL for the key's usual one. An ECDSA signature is DER, and a PSS salt
 * may have any length.
 *
 * `signature` may also be a CMS signature in DER or PEM. It names its signers, of whom one trusted is
 * enough, and the request then needs only the certificates that it does not enclose.
 *
 * Statuses: those of certshift_verify.
 * Threads: any number at once.
 */
certshift_status certshift_verify_data(const certshift_verifier *verifier,
                                       const certshift_request *request,
                                       const uint8_t *data,
                                       size_t len,
                                       const char *algorithm,
                                       const uint8_t *signature,
                                       size_t signature_len,
                                       const char *alt_algorithm,
                                       const uint8_t *alt_signature,
                                       size_t alt_signature_len,
                                       certshift_report **report);

/**
 * Checks one signature over some data with one key of a certificate:
 * CERTSHIFT_SIGNATURE_CONVENTIONAL or _ALTERNATIVE. It does not ask whether the certificate is
 * trusted. `algorithm` is as for certshift_verify_data.
 *
 * Statuses: BAD_SIGNATURE, ALT_SIGNATURE_BAD, ALT_SIGNATURE_MISSING, ALT_KEY_MISSING, KEY_USAGE,
 * UNSUPPORTED_ALGORITHM, WEAK_ALGORITHM, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_cert_verify_data(const certshift_cert *cert,
                                            uint32_t which,
                                            const uint8_t *data,
                                            size_t len,
                                            const char *algorithm,
                                            const uint8_t *signature,
                                            size_t signature_len);

/**
 * A private key, in software or behind a callback. Immutable. Each of its signatures is verified
 * before it is used.
 */
typedef struct certshift_signer certshift_signer;

/**
 * Signs any data. Use a key that signs nothing else: data can be a certificate in disguise. The
 * caller frees `*signature`.
 *
 * Statuses: CALLBACK_FAILED, BAD_SIGNATURE.
 * Threads: any number at once.
 */
certshift_status certshift_signer_sign(const certshift_signer *signer,
                                       const uint8_t *data,
                                       size_t len,
                                       certshift_buffer **signature);

/**
 * Data of any size, in constant memory. First say what is wanted of it: a verdict, signatures, or its
 * SHA-256. Then give it in pieces, and ask for the results. A failed call poisons it.
 */
typedef struct certshift_stream certshift_stream;

/**
 * A stream with no data yet. Never NULL. The caller frees it.
 *
 * Threads: any number at once.
 */
certshift_stream *certshift_stream_new(void);

/**
 * Frees a stream.
 *
 * Threads: it needs `stream` alone.
 */
void certshift_stream_free(certshift_stream *stream);

/**
 * Starts certshift_verify_data, with the same arguments. It checks the signer's chain now, and keeps
 * nothing of the verifier or the request. OK says nothing about the data. After any other status you
 * need not give the data: certshift_stream_verdict has the report.
 *
 * Statuses: those of certshift_verify.
 * Threads: it needs `stream` alone.
 */
certshift_status certshift_stream_want_verdict(certshift_stream *stream,
                                               const certshift_verifier *verifier,
                                               const certshift_request *request,
                                               const char *algorithm,
                                               const uint8_t *signature,
                                               size_t signature_len,
                                               const char *alt_algorithm,
                                               const uint8_t *alt_signature,
                                               size_t alt_signature_len);

/**
 * Prepares for a signature by this signer. Call it once for each key of a hybrid signer. A callback and
 * an Ed25519 key need all of the data at once, so for them the stream keeps it, up to 256 MiB.
 *
 * Statuses: only the general ones.
 * Threads: it needs `stream` alone.
 */
certshift_status certshift_stream_want_signature(certshift_stream *stream,
                                                 const certshift_signer *signer);

/**
 * Prepares for certshift_stream_sha256.
 *
 * Statuses: only the general ones.
 * Threads: it needs `stream` alone.
 */
certshift_status certshift_stream_want_sha256(certshift_stream *stream);

/**
 * Gives the next piece of the data, of any length.
 *
 * Statuses: LIMIT_EXCEEDED past 256 MiB, if an algorithm needs all of the data at once.
 * Threads: it needs `stream` alone.
 */
certshift_status certshift_stream_update(certshift_stream *stream, const uint8_t *data, size_t len);

/**
 * Ends the data, and gives the verdict on it. Call it once, and use none of the data before it is OK.
 *
 * Statuses: as certshift_verify_data.
 * Threads: it needs `stream` alone.
 */
certshift_status certshift_stream_verdict(certshift_stream *stream,
                                          certshift_report **report);

/**
 * Ends the data, and signs it as certshift_signer_sign does. The caller frees `*signature`.
 *
 * Statuses: as certshift_signer_sign.
 * Threads: it needs `stream` alone.
 */
certshift_status certshift_stream_signature(certshift_stream *stream,
                                            const certshift_signer *signer,
                                            certshift_buffer **signature);

/**
 * Ends the data, and writes the 32 bytes of its SHA-256.
 *
 * Statuses: only the general ones.
 * Threads: it needs `stream` alone.
 */
certshift_status certshift_stream_sha256(certshift_stream *stream, uint8_t *hash);

/* ================================================================================================
 * 10. Witnessed proofs
 * ================================================================================================ */

/**
 * The logs and witnesses that a caller trusts, and which of the witnesses have to have cosigned. A
 * failed call poisons it.
 */
typedef struct certshift_tlog_policy certshift_tlog_policy;

/**
 * Reads a policy file: C2SP's tlog-policy, or Sigsum's. `origin` is NULL, or the first line of the logs'
 * checkpoints where that is not the name of their key. The caller frees `*policy`.
 *
 * Statuses: MALFORMED, UNSUPPORTED_ALGORITHM, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_tlog_policy_parse(const uint8_t *data,
                                             size_t len,
                                             const char *origin,
                                             certshift_tlog_policy **policy);

/**
 * Frees a policy.
 *
 * Threads: it needs `policy` alone.
 */
void certshift_tlog_policy_free(certshift_tlog_policy *policy);

/**
 * Drops cosignatures that are older than this at the time of a check, or more than five minutes
 * ahead of it, before the quorum is counted. By default none is dropped, and no check reads its `time`.
 *
 * Statuses: only the general ones.
 * Threads: it needs `policy` alone.
 */
certshift_status certshift_tlog_policy_set_max_age(certshift_tlog_policy *policy,
                                                   uint32_t seconds);

/**
 * Adds the Ed25519 keys of a file as submitters, one of whom has to have signed a Sigsum proof's
 * artifact. The file is PEM or DER, or has one key to a line, as 64 hex digits or in OpenSSH's form.
 *
 * Statuses: MALFORMED, UNSUPPORTED_ALGORITHM.
 * Threads: it needs `policy` alone.
 */
certshift_status certshift_tlog_policy_add_submitters(certshift_tlog_policy *policy,
                                                      const uint8_t *data,
                                                      size_t len);

/**
 * Checks that a log of the policy has signed a checkpoint, and that a quorum of its witnesses has
 * cosigned. Signatures by unknown keys are skipped; one by a known key has to verify.
 *
 * Statuses: MALFORMED, BAD_SIGNATURE, UNKNOWN_LOG, QUORUM, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_tlog_verify_checkpoint(const certshift_tlog_policy *policy,
                                                  const uint8_t *checkpoint,
                                                  size_t checkpoint_len,
                                                  int64_t time,
                                                  certshift_report **report);

/**
 * Checks a tlog-proof: its checkpoint as above, and that the entry is in that tree. This does not
 * show who submitted the entry, so check a signature too.
 *
 * Statuses: as certshift_tlog_verify_checkpoint, and PROOF_INVALID.
 * Threads: any number at once.
 */
certshift_status certshift_tlog_verify_proof(const certshift_tlog_policy *policy,
                                             const uint8_t *proof,
                                             size_t proof_len,
                                             const uint8_t *entry,
                                             size_t entry_len,
                                             int64_t time,
                                             certshift_report **report);

/**
 * The same for the entry's leaf hash: the 32 bytes of SHA-256 over a zero byte and the entry.
 *
 * Statuses: as certshift_tlog_verify_proof.
 * Threads: any number at once.
 */
certshift_status certshift_tlog_verify_proof_of_hash(const certshift_tlog_policy *policy,
                                                     const uint8_t *proof,
                                                     size_t proof_len,
                                                     const uint8_t *leaf_hash,
                                                     int64_t time,
                                                     certshift_report **report);

/**
 * Checks a Sigsum proof, of version 1 or 2: one of the policy's submitters has signed the artifact,
 * and that signature is in a log of the policy, with a quorum of cosignatures.
 *
 * Statuses: as certshift_tlog_verify_proof; INVALID_ARGUMENT if the policy has no submitter.
 * Threads: any number at once.
 */
certshift_status certshift_tlog_verify_sigsum(const certshift_tlog_policy *policy,
                                              const uint8_t *proof,
                                              size_t proof_len,
                                              const uint8_t *artifact,
                                              size_t artifact_len,
                                              int64_t time,
                                              certshift_report **report);

/**
 * The same for the 32 bytes of the artifact's SHA-256, such as certshift_stream_sha256 gives.
 *
 * Statuses: as certshift_tlog_verify_sigsum.
 * Threads: any number at once.
 */
certshift_status certshift_tlog_verify_sigsum_of_digest(const certshift_tlog_policy *policy,
                                                        const uint8_t *proof,
                                                        size_t proof_len,
                                                        const uint8_t *digest,
                                                        int64_t time,
                                                        certshift_report **report);

/**
 * The origin of the checkpoint that a check accepted, escaped; NULL after a rejection. The outputs may
 * be NULL. `*root` is 32 bytes, borrowed from the report. `*index` is the entry's, and 0 for a bare checkpoint.
 *
 * Threads: any number at once.
 */
const char *certshift_report_tlog_checkpoint(const certshift_report *report,
                                             uint64_t *size,
                                             const uint8_t **root,
                                             uint64_t *index);

/**
 * The policy's name for one of the witnesses whose cosignature counted, and the time of that; NULL
 * past the last. After QUORUM too, it shows who did cosign. `time` may be NULL.
 *
 * Threads: any number at once.
 */
const char *certshift_report_tlog_witness(const certshift_report *report,
                                          size_t index,
                                          int64_t *time);

/* ================================================================================================
 * 11. Merkle Tree Certificates
 * ================================================================================================ */

/**
 * Accepts Merkle Tree Certificates of this format. The only one is "plants-07", for drafts -07 and -08.
 * `build` fails if the three calls below are used without this one.
 *
 * Statuses: NOT_BUILT.
 * Threads: it needs `builder` alone.
 */
certshift_status certshift_verifier_builder_set_mtc(certshift_verifier_builder *builder,
                                                    const char *format);

/**
 * Beside its CA's cosignature, a standalone certificate needs the quorum of this policy. The policy's
 * logs play no part, and it may have no greatest age. The builder takes a copy.
 *
 * Statuses: MALFORMED for a policy in Sigsum's form; that of the policy's first failed call; NOT_BUILT.
 * Threads: it needs `builder` alone.
 */
certshift_status certshift_verifier_builder_set_mtc_cosigners(certshift_verifier_builder *builder,
                                                              const certshift_tlog_policy *policy);

/**
 * Trusts that the entries from `start` up to `end`, which is not one of them, have the 32 bytes of
 * `hash` as their root. That alone then decides on a proof for this subtree, with no cosignature.
 * `ca` is the CA's id, such as "32473.1", and `log` the number of one of its logs.
 *
 * Statuses: LIMIT_EXCEEDED, NOT_BUILT.
 * Threads: it needs `builder` alone.
 */
certshift_status certshift_verifier_builder_add_mtc_subtree(certshift_verifier_builder *builder,
                                                            const char *ca,
                                                            uint16_t log,
                                                            uint64_t start,
                                                            uint64_t end,
                                                            const uint8_t *hash);

/**
 * Makes the CA's certificates REVOKED whose serial numbers are from `first` to `last`, both included.
 *
 * Statuses: LIMIT_EXCEEDED, NOT_BUILT.
 * Threads: it needs `builder` alone.
 */
certshift_status certshift_verifier_builder_revoke_mtc_serials(certshift_verifier_builder *builder,
                                                               const char *ca,
                                                               uint64_t first,
                                                               uint64_t last);

/* ================================================================================================
 * 12. Paired (delta) certificates
 * ================================================================================================ */

/**
 * Sets which of the leaf's pair needs a valid path: one of CERTSHIFT_PAIRED_*. The default is
 * the base. With DELTA or EITHER, OK may say nothing about the key of the certificate given: use
 * the key of certshift_report_accepted_cert.
 *
 * Statuses: NOT_BUILT.
 * Threads: it needs `builder` alone.
 */
certshift_status certshift_verifier_builder_set_paired(certshift_verifier_builder *builder,
                                                       uint32_t mode);

/**
 * Also trusts the Delta Certificate inside each anchor. Off by default: a descriptor is not a
 * statement of trust.
 *
 * Statuses: NOT_BUILT.
 * Threads: it needs `builder` alone.
 */
certshift_status certshift_verifier_builder_set_trust_delta_anchors(certshift_verifier_builder *builder,
                                                                    bool trusted);

/**
 * Demands a valid base whatever the verifier's mode, so that DELTA acts as BOTH, and EITHER as
 * BASE. Set it whenever the peer has proved the base's key, as in a TLS handshake.
 *
 * Statuses: only the general ones.
 * Threads: it needs `request` alone.
 */
certshift_status certshift_request_set_require_base(certshift_request *request, bool required);

/**
 * Turns the first certificate of a file, a Base Certificate, into the DER of its Delta
 * Certificate. No signature is checked, so the algorithms need not be known. The caller frees
 * `*delta`.
 *
 * Statuses: MALFORMED, DELTA_ABSENT, DELTA_INVALID, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_delta_reconstruct(const uint8_t *data,
                                             size_t len,
                                             certshift_buffer **delta);

/**
 * What a verified paired CSR asks for its Delta Certificate, with the base's values where it
 * gives none. Immutable.
 */
typedef struct certshift_delta_csr certshift_delta_csr;

/**
 * Checks the signatures of the first CSR of a file: its own, the delta's and, if it has one, the
 * alternative signature. The caller frees `*csr`.
 *
 * Statuses: DELTA_ABSENT, and those of certshift_signature_verify_self.
 * Threads: any number at once.
 */
certshift_status certshift_delta_csr_verify(const uint8_t *data,
                                            size_t len,
                                            certshift_delta_csr **csr);

/**
 * Frees a verified CSR.
 *
 * Threads: it needs `csr` alone.
 */
void certshift_delta_csr_free(certshift_delta_csr *csr);

/**
 * The delta's key as a DER SubjectPublicKeyInfo, borrowed from the handle.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_delta_csr_public_key(const certshift_delta_csr *csr, size_t *len);

/**
 * The delta's subject as a DER Name, borrowed from the handle.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_delta_csr_subject_der(const certshift_delta_csr *csr, size_t *len);

/**
 * All the extensions asked for the delta, as DER Extensions borrowed from the handle; NULL if
 * there are none.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_delta_csr_extensions_der(const certshift_delta_csr *csr, size_t *len);

/* ================================================================================================
 * 13. Root rollover
 * ================================================================================================ */

/**
 * Reads a root's commitment: the hash of the next root's SubjectPublicKeyInfo, borrowed from
 * `root`, and the static name of its algorithm: "sha256", "sha384" or "sha512".
 *
 * Statuses: ROLLOVER_ABSENT, ROLLOVER_INVALID, WEAK_ALGORITHM, UNSUPPORTED_ALGORITHM, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_rollover_commitment(const certshift_cert *root,
                                               const char **algorithm,
                                               const uint8_t **hash,
                                               size_t *hash_len);

/**
 * Checks that each certificate of a file is the committed successor of the one before, starting
 * from `current`, and gives the last, under the trust settings of `current`. Dates are not
 * checked. The caller frees `*newest`, and certshift_cert_warnings has any warnings about it.
 *
 * Set `*newest` first, to NULL or to `current`. A failure leaves either in place, and `current`
 * then has to be freed once more, as if it had been the result. So this is right in both cases:
 * `old = root; certshift_rollover_verify(old, data, len, &root); certshift_cert_free(old);`
 *
 * Statuses: ROLLOVER_*, MALFORMED, NOT_A_CA, KEY_USAGE, NOT_BUILT, and those of a signature.
 * Threads: any number at once.
 */
certshift_status certshift_rollover_verify(const certshift_cert *current,
                                           const uint8_t *data,
                                           size_t len,
                                           certshift_cert **newest);

/**
 * As certshift_rollover_verify, but finds the newest root that follows from `current` among
 * certificates in any order. Well-formed ones that do not follow are passed over. `current` is
 * never changed: after a failure, go on with it.
 *
 * Statuses: ROLLOVER_MISMATCH if none follows; otherwise as certshift_rollover_verify.
 * Threads: any number at once.
 */
certshift_status certshift_rollover_advance(const certshift_cert *current,
                                            const uint8_t *data,
                                            size_t len,
                                            certshift_cert **newest);

/* ================================================================================================
 * 14. Keys and issuing
 * ================================================================================================ */

/**
 * Frees a callback's context.
 */
typedef void (*certshift_release)(void *context);

/**
 * Signs a whole message, not its hash, as a certificate would hold the signature: DER for ECDSA.
 * `*signature_len` is the room at `signature` on entry, and the length on return. It is called
 * from whichever threads use the signer.
 */
typedef bool (*certshift_sign)(void *context,
                               const uint8_t *message,
                               size_t message_len,
                               uint8_t *signature,
                               size_t *signature_len);

/**
 * A signer whose private key never enters the library. `algorithm` is a name such as
 * "ecdsa-sha256", "rsa-sha256", "rsa-pss-sha384" (with a salt as long as the hash), "ed25519" or
 * "ml-dsa-65". `public_key` is a file. Unless this fails, `release` (which may be NULL) is called
 * on `context` when the signer is no longer needed. The caller frees `*signer`.
 *
 * Statuses: MALFORMED, UNSUPPORTED_ALGORITHM, WEAK_ALGORITHM, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_signer_new(const char *algorithm,
                                      const uint8_t *public_key,
                                      size_t public_key_len,
                                      certshift_sign sign,
                                      certshift_release release,
                                      void *context,
                                      certshift_signer **signer);

/**
 * A signer from the first unencrypted private key of a file: ECDSA, Ed25519 or ML-DSA, as PKCS#8
 * or in OpenSSL's traditional form. The caller frees `*signer`, which wipes the key.
 *
 * Statuses: MALFORMED, UNSUPPORTED_ALGORITHM, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_signer_parse(const uint8_t *data, size_t len, certshift_signer **signer);

/**
 * As certshift_signer_parse, for the first private key of a file, which may be encrypted PKCS#8:
 * PBES2 with PBKDF2 or scrypt, and AES or triple DES. A wrong passphrase is MALFORMED.
 *
 * Statuses: MALFORMED, UNSUPPORTED_ALGORITHM, LIMIT_EXCEEDED, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_signer_parse_encrypted(const uint8_t *data,
                                                  size_t len,
                                                  const uint8_t *passphrase,
                                                  size_t passphrase_len,
                                                  certshift_signer **signer);

/**
 * A report that holds the warnings about the file that the signer was made from, such as that it
 * has further keys. It is borrowed from the signer, and NULL if there are none.
 *
 * Threads: any number at once.
 */
const certshift_report *certshift_signer_warnings(const certshift_signer *signer);

/**
 * Frees a signer.
 *
 * Threads: it needs `signer` alone.
 */
void certshift_signer_free(certshift_signer *signer);

/**
 * The signer's DER SubjectPublicKeyInfo, borrowed from it.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_signer_public_key(const certshift_signer *signer, size_t *len);

/**
 * A new private key as DER PKCS#8, from the system's random numbers: "p256", "p384", "p521",
 * "ed25519", "ml-dsa-44", "ml-dsa-65" or "ml-dsa-87". The caller frees `*key`.
 *
 * Statuses: UNSUPPORTED_ALGORITHM, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_private_key_generate(const char *algorithm, certshift_buffer **key);

/**
 * Signs a template with both keys. A template is a file with one ordinary certificate, CRL or
 * CSR, whose own signature is discarded. `subject_alt_key` is a file with a public key or the
 * subject's own hybrid CSR, or else NULL; what signs itself and has no alternative key gets that of
 * `alt_signer`. As from every certshift_issue_* function, the result is DER, which the caller frees;
 * look at its certshift_buffer_warnings.
 *
 * Statuses, for all of them: MALFORMED; BAD_SIGNATURE for a faulty signer, or one that is not the
 * template's own key where it has to be; CALLBACK_FAILED; SCION_PROFILE for a template with an
 * ISD-AS; DELTA_INVALID if the change would spoil a delta; ALT_KEY_MISSING for a hybrid template
 * without `alt_signer`; ALT_SIGNATURE_BAD; NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_issue_hybrid(const certshift_signer *signer,
                                        const certshift_signer *alt_signer,
                                        const uint8_t *data,
                                        size_t len,
                                        const uint8_t *subject_alt_key,
                                        size_t subject_alt_key_len,
                                        certshift_buffer **issued);

/**
 * Signs a certificate template as the Base Certificate of `delta`, a file with a certificate that
 * is already signed. `alt_signer` is NULL unless the pair is also hybrid.
 *
 * Statuses: as certshift_issue_hybrid; DELTA_INVALID names the field that no descriptor can express.
 * Threads: any number at once.
 */
certshift_status certshift_issue_base_cert(const certshift_signer *signer,
                                           const certshift_signer *alt_signer,
                                           const uint8_t *data,
                                           size_t len,
                                           const uint8_t *delta,
                                           size_t delta_len,
                                           certshift_buffer **issued);

/**
 * Signs a CSR template so that it also asks for a Delta Certificate for the key of `delta_signer`.
 * `delta` is a CSR template with the delta's subject and extensions, or NULL for the base's.
 *
 * Statuses: as certshift_issue_base_cert.
 * Threads: any number at once.
 */
certshift_status certshift_issue_paired_csr(const certshift_signer *signer,
                                            const certshift_signer *delta_signer,
                                            const uint8_t *data,
                                            size_t len,
                                            const uint8_t *delta,
                                            size_t delta_len,
                                            certshift_buffer **issued);

/**
 * Signs a root template with the SHA-256 hash of `next_key`, a file with a public key.
 * `alt_signer` is NULL unless the root is also to be hybrid.
 *
 * Statuses: as certshift_issue_hybrid; ROLLOVER_INVALID; those of an unusable next key.
 * Threads: any number at once.
 */
certshift_status certshift_issue_committed_root(const certshift_signer *signer,
                                                const certshift_signer *alt_signer,
                                                const uint8_t *data,
                                                size_t len,
                                                const uint8_t *next_key,
                                                size_t next_key_len,
                                                certshift_buffer **issued);

/**
 * Signs a certificate template as a CT precertificate.
 *
 * Statuses: as certshift_issue_hybrid.
 * Threads: any number at once.
 */
certshift_status certshift_issue_precert(const certshift_signer *signer,
                                         const uint8_t *data,
                                         size_t len,
                                         certshift_buffer **issued);

/**
 * The CT logs that the caller trusts. A failed call poisons it.
 */
typedef struct certshift_ct_logs certshift_ct_logs;

/**
 * Signs the final certificate. The request holds the precertificate, or its template, and the
 * SCTs from certshift_request_add_scts. Each has to be one of these logs' for that certificate, and
 * has to count at the request's time.
 *
 * Statuses: as certshift_issue_hybrid; SCT_ABSENT, SCT_UNKNOWN_LOG, SCT_BAD_SIGNATURE, SCT_FUTURE.
 * Threads: any number at once.
 */
certshift_status certshift_issue_final_cert(const certshift_signer *signer,
                                            const certshift_ct_logs *logs,
                                            const certshift_request *request,
                                            certshift_buffer **issued);

/**
 * Signs a certificate template anew with another subject key and issuer, for keys that your CA
 * software does not know. It gets a new serial number and key identifiers, and a key that can only
 * sign loses the usages for encryption. `subject_key` is a file with a public key or a CSR; of a
 * paired CSR, the delta's key is taken. If it is NULL, the key stays. With a NULL `issuer` the
 * result is a root for the signer's key. `alt_signer` is NULL unless the issuer is hybrid.
 *
 * Statuses: as certshift_issue_hybrid; NOT_A_CA, KEY_USAGE.
 * Threads: any number at once.
 */
certshift_status certshift_issue_rekeyed(const certshift_signer *signer,
                                         const certshift_signer *alt_signer,
                                         const uint8_t *data,
                                         size_t len,
                                         const uint8_t *subject_key,
                                         size_t subject_key_len,
                                         const certshift_cert *issuer,
                                         certshift_buffer **issued);

/* ================================================================================================
 * 15. Merkle trees
 * ================================================================================================ */

/**
 * The size of a Merkle hash, a log id and a fingerprint. A parameter named for one points to this many
 * bytes. A proof is its hashes one after another, and its length counts bytes.
 */
#define CERTSHIFT_HASH_SIZE 32

/**
 * Reads a hash from hex or base64.
 *
 * Statuses: MALFORMED, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_merkle_hash_parse(const char *text, uint8_t *hash);

/**
 * The hash of a leaf (RFC 6962 section 2.1). It does not allocate.
 *
 * Statuses: NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_merkle_leaf_hash(const uint8_t *data, size_t len, uint8_t *hash);

/**
 * The hash of a node. `node_hash` may be one of the inputs. It does not allocate.
 *
 * Statuses: NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_merkle_node_hash(const uint8_t *left_hash,
                                            const uint8_t *right_hash,
                                            uint8_t *node_hash);

/**
 * Checks that a leaf is number `index`, from 0, of a tree. Take the size and the root from one
 * signed tree head: a proof does not bind the size. It does not allocate.
 *
 * Statuses: PROOF_INVALID, MALFORMED, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_merkle_verify_inclusion(uint64_t index,
                                                   uint64_t size,
                                                   const uint8_t *leaf_hash,
                                                   const uint8_t *root_hash,
                                                   const uint8_t *proof,
                                                   size_t proof_len);

/**
 * Checks that a tree extends an older one, which is not empty. It does not allocate.
 *
 * Statuses: PROOF_INVALID, MALFORMED, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_merkle_verify_consistency(uint64_t old_size,
                                                     uint64_t new_size,
                                                     const uint8_t *old_root_hash,
                                                     const uint8_t *new_root_hash,
                                                     const uint8_t *proof,
                                                     size_t proof_len);

/**
 * A run of leaves, hashed as they stream by, in at most 126 hashes. A failed call leaves it as
 * it was.
 */
typedef struct certshift_merkle_range certshift_merkle_range;

/**
 * An empty range whose first leaf will be number `start`. The caller frees `*range`.
 *
 * Statuses: NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_merkle_range_new(uint64_t start, certshift_merkle_range **range);

/**
 * Frees a range.
 *
 * Threads: it needs `range` alone.
 */
void certshift_merkle_range_free(certshift_merkle_range *range);

/**
 * Adds any number of leaf hashes, given one after another.
 *
 * Statuses: MALFORMED.
 * Threads: it needs `range` alone.
 */
certshift_status certshift_merkle_range_append(certshift_merkle_range *range,
                                               const uint8_t *leaf_hashes,
                                               size_t len);

/**
 * Adds the leaves of `next`, another range, which starts where this one ends.
 *
 * Statuses: only the general ones.
 * Threads: it needs `range` alone.
 */
certshift_status certshift_merkle_range_merge(certshift_merkle_range *range,
                                              const certshift_merkle_range *next);

/**
 * The number of the range's first leaf.
 *
 * Threads: any number at once.
 */
uint64_t certshift_merkle_range_start(const certshift_merkle_range *range);

/**
 * The number of the leaf that comes next.
 *
 * Threads: any number at once.
 */
uint64_t certshift_merkle_range_end(const certshift_merkle_range *range);

/**
 * The root of a range that starts at 0.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_merkle_range_root(const certshift_merkle_range *range,
                                             uint8_t *root_hash);

/**
 * The range as bytes, to store or to send to another machine. The caller frees `*state`.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_merkle_range_export(const certshift_merkle_range *range,
                                               certshift_buffer **state);

/**
 * A range from exported bytes. The caller frees `*range`.
 *
 * Statuses: MALFORMED, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_merkle_range_import(const uint8_t *data,
                                               size_t len,
                                               certshift_merkle_range **range);

/**
 * A tree in memory, at 64 bytes a leaf, that gives roots and proofs for any of its sizes.
 */
typedef struct certshift_merkle_tree certshift_merkle_tree;

/**
 * An empty tree. The caller frees `*tree`.
 *
 * Statuses: NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_merkle_tree_new(certshift_merkle_tree **tree);

/**
 * Frees a tree.
 *
 * Threads: it needs `tree` alone.
 */
void certshift_merkle_tree_free(certshift_merkle_tree *tree);

/**
 * Adds any number of leaf hashes, given one after another. If memory runs out, the tree keeps
 * those that fitted.
 *
 * Statuses: MALFORMED.
 * Threads: it needs `tree` alone.
 */
certshift_status certshift_merkle_tree_append(certshift_merkle_tree *tree,
                                              const uint8_t *leaf_hashes,
                                              size_t len);

/**
 * The number of leaves.
 *
 * Threads: any number at once.
 */
uint64_t certshift_merkle_tree_size(const certshift_merkle_tree *tree);

/**
 * The root of the tree's first `size` leaves.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_merkle_tree_root(const certshift_merkle_tree *tree,
                                            uint64_t size,
                                            uint8_t *root_hash);

/**
 * The proof for leaf `index` among the first `size`. The caller frees `*proof`.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_merkle_tree_inclusion_proof(const certshift_merkle_tree *tree,
                                                       uint64_t index,
                                                       uint64_t size,
                                                       certshift_buffer **proof);

/**
 * The proof from `old_size`, which is not 0, to `new_size`. The caller frees `*proof`.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_merkle_tree_consistency_proof(const certshift_merkle_tree *tree,
                                                         uint64_t old_size,
                                                         uint64_t new_size,
                                                         certshift_buffer **proof);

/* ================================================================================================
 * 16. Certificate Transparency: logs, SCTs and tree heads
 * ================================================================================================ */

/**
 * The default: one valid SCT.
 */
#define CERTSHIFT_CT_POLICY_ONE 51

/**
 * Chrome's rules on logs and operators. It needs a log list.
 */
#define CERTSHIFT_CT_POLICY_CHROME 52

/**
 * Apple's published rules. It needs a log list.
 */
#define CERTSHIFT_CT_POLICY_APPLE 53

/**
 * A log's name in its list.
 */
#define CERTSHIFT_CT_LOG_DESCRIPTION 141

/**
 * Its operator's name.
 */
#define CERTSHIFT_CT_LOG_OPERATOR 142

/**
 * "pending", "qualified", "usable", "readonly", "retired" or "rejected".
 */
#define CERTSHIFT_CT_LOG_STATE 143

/**
 * The URL to read from.
 */
#define CERTSHIFT_CT_LOG_URL 144

/**
 * The URL to submit to.
 */
#define CERTSHIFT_CT_LOG_SUBMISSION_URL 145

/**
 * The origin of its checkpoints. Only a Static CT log has one.
 */
#define CERTSHIFT_CT_LOG_ORIGIN 146

/**
 * One log, as its clients know it: a key and a maximum merge delay. Immutable.
 */
typedef struct certshift_ct_log certshift_ct_log;

/**
 * An empty set of logs. Never NULL. The caller frees it.
 *
 * Threads: any number at once.
 */
certshift_ct_logs *certshift_ct_logs_new(void);

/**
 * Frees a set of logs.
 *
 * Threads: it needs `logs` alone.
 */
void certshift_ct_logs_free(certshift_ct_logs *logs);

/**
 * Adds a log for each public key of a file, with a merge delay of 24 hours. Its SCTs count for
 * CERTSHIFT_CT_POLICY_ONE whatever a list says.
 *
 * Statuses: MALFORMED, UNSUPPORTED_ALGORITHM, WEAK_ALGORITHM, NOT_BUILT.
 * Threads: it needs `logs` alone.
 */
certshift_status certshift_ct_logs_add_keys(certshift_ct_logs *logs,
                                            const uint8_t *data,
                                            size_t len);

/**
 * Adds the logs of a v3 log list, in JSON. Lists add up; where two name a log, the newer
 * counts, in whichever order they come. Google's mimic logs are left out.
 *
 * Statuses: MALFORMED, NOT_BUILT.
 * Threads: it needs `logs` alone.
 */
certshift_status certshift_ct_logs_add_list(certshift_ct_logs *logs,
                                            const uint8_t *data,
                                            size_t len);

/**
 * Switches CT on: the accepted certificate has to meet one of CERTSHIFT_CT_POLICY_* with SCTs of
 * these logs. If both of a pair are accepted that is the base, which holds the delta. The builder
 * takes a copy of the logs.
 *
 * Statuses: that of the logs' first failed call; NOT_BUILT.
 * Threads: it needs `builder` alone.
 */
certshift_status certshift_verifier_builder_set_ct(certshift_verifier_builder *builder,
                                                   const certshift_ct_logs *logs,
                                                   uint32_t policy);

/**
 * A log from the first public key of a file. The caller frees `*log`.
 *
 * Statuses: MALFORMED, UNSUPPORTED_ALGORITHM, WEAK_ALGORITHM, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_ct_log_new(const uint8_t *key,
                                      size_t key_len,
                                      uint32_t mmd_seconds,
                                      certshift_ct_log **log);

/**
 * The log with this id, such as an SCT's, whatever its state. The caller frees `*log`.
 *
 * Statuses: SCT_UNKNOWN_LOG.
 * Threads: any number at once.
 */
certshift_status certshift_ct_logs_find(const certshift_ct_logs *logs,
                                        const uint8_t *log_id,
                                        certshift_ct_log **log);

/**
 * The number of logs, whatever their state; 0 after a failed call.
 *
 * Threads: any number at once.
 */
size_t certshift_ct_logs_count(const certshift_ct_logs *logs);

/**
 * One of the logs, in the order of their ids. The caller frees `*log`.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_ct_logs_get(const certshift_ct_logs *logs,
                                       size_t index,
                                       certshift_ct_log **log);

/**
 * Frees a log.
 *
 * Threads: it needs `log` alone.
 */
void certshift_ct_log_free(certshift_ct_log *log);

/**
 * The log's id, the hash of its key, borrowed from the log.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_ct_log_id(const certshift_ct_log *log);

/**
 * What its list says of a log, escaped and borrowed from the log; NULL if it does not say. `field`
 * is one of CERTSHIFT_CT_LOG_*.
 *
 * Threads: any number at once.
 */
const char *certshift_ct_log_text(const certshift_ct_log *log, uint32_t field);

/**
 * The maximum merge delay, in seconds.
 *
 * Threads: any number at once.
 */
uint64_t certshift_ct_log_mmd(const certshift_ct_log *log);

/**
 * Whether the log takes only certificates that expire in an interval. If so, that is from `*start`
 * to before `*end`.
 *
 * Threads: any number at once.
 */
bool certshift_ct_log_interval(const certshift_ct_log *log, int64_t *start, int64_t *end);

/**
 * The log as a JSON object, with "log_id", "description", "operator", "kind", "state", "url",
 * "submission_url", "origin", "mmd" and "temporal_interval". The caller frees `*json`.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_ct_log_json(const certshift_ct_log *log, certshift_buffer **json);

/**
 * The SCT was in the certificate.
 */
#define CERTSHIFT_SCT_SOURCE_EMBEDDED 61

/**
 * The SCT came by the TLS extension, or straight from a log.
 */
#define CERTSHIFT_SCT_SOURCE_TLS 62

/**
 * The SCT was in an OCSP response.
 */
#define CERTSHIFT_SCT_SOURCE_OCSP 63

/**
 * Adds SCTs from outside the certificate: the content of the TLS extension, one TLS-encoded SCT,
 * or an add-chain reply. If they are malformed, the report says so; they spoil no other SCT.
 *
 * Statuses: NOT_BUILT.
 * Threads: it needs `request` alone.
 */
certshift_status certshift_request_add_scts(certshift_request *request,
                                            const uint8_t *data,
                                            size_t len);

/**
 * Adds the SCTs that an OCSP response holds for the leaf. Nothing else in it is looked at: not
 * its signature, and not whether it says that the leaf is revoked.
 *
 * Statuses: NOT_BUILT.
 * Threads: it needs `request` alone.
 */
certshift_status certshift_request_add_ocsp_scts(certshift_request *request,
                                                 const uint8_t *data,
                                                 size_t len);

/**
 * Checks that the request's first certificate, or precertificate, has a valid SCT, and nothing
 * else: no path and no host. The second certificate is its issuer, which embedded SCTs and
 * precertificates need. After a Precertificate Signing Certificate comes the real CA.
 *
 * Statuses: SCT_*, MALFORMED, NO_PATH if the issuer is missing, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_ct_verify_scts(const certshift_ct_logs *logs,
                                          const certshift_request *request,
                                          certshift_report **report);

/**
 * The number of SCTs that were found, valid or not.
 *
 * Threads: any number at once.
 */
size_t certshift_report_sct_count(const certshift_report *report);

/**
 * An SCT, borrowed from the report.
 *
 * Threads: any number at once.
 */
const certshift_ct_sct *certshift_report_sct(const certshift_report *report, size_t index);

/**
 * Whether a dated log list was used. If so, `*seconds` is its age at the time of the check; of
 * several, the oldest's. The age never changes a verdict.
 *
 * Threads: any number at once.
 */
bool certshift_report_log_list_age(const certshift_report *report, int64_t *seconds);

/**
 * The SCT's own result; INVALID_ARGUMENT for NULL.
 *
 * Threads: any number at once.
 */
certshift_status certshift_ct_sct_status(const certshift_ct_sct *sct);

/**
 * One of CERTSHIFT_SCT_SOURCE_*.
 *
 * Threads: any number at once.
 */
uint32_t certshift_ct_sct_source(const certshift_ct_sct *sct);

/**
 * The id of the SCT's log, borrowed; NULL if the SCT is malformed.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_ct_sct_log_id(const certshift_ct_sct *sct);

/**
 * When the log says that it saw the certificate; 0 if the SCT is malformed.
 *
 * Threads: any number at once.
 */
uint64_t certshift_ct_sct_timestamp_ms(const certshift_ct_sct *sct);

/**
 * The hash of the leaf that the log promised, borrowed; NULL unless the signature verified.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_ct_sct_leaf_hash(const certshift_ct_sct *sct);

/**
 * Whether the SCT gives its leaf's index, as those of Static CT logs do. If so, it is `*index`.
 *
 * Threads: any number at once.
 */
bool certshift_ct_sct_leaf_index(const certshift_ct_sct *sct, uint64_t *index);

/**
 * The SCT in its TLS encoding, borrowed; NULL if it is malformed.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_ct_sct_encoded(const certshift_ct_sct *sct, size_t *len);

/**
 * A tree head whose signature has verified. Immutable.
 */
typedef struct certshift_ct_head certshift_ct_head;

/**
 * Verifies a get-sth reply. Its age is not judged. The caller frees `*head`.
 *
 * Statuses: MALFORMED, BAD_SIGNATURE.
 * Threads: any number at once.
 */
certshift_status certshift_ct_head_verify(const certshift_ct_log *log,
                                          const uint8_t *data,
                                          size_t len,
                                          certshift_ct_head **head);

/**
 * Verifies a Static CT checkpoint. `origin` is the log's submission URL without its scheme and
 * final slash. The caller frees `*head`.
 *
 * Statuses: MALFORMED, BAD_SIGNATURE.
 * Threads: any number at once.
 */
certshift_status certshift_ct_head_verify_checkpoint(const certshift_ct_log *log,
                                                     const char *origin,
                                                     const uint8_t *data,
                                                     size_t len,
                                                     certshift_ct_head **head);

/**
 * Frees a head that the caller owns; not a borrowed one.
 *
 * Threads: it needs `head` alone.
 */
void certshift_ct_head_free(certshift_ct_head *head);

/**
 * The number of entries in the tree.
 *
 * Threads: any number at once.
 */
uint64_t certshift_ct_head_size(const certshift_ct_head *head);

/**
 * When the log signed it.
 *
 * Threads: any number at once.
 */
uint64_t certshift_ct_head_timestamp_ms(const certshift_ct_head *head);

/**
 * The root hash, borrowed from the head.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_ct_head_root_hash(const certshift_ct_head *head);

/**
 * Checks that a head is at most `max_age_seconds` old, and not over five minutes ahead. Judge the
 * newest head that you know: a cache may serve an older one.
 *
 * Statuses: EXPIRED, NOT_YET_VALID.
 * Threads: any number at once.
 */
certshift_status certshift_ct_head_check_age(const certshift_ct_head *head,
                                             int64_t time,
                                             uint64_t max_age_seconds);

/**
 * The head as a get-sth reply, for gossip. The caller frees `*json`.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_ct_head_json(const certshift_ct_head *head, certshift_buffer **json);

/**
 * Fetches `path`, such as "tile/0/x001/234.p/7", below the log's monitoring URL. If the tile has
 * exactly `len` bytes, it copies them to `tile` and returns true.
 */
typedef bool (*certshift_ct_fetch_tile)(void *context, const char *path, uint8_t *tile, size_t len);

/**
 * Computes the inclusion proof for entry `index` from a Static CT log's tiles, and checks the
 * tiles against the head. Whose entry that is remains to be checked. The caller frees `*proof`.
 *
 * Statuses: CALLBACK_FAILED, PROOF_INVALID.
 * Threads: any number at once.
 */
certshift_status certshift_ct_tiles_inclusion_proof(const certshift_ct_head *head,
                                                    uint64_t index,
                                                    certshift_ct_fetch_tile fetch,
                                                    void *context,
                                                    certshift_buffer **proof);

/**
 * As certshift_ct_tiles_inclusion_proof, for the consistency proof from `old_size` to the head.
 *
 * Statuses: CALLBACK_FAILED, PROOF_INVALID.
 * Threads: any number at once.
 */
certshift_status certshift_ct_tiles_consistency_proof(const certshift_ct_head *head,
                                                      uint64_t old_size,
                                                      certshift_ct_fetch_tile fetch,
                                                      void *context,
                                                      certshift_buffer **proof);

/* ================================================================================================
 * 17. Certificate Transparency: following a log
 * ================================================================================================ */

/**
 * In place of an index: after the last entry that the head has.
 */
#define CERTSHIFT_CT_END UINT64_MAX

/**
 * A proved entry that is newer than its head, or has a wrong leaf_index, fails its batch.
 */
#define CERTSHIFT_CT_READ_STRICT 131

/**
 * Such an entry is given like any other: the way on once the evidence has been kept.
 */
#define CERTSHIFT_CT_READ_ANYWAY 132

/**
 * Gets `path`, such as "checkpoint" or "ct/v1/get-sth", below the log's URL. If the log answers
 * with 200 it stores the body, which has to stay valid until the next fetch, and returns true. It
 * may wait and try again. It must not call the reader, or the monitor that is reading.
 */
typedef bool (*certshift_ct_fetch)(void *context,
                                   const char *path,
                                   const uint8_t **body,
                                   size_t *len);

/**
 * Fetches from one log, of either kind. Every call that takes one may return CALLBACK_FAILED,
 * MALFORMED, LIMIT_EXCEEDED and PROOF_INVALID. Without evidence in the report that may be damage on
 * the way, so try again.
 */
typedef struct certshift_ct_reader certshift_ct_reader;

/**
 * A reader of a Static CT log with this `origin`; or, if that is NULL, of an RFC 6962 log.
 * `context` has to outlive it. The caller frees `*reader`.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_ct_reader_new(const certshift_ct_log *log,
                                         const char *origin,
                                         certshift_ct_fetch fetch,
                                         void *context,
                                         certshift_ct_reader **reader);

/**
 * Frees a reader.
 *
 * Threads: it needs `reader` alone.
 */
void certshift_ct_reader_free(certshift_ct_reader *reader);

/**
 * Fetches the log's head, and verifies its signature. The caller frees `*head`.
 *
 * Statuses: BAD_SIGNATURE.
 * Threads: it needs `reader` alone.
 */
certshift_status certshift_ct_reader_head(certshift_ct_reader *reader, certshift_ct_head **head);

/**
 * One entry of a log. Immutable, and borrowed from a reply; so is all that its accessors return.
 */
typedef struct certshift_ct_entry certshift_ct_entry;

/**
 * The DER of an entry's issuer, counted from the nearest; INVALID_ARGUMENT past the last. From a
 * Static CT log it is fetched, and its fingerprint checked. The tree does not cover the chain. The
 * caller frees `*cert`.
 *
 * Statuses: only the general ones.
 * Threads: it needs `reader` alone.
 */
certshift_status certshift_ct_reader_chain_cert(certshift_ct_reader *reader,
                                                const certshift_ct_entry *entry,
                                                size_t index,
                                                certshift_buffer **cert);

/**
 * Follows one log by consistency proofs (RFC 6962 section 5.4). A failed call leaves it as it was.
 */
typedef struct certshift_ct_auditor certshift_ct_auditor;

/**
 * As certshift_ct_auditor_update, with the proof fetched.
 *
 * Statuses: only the general ones.
 * Threads: it needs `auditor` alone.
 */
certshift_status certshift_ct_auditor_follow(certshift_ct_auditor *auditor,
                                             certshift_ct_reader *reader,
                                             const certshift_ct_head *head,
                                             certshift_report **report);

/**
 * Follows one log by hashing all its entries (RFC 6962 section 5.3). A failed call leaves it as
 * it was.
 */
typedef struct certshift_ct_monitor certshift_ct_monitor;

/**
 * Gives a new monitor its first head, and has it skip the entries before `index`, which is at most
 * the head's size, or CERTSHIFT_CT_END. It takes a few fetches, however large the log.
 *
 * Statuses: only the general ones.
 * Threads: it needs `monitor` alone.
 */
certshift_status certshift_ct_monitor_start_at(certshift_ct_monitor *monitor,
                                               certshift_ct_reader *reader,
                                               const certshift_ct_head *head,
                                               uint64_t index,
                                               certshift_report **report);

/**
 * As certshift_ct_monitor_update, with the proof fetched. A newer head is taken also while entries
 * are wanted. An older one, as a cache may give, is checked and not kept.
 *
 * Statuses: only the general ones.
 * Threads: it needs `monitor` alone.
 */
certshift_status certshift_ct_monitor_follow(certshift_ct_monitor *monitor,
                                             certshift_ct_reader *reader,
                                             const certshift_ct_head *head,
                                             certshift_report **report);

/**
 * A log's answer to a call. Immutable. All that its accessors return is borrowed from it, and
 * is NULL or 0 if the call has no such part.
 */
typedef struct certshift_ct_reply certshift_ct_reply;

/**
 * Fetches the next entries that are wanted, proves them against the head, and moves past them. The
 * reply has none if none is wanted. Deal with them before you save the monitor's state, and none
 * is lost. `mode` is one of CERTSHIFT_CT_READ_*. The caller frees `*entries`.
 *
 * Statuses: PROOF_INVALID, with the head and an entry as evidence.
 * Threads: it needs `monitor` alone.
 */
certshift_status certshift_ct_monitor_read(certshift_ct_monitor *monitor,
                                           certshift_ct_reader *reader,
                                           uint32_t mode,
                                           certshift_ct_reply **entries,
                                           certshift_report **report);

/**
 * The number of the log's signed statements that bear on a failed step of an auditor or monitor.
 *
 * Threads: any number at once.
 */
size_t certshift_report_evidence_count(const certshift_report *report);

/**
 * One such statement, as JSON that others can verify: a get-sth reply, or an add-chain reply
 * with its "leaf_input" and "leaf_hash". Two heads are followed by the get-sth-consistency reply
 * between them, if there was one. An entry is its "leaf_index", "leaf_input" and, if it is proved,
 * "audit_path". Borrowed from the report.
 *
 * Threads: any number at once.
 */
const char *certshift_report_evidence(const certshift_report *report, size_t index);

/**
 * An auditor that will take the first head that it is given on trust. The caller frees `*auditor`.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_ct_auditor_new(const certshift_ct_log *log,
                                          certshift_ct_auditor **auditor);

/**
 * Frees an auditor.
 *
 * Threads: it needs `auditor` alone.
 */
void certshift_ct_auditor_free(certshift_ct_auditor *auditor);

/**
 * The newest head; NULL before the first. Borrowed until the auditor next changes.
 *
 * Threads: any number at once.
 */
const certshift_ct_head *certshift_ct_auditor_head(const certshift_ct_auditor *auditor);

/**
 * Checks a head against the auditor's, and keeps it if it is newer. `proof` leads from the
 * smaller of the two to the larger; it may be empty if they are of one size, or one has size 0.
 *
 * Statuses: CT_FORK, CT_TREE_SHRANK and PROOF_INVALID, with both heads as evidence; CT_PENDING if
 * the proof is missing; MALFORMED.
 * Threads: it needs `auditor` alone.
 */
certshift_status certshift_ct_auditor_update(certshift_ct_auditor *auditor,
                                             const certshift_ct_head *head,
                                             const uint8_t *proof,
                                             size_t proof_len,
                                             certshift_report **report);

/**
 * Checks that an SCT's entry is number `index` under the auditor's head.
 *
 * Statuses: PROOF_INVALID, with the head and the SCT as evidence, also if the SCT has another
 * leaf_index or is newer than the head; CT_PENDING if there is no head yet, or if it is too early
 * to reach `index`; MALFORMED.
 * Threads: any number at once.
 */
certshift_status certshift_ct_auditor_verify_inclusion(const certshift_ct_auditor *auditor,
                                                       const certshift_ct_sct *sct,
                                                       uint64_t index,
                                                       const uint8_t *proof,
                                                       size_t proof_len,
                                                       certshift_report **report);

/**
 * Says what it means that the log gives no valid proof for an SCT under the auditor's head. It
 * never returns OK.
 *
 * Statuses: CT_NOT_MERGED, with the head and the SCT as evidence, if the head is from after the
 * merge delay; otherwise CT_PENDING.
 * Threads: any number at once.
 */
certshift_status certshift_ct_auditor_judge_missing(const certshift_ct_auditor *auditor,
                                                    const certshift_ct_sct *sct,
                                                    certshift_report **report);

/**
 * The auditor's state, as bytes that every later release opens. The caller frees `*state`.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_ct_auditor_export(const certshift_ct_auditor *auditor,
                                             certshift_buffer **state);

/**
 * An auditor from state that was exported for this log. The caller frees `*auditor`.
 *
 * Statuses: MALFORMED, BAD_SIGNATURE.
 * Threads: any number at once.
 */
certshift_status certshift_ct_auditor_import(const certshift_ct_log *log,
                                             const uint8_t *data,
                                             size_t len,
                                             certshift_ct_auditor **auditor);

/**
 * A monitor at the start of the log. The caller frees `*monitor`.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_ct_monitor_new(const certshift_ct_log *log,
                                          certshift_ct_monitor **monitor);

/**
 * Frees a monitor.
 *
 * Threads: it needs `monitor` alone.
 */
void certshift_ct_monitor_free(certshift_ct_monitor *monitor);

/**
 * The newest head whose entries have all matched; NULL before the first. Borrowed until the
 * monitor next changes.
 *
 * Threads: any number at once.
 */
const certshift_ct_head *certshift_ct_monitor_head(const certshift_ct_monitor *monitor);

/**
 * Whether the monitor wants entries. If so, they are `*first` to `*last`, both included.
 *
 * Threads: any number at once.
 */
bool certshift_ct_monitor_wanted_entries(const certshift_ct_monitor *monitor,
                                         uint64_t *first,
                                         uint64_t *last);

/**
 * Checks a head against the monitor's and, if it is newer, starts wanting its entries. For a
 * larger tree the consistency proof is optional; with it, a fork shows before any entry is read.
 *
 * Statuses: as certshift_ct_auditor_update; CT_PENDING also while entries are wanted for another
 * head.
 * Threads: it needs `monitor` alone.
 */
certshift_status certshift_ct_monitor_update(certshift_ct_monitor *monitor,
                                             const certshift_ct_head *head,
                                             const uint8_t *proof,
                                             size_t proof_len,
                                             certshift_report **report);

/**
 * Takes the entries of a get-entries reply or a data tile, however few. With the last one wanted
 * it compares the roots, and only then are they confirmed. Entries that were not wanted are
 * ignored, and never proved.
 *
 * Statuses: PROOF_INVALID, with the heads as evidence, or with the head and an entry that is
 * newer than it or has another leaf_index; CT_PENDING if none is wanted.
 * Threads: it needs `monitor` alone.
 */
certshift_status certshift_ct_monitor_add_entries(certshift_ct_monitor *monitor,
                                                  const certshift_ct_reply *reply,
                                                  certshift_report **report);

/**
 * As certshift_ct_monitor_add_entries, for leaf hashes that start at entry `first`, such as a
 * Static CT log's tiles of level 0.
 *
 * Statuses: as certshift_ct_monitor_add_entries; MALFORMED.
 * Threads: it needs `monitor` alone.
 */
certshift_status certshift_ct_monitor_add_leaf_hashes(certshift_ct_monitor *monitor,
                                                      uint64_t first,
                                                      const uint8_t *leaf_hashes,
                                                      size_t len,
                                                      certshift_report **report);

/**
 * Drops the entries that are not proved: the way on after PROOF_INVALID, since any of them may be
 * the damaged one. Unless others are proved under it, the head that they were for goes too.
 *
 * Statuses: only the general ones.
 * Threads: it needs `monitor` alone.
 */
certshift_status certshift_ct_monitor_rewind(certshift_ct_monitor *monitor);

/**
 * Waits for an SCT's entry. The SCT has to be newer than every head whose entries have been read.
 *
 * Statuses: only the general ones.
 * Threads: it needs `monitor` alone.
 */
certshift_status certshift_ct_monitor_watch(certshift_ct_monitor *monitor,
                                            const certshift_ct_sct *sct);

/**
 * Stops waiting for an entry. An overdue one is kept until this is called.
 *
 * Statuses: only the general ones.
 * Threads: it needs `monitor` alone.
 */
certshift_status certshift_ct_monitor_unwatch(certshift_ct_monitor *monitor,
                                              const uint8_t *leaf_hash);

/**
 * OK if every watched SCT has been merged.
 *
 * Statuses: CT_NOT_MERGED, with a head and the SCT as evidence; CT_PENDING.
 * Threads: any number at once.
 */
certshift_status certshift_ct_monitor_check_watched(const certshift_ct_monitor *monitor,
                                                    certshift_report **report);

/**
 * The monitor's state, unconfirmed entries and watched SCTs included, as bytes that every later
 * release opens. The caller frees `*state`.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_ct_monitor_export(const certshift_ct_monitor *monitor,
                                             certshift_buffer **state);

/**
 * A monitor from state that was exported for this log. The caller frees `*monitor`.
 *
 * Statuses: MALFORMED, BAD_SIGNATURE, SCT_BAD_SIGNATURE.
 * Threads: any number at once.
 */
certshift_status certshift_ct_monitor_import(const certshift_ct_log *log,
                                             const uint8_t *data,
                                             size_t len,
                                             certshift_ct_monitor **monitor);

/**
 * A certificate.
 */
#define CERTSHIFT_CT_ENTRY_X509 71

/**
 * A precertificate.
 */
#define CERTSHIFT_CT_ENTRY_PRECERT 72

/**
 * A leaf of a later version or type. It still has its place in the tree.
 */
#define CERTSHIFT_CT_ENTRY_OPAQUE 73

/**
 * A leaf of a known type that cannot be read. It still has its place in the tree.
 */
#define CERTSHIFT_CT_ENTRY_DAMAGED 74

/**
 * One of CERTSHIFT_CT_ENTRY_*.
 *
 * Threads: any number at once.
 */
uint32_t certshift_ct_entry_type(const certshift_ct_entry *entry);

/**
 * The timestamp of the entry's SCT; 0 if it is opaque or damaged.
 *
 * Threads: any number at once.
 */
uint64_t certshift_ct_entry_timestamp_ms(const certshift_ct_entry *entry);

/**
 * The DER of the certificate, or of a precertificate's TBSCertificate; NULL if the entry is
 * opaque or damaged.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_ct_entry_der(const certshift_ct_entry *entry, size_t *len);

/**
 * The MerkleTreeLeaf.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_ct_entry_leaf_input(const certshift_ct_entry *entry, size_t *len);

/**
 * The hash of the MerkleTreeLeaf.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_ct_entry_leaf_hash(const certshift_ct_entry *entry);

/**
 * The chain, as RFC 6962 section 4.6 encodes it; NULL from a data tile. The tree does not cover it.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_ct_entry_extra_data(const certshift_ct_entry *entry, size_t *len);

/**
 * The entry's index in the log.
 *
 * Threads: any number at once.
 */
uint64_t certshift_ct_entry_index(const certshift_ct_entry *entry);

/**
 * Whether all of the entry's names could be read. One that is not readable may hide a name, so a
 * person should see it. The accessors below still give what was found. They are lenient, and read
 * only the hashed part.
 *
 * Threads: any number at once.
 */
bool certshift_ct_entry_is_readable(const certshift_ct_entry *entry);

/**
 * A common name or dNSName, escaped; NULL past the last.
 *
 * Threads: any number at once.
 */
const char *certshift_ct_entry_name(const certshift_ct_entry *entry, size_t index);

/**
 * The issuer's name, escaped; NULL if it cannot be read.
 *
 * Threads: any number at once.
 */
const char *certshift_ct_entry_issuer(const certshift_ct_entry *entry);

/**
 * The content of the serial number's INTEGER; NULL if it cannot be read.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_ct_entry_serial(const certshift_ct_entry *entry, size_t *len);

/**
 * Stores the certificate's dates, and says whether both could be read.
 *
 * Threads: any number at once.
 */
bool certshift_ct_entry_validity(const certshift_ct_entry *entry,
                                 int64_t *not_before,
                                 int64_t *not_after);

/**
 * The entry as a JSON object, with "index", "type", "timestamp_ms", "leaf_hash", "readable",
 * "names", "issuer", "serial", "not_before" and "not_after". What cannot be read is null. The
 * caller frees `*json`.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_ct_entry_json(const certshift_ct_entry *entry, certshift_buffer **json);

/**
 * The whole precertificate, as the log sent it; NULL if there is none. The tree does not cover it.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_ct_entry_precertificate(const certshift_ct_entry *entry, size_t *len);

/**
 * The DER of an issuer in the extra_data, counted from the nearest; NULL past the last, and from a
 * data tile. The tree does not cover it.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_ct_entry_chain_cert(const certshift_ct_entry *entry,
                                             size_t index,
                                             size_t *len);

/**
 * Stores the SHA-256 of an issuer, from either kind of log; INVALID_ARGUMENT past the last. The
 * tree does not cover it.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_ct_entry_chain_fingerprint(const certshift_ct_entry *entry,
                                                      size_t index,
                                                      uint8_t *fingerprint);

/**
 * The domains that a monitor watches for. Once it is filled, any number of threads may match with it.
 */
typedef struct certshift_ct_domains certshift_ct_domains;

/**
 * An empty set of domains. Never NULL. The caller frees it.
 *
 * Threads: any number at once.
 */
certshift_ct_domains *certshift_ct_domains_new(void);

/**
 * Frees a set of domains.
 *
 * Threads: it needs `domains` alone.
 */
void certshift_ct_domains_free(certshift_ct_domains *domains);

/**
 * Adds a domain such as "example.com", and with it all names below. "." is every name.
 *
 * Statuses: LIMIT_EXCEEDED, NOT_BUILT.
 * Threads: it needs `domains` alone.
 */
certshift_status certshift_ct_domains_add(certshift_ct_domains *domains, const char *domain);

/**
 * Adds the domains of a file, one on each line. `#` starts a comment. After a failure the lines
 * before it have been added.
 *
 * Statuses: MALFORMED, LIMIT_EXCEEDED, NOT_BUILT.
 * Threads: it needs `domains` alone.
 */
certshift_status certshift_ct_domains_add_list(certshift_ct_domains *domains,
                                               const uint8_t *data,
                                               size_t len);

/**
 * A domain that one of the entry's names equals, is below, or covers as a wildcard; NULL if there
 * is none. Case and a final dot do not count. Borrowed from the domains.
 *
 * Threads: any number at once.
 */
const char *certshift_ct_domains_match(const certshift_ct_domains *domains,
                                       const certshift_ct_entry *entry);

/**
 * An HTTP request to a log (RFC 6962 section 4), for the caller to send. Immutable. The
 * functions that make one may return NOT_BUILT, and the caller frees `*call`.
 */
typedef struct certshift_ct_call certshift_ct_call;

/**
 * add-chain, for a file with a certificate and its issuers, in order.
 *
 * Statuses: MALFORMED.
 * Threads: any number at once.
 */
certshift_status certshift_ct_call_add_chain(const uint8_t *data,
                                             size_t len,
                                             certshift_ct_call **call);

/**
 * add-pre-chain, for a file with a precertificate and its issuers, in order, up to at least the
 * CA of the final certificate.
 *
 * Statuses: MALFORMED, NO_PATH if that CA is missing.
 * Threads: any number at once.
 */
certshift_status certshift_ct_call_add_pre_chain(const uint8_t *data,
                                                 size_t len,
                                                 certshift_ct_call **call);

/**
 * get-sth.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_ct_call_get_sth(certshift_ct_call **call);

/**
 * get-sth-consistency. `old_size` is not 0.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_ct_call_get_sth_consistency(uint64_t old_size,
                                                       uint64_t new_size,
                                                       certshift_ct_call **call);

/**
 * get-proof-by-hash.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_ct_call_get_proof_by_hash(const uint8_t *leaf_hash,
                                                     uint64_t size,
                                                     certshift_ct_call **call);

/**
 * get-entries, from `first` to `last`, both included. The log may send fewer.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_ct_call_get_entries(uint64_t first,
                                               uint64_t last,
                                               certshift_ct_call **call);

/**
 * get-roots.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_ct_call_get_roots(certshift_ct_call **call);

/**
 * get-entry-and-proof.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_ct_call_get_entry_and_proof(uint64_t index,
                                                       uint64_t size,
                                                       certshift_ct_call **call);

/**
 * Frees a call.
 *
 * Threads: it needs `call` alone.
 */
void certshift_ct_call_free(certshift_ct_call *call);

/**
 * "GET" or "POST". The string is static.
 *
 * Threads: any number at once.
 */
const char *certshift_ct_call_method(const certshift_ct_call *call);

/**
 * The path and query that follow the final slash of the log's URL, such as "ct/v1/get-sth",
 * borrowed from the call.
 *
 * Threads: any number at once.
 */
const char *certshift_ct_call_path(const certshift_ct_call *call);

/**
 * The JSON body of a POST, borrowed from the call; NULL for a GET.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_ct_call_body(const certshift_ct_call *call, size_t *len);

/**
 * Reads the body of a successful reply. An SCT or a tree head in it is verified with the log's
 * key; proofs and entries are not signed, and remain to be checked. The caller frees `*reply`.
 *
 * Statuses: MALFORMED, BAD_SIGNATURE, SCT_BAD_SIGNATURE, SCT_UNKNOWN_LOG.
 * Threads: any number at once.
 */
certshift_status certshift_ct_reply_parse(const certshift_ct_log *log,
                                          const certshift_ct_call *call,
                                          const uint8_t *data,
                                          size_t len,
                                          certshift_ct_reply **reply);

/**
 * Reads a Static CT log's data tile, plain or gzip, as a reply with entries. `number` is the
 * tile's, and `width` how many entries it holds: 256, or what its path ends in. They remain to be
 * checked. The caller frees `*reply`.
 *
 * Statuses: MALFORMED, LIMIT_EXCEEDED, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_ct_reply_parse_data_tile(uint64_t number,
                                                    size_t width,
                                                    const uint8_t *data,
                                                    size_t len,
                                                    certshift_ct_reply **reply);

/**
 * Frees a reply, and all that was borrowed from it.
 *
 * Threads: it needs `reply` alone.
 */
void certshift_ct_reply_free(certshift_ct_reply *reply);

/**
 * The SCT of add-chain or add-pre-chain; NULL if it is of a later version. Its timestamp has
 * not been compared with the clock.
 *
 * Threads: any number at once.
 */
const certshift_ct_sct *certshift_ct_reply_sct(const certshift_ct_reply *reply);

/**
 * The head of get-sth.
 *
 * Threads: any number at once.
 */
const certshift_ct_head *certshift_ct_reply_head(const certshift_ct_reply *reply);

/**
 * The proof of get-sth-consistency, get-proof-by-hash or get-entry-and-proof.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_ct_reply_proof(const certshift_ct_reply *reply, size_t *len);

/**
 * The index in the log of the proven leaf, or of the first entry.
 *
 * Threads: any number at once.
 */
uint64_t certshift_ct_reply_leaf_index(const certshift_ct_reply *reply);

/**
 * The number of entries of get-entries, get-entry-and-proof or a data tile.
 *
 * Threads: any number at once.
 */
size_t certshift_ct_reply_entry_count(const certshift_ct_reply *reply);

/**
 * An entry, counted from the reply's first.
 *
 * Threads: any number at once.
 */
const certshift_ct_entry *certshift_ct_reply_entry(const certshift_ct_reply *reply, size_t index);

/**
 * The number of roots of get-roots.
 *
 * Threads: any number at once.
 */
size_t certshift_ct_reply_root_count(const certshift_ct_reply *reply);

/**
 * A root's DER, as the log sent it.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_ct_reply_root(const certshift_ct_reply *reply, size_t index, size_t *len);

/* ================================================================================================
 * 18. Certificate Transparency: running a log
 * ================================================================================================ */

/**
 * The size of a record that finds a duplicate. Its first half is the key, and its second the value.
 */
#define CERTSHIFT_CT_DUPLICATE_SIZE 32

/**
 * A flag: start a log in empty storage. Without it empty storage is an error, since a second tree
 * under one key is a fork. With it, storage that has entries is an error.
 */
#define CERTSHIFT_CT_NEW_LOG 1

/**
 * Lends a public file, such as "tile/0/007", until the next callback. If it is certain that there is
 * none, it leaves `*data` NULL and succeeds.
 */
typedef bool (*certshift_ct_read_file)(void *context,
                                       const char *path,
                                       const uint8_t **data,
                                       size_t *len);

/**
 * Stores or replaces a public file, whole or not at all, and succeeds only once it would survive a
 * power cut. Data tiles are gzipped, unless that is not built. If `data` is NULL, it removes the file.
 */
typedef bool (*certshift_ct_write_file)(void *context,
                                        const char *path,
                                        const uint8_t *data,
                                        size_t len);

/**
 * Lends the state that was last swapped in, until the next callback. If it is certain that there is
 * none, it leaves `*state` NULL and succeeds.
 */
typedef bool (*certshift_ct_load_state)(void *context, const uint8_t **state, size_t *len);

/**
 * Replaces the state, but only if the stored one's generation is one less; for generation 0, only if
 * there is none. This alone keeps the log from forking. In the same transaction it stores `count`
 * records of duplicates, in place of any with their keys. It succeeds only once all that would survive
 * a power cut. After a failure it may have happened or not.
 */
typedef bool (*certshift_ct_swap_state)(void *context,
                                        uint64_t generation,
                                        const uint8_t *state,
                                        size_t len,
                                        const uint8_t *duplicates,
                                        size_t count);

/**
 * Fills in the value of each of `count` records whose key is stored, and leaves the others alone.
 */
typedef bool (*certshift_ct_find_duplicates)(void *context, uint8_t *duplicates, size_t count);

/**
 * A Static CT log, from its operator's side. It does its own locking: any number of threads may use
 * it. Only certshift_ct_static_log_sequence calls the storage callbacks, one at a time, and they must
 * not call the log.
 */
typedef struct certshift_ct_static_log certshift_ct_static_log;

/**
 * A submission that waits for its SCT.
 */
typedef struct certshift_ct_submission certshift_ct_submission;

/**
 * Sets a log up, without touching storage. `signer` and `roots` are as for certshift_ct_server_new.
 * The log's origin is `submission_url` without its scheme, and can never change. It takes certificates
 * whose notAfter is at least `window_start` and before `window_end`; with both 0, any. At most
 * `pool_size` submissions wait for a round. Unless this fails, `release` (which may be NULL) is called
 * on `context` when the log is freed. The caller frees `*log`.
 *
 * Statuses: MALFORMED, UNSUPPORTED_ALGORITHM, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_ct_static_log_new(const certshift_signer *signer,
                                             const uint8_t *roots,
                                             size_t roots_len,
                                             const char *submission_url,
                                             const char *monitoring_url,
                                             int64_t window_start,
                                             int64_t window_end,
                                             size_t pool_size,
                                             uint32_t flags,
                                             certshift_ct_read_file read,
                                             certshift_ct_write_file write,
                                             certshift_ct_load_state load,
                                             certshift_ct_swap_state swap,
                                             certshift_ct_find_duplicates find,
                                             certshift_release release,
                                             void *context,
                                             certshift_ct_static_log **log);

/**
 * Frees a log. No entry that has an SCT is lost.
 *
 * Threads: it needs `log` alone.
 */
void certshift_ct_static_log_free(certshift_ct_static_log *log);

/**
 * Takes one HTTP request: "/ct/v1/add-chain", "/ct/v1/add-pre-chain", "/ct/v1/get-roots", or
 * "/log.v3.json" for the log's metadata. You serve the public files yourself. With OK there is either
 * an answer to send, as for certshift_ct_server_answer, or a `*submission`, which is answered after the
 * next round. Send Retry-After with any 503. The caller frees `*json` and `*submission`.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_ct_static_log_answer(const certshift_ct_static_log *log,
                                                const char *method,
                                                const char *path,
                                                const uint8_t *body,
                                                size_t body_len,
                                                uint32_t *http_status,
                                                certshift_buffer **json,
                                                certshift_ct_submission **submission);

/**
 * One round: stores the waiting submissions, publishes a checkpoint over them, and sets `*size` to the
 * tree's size. Whatever the status, each of them can then be finished. The first round takes the log
 * over from any other instance. Call it at least once a second: an idle log signs anew every ten.
 *
 * Statuses: CALLBACK_FAILED, or NOT_YET_VALID while the clock is behind the last checkpoint; after these
 * a later round may work. After any other, stop: CT_TAKEN_OVER;
 * CT_TREE_SHRANK or CT_FORK if storage is an old copy or disagrees with itself; BAD_SIGNATURE if it is
 * another log's; MALFORMED; INVALID_ARGUMENT if it does not fit CERTSHIFT_CT_NEW_LOG.
 * Threads: any number at once.
 */
certshift_status certshift_ct_static_log_sequence(const certshift_ct_static_log *log,
                                                  int64_t time,
                                                  uint64_t *size);

/**
 * The answer to a submission: 200 and its SCT, or 503 if the round failed. The caller frees `*json`.
 *
 * Statuses: CT_PENDING until a round that began after the submission has ended.
 * Threads: any number at once.
 */
certshift_status certshift_ct_static_log_finish(const certshift_ct_static_log *log,
                                                const certshift_ct_submission *submission,
                                                uint32_t *http_status,
                                                certshift_buffer **json);

/**
 * Frees a submission. If it is still waiting, it is logged all the same.
 *
 * Threads: it needs `submission` alone.
 */
void certshift_ct_submission_free(certshift_ct_submission *submission);

/**
 * Sets `*count` to one more than the highest record number in storage, or to 0 if there is none.
 * The log will rely on every record that is counted, so each has to survive a power cut: sync
 * first what a crash or a failed append may have left.
 */
typedef bool (*certshift_ct_count_records)(void *context, uint64_t *count);

/**
 * Sets `*len` to the length of a record, and copies it to `record` if it fits into `room` bytes.
 * If it does not, the call is repeated with more room. A missing record is a failure.
 */
typedef bool (*certshift_ct_read_record)(void *context,
                                         uint64_t number,
                                         uint8_t *record,
                                         size_t room,
                                         size_t *len);

/**
 * Stores a record, whole or not at all, and succeeds only once it would survive a power cut. It
 * fails if the number is taken. After a failure the record may be there or not.
 */
typedef bool (*certshift_ct_append_record)(void *context,
                                           uint64_t number,
                                           const uint8_t *record,
                                           size_t len);

/**
 * A CT log, from its operator's side (RFC 6962 sections 3 and 4). It does its own locking: any
 * number of threads may use it. Appends come one at a time, but reads come beside them and beside
 * each other. No callback may call the server.
 */
typedef struct certshift_ct_server certshift_ct_server;

/**
 * Starts a log, or starts it again by reading and checking every record. `signer` has a P-256 or
 * RSA key and signs with SHA-256; the server shares it. `roots` is a file of the accepted roots.
 * Records are opaque bytes, numbered from 0, which every later release opens. Unless this fails,
 * `release` (which may be NULL) is called on `context` when the server is freed. The caller frees
 * `*server`.
 *
 * Statuses: MALFORMED, for the roots or for a record that is damaged, misplaced or another log's;
 * CT_FORK or BAD_SIGNATURE if the records contradict each other; CALLBACK_FAILED,
 * UNSUPPORTED_ALGORITHM, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_ct_server_new(const certshift_signer *signer,
                                         const uint8_t *roots,
                                         size_t roots_len,
                                         certshift_ct_count_records count,
                                         certshift_ct_read_record read,
                                         certshift_ct_append_record append,
                                         certshift_release release,
                                         void *context,
                                         certshift_ct_server **server);

/**
 * Frees a server. Nothing is lost: pending entries are in storage already.
 *
 * Threads: it needs `server` alone.
 */
void certshift_ct_server_free(certshift_ct_server *server);

/**
 * Answers one HTTP request. `path` is what follows the log's URL, with its query still escaped,
 * such as "/ct/v1/get-entries?start=0&end=9". OK means that there is an answer to send: with a
 * `*http_status` of 200, or of 4xx for a bad request or 5xx for a failure of storage or the signer,
 * whose JSON has "status" and "error_message". The caller frees `*json`.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_ct_server_answer(const certshift_ct_server *server,
                                            const char *method,
                                            const char *path,
                                            const uint8_t *body,
                                            size_t body_len,
                                            int64_t time,
                                            uint32_t *http_status,
                                            certshift_buffer **json);

/**
 * Merges the pending entries, and signs and stores a tree head; with none pending, a fresh head
 * over the same tree. Call it well within the log's merge delay. Each call adds a record.
 *
 * Statuses: CALLBACK_FAILED, or BAD_SIGNATURE from a faulty signer; the last head then stands.
 * Threads: any number at once.
 */
certshift_status certshift_ct_server_sequence(const certshift_ct_server *server, int64_t time);

/**
 * The number of entries that have an SCT but are under no tree head yet.
 *
 * Threads: any number at once.
 */
uint64_t certshift_ct_server_pending(const certshift_ct_server *server);

/* ================================================================================================
 * 19. SCION: certificates, TRCs and the store
 * ================================================================================================ */

/**
 * Room for the longest ISD-AS text and its NUL.
 */
#define CERTSHIFT_SCION_ISD_AS_TEXT_SIZE 21

/**
 * Whichever type the certificate says that it is.
 */
#define CERTSHIFT_SCION_TYPE_ANY 81

/**
 * A control-plane root certificate.
 */
#define CERTSHIFT_SCION_TYPE_ROOT 82

/**
 * A control-plane CA certificate.
 */
#define CERTSHIFT_SCION_TYPE_CA 83

/**
 * A control-plane AS certificate.
 */
#define CERTSHIFT_SCION_TYPE_AS 84

/**
 * A regular voting certificate.
 */
#define CERTSHIFT_SCION_TYPE_REGULAR_VOTING 85

/**
 * A sensitive voting certificate.
 */
#define CERTSHIFT_SCION_TYPE_SENSITIVE_VOTING 86

/**
 * For a SCION function's `flags`: warnings are rejections, and so are the rules of the 2020
 * specification that production has dropped. Many production certificates fail it.
 */
#define CERTSHIFT_SCION_STRICT 4096

/**
 * ECDSA with SHA-256, by its number in a message's header.
 */
#define CERTSHIFT_SCION_ECDSA_SHA256 1

/**
 * ECDSA with SHA-384.
 */
#define CERTSHIFT_SCION_ECDSA_SHA384 2

/**
 * ECDSA with SHA-512.
 */
#define CERTSHIFT_SCION_ECDSA_SHA512 3

/**
 * Reads text such as "64-559" or "71-2:0:35" as a number: the ISD in the top 16 bits, and the AS
 * in the other 48. Numbers compare with == and <.
 *
 * Statuses: MALFORMED.
 * Threads: any number at once.
 */
certshift_status certshift_scion_isd_as_parse(const char *text, uint64_t *isd_as);

/**
 * Writes the canonical text of an ISD-AS, and a NUL. `room` is at least
 * CERTSHIFT_SCION_ISD_AS_TEXT_SIZE.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_scion_isd_as_format(uint64_t isd_as, char *text, size_t room);

/**
 * Whether an ISD-AS fits a pattern, in which an ISD or AS of 0 stands for any.
 *
 * Threads: any number at once.
 */
bool certshift_scion_isd_as_matches(uint64_t pattern, uint64_t isd_as);

/**
 * The ISD-AS of a certificate's subject.
 *
 * Statuses: SCION_PROFILE if there is not exactly one, in canonical form.
 * Threads: any number at once.
 */
certshift_status certshift_scion_cert_isd_as(const certshift_cert *cert, uint64_t *isd_as);

/**
 * The CERTSHIFT_SCION_TYPE_* that a certificate claims; 0 if it claims none.
 *
 * Threads: any number at once.
 */
uint32_t certshift_scion_cert_type(const certshift_cert *cert);

/**
 * Checks a certificate against the profile of one of CERTSHIFT_SCION_TYPE_*, and neither its
 * dates nor its issuer. The report lists every broken rule.
 *
 * Statuses: SCION_PROFILE, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_scion_cert_verify_profile(const certshift_cert *cert,
                                                     uint32_t cert_type,
                                                     uint32_t flags,
                                                     certshift_report **report);

/**
 * Checks a DER ECDSA signature over raw bytes, made with one of CERTSHIFT_SCION_ECDSA_*. `cert`
 * is an AS certificate whose chain has been verified, such as certshift_report_accepted_cert.
 *
 * Statuses: BAD_SIGNATURE, SCION_PROFILE, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_scion_cert_verify_signature(const certshift_cert *cert,
                                                       uint32_t algorithm,
                                                       const uint8_t *data,
                                                       size_t len,
                                                       const uint8_t *signature,
                                                       size_t signature_len);

/**
 * Sets the ISD-AS that a SCION chain has to be for. A wildcard matches no chain. Such a request
 * is for a SCION store; certshift_verify refuses it.
 *
 * Statuses: NOT_BUILT.
 * Threads: it needs `request` alone.
 */
certshift_status certshift_request_set_isd_as(certshift_request *request, uint64_t isd_as);

/**
 * A parsed Trust Root Configuration. Immutable. Having one says nothing about its validity.
 */
typedef struct certshift_scion_trc certshift_scion_trc;

/**
 * Parses a file with one signed TRC. The caller frees `*trc`.
 *
 * Statuses: MALFORMED, TRC_INVALID, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_scion_trc_parse(const uint8_t *data,
                                           size_t len,
                                           certshift_scion_trc **trc);

/**
 * Frees a TRC. A store keeps what it needs.
 *
 * Threads: it needs `trc` alone.
 */
void certshift_scion_trc_free(certshift_scion_trc *trc);

/**
 * The DER of the signed TRC, borrowed from it. NULL for one that comes from a store.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_scion_trc_der(const certshift_scion_trc *trc, size_t *len);

/**
 * The TRC's ISD.
 *
 * Threads: any number at once.
 */
uint16_t certshift_scion_trc_isd(const certshift_scion_trc *trc);

/**
 * The TRC's base number.
 *
 * Threads: any number at once.
 */
uint64_t certshift_scion_trc_base(const certshift_scion_trc *trc);

/**
 * The TRC's serial number, which in a base TRC equals the base number.
 *
 * Threads: any number at once.
 */
uint64_t certshift_scion_trc_serial(const certshift_scion_trc *trc);

/**
 * The first second of the TRC's validity.
 *
 * Threads: any number at once.
 */
int64_t certshift_scion_trc_not_before(const certshift_scion_trc *trc);

/**
 * The last second of the TRC's validity.
 *
 * Threads: any number at once.
 */
int64_t certshift_scion_trc_not_after(const certshift_scion_trc *trc);

/**
 * The ISD-AS of the core AS with this index, from 0; or 0 after the last.
 *
 * Threads: any number at once.
 */
uint64_t certshift_scion_trc_core_as(const certshift_scion_trc *trc, size_t index);

/**
 * Whether the TRC lists an ISD-AS among its ISD's core ASes.
 *
 * Threads: any number at once.
 */
bool certshift_scion_trc_is_core(const certshift_scion_trc *trc, uint64_t isd_as);

/**
 * Whether the TRC lists an ISD-AS among the authoritative ones, which hold the newest TRCs.
 *
 * Threads: any number at once.
 */
bool certshift_scion_trc_is_authoritative(const certshift_scion_trc *trc, uint64_t isd_as);

/**
 * The number of root and voting certificates.
 *
 * Threads: any number at once.
 */
size_t certshift_scion_trc_cert_count(const certshift_scion_trc *trc);

/**
 * A certificate, borrowed from the TRC.
 *
 * Threads: any number at once.
 */
const certshift_cert *certshift_scion_trc_cert(const certshift_scion_trc *trc, size_t index);

/**
 * Checks a base TRC: its content, and a signature by each of its voters. That shows it to be
 * whole, not authentic: anyone can make one. Dates are not compared with the clock.
 *
 * Statuses: TRC_INVALID.
 * Threads: any number at once.
 */
certshift_status certshift_scion_trc_verify_base(const certshift_scion_trc *trc,
                                                 uint32_t flags,
                                                 certshift_report **report);

/**
 * Checks that `update` is a valid regular or sensitive update of a trusted TRC. Dates are not
 * compared with the clock.
 *
 * Statuses: TRC_INVALID, TRC_UPDATE_INVALID.
 * Threads: any number at once.
 */
certshift_status certshift_scion_trc_verify_update(const certshift_scion_trc *trusted,
                                                   const certshift_scion_trc *update,
                                                   uint32_t flags,
                                                   certshift_report **report);

/**
 * For the `flags` of certshift_scion_store_new: remember that the signature of a segment's entry
 * held, since beacons share their first entries. Entries get half of the cache, at about 400 bytes
 * each. Time and trust are still checked on every call. NOT_BUILT without the standard library.
 */
#define CERTSHIFT_SCION_REMEMBER_ENTRIES 8192

/**
 * TRCs, roots and chains for any number of ISDs. It locks itself: all its functions take it as
 * const, and any threads may call them at once. A failed call changes nothing.
 */
typedef struct certshift_scion_store certshift_scion_store;

/**
 * A store that trusts nothing yet, and keeps up to `chain_bytes` of chains, at about 11 KB each.
 * When it is full, the ISD that holds most loses the chain that expires first.
 * `cache_bytes` is as for certshift_verifier_builder_set_cache_size. The caller frees `*store`.
 *
 * Statuses: NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_scion_store_new(size_t chain_bytes,
                                           size_t cache_bytes,
                                           uint32_t flags,
                                           certshift_scion_store **store);

/**
 * Another handle to the same store, which sees its changes; NULL for NULL. The caller frees it.
 *
 * Threads: any number at once.
 */
certshift_scion_store *certshift_scion_store_clone(const certshift_scion_store *store);

/**
 * Frees a handle, which no other thread may be using. The store goes with its last handle.
 *
 * Threads: it needs `store` alone.
 */
void certshift_scion_store_free(certshift_scion_store *store);

/**
 * Trusts a TRC from the operator as it is: its content is checked, and it needs no signature.
 * Never give it one from the network. This is also how a trust reset is installed.
 *
 * Statuses: TRC_INVALID, TRC_CONFLICT.
 * Threads: any number at once.
 */
certshift_status certshift_scion_store_trust_trc(const certshift_scion_store *store,
                                                 const certshift_scion_trc *trc,
                                                 certshift_report **report);

/**
 * Trusts every CP root certificate of a file. They count only while their ISD has no TRC.
 *
 * Statuses: MALFORMED, SCION_PROFILE.
 * Threads: any number at once.
 */
certshift_status certshift_scion_store_trust_roots(const certshift_scion_store *store,
                                                   const uint8_t *data,
                                                   size_t len,
                                                   certshift_report **report);

/**
 * Takes a TRC from anywhere, if it is a valid update of one in the store. One that the store has
 * already is OK, even without its signatures: save it only if certshift_report_is_new.
 *
 * Statuses: TRC_INVALID, TRC_UPDATE_INVALID, TRC_CONFLICT; SCION_TRC_NEEDED if its predecessor is
 * missing.
 * Threads: any number at once.
 */
certshift_status certshift_scion_store_update_trc(const certshift_scion_store *store,
                                                  const certshift_scion_trc *trc,
                                                  certshift_report **report);

/**
 * Whether the store has a TRC of an ISD. If so, the newest is `*base` and `*serial`.
 *
 * Threads: any number at once.
 */
bool certshift_scion_store_latest_trc(const certshift_scion_store *store,
                                      uint16_t isd,
                                      uint64_t *base,
                                      uint64_t *serial);

/**
 * The TRC of an ISD that is in force at a time, without its signatures. Path lookup starts at its
 * core ASes. The caller frees `*trc`.
 *
 * Statuses: SCION_TRC_NEEDED if the store has no TRC of the ISD, or lacks one that may have begun;
 * EXPIRED, NOT_YET_VALID.
 * Threads: any number at once.
 */
certshift_status certshift_scion_store_trc_in_force(const certshift_scion_store *store,
                                                    uint16_t isd,
                                                    int64_t time,
                                                    certshift_scion_trc **trc);

/**
 * As certshift_verifier_fingerprint, for the TRCs and roots that the store has now.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_scion_store_fingerprint(const certshift_scion_store *store,
                                                   uint8_t *hash);

/**
 * Checks a request's AS and CA certificate, for its time, purpose and ISD-AS. The request has no
 * host. The chain is not kept.
 *
 * Statuses: SCION_PROFILE, SCION_CHAIN, NO_PATH, BAD_SIGNATURE, EXPIRED, NOT_YET_VALID, PURPOSE,
 * UNKNOWN_CRITICAL_EXTENSION, PATH_TOO_LONG.
 * Threads: any number at once.
 */
certshift_status certshift_scion_store_verify_chain(const certshift_scion_store *store,
                                                    const certshift_request *request,
                                                    certshift_report **report);

/**
 * As certshift_scion_store_verify_chain, and keeps a valid chain for verifying messages.
 *
 * Statuses: as certshift_scion_store_verify_chain.
 * Threads: any number at once.
 */
certshift_status certshift_scion_store_add_chain(const certshift_scion_store *store,
                                                 const certshift_request *request,
                                                 certshift_report **report);

/**
 * The number of chains kept.
 *
 * Threads: any number at once.
 */
size_t certshift_scion_store_chain_count(const certshift_scion_store *store);

/**
 * Drops the chains that have expired at a time.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_scion_store_drop_expired(const certshift_scion_store *store,
                                                    int64_t time);

/**
 * A parsed SignedMessage. Immutable. All that its accessors return is borrowed from it, and is
 * only a claim until a store has verified the message.
 */
typedef struct certshift_scion_message certshift_scion_message;

/**
 * Checks that a message, with its associated data in one piece, is signed by the AS `isd_as`,
 * under a kept chain that is valid at a time. To accept whichever AS the message names, pass
 * certshift_scion_message_isd_as. The report's accepted certificate is the signer's.
 *
 * Statuses: BAD_SIGNATURE; SCION_CHAIN if it names another AS; SCION_TRC_NEEDED if its signer
 * knew a newer TRC, or the store's has expired, or an update is missing; SCION_KEY_UNKNOWN if no
 * valid chain for its key is kept. After those two, fetch certshift_report_missing_trcs or the
 * chain that the message names, and try again.
 * Threads: any number at once.
 */
certshift_status certshift_scion_store_verify_message(const certshift_scion_store *store,
                                                      const certshift_scion_message *message,
                                                      const uint8_t *associated,
                                                      size_t associated_len,
                                                      uint64_t isd_as,
                                                      int64_t time,
                                                      certshift_report **report);

/**
 * After SCION_TRC_NEEDED: whether there is a run of missing TRCs with this index, from 0. If so,
 * fetch the serial numbers `*first_serial` to `*last_serial` in order. A peer chooses the last, so
 * stop at the first that cannot be had. A run that starts at its base number needs the operator.
 *
 * Threads: any number at once.
 */
bool certshift_report_missing_trcs(const certshift_report *report,
                                   size_t index,
                                   uint16_t *isd,
                                   uint64_t *base,
                                   uint64_t *first_serial,
                                   uint64_t *last_serial);

/**
 * Whether an accepted call gave a SCION store a TRC, a TRC's signatures, a root or a chain that it
 * lacked. If so, its export is out of date.
 *
 * Threads: any number at once.
 */
bool certshift_report_is_new(const certshift_report *report);

/**
 * The store's TRCs, roots and chains, but none of its signers. Keep it where only the operator can
 * write: whatever it holds is trusted when it is imported. The caller frees `*state`.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_scion_store_export(const certshift_scion_store *store,
                                              certshift_buffer **state);

/**
 * Adds an export's TRCs and roots to the store, with those of its chains that are valid at a time.
 *
 * Statuses: MALFORMED if it is cut off or damaged; TRC_CONFLICT, TRC_INVALID, SCION_PROFILE.
 * Threads: any number at once.
 */
certshift_status certshift_scion_store_import(const certshift_scion_store *store,
                                              const uint8_t *data,
                                              size_t len,
                                              int64_t time,
                                              certshift_report **report);

/* ================================================================================================
 * 20. SCION: messages and segments
 * ================================================================================================ */

/**
 * Parses the protobuf of a SignedMessage. The caller frees `*message`.
 *
 * Statuses: MALFORMED, UNSUPPORTED_ALGORITHM, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_scion_message_parse(const uint8_t *data,
                                               size_t len,
                                               certshift_scion_message **message);

/**
 * Frees a message.
 *
 * Threads: it needs `message` alone.
 */
void certshift_scion_message_free(certshift_scion_message *message);

/**
 * The signer's ISD-AS. With the key id, it names the chain to fetch after SCION_KEY_UNKNOWN.
 *
 * Threads: any number at once.
 */
uint64_t certshift_scion_message_isd_as(const certshift_scion_message *message);

/**
 * The subject key identifier of the signer's certificate.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_scion_message_key_id(const certshift_scion_message *message, size_t *len);

/**
 * The newest TRC that the signer knew. False for NULL.
 *
 * Threads: any number at once.
 */
bool certshift_scion_message_trc(const certshift_scion_message *message,
                                 uint64_t *base,
                                 uint64_t *serial);

/**
 * Whether the header has a time of signing. If so, it is `*time`. Verification does not judge it.
 *
 * Threads: any number at once.
 */
bool certshift_scion_message_time(const certshift_scion_message *message, int64_t *time);

/**
 * The header's metadata.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_scion_message_metadata(const certshift_scion_message *message,
                                                size_t *len);

/**
 * The body.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_scion_message_body(const certshift_scion_message *message, size_t *len);

/**
 * A PathSegment whose last entry leads nowhere.
 */
#define CERTSHIFT_SCION_KIND_SEGMENT 101

/**
 * A PathSegment whose last entry leads to the AS that receives it.
 */
#define CERTSHIFT_SCION_KIND_BEACON 102

/**
 * A segment from an AS up to a core AS, by its number in the protocol.
 */
#define CERTSHIFT_SCION_SEGMENT_UP 1

/**
 * A segment from a core AS down to another AS.
 */
#define CERTSHIFT_SCION_SEGMENT_DOWN 2

/**
 * A segment between two core ASes.
 */
#define CERTSHIFT_SCION_SEGMENT_CORE 3

/**
 * A segment or beacon that a store has verified. Immutable. Its entries count from 0.
 */
typedef struct certshift_scion_segment certshift_scion_segment;

/**
 * The segments of one message, none of them verified. Immutable.
 */
typedef struct certshift_scion_segments certshift_scion_segments;

/**
 * Checks the protobuf of a whole PathSegment, of a CERTSHIFT_SCION_KIND_*: its form, that no hop
 * has expired at a time, and each entry's signature under a kept chain that covers its hop.
 * `segment` may be NULL; otherwise the caller frees `*segment`. A TRC update can end a verdict, so
 * verify again at the time of use.
 *
 * Statuses: MALFORMED, BAD_SIGNATURE, EXPIRED, NOT_YET_VALID, SCION_CHAIN. After SCION_TRC_NEEDED
 * or SCION_KEY_UNKNOWN, fetch certshift_report_missing_trcs, then certshift_report_missing_chain,
 * and try once more.
 * Threads: any number at once.
 */
certshift_status certshift_scion_store_verify_segment(const certshift_scion_store *store,
                                                      const uint8_t *data,
                                                      size_t len,
                                                      uint32_t kind,
                                                      int64_t time,
                                                      certshift_scion_segment **segment,
                                                      certshift_report **report);

/**
 * Whether a segment's rejection is about one entry. If so, its index is `*index`.
 *
 * Threads: any number at once.
 */
bool certshift_report_failed_entry(const certshift_report *report, size_t *index);

/**
 * Frees a segment.
 *
 * Threads: it needs `segment` alone.
 */
void certshift_scion_segment_free(certshift_scion_segment *segment);

/**
 * The segment's timestamp, at which the life of each hop starts.
 *
 * Threads: any number at once.
 */
int64_t certshift_scion_segment_time(const certshift_scion_segment *segment);

/**
 * The segment's id, which goes into the MACs of its hops.
 *
 * Threads: any number at once.
 */
uint16_t certshift_scion_segment_id(const certshift_scion_segment *segment);

/**
 * The number of entries.
 *
 * Threads: any number at once.
 */
size_t certshift_scion_segment_entry_count(const certshift_scion_segment *segment);

/**
 * The AS that signed an entry.
 *
 * Threads: any number at once.
 */
uint64_t certshift_scion_segment_isd_as(const certshift_scion_segment *segment, size_t index);

/**
 * The AS to which an entry leads; 0 at the end of a segment. In a beacon's last entry, check that
 * it is your own.
 *
 * Threads: any number at once.
 */
uint64_t certshift_scion_segment_next_isd_as(const certshift_scion_segment *segment, size_t index);

/**
 * The interface by which the beacon entered an entry's AS; 0 in the first.
 *
 * Threads: any number at once.
 */
uint16_t certshift_scion_segment_ingress(const certshift_scion_segment *segment, size_t index);

/**
 * The interface by which it left; 0 at the end of a segment.
 *
 * Threads: any number at once.
 */
uint16_t certshift_scion_segment_egress(const certshift_scion_segment *segment, size_t index);

/**
 * The last whole second of the life of an entry's hop.
 *
 * Threads: any number at once.
 */
int64_t certshift_scion_segment_expiry(const certshift_scion_segment *segment, size_t index);

/**
 * The 6 bytes of the MAC of an entry's hop field, borrowed from the segment; NULL after the last
 * entry. `*ingress_mtu` is that of the link by which the beacon came, and `*mtu` the AS's own.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_scion_segment_hop(const certshift_scion_segment *segment,
                                           size_t index,
                                           uint32_t *exp_time,
                                           uint32_t *ingress_mtu,
                                           uint32_t *mtu);

/**
 * The same for one of an entry's peer entries, which count from 0; NULL after the last. The link
 * has the number `*peer_interface` at the AS `*peer_isd_as`, and `*ingress` at the entry's own. The
 * hop field's egress is that of the entry.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_scion_segment_peer(const certshift_scion_segment *segment,
                                            size_t index,
                                            size_t peer_index,
                                            uint64_t *peer_isd_as,
                                            uint16_t *peer_interface,
                                            uint16_t *ingress,
                                            uint32_t *exp_time,
                                            uint32_t *mtu);

/**
 * An entry's signed ASEntrySignedBody, borrowed from the segment, for its extensions.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_scion_segment_body(const certshift_scion_segment *segment,
                                            size_t index,
                                            size_t *len);

/**
 * Takes the segments out of a SegmentsResponse or a SegmentsRegistrationRequest or, if `kind` is
 * CERTSHIFT_SCION_KIND_BEACON, the beacon out of a BeaconRequest. Give each to
 * certshift_scion_store_verify_segment: a bad one spoils no other. The caller frees `*segments`.
 *
 * Statuses: MALFORMED, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_scion_segments_parse(const uint8_t *data,
                                                size_t len,
                                                uint32_t kind,
                                                certshift_scion_segments **segments);

/**
 * The PathSegment with this index, from 0, borrowed from the list; NULL after the last.
 * `*segment_type` is a CERTSHIFT_SCION_SEGMENT_*, or 0 for a beacon. No signature covers it, so
 * check the segment's ASes against the core ASes yourself.
 *
 * Threads: any number at once.
 */
const uint8_t *certshift_scion_segments_get(const certshift_scion_segments *segments,
                                            size_t index,
                                            uint32_t *segment_type,
                                            size_t *len);

/**
 * Frees a list of segments.
 *
 * Threads: it needs `segments` alone.
 */
void certshift_scion_segments_free(certshift_scion_segments *segments);

/**
 * After SCION_TRC_NEEDED or SCION_KEY_UNKNOWN: the ISD-AS whose chain is missing, for an index
 * from 0; 0 past the last. Its certificate has to be for the key `*key_id`, borrowed from the
 * report, and to cover `*since` to `*until`. Any of the outputs may be NULL.
 *
 * Threads: any number at once.
 */
uint64_t certshift_report_missing_chain(const certshift_report *report,
                                        size_t index,
                                        const uint8_t **key_id,
                                        size_t *key_id_len,
                                        int64_t *since,
                                        int64_t *until);

/**
 * The ChainsRequest for the missing chain with that index. The caller frees `*request`.
 *
 * Statuses: only the general ones.
 * Threads: any number at once.
 */
certshift_status certshift_report_chains_request(const certshift_report *report,
                                                 size_t index,
                                                 certshift_buffer **request);

/**
 * A TRCRequest. A base and serial number of 0 ask for the ISD's newest TRC. The caller frees
 * `*request`.
 *
 * Statuses: NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_scion_trc_request(uint16_t isd,
                                             uint64_t base,
                                             uint64_t serial,
                                             certshift_buffer **request);

/**
 * Answers a neighbour's TRCRequest with a TRCResponse. The caller frees `*response`.
 *
 * Statuses: MALFORMED; SCION_TRC_NEEDED if the store has no signed copy of that TRC.
 * Threads: any number at once.
 */
certshift_status certshift_scion_store_answer_trc(const certshift_scion_store *store,
                                                  const uint8_t *request,
                                                  size_t request_len,
                                                  certshift_buffer **response);

/**
 * Answers a ChainsRequest with a ChainsResponse: the kept chains that fit it and are valid at a
 * time. With none, it has no bytes. The caller frees `*response`.
 *
 * Statuses: MALFORMED.
 * Threads: any number at once.
 */
certshift_status certshift_scion_store_answer_chains(const certshift_scion_store *store,
                                                     const uint8_t *request,
                                                     size_t request_len,
                                                     int64_t time,
                                                     certshift_buffer **response);

/**
 * Checks that a TRCResponse has the TRC that its request asked for, and goes on as
 * certshift_scion_store_update_trc.
 *
 * Statuses: MALFORMED, and those of certshift_scion_store_update_trc.
 * Threads: any number at once.
 */
certshift_status certshift_scion_store_take_trc(const certshift_scion_store *store,
                                                const uint8_t *request,
                                                size_t request_len,
                                                const uint8_t *response,
                                                size_t response_len,
                                                certshift_report **report);

/**
 * Keeps each chain of a ChainsResponse that its request asked for and that is valid at a time. The
 * others are passed over with a warning, but there has to be one.
 *
 * Statuses: MALFORMED; SCION_KEY_UNKNOWN if it has no chain; those of
 * certshift_scion_store_add_chain.
 * Threads: any number at once.
 */
certshift_status certshift_scion_store_take_chains(const certshift_scion_store *store,
                                                   const uint8_t *request,
                                                   size_t request_len,
                                                   const uint8_t *response,
                                                   size_t response_len,
                                                   int64_t time,
                                                   certshift_report **report);

/* ================================================================================================
 * 21. SCION: signing and renewal
 * ================================================================================================ */

/**
 * Gives the store one of an AS's own keys, with a file of a chain for it that is valid at a time.
 * The store keeps both until that chain expires, serves the chain, and picks the best key each
 * time it signs. The caller may free `signer`.
 *
 * Statuses: SCION_CHAIN if the chain is for another key; UNSUPPORTED_ALGORITHM unless the signer
 * uses ECDSA with its curve's own hash; NOT_BUILT; those of certshift_scion_store_verify_chain.
 * Threads: any number at once.
 */
certshift_status certshift_scion_store_add_signer(const certshift_scion_store *store,
                                                  const certshift_signer *signer,
                                                  const uint8_t *chain,
                                                  size_t chain_len,
                                                  int64_t time,
                                                  certshift_report **report);

/**
 * For each of an AS's chains that is usable at a time, counted from 0: the last second at which it
 * will be, under the TRCs that the store has now. The chain that lasts longest comes first, so renew
 * well before the `*end` of index 0, and ask again after each TRC update. `cert` may be NULL;
 * otherwise the caller frees the AS certificate `*cert`.
 *
 * Statuses: SCION_KEY_UNKNOWN after the last; NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_scion_store_signer_end(const certshift_scion_store *store,
                                                  uint64_t isd_as,
                                                  size_t index,
                                                  int64_t time,
                                                  int64_t *end,
                                                  certshift_cert **cert);

/**
 * Signs a body and its associated data as the AS `isd_as`, and gives the SignedMessage. The caller
 * frees `*message`.
 *
 * Statuses: SCION_KEY_UNKNOWN if the AS has no key with a valid chain; SCION_TRC_NEEDED, EXPIRED
 * or NOT_YET_VALID if no TRC is in force; CALLBACK_FAILED, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_scion_store_sign_message(const certshift_scion_store *store,
                                                    uint64_t isd_as,
                                                    const uint8_t *body,
                                                    size_t body_len,
                                                    const uint8_t *associated,
                                                    size_t associated_len,
                                                    int64_t time,
                                                    certshift_buffer **message);

/**
 * A beacon with no entry yet, for a core AS to extend. The caller frees `*beacon`.
 *
 * Statuses: NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_scion_beacon_new(int64_t timestamp,
                                            uint16_t segment_id,
                                            certshift_buffer **beacon);

/**
 * The largest exp_time, at most 255, that the AS's keys allow for a hop in a beacon with this
 * timestamp. A hop's MAC covers its exp_time, so ask first.
 *
 * Statuses: EXPIRED if even the shortest hop would outlive the key; as
 * certshift_scion_store_sign_message.
 * Threads: any number at once.
 */
certshift_status certshift_scion_store_max_exp_time(const certshift_scion_store *store,
                                                    uint64_t isd_as,
                                                    int64_t timestamp,
                                                    int64_t time,
                                                    uint32_t *exp_time);

/**
 * Encodes an ASEntrySignedBody, for a caller with no protobuf library. The MAC has 6 bytes. To end
 * a segment, `next_isd_as` and `egress` are 0. Encoded peer entries and extensions may be appended
 * to it. The caller frees `*body`.
 *
 * Statuses: NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_scion_entry_encode(uint64_t isd_as,
                                              uint64_t next_isd_as,
                                              uint16_t ingress,
                                              uint16_t egress,
                                              uint32_t exp_time,
                                              const uint8_t *mac,
                                              size_t mac_len,
                                              uint32_t ingress_mtu,
                                              uint32_t mtu,
                                              certshift_buffer **body);

/**
 * Signs an ASEntrySignedBody as the AS that it names, and appends it to a beacon, whose earlier
 * signatures are not checked here. The caller frees `*extended`.
 *
 * Statuses: MALFORMED if the result would break a rule of form; EXPIRED if a hop has expired or
 * would outlive the key; as certshift_scion_store_sign_message.
 * Threads: any number at once.
 */
certshift_status certshift_scion_store_extend_beacon(const certshift_scion_store *store,
                                                     const uint8_t *beacon,
                                                     size_t beacon_len,
                                                     const uint8_t *body,
                                                     size_t body_len,
                                                     int64_t time,
                                                     certshift_buffer **extended);

/**
 * For an AS: a ChainRenewalRequest for `new_key`, signed with a current key that the store has.
 * The caller frees `*request`.
 *
 * Statuses: as certshift_scion_store_sign_message. An expired chain cannot be renewed.
 * Threads: any number at once.
 */
certshift_status certshift_scion_renewal_request(const certshift_scion_store *store,
                                                 uint64_t isd_as,
                                                 const certshift_signer *new_key,
                                                 int64_t time,
                                                 certshift_buffer **request);

/**
 * The DER of the CMS inside a ChainRenewalRequest, which is what a CA's HTTP interface takes. The
 * caller frees `*cms`.
 *
 * Statuses: MALFORMED, NOT_BUILT.
 * Threads: any number at once.
 */
certshift_status certshift_scion_renewal_cms(const uint8_t *request,
                                             size_t request_len,
                                             certshift_buffer **cms);

/**
 * For a CA in the ISD `isd`: checks a ChainRenewalRequest or its bare CMS, and issues nothing. The report's
 * accepted certificate is the current one of the AS that asks, so that the CA can apply its own
 * policy.
 *
 * Statuses: MALFORMED, BAD_SIGNATURE, SCION_CHAIN, NOT_BUILT; those of
 * certshift_scion_store_verify_chain.
 * Threads: any number at once.
 */
certshift_status certshift_scion_renewal_verify(const certshift_scion_store *store,
                                                uint16_t isd,
                                                const uint8_t *request,
                                                size_t request_len,
                                                int64_t time,
                                                certshift_report **report);

/**
 * For a CA: checks a request as certshift_scion_renewal_verify does, and gives the
 * ChainRenewalResponse. The new certificate lasts `lifetime_seconds` from the time; 0 means three
 * days. The response is signed with the AS key of the CA's own AS, which the store has to have.
 * The report's accepted certificate is the new one. It warns with "chain-cut-short" if the chain's
 * root stops counting before that expires. The caller frees `*response`.
 *
 * Statuses: EXPIRED if `ca` does not cover the new certificate; those of
 * certshift_scion_renewal_verify and certshift_scion_store_sign_message.
 * Threads: any number at once.
 */
certshift_status certshift_scion_renewal_issue(const certshift_scion_store *store,
                                               const certshift_cert *ca,
                                               const certshift_signer *ca_key,
                                               const uint8_t *request,
                                               size_t request_len,
                                               uint32_t lifetime_seconds,
                                               int64_t time,
                                               certshift_buffer **response,
                                               certshift_report **report);

/**
 * For the AS: checks that a ChainRenewalResponse, or a file of two certificates, has a valid chain
 * for `isd_as` and for the file `new_public_key`, and gives it as PEM. The report may warn with
 * "chain-cut-short". Nothing is replaced: save it, then call
 * certshift_scion_store_add_signer. The caller frees `*chain`.
 *
 * Statuses: MALFORMED, SCION_CHAIN, NOT_BUILT; those of certshift_scion_store_verify_chain. After
 * NO_PATH, fetch the ISD's newest TRC and try again.
 * Threads: any number at once.
 */
certshift_status certshift_scion_renewal_accept(const certshift_scion_store *store,
                                                uint64_t isd_as,
                                                const uint8_t *new_public_key,
                                                size_t new_public_key_len,
                                                const uint8_t *response,
                                                size_t response_len,
                                                int64_t time,
                                                certshift_buffer **chain,
                                                certshift_report **report);

/* ================================================================================================
 * 22. SCION: setting up an ISD
 * ================================================================================================ */

/**
 * The DER of a CSR for a key. `subject` is like "C=CH, O=Example, CN=Root", with a backslash before
 * a comma in a value; the ISD-AS is added to it. The caller frees `*csr`.
 *
 * Statuses: UNSUPPORTED_ALGORITHM unless the key signs with ECDSA and its curve's own hash;
 * NOT_BUILT, as for the rest of this section, in firmware.
 * Threads: any number at once.
 */
certshift_status certshift_scion_csr(const certshift_signer *key,
                                     const char *subject,
                                     uint64_t isd_as,
                                     certshift_buffer **csr);

/**
 * The DER of a certificate of a CERTSHIFT_SCION_TYPE_*, for the subject and the key of the file
 * `csr`. `key` signs it: that of `issuer` for a CA or an AS; for the other types the CSR's own, and
 * `issuer` is NULL. It lasts `lifetime_seconds` from the time. With 0 it lasts 3 days for an AS,
 * 11 for a CA and otherwise 5 years, but no longer than its issuer. The caller frees `*cert`.
 *
 * Nothing shows that the CSR comes from the AS that it names: you have to know that.
 *
 * Statuses: MALFORMED, BAD_SIGNATURE, SCION_PROFILE, SCION_CHAIN; EXPIRED or NOT_YET_VALID if the
 * issuer does not cover the new certificate.
 * Threads: any number at once.
 */
certshift_status certshift_scion_issue(const certshift_signer *key,
                                       const certshift_cert *issuer,
                                       uint32_t cert_type,
                                       const uint8_t *csr,
                                       size_t csr_len,
                                       uint32_t lifetime_seconds,
                                       int64_t time,
                                       uint32_t flags,
                                       certshift_buffer **cert,
                                       certshift_report **report);

/**
 * The DER of a TRC's payload, from a plan (docs/scion-isd.md has its lines) and a file of new
 * certificates, which may be empty. `predecessor` is the trusted TRC that it updates, or NULL for a
 * base TRC. It begins at the time, unless the plan says otherwise. The report is that of
 * certshift_scion_trc_review. The caller frees `*payload`.
 *
 * Statuses: MALFORMED for the plan; TRC_INVALID, TRC_UPDATE_INVALID.
 * Threads: any number at once.
 */
certshift_status certshift_scion_trc_draft(const uint8_t *plan,
                                           size_t plan_len,
                                           const uint8_t *certs,
                                           size_t certs_len,
                                           const certshift_scion_trc *predecessor,
                                           int64_t time,
                                           uint32_t flags,
                                           certshift_buffer **payload,
                                           certshift_report **report);

/**
 * Checks a file with a payload, or with a TRC that lacks signatures, by every rule except those on
 * signatures. So OK does not mean that it can be trusted. The report's JSON and text list its
 * "changes", and the "signers" that it needs.
 *
 * Statuses: MALFORMED, TRC_INVALID, TRC_UPDATE_INVALID; SCION_TRC_NEEDED for an update without its
 * `predecessor`.
 * Threads: any number at once.
 */
certshift_status certshift_scion_trc_review(const uint8_t *data,
                                            size_t len,
                                            const certshift_scion_trc *predecessor,
                                            uint32_t flags,
                                            certshift_report **report);

/**
 * Reviews a payload, and gives the DER of a TRC that has this key's signature alone. The time goes
 * into the signature. The caller frees `*part`.
 *
 * Statuses: those of certshift_scion_trc_review; INVALID_ARGUMENT if the TRC needs no signature by
 * this key.
 * Threads: any number at once.
 */
certshift_status certshift_scion_trc_sign(const certshift_signer *key,
                                          const uint8_t *data,
                                          size_t len,
                                          const certshift_scion_trc *predecessor,
                                          int64_t time,
                                          uint32_t flags,
                                          certshift_buffer **part,
                                          certshift_report **report);

/**
 * From a file with all the signed parts, one after another, gives the DER of the finished TRC if it
 * verifies. The caller frees `*trc`.
 *
 * Statuses: those of certshift_scion_trc_review, also for a signature that is missing;
 * BAD_SIGNATURE; TRC_CONFLICT if the parts have different payloads.
 * Threads: any number at once.
 */
certshift_status certshift_scion_trc_combine(const uint8_t *parts,
                                             size_t parts_len,
                                             const certshift_scion_trc *predecessor,
                                             uint32_t flags,
                                             certshift_buffer **trc,
                                             certshift_report **report);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* CERTSHIFT_H */
