/*
 * certshift: hybrid and paired certificates, root rollover, Certificate Transparency and the
 * SCION control-plane PKI. SPDX-License-Identifier: Apache-2.0 OR MIT
 *
 * These rules hold for every function; docs/c-api.md explains them.
 *
 * Statuses   CERTSHIFT_OK, which is 0, is the only success. Besides those that its comment lists,
 *            a function may return INVALID_ARGUMENT, LIMIT_EXCEEDED or INTERNAL.
 *            certshift_last_error() then says what was wrong.
 * Bytes      A pointer and a length. The pointer may be NULL only if the length is 0. Strings end
 *            in a NUL. Neither may change during the call, and neither is kept after it.
 * Files      A "file" is its bytes: DER, PEM, bare base64 or PKCS#7, in UTF-8 or UTF-16.
 * Handles    A handle is NULL or one that this library made and that is not yet freed. What the
 *            caller owns has a _free, which ignores NULL. What is borrowed lives as long as the
 *            handle that it came from.
 * Outputs    They come last, and are NULL or 0 after a failure.
 * Reports    A `report` output may be NULL, and then costs nothing. Otherwise it is set after a
 *            rejection too, and the caller frees it.
 * Accessors  One that returns no status gives NULL, 0 or false for a NULL handle or an index out
 *            of range. Its `len` may be NULL.
 * Threads    Any number of threads may pass a handle as const at once. A call that takes it
 *            without const needs it alone.
 * Poison     After a failed call on a builder or request, every later use fails in the same way.
 * Times      int64_t seconds since 1970, UTC. Only names that end in _ms count milliseconds.
 */

#ifndef CERTSHIFT_H
#define CERTSHIFT_H

/* Generated from src/ffi by `make header`. Do not edit. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/**
 * Stands for the system clock wherever a function takes a time.
 */
#define CERTSHIFT_TIME_NOW -9223372036854775807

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
 * No CRL is consulted. The default while no CRL has been added.
 */
#define CERTSHIFT_REVOCATION_NONE 11

/**
 * A CRL has to vouch for the leaf.
 */
#define CERTSHIFT_REVOCATION_LEAF 12

/**
 * A CRL has to vouch for each certificate below the anchor. The default once a CRL is added.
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
 * The signature in a certificate's standard fields.
 */
#define CERTSHIFT_SIGNATURE_CONVENTIONAL 31

/**
 * The signature in its altSignatureValue.
 */
#define CERTSHIFT_SIGNATURE_ALTERNATIVE 32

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
 * Bytes that the library made. Immutable. Wiped when freed.
 */
typedef struct certshift_buffer certshift_buffer;

/**
 * One parsed certificate. Immutable. Having one says nothing about trust.
 */
typedef struct certshift_cert certshift_cert;

/**
 * What a verified paired CSR asks for its Delta Certificate, with the base's values where it
 * gives none. Immutable.
 */
typedef struct certshift_delta_csr certshift_delta_csr;

/**
 * A valid path, or else the attempt that got furthest. Index 0 is the leaf. Immutable, and
 * borrowed from a report.
 */
typedef struct certshift_path certshift_path;

/**
 * What a check found. Immutable. All that its accessors return is borrowed from it.
 */
typedef struct certshift_report certshift_report;

/**
 * A chain, and what to check it for. Set up by one thread at a time; any number of
 * verifications may then read it at once. A failed call poisons it.
 */
typedef struct certshift_request certshift_request;

/**
 * Trust and options. Immutable, so any number of threads may use it at once.
 */
typedef struct certshift_verifier certshift_verifier;

/**
 * Collects trust and options for a verifier. For one thread at a time. A failed call poisons it.
 */
typedef struct certshift_verifier_builder certshift_verifier_builder;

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
 * A CRL lists a certificate of the path.
 */
#define CERTSHIFT_REVOKED 111

/**
 * No usable CRL covers a certificate of the path.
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

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * The library's version, such as "0.1.0". The string is static.
 */
const char *certshift_version(void);

/**
 * Whether this build has a feature, by the name of its build option, such as "hybrid" or "ct".
 * False for NULL and for an unknown name.
 */
bool certshift_has_feature(const char *name);

/**
 * The name of a status without its prefix, such as "EXPIRED", or "UNKNOWN". The string is static.
 */
const char *certshift_status_name(certshift_status status);

/**
 * What went wrong, and with which object, in this thread's last failed call; "" if none has
 * failed. It is one line of UTF-8 without control characters, valid until the thread's next
 * failed call.
 */
const char *certshift_last_error(void);

/**
 * Turns RFC 3339 text, such as "2025-03-01T00:00:00Z", into a time. A fraction is dropped.
 *
 * Statuses: MALFORMED.
 */
certshift_status certshift_time_parse(const char *text, int64_t *time);

/**
 * The bytes, borrowed from the buffer. A NUL follows them, outside `*len`, so text can be used
 * as a C string.
 */
const uint8_t *certshift_buffer_data(const certshift_buffer *buffer, size_t *len);

/**
 * Frees a buffer.
 */
void certshift_buffer_free(certshift_buffer *buffer);

/**
 * Writes DER as PEM with 64 columns and LF, under a label such as "CERTIFICATE". The caller
 * frees `*pem`.
 *
 * Statuses: INVALID_ARGUMENT unless the label is capitals, digits and spaces.
 */
certshift_status certshift_pem_encode(const char *label,
                                      const uint8_t *der,
                                      size_t der_len,
                                      certshift_buffer **pem);

/**
 * Whether a file holds, or seems to hold, a private key of any kind, encrypted or not. For a
 * program that must not overwrite or publish one.
 */
bool certshift_holds_private_key(const uint8_t *data, size_t len);

/**
 * Parses the first certificate of a file. Its algorithms need not be known. The caller frees
 * `*cert`.
 *
 * Statuses: MALFORMED.
 */
certshift_status certshift_cert_parse(const uint8_t *data, size_t len, certshift_cert **cert);

/**
 * Frees a certificate that the caller owns; not one borrowed from a report.
 */
void certshift_cert_free(certshift_cert *cert);

/**
 * The certificate's DER, borrowed from it.
 */
const uint8_t *certshift_cert_der(const certshift_cert *cert, size_t *len);

/**
 * The subject as escaped text, borrowed from the certificate. It is for display, not comparison.
 */
const char *certshift_cert_subject(const certshift_cert *cert);

/**
 * The issuer as escaped text, borrowed from the certificate.
 */
const char *certshift_cert_issuer(const certshift_cert *cert);

/**
 * The first second of the certificate's validity.
 */
int64_t certshift_cert_not_before(const certshift_cert *cert);

/**
 * The last second of the certificate's validity.
 */
int64_t certshift_cert_not_after(const certshift_cert *cert);

/**
 * The conventional key as a DER SubjectPublicKeyInfo, borrowed from the certificate.
 */
const uint8_t *certshift_cert_public_key(const certshift_cert *cert, size_t *len);

/**
 * The alternative key as a DER SubjectPublicKeyInfo, borrowed from the certificate. NULL if
 * there is none, or if it is malformed.
 */
const uint8_t *certshift_cert_alt_public_key(const certshift_cert *cert, size_t *len);

/**
 * The bytes that an alternative signature covers: the TBSCertificate without its signature
 * field and its altSignatureValue. The caller frees `*pre_tbs`.
 *
 * Statuses: NOT_BUILT.
 */
certshift_status certshift_cert_pre_tbs(const certshift_cert *cert, certshift_buffer **pre_tbs);

/**
 * Whether the certificate names a host, by the rules of certshift_request_set_host.
 *
 * Statuses: HOST_MISMATCH; INVALID_ARGUMENT if `host` is neither a DNS name nor an address.
 */
certshift_status certshift_cert_check_host(const certshift_cert *cert, const char *host);

/**
 * A builder that trusts nothing yet. Never NULL. The caller frees it.
 */
certshift_verifier_builder *certshift_verifier_builder_new(void);

/**
 * Frees a builder. Its verifiers live on.
 */
void certshift_verifier_builder_free(certshift_verifier_builder *builder);

/**
 * Trusts every certificate of a file. An anchor's own signature is not judged; its dates and
 * constraints are, when a path ends at it.
 *
 * Statuses: MALFORMED.
 */
certshift_status certshift_verifier_builder_add_anchors(certshift_verifier_builder *builder,
                                                        const uint8_t *data,
                                                        size_t len);

/**
 * Offers every certificate of a file for building paths, without trusting it.
 *
 * Statuses: MALFORMED.
 */
certshift_status certshift_verifier_builder_add_intermediates(certshift_verifier_builder *builder,
                                                              const uint8_t *data,
                                                              size_t len);

/**
 * Adds and indexes every CRL of a file. A CRL's signatures are checked when it is first needed.
 *
 * Statuses: MALFORMED.
 */
certshift_status certshift_verifier_builder_add_crls(certshift_verifier_builder *builder,
                                                     const uint8_t *data,
                                                     size_t len);

/**
 * Sets which certificates need a CRL: one of CERTSHIFT_REVOCATION_*.
 */
certshift_status certshift_verifier_builder_set_revocation(certshift_verifier_builder *builder,
                                                           uint32_t mode);

/**
 * Sets the rule for alternative signatures on certificates and CRLs: one of CERTSHIFT_ALT_*.
 *
 * Statuses: NOT_BUILT.
 */
certshift_status certshift_verifier_builder_set_alt_mode(certshift_verifier_builder *builder,
                                                         uint32_t mode);

/**
 * Adds a dotted identifier to the acceptable certificate policies; with none, any is acceptable.
 * As in RFC 5280, the set binds only if a CA or CERTSHIFT_POLICY_EXPLICIT requires a policy.
 */
certshift_status certshift_verifier_builder_add_policy(certshift_verifier_builder *builder,
                                                       const char *policy);

/**
 * Sets the policy inputs: any of CERTSHIFT_POLICY_*, joined with `|`. The default is 0.
 */
certshift_status certshift_verifier_builder_set_policy_flags(certshift_verifier_builder *builder,
                                                             uint32_t flags);

/**
 * Allows a signature scheme by name, such as "p256", "rsa", "rsa-pss" or "ml-dsa-65". Once one
 * is named, every signature that is checked on a certificate or CRL has to have a named scheme.
 */
certshift_status certshift_verifier_builder_allow_algorithm(certshift_verifier_builder *builder,
                                                            const char *name);

/**
 * Demands a verified ML-DSA, SLH-DSA or composite signature, conventional or alternative, on
 * every certificate and CRL. Off by default.
 */
certshift_status certshift_verifier_builder_set_require_post_quantum(certshift_verifier_builder *builder,
                                                                     bool required);

/**
 * Makes a verifier of what the builder holds now. The builder stays usable. The caller frees
 * `*verifier`.
 *
 * Statuses: that of the builder's first failed call.
 */
certshift_status certshift_verifier_builder_build(const certshift_verifier_builder *builder,
                                                  certshift_verifier **verifier);

/**
 * An empty request. Never NULL. The caller frees it.
 */
certshift_request *certshift_request_new(void);

/**
 * Frees a request.
 */
void certshift_request_free(certshift_request *request);

/**
 * Adds every certificate of a file. The first one added is the leaf; the rest may be in any order.
 *
 * Statuses: MALFORMED.
 */
certshift_status certshift_request_add_certs(certshift_request *request,
                                             const uint8_t *data,
                                             size_t len);

/**
 * Sets the ASCII DNS name, or the IP address, that the leaf's subjectAltName has to match. It
 * replaces earlier hosts.
 */
certshift_status certshift_request_set_host(certshift_request *request, const char *host);

/**
 * Adds another acceptable host. The leaf has to match one of them.
 */
certshift_status certshift_request_add_host(certshift_request *request, const char *host);

/**
 * Sets what the chain is for: one of CERTSHIFT_PURPOSE_*.
 */
certshift_status certshift_request_set_purpose(certshift_request *request, uint32_t purpose);

/**
 * Sets the time of the check. The default is CERTSHIFT_TIME_NOW, read at each verification.
 */
certshift_status certshift_request_set_time(certshift_request *request, int64_t time);

/**
 * Sets how many certificates may stand between the leaf and the anchor.
 */
certshift_status certshift_request_set_max_depth(certshift_request *request,
                                                 uint32_t intermediates);

/**
 * Another handle to the same verifier, at the cost of a counter; NULL for NULL. The caller frees
 * it. To replace a verifier that others are using, give each user a clone.
 */
certshift_verifier *certshift_verifier_clone(const certshift_verifier *verifier);

/**
 * Frees a handle. The verifier goes with its last handle.
 */
void certshift_verifier_free(certshift_verifier *verifier);

/**
 * Builds and checks a path from the request's leaf to an anchor, with all that the verifier and
 * the request ask for.
 *
 * Statuses: that of the request's first failed call; any about algorithms, signatures, paths,
 * alternative signatures, deltas or SCTs. Of several failed paths, it is that of the one that
 * got furthest.
 */
certshift_status certshift_verify(const certshift_verifier *verifier,
                                  const certshift_request *request,
                                  certshift_report **report);

/**
 * Checks the signatures on the first certificate or CRL of a file with an issuer's keys, under
 * one of CERTSHIFT_ALT_*. It checks nothing else: no name, date or trust.
 *
 * Statuses: MALFORMED, BAD_SIGNATURE, UNSUPPORTED_ALGORITHM, WEAK_ALGORITHM, ALT_*, NOT_BUILT.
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
 */
certshift_status certshift_signature_verify_self(const uint8_t *data,
                                                 size_t len,
                                                 uint32_t alt_mode,
                                                 certshift_report **report);

/**
 * Describes the certificates, CRLs, CSRs, public keys and TRCs of a file, in the report's JSON
 * and text. OK means only that they could be read.
 *
 * Statuses: MALFORMED.
 */
certshift_status certshift_inspect(const uint8_t *data, size_t len, certshift_report **report);

/**
 * The verdict on this path alone; INVALID_ARGUMENT for NULL.
 */
certshift_status certshift_path_status(const certshift_path *path);

/**
 * The number of certificates, with the anchor if the path reached one.
 */
size_t certshift_path_length(const certshift_path *path);

/**
 * A certificate, borrowed from the report.
 */
const certshift_cert *certshift_path_cert(const certshift_path *path, size_t index);

/**
 * The index of the certificate that failed; the path's length if none did.
 */
size_t certshift_path_failed_index(const certshift_path *path);

/**
 * The scheme, such as "p256" or "ml-dsa-65", of one of a certificate's signatures
 * (CERTSHIFT_SIGNATURE_*), borrowed from the report. NULL unless that signature was checked and
 * is valid.
 */
const char *certshift_path_verified_algorithm(const certshift_path *path,
                                              size_t index,
                                              uint32_t signature);

/**
 * Whether CRLs were consulted for a certificate, and vouched for it.
 */
bool certshift_path_revocation_checked(const certshift_path *path, size_t index);

/**
 * Whether the path is valid and every link has a verified ML-DSA, SLH-DSA or composite
 * signature. False for an anchor alone, which has no link.
 */
bool certshift_path_is_post_quantum(const certshift_path *path);

/**
 * Frees a report, and all that was borrowed from it.
 */
void certshift_report_free(certshift_report *report);

/**
 * The status that the check returned; INVALID_ARGUMENT for NULL.
 */
certshift_status certshift_report_status(const certshift_report *report);

/**
 * The verdict in one line.
 */
const char *certshift_report_message(const certshift_report *report);

/**
 * The whole report as one JSON object, whose keys keep their meaning in later releases.
 */
const char *certshift_report_json(const certshift_report *report);

/**
 * The whole report as lines for a person, safe for a terminal. Its layout may change.
 */
const char *certshift_report_text(const certshift_report *report);

/**
 * The path of CERTSHIFT_PAIRED_BASE or CERTSHIFT_PAIRED_DELTA; NULL if none was looked for.
 */
const certshift_path *certshift_report_path(const certshift_report *report, uint32_t which);

/**
 * Which of the pair was accepted: CERTSHIFT_PAIRED_BASE, _DELTA or _BOTH; 0 after a rejection.
 */
uint32_t certshift_report_accepted(const certshift_report *report);

/**
 * The certificate that was accepted, whose key is the one to use; NULL after a rejection. If
 * both of a pair were, it is the base.
 */
const certshift_cert *certshift_report_accepted_cert(const certshift_report *report);

/**
 * The number of warnings. A warning never changes the verdict.
 */
size_t certshift_report_warning_count(const certshift_report *report);

/**
 * The stable name of a warning, such as "alt-signature-unchecked".
 */
const char *certshift_report_warning_rule(const certshift_report *report, size_t index);

/**
 * A warning in one line.
 */
const char *certshift_report_warning_message(const certshift_report *report, size_t index);

/**
 * Sets which of the leaf's pair needs a valid path: one of CERTSHIFT_PAIRED_*. The default is
 * the base. With DELTA or EITHER, OK may say nothing about the key of the certificate given: use
 * the key of certshift_report_accepted_cert.
 *
 * Statuses: NOT_BUILT.
 */
certshift_status certshift_verifier_builder_set_paired(certshift_verifier_builder *builder,
                                                       uint32_t mode);

/**
 * Also trusts the Delta Certificate inside each anchor. Off by default: a descriptor is not a
 * statement of trust.
 *
 * Statuses: NOT_BUILT.
 */
certshift_status certshift_verifier_builder_set_trust_delta_anchors(certshift_verifier_builder *builder,
                                                                    bool trusted);

/**
 * Turns the first certificate of a file, a Base Certificate, into the DER of its Delta
 * Certificate. No signature is checked, so the algorithms need not be known. The caller frees
 * `*delta`.
 *
 * Statuses: MALFORMED, DELTA_ABSENT, DELTA_INVALID, NOT_BUILT.
 */
certshift_status certshift_delta_reconstruct(const uint8_t *data,
                                             size_t len,
                                             certshift_buffer **delta);

/**
 * Checks the signatures of the first CSR of a file: its own, the delta's and, if it has one, the
 * alternative signature. The caller frees `*csr`.
 *
 * Statuses: DELTA_ABSENT, and those of certshift_signature_verify_self.
 */
certshift_status certshift_delta_csr_verify(const uint8_t *data,
                                            size_t len,
                                            certshift_delta_csr **csr);

/**
 * Frees a verified CSR.
 */
void certshift_delta_csr_free(certshift_delta_csr *csr);

/**
 * The delta's key as a DER SubjectPublicKeyInfo, borrowed from the handle.
 */
const uint8_t *certshift_delta_csr_public_key(const certshift_delta_csr *csr, size_t *len);

/**
 * The delta's subject as a DER Name, borrowed from the handle.
 */
const uint8_t *certshift_delta_csr_subject_der(const certshift_delta_csr *csr, size_t *len);

/**
 * All the extensions asked for the delta, as DER Extensions borrowed from the handle; NULL if
 * there are none.
 */
const uint8_t *certshift_delta_csr_extensions_der(const certshift_delta_csr *csr, size_t *len);

/**
 * Reads a root's commitment: the hash of the next root's SubjectPublicKeyInfo, borrowed from
 * `root`, and the static name of its algorithm: "sha256", "sha384" or "sha512".
 *
 * Statuses: ROLLOVER_ABSENT, ROLLOVER_INVALID, WEAK_ALGORITHM, UNSUPPORTED_ALGORITHM, NOT_BUILT.
 */
certshift_status certshift_rollover_commitment(const certshift_cert *root,
                                               const char **algorithm,
                                               const uint8_t **hash,
                                               size_t *hash_len);

/**
 * Checks that each certificate of a file is the committed successor of the one before, starting
 * from `current`, and gives the last. Dates are not checked. The caller frees `*newest`.
 *
 * Statuses: ROLLOVER_*, MALFORMED, NOT_A_CA, KEY_USAGE, NOT_BUILT, and those of a signature.
 */
certshift_status certshift_rollover_verify(const certshift_cert *current,
                                           const uint8_t *data,
                                           size_t len,
                                           certshift_cert **newest);

/**
 * Finds the newest root that follows from `current` among the certificates of a file, which may
 * be in any order and include strangers and forgeries. Dates are not checked. `current` is never
 * changed: after a failure, go on with it. The caller frees `*newest`.
 *
 * Statuses: ROLLOVER_MISMATCH if none follows; otherwise as certshift_rollover_verify.
 */
certshift_status certshift_rollover_advance(const certshift_cert *current,
                                            const uint8_t *data,
                                            size_t len,
                                            certshift_cert **newest);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* CERTSHIFT_H */
