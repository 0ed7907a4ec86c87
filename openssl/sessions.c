/* A resumed session has no chain to verify, so it may resume only under the trust that made it.
 *
 * Each session carries a tag: a hash of that trust. A client keeps it in the session's application
 * data, and does not offer a session with another. A server uses it as the session id context, which
 * OpenSSL compares for tickets and caches alike, and falls back to a full handshake by itself. */
#include "internal.h"

#include <openssl/rand.h>
#include <string.h>

static bool tag_for(const struct judge *judge, const struct connection *connection, bool is_server, struct hash *tag) {
    const struct resumption *resumption = &connection->resumption;
    uint64_t expected[] = {connection->expects_isd_as, connection->isd_as};
    *tag = judge->fingerprint;
    return certshift_ssl_mix(tag, expected, sizeof expected) &&
           (!is_server || (certshift_ssl_mix(tag, &resumption->own_context, sizeof resumption->own_context) &&
                           certshift_ssl_mix(tag, &resumption->server_name, sizeof resumption->server_name)));
}

static bool current_tag(struct trust *trust, const struct connection *connection, bool is_server, struct hash *tag) {
    struct judge judge;
    if (!certshift_ssl_appoint(trust, &judge))
        return false;
    bool made = tag_for(&judge, connection, is_server, tag);
    certshift_ssl_dismiss(&judge);
    return made;
}

static bool is_tag(const void *data, size_t len, const struct hash *tag) {
    return len == sizeof *tag && memcmp(data, tag, len) == 0;
}

/* ---- Clients ---- */

bool certshift_ssl_vet_offered_session(SSL *ssl, struct connection *connection, const struct attachment *attachment) {
    SSL_SESSION *session = SSL_get_session(ssl);
    struct hash tag;
    void *data;
    size_t len;
    if (!session || (current_tag(attachment->trust, connection, false, &tag) &&
                     SSL_SESSION_get0_ticket_appdata(session, &data, &len) && is_tag(data, len, &tag)))
        return true;
    /* Leaves it to the other connections that may share it. */
    return SSL_set_session(ssl, NULL);
}

void certshift_ssl_mark_session(SSL *ssl, const struct connection *connection, const struct judge *judge) {
    struct hash tag;
    if (!SSL_is_server(ssl) && SSL_get_session(ssl) && tag_for(judge, connection, false, &tag))
        SSL_SESSION_set1_ticket_appdata(SSL_get_session(ssl), &tag, sizeof tag);
}

/* ---- Servers ---- */

static bool read_hello(SSL *ssl, struct resumption *resumption) {
    const unsigned char *names = NULL;
    size_t len = 0;
    bool is_ours;
    struct hash found;
    SSL_client_hello_get0_ext(ssl, TLSEXT_TYPE_server_name, &names, &len);
    resumption->server_name = (struct hash){{0}};
    if (!certshift_ssl_mix(&resumption->server_name, names, len) ||
        !certshift_ssl_read_id_context(ssl, &resumption->installed, &is_ours, &found))
        return false;
    if (!is_ours)
        resumption->own_context = found;
    return true;
}

bool certshift_ssl_prepare_lookup(SSL *ssl, struct connection *connection, const struct attachment *attachment) {
    struct resumption *resumption = &connection->resumption;
    struct trust *routed = NULL;
    struct hash tag;
    bool tagged = read_hello(ssl, resumption) &&
                  (routed = certshift_ssl_route(attachment->routes, &resumption->server_name),
                   current_tag(routed ? routed : attachment->trust, connection, true, &tag));
    certshift_ssl_trust_free(resumption->expected);
    resumption->expected = routed ? routed : certshift_ssl_trust_share(attachment->trust);
    /* Without a tag, nothing resumes. */
    if (!tagged && RAND_bytes(tag.bytes, sizeof tag.bytes) != 1)
        return false;
    if (SSL_get_SSL_CTX(ssl) != resumption->first_context && SSL_CTX_up_ref(SSL_get_SSL_CTX(ssl))) {
        SSL_CTX_free(resumption->first_context);
        resumption->first_context = SSL_get_SSL_CTX(ssl);
    }
    resumption->installed = tag;
    return SSL_set_session_id_context(ssl, tag.bytes, sizeof tag.bytes);
}

/* Whether the connection has come to the trust that its session was looked up for. If not, the next
 * one with this name will. */
static bool follow_route(struct resumption *resumption, struct trust *reached) {
    const struct attachment *first = certshift_ssl_attachment(resumption->first_context);
    if (first && reached && reached != resumption->expected)
        certshift_ssl_learn_route(first->routes, &resumption->server_name, reached);
    return reached && reached == resumption->expected;
}

bool certshift_ssl_settle_session(SSL *ssl, struct connection *connection) {
    const struct attachment *attachment = certshift_ssl_attachment(SSL_get_SSL_CTX(ssl));
    SSL_SESSION *session = SSL_get_session(ssl);
    /* A new verifier may have come since the lookup. That counts from the next handshake on. */
    if (follow_route(&connection->resumption, attachment ? attachment->trust : NULL) && SSL_session_reused(ssl))
        return true;
    struct hash tag;
    bool tagged = attachment && current_tag(attachment->trust, connection, true, &tag);
    if (!session)
        return true;
    if (!SSL_session_reused(ssl))
        return (tagged || RAND_bytes(tag.bytes, sizeof tag.bytes) == 1) &&
               SSL_SESSION_set1_id_context(session, tag.bytes, sizeof tag.bytes);
    unsigned int len;
    const unsigned char *context = SSL_SESSION_get0_id_context(session, &len);
    return !attachment || (tagged && is_tag(context, len, &tag));
}
