/* The outcome of a connection's verification. A session keeps it, since a resumed one brings no chain. */
#include "internal.h"

#include <string.h>

/* How it stands in a session's application data. Only bytes, as servers of any kind may share tickets. */
struct kept_outcome {
    char mark[4];
    struct hash tag, trust;
    uint8_t status[2], is_post_quantum;
};

static const char MARK[4] = {'C', 'S', 'H', '1'};

static const struct kept_outcome *kept_in(SSL_SESSION *session, bool *has_other_data) {
    void *data = NULL;
    size_t len = 0;
    if (session)
        SSL_SESSION_get0_ticket_appdata(session, &data, &len);
    bool is_ours = len == sizeof(struct kept_outcome) && memcmp(data, MARK, sizeof MARK) == 0;
    if (has_other_data)
        *has_other_data = len > 0 && !is_ours;
    return is_ours ? data : NULL;
}

void certshift_ssl_keep_outcome(SSL *ssl, const struct connection *connection, const struct hash *tag) {
    const struct outcome *outcome = &connection->outcome;
    struct kept_outcome kept = {.tag = *tag,
                                .trust = outcome->trust,
                                .status = {(uint8_t)(outcome->status >> 8), (uint8_t)outcome->status},
                                .is_post_quantum = outcome->is_post_quantum};
    memcpy(kept.mark, MARK, sizeof MARK);
    bool has_other_data;
    kept_in(SSL_get_session(ssl), &has_other_data);
    /* A server's application may keep data of its own in its tickets. */
    if (!has_other_data || !SSL_is_server(ssl))
        SSL_SESSION_set1_ticket_appdata(SSL_get_session(ssl), &kept, sizeof kept);
}

bool certshift_ssl_has_tag(SSL_SESSION *session, const struct hash *tag) {
    const struct kept_outcome *kept = kept_in(session, NULL);
    return kept && memcmp(&kept->tag, tag, sizeof *tag) == 0;
}

void certshift_ssl_note_outcome(struct connection *connection, const struct judge *judge, certshift_status status) {
    const certshift_path *path = certshift_report_path(connection->report, CERTSHIFT_PAIRED_BASE);
    connection->outcome =
        (struct outcome){.is_known = true,
                         .trust = judge->fingerprint,
                         .status = status,
                         .is_post_quantum = status == CERTSHIFT_OK && certshift_path_is_post_quantum(path)};
}

static struct outcome outcome_of(const SSL *ssl) {
    const struct connection *connection = certshift_ssl_judged_connection(ssl);
    if (connection)
        return connection->outcome;
    /* A session that was only offered proves nothing until the peer has shown that it has its secret. */
    bool has_resumed =
        ssl && SSL_session_reused(ssl) &&
        (SSL_get_peer_finished(ssl, NULL, 0) > 0 || SSL_get_early_data_status(ssl) == SSL_EARLY_DATA_ACCEPTED);
    const struct kept_outcome *kept = has_resumed ? kept_in(SSL_get_session(ssl), NULL) : NULL;
    if (!kept)
        return (struct outcome){.is_known = false};
    return (struct outcome){true, kept->trust, kept->status[0] << 8 | kept->status[1], kept->is_post_quantum};
}

certshift_status certshift_openssl_verdict(const SSL *ssl, const SSL_CTX *ctx) {
    const struct attachment *attachment = certshift_ssl_attachment(ctx);
    struct judge judge;
    if (!ssl || !attachment)
        return CERTSHIFT_INVALID_ARGUMENT;
    if (!certshift_ssl_appoint(attachment->trust, &judge))
        return CERTSHIFT_INTERNAL;
    struct outcome outcome = outcome_of(ssl);
    bool is_same_trust = outcome.is_known && memcmp(&outcome.trust, &judge.fingerprint, sizeof outcome.trust) == 0;
    certshift_ssl_dismiss(&judge);
    return is_same_trust ? outcome.status : CERTSHIFT_NOT_CHECKED;
}

bool certshift_openssl_is_post_quantum(const SSL *ssl) {
    return outcome_of(ssl).is_post_quantum;
}
