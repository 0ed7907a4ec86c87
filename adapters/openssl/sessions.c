/* A resumed session has no chain to verify, so it may resume only under the trust that made it.
 *
 * Each session carries a tag: a hash of the trust anchors and settings under which its peer was verified. A client
 * keeps the tag in the session's ticket application data, and does not offer a session whose tag is out of date. A
 * server uses the tag as the session id context. OpenSSL compares that for session tickets and cached sessions
 * alike, and makes a full handshake if it differs. */
#include "internal.h"

#include <openssl/rand.h>
#include <string.h>

static bool tag_for(const struct judge *judge, const struct connection *connection, bool is_server, struct hash *tag) {
    const struct resumption *resumption = &connection->resumption;
    uint64_t expected[] = {connection->expects_isd_as, connection->isd_as, is_server && resumption->is_routed};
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

static bool has_id_context(const SSL_SESSION *session, const struct hash *tag) {
    unsigned int len;
    const unsigned char *context = SSL_SESSION_get0_id_context(session, &len);
    return is_tag(context, len, tag);
}

/* The names that a connection expects are not in the tag, as OpenSSL 4 does not show them. */
static bool has_expected_peer(SSL *ssl, SSL_SESSION *session) {
    X509 *peer = SSL_SESSION_get0_peer(session);
    ERR_set_mark();
    bool fits = !peer || certshift_ssl_check_identity(SSL_get0_param(ssl), peer) == X509_V_OK;
    ERR_pop_to_mark();
    return fits;
}

/* ---- Clients ---- */

bool certshift_ssl_vet_offered_session(SSL *ssl, struct connection *connection, const struct attachment *attachment) {
    SSL_SESSION *session = SSL_get_session(ssl);
    struct hash tag;
    if (!session || (current_tag(attachment->trust, connection, false, &tag) && certshift_ssl_has_tag(session, &tag) &&
                     has_expected_peer(ssl, session)))
        return true;
    /* Only this connection drops the session. It is not invalidated, as other connections may share it. */
    return SSL_set_session(ssl, NULL);
}

void certshift_ssl_mark_session(SSL *ssl, const struct connection *connection, const struct judge *judge) {
    SSL_SESSION *session = SSL_get_session(ssl);
    struct hash tag;
    if (!session || !tag_for(judge, connection, SSL_is_server(ssl), &tag))
        return;
    certshift_ssl_keep_outcome(ssl, connection, &tag);
    /* The verifier may have changed since the ClientHello, above all in post-handshake authentication. */
    if (SSL_is_server(ssl) && !has_id_context(session, &tag))
        SSL_SESSION_set1_id_context(session, tag.bytes, sizeof tag.bytes);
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
    struct hash tag;
    bool is_read = read_hello(ssl, resumption);
    struct trust *routed = certshift_ssl_route(attachment->routes, &resumption->server_name, &resumption->route_kind);
    /* A default context may have made the session before its name got a context of its own. Once
     * OpenSSL has resumed it, that could only end the handshake, so a new name has a full one first. */
    if (!routed && attachment->keeps_verify_mode)
        resumption->route_kind = ROUTE_IN_DOUBT;
    certshift_ssl_trust_free(resumption->expected);
    resumption->expected = routed ? routed : certshift_ssl_trust_share(attachment->trust);
    resumption->is_routed = resumption->expected != attachment->trust;
    bool tagged = is_read && resumption->expected && resumption->route_kind != ROUTE_IN_DOUBT &&
                  current_tag(resumption->expected, connection, true, &tag);
    /* Without a tag, use a random session id context, which no session has. */
    if (!tagged && RAND_bytes(tag.bytes, sizeof tag.bytes) != 1)
        return false;
    if (SSL_get_SSL_CTX(ssl) != resumption->first_context && SSL_CTX_up_ref(SSL_get_SSL_CTX(ssl))) {
        SSL_CTX_free(resumption->first_context);
        resumption->first_context = SSL_get_SSL_CTX(ssl);
    }
    resumption->installed = tag;
    return SSL_set_session_id_context(ssl, tag.bytes, sizeof tag.bytes);
}

/* Records in the first SSL_CTX's routes which trust the server name has led to, if that is news. */
static void follow_route(struct resumption *resumption, const struct attachment *first, struct trust *reached) {
    bool as_expected = reached == resumption->expected;
    if (!as_expected || resumption->route_kind == ROUTE_IN_DOUBT)
        certshift_ssl_learn_route(first->routes, &resumption->server_name, reached,
                                  as_expected ? ROUTE_AT_CERTIFICATE : ROUTE_AT_HELLO);
    resumption->is_routed = reached != first->trust;
}

static bool may_resume(SSL_SESSION *session, struct connection *connection, const struct attachment *attachment) {
    struct resumption *resumption = &connection->resumption;
    const struct attachment *first = certshift_ssl_attachment(resumption->first_context);
    bool missed_its_route = attachment == first && resumption->is_routed;
    bool is_where_expected =
        missed_its_route ? resumption->route_kind == ROUTE_AT_CERTIFICATE : attachment->trust == resumption->expected;
    /* The verifier may have been replaced since the lookup. The new one applies from the next handshake on. */
    if (is_where_expected && has_id_context(session, &resumption->installed))
        return true;
    if (first && !missed_its_route)
        follow_route(resumption, first, attachment->trust);
    struct hash tag;
    if (current_tag(attachment->trust, connection, true, &tag) && has_id_context(session, &tag))
        return true;
    if (missed_its_route)
        certshift_ssl_learn_route(first->routes, &resumption->server_name, resumption->expected, ROUTE_IN_DOUBT);
    return false;
}

bool certshift_ssl_settle_session(SSL *ssl, struct connection *connection) {
    const struct attachment *attachment = certshift_ssl_attachment(SSL_get_SSL_CTX(ssl));
    const struct attachment *first = certshift_ssl_attachment(connection->resumption.first_context);
    SSL_SESSION *session = SSL_get_session(ssl);
    if (session && SSL_session_reused(ssl)) {
        bool needs_no_peer =
            !SSL_SESSION_get0_peer(session) && !(SSL_get_verify_mode(ssl) & SSL_VERIFY_FAIL_IF_NO_PEER_CERT);
        /* A mismatch that the application's callback let pass is in the verify result. */
        return !attachment || ((may_resume(session, connection, attachment) || needs_no_peer) &&
                               (SSL_get_verify_result(ssl) != X509_V_OK || has_expected_peer(ssl, session)));
    }
    /* The connection left an attached context before the lookup, so its session is the application's own. */
    if (!first && !attachment)
        return true;
    if (first && attachment)
        follow_route(&connection->resumption, first, attachment->trust);
    struct hash tag;
    bool tagged = attachment && current_tag(attachment->trust, connection, true, &tag);
    return !session || ((tagged || RAND_bytes(tag.bytes, sizeof tag.bytes) == 1) &&
                        SSL_SESSION_set1_id_context(session, tag.bytes, sizeof tag.bytes));
}
