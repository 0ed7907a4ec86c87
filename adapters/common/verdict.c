#include "verdict.h"

#include <string.h>

static bool same_bytes(const uint8_t *one, size_t one_len, const uint8_t *other, size_t other_len) {
    return one && other && one_len == other_len && memcmp(one, other, one_len) == 0;
}

certshift_request *certshift_verdict_begin(struct verdict *verdict, bool peer_is_server, const char *host,
                                           const uint8_t *leaf, size_t leaf_len) {
    certshift_verdict_forget(verdict);
    if (peer_is_server && !host) {
        certshift_verdict_object(verdict, "the client has no host name to check the server's certificate against");
        return NULL;
    }
    certshift_request *request = certshift_request_new();
    /* A request also reads PEM and PKCS#7. The peer must not get one certificate judged, and prove the key
     * of another that is wrapped around it. A request that failed is kept, as its report says why. */
    if (certshift_request_add_certs(request, leaf, leaf_len) == CERTSHIFT_OK) {
        size_t len;
        const uint8_t *first = certshift_request_cert_der(request, 0, &len);
        if (!same_bytes(first, len, leaf, leaf_len)) {
            certshift_verdict_object(verdict, "the peer's first certificate is not exactly one certificate in DER");
            certshift_request_free(request);
            return NULL;
        }
    }
    if (host)
        certshift_request_set_host(request, host);
    certshift_request_set_purpose(request, peer_is_server ? CERTSHIFT_PURPOSE_SERVER : CERTSHIFT_PURPOSE_CLIENT);
    /* The handshake proves the base's key, and no other. */
    certshift_request_set_require_base(request, true);
    return request;
}

void certshift_verdict_reach(struct verdict *verdict, const certshift_verifier *verifier, certshift_request *request) {
    if (request && certshift_verify(verifier, request, &verdict->report) != CERTSHIFT_OK)
        certshift_verdict_object(verdict, "certshift could not verify the chain");
    certshift_request_free(request);
}

bool certshift_verdict_accepts(const struct verdict *verdict) {
    return verdict->report && certshift_report_status(verdict->report) == CERTSHIFT_OK;
}

bool certshift_verdict_accepts_leaf(const struct verdict *verdict, const uint8_t *leaf, size_t leaf_len) {
    size_t len;
    const certshift_path *path = certshift_report_path(verdict->report, CERTSHIFT_PAIRED_BASE);
    const uint8_t *judged = certshift_cert_der(certshift_path_cert(path, 0), &len);
    return certshift_verdict_accepts(verdict) && same_bytes(judged, len, leaf, leaf_len);
}

void certshift_verdict_object(struct verdict *verdict, const char *objection) {
    /* A refused connection must not show a report that says OK. */
    if (certshift_verdict_accepts(verdict))
        certshift_verdict_forget(verdict);
    if (!verdict->report && !verdict->objection)
        verdict->objection = objection;
}

const char *certshift_verdict_message(const struct verdict *verdict) {
    return verdict->report ? certshift_report_message(verdict->report) : verdict->objection;
}

void certshift_verdict_forget(struct verdict *verdict) {
    certshift_report_free(verdict->report);
    *verdict = (struct verdict){NULL, NULL};
}
