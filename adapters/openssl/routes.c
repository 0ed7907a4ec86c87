/* Remembers to which SSL_CTX's trust a server's SNI callback has moved each server name. We call that a route.
 *
 * OpenSSL looks for a session before it calls that callback. So the first context remembers which
 * trust a name led to, and expects the same next time. A name that is forgotten costs one full
 * handshake, which is why a fixed table will do.
 *
 * A certificate callback can switch contexts too, but does not run when a session resumes. Such a
 * handshake looks as if the name had moved back to the first context. So the route is marked ROUTE_IN_DOUBT,
 * and the next full handshake shows which of the two it is. */
#include "internal.h"

#include <string.h>

enum { SLOTS = 4096 };

struct route {
    struct hash server_name;
    struct trust *trust;
    enum route_kind kind;
};

struct routes {
    CRYPTO_RWLOCK *lock;
    /* NULL until a connection moves to another context. */
    struct route *slots;
};

struct routes *certshift_ssl_routes_new(void) {
    struct routes *routes = OPENSSL_zalloc(sizeof *routes);
    if (routes && (routes->lock = CRYPTO_THREAD_lock_new()))
        return routes;
    OPENSSL_free(routes);
    return NULL;
}

void certshift_ssl_routes_free(struct routes *routes) {
    if (!routes)
        return;
    for (size_t i = 0; routes->slots && i < SLOTS; i++)
        certshift_ssl_trust_free(routes->slots[i].trust);
    OPENSSL_free(routes->slots);
    CRYPTO_THREAD_lock_free(routes->lock);
    OPENSSL_free(routes);
}

static struct route *slot_for(struct routes *routes, const struct hash *server_name) {
    return routes->slots ? &routes->slots[(server_name->bytes[0] << 8 | server_name->bytes[1]) % SLOTS] : NULL;
}

struct trust *certshift_ssl_route(struct routes *routes, const struct hash *server_name, enum route_kind *kind) {
    *kind = ROUTE_AT_HELLO;
    if (!CRYPTO_THREAD_read_lock(routes->lock))
        return NULL;
    const struct route *route = slot_for(routes, server_name);
    bool known = route && memcmp(&route->server_name, server_name, sizeof *server_name) == 0;
    struct trust *trust = known ? certshift_ssl_trust_share(route->trust) : NULL;
    if (trust)
        *kind = route->kind;
    CRYPTO_THREAD_unlock(routes->lock);
    return trust;
}

void certshift_ssl_learn_route(struct routes *routes, const struct hash *server_name, struct trust *trust,
                               enum route_kind kind) {
    if (!CRYPTO_THREAD_write_lock(routes->lock))
        return;
    if (!routes->slots)
        routes->slots = OPENSSL_zalloc(SLOTS * sizeof *routes->slots);
    struct route *route = slot_for(routes, server_name);
    struct trust *displaced = route ? route->trust : NULL;
    if (route)
        *route = (struct route){*server_name, certshift_ssl_trust_share(trust), kind};
    CRYPTO_THREAD_unlock(routes->lock);
    certshift_ssl_trust_free(displaced);
}
