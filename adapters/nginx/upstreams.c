/* Upstream servers: which locations check them, and which kept-alive connections they may then use. */
#include "certshift_nginx.h"

/* No header declares it. Its settings for a location start with an ngx_http_upstream_conf_t. */
extern ngx_module_t ngx_http_proxy_module;

char *ngx_certshift_merge_location(ngx_conf_t *cf, void *parent, void *child) {
    ngx_certshift_loc_conf_t *conf = child;
    ngx_http_core_loc_conf_t *core = ngx_http_conf_get_module_loc_conf(cf, ngx_http_core_module);
    ngx_http_upstream_conf_t *proxy = ngx_http_conf_get_module_loc_conf(cf, ngx_http_proxy_module);
    conf->policy = ngx_certshift_inherit(conf->policy, ((ngx_certshift_loc_conf_t *)parent)->policy);
    SSL_CTX *ctx = proxy->ssl && core->handler ? proxy->ssl->ctx : NULL;
    if (!conf->policy || !ctx)
        return NGX_CONF_OK;
    if (!proxy->ssl_verify)
        return ngx_certshift_refuse(cf, conf->policy,
                                    "they need proxy_ssl_verify on, or nobody would check the upstream's name");
    /* From 1.23.1 on, locations share a context unless they have proxy_ssl_ directives of their own. */
    const ngx_certshift_policy_t *attached = ngx_certshift_policy_of(ctx);
    if (attached && attached != conf->policy)
        return ngx_certshift_refuse(cf, conf->policy,
                                    "this location shares its TLS settings with one that has other certshift "
                                    "directives; repeat proxy_ssl_trusted_certificate in it");
    return attached ? NGX_CONF_OK : ngx_certshift_attach(cf, conf->policy, ctx);
}

static void close_idle(ngx_connection_t *c) {
    if (c->ssl) {
        c->ssl->no_wait_shutdown = c->ssl->no_send_shutdown = 1;
        ngx_ssl_shutdown(c);
    }
    ngx_destroy_pool(c->pool);
    ngx_close_connection(c);
}

/* All locations share an upstream's keepalive pool, so a connection from it may have been opened under
 * laxer trust, or none. Such a one is closed, and nginx then opens another to the same server. */
static ngx_int_t get_peer(ngx_peer_connection_t *peer, void *data) {
    ngx_http_upstream_t *upstream = (ngx_http_upstream_t *)((u_char *)peer - offsetof(ngx_http_upstream_t, peer));
    ngx_certshift_srv_conf_t *conf = ngx_http_conf_upstream_srv_conf(upstream->upstream, ngx_http_certshift_module);
    ngx_int_t result = conf->get_peer(peer, data);
    ngx_connection_t *kept = result == NGX_DONE ? peer->connection : NULL;
    if (!kept ||
        (kept->ssl && certshift_openssl_verdict(kept->ssl->connection, upstream->conf->ssl->ctx) == CERTSHIFT_OK))
        return result;
    close_idle(kept);
    peer->connection = NULL;
    peer->cached = 0;
    return NGX_OK;
}

static ngx_int_t init_peer(ngx_http_request_t *r, ngx_http_upstream_srv_conf_t *block) {
    ngx_certshift_srv_conf_t *conf = ngx_http_conf_upstream_srv_conf(block, ngx_http_certshift_module);
    ngx_http_upstream_t *upstream = r->upstream;
    ngx_int_t result = conf->init_peer(r, block);
    const ngx_certshift_policy_t *policy = upstream->ssl ? ngx_certshift_policy_of(upstream->conf->ssl->ctx) : NULL;
    if (result == NGX_OK && policy && !ngx_certshift_observes(policy)) {
        conf->get_peer = upstream->peer.get;
        upstream->peer.get = get_peer;
    }
    return result;
}

void ngx_certshift_guard_upstreams(ngx_conf_t *cf) {
    ngx_http_upstream_main_conf_t *all = ngx_http_conf_get_module_main_conf(cf, ngx_http_upstream_module);
    ngx_http_upstream_srv_conf_t **blocks = all->upstreams.elts;
    for (ngx_uint_t i = 0; i < all->upstreams.nelts; i++) {
        /* One that proxy_pass implies has no settings, and so no pool. */
        if (!blocks[i]->srv_conf)
            continue;
        ngx_certshift_srv_conf_t *conf = ngx_http_conf_upstream_srv_conf(blocks[i], ngx_http_certshift_module);
        conf->init_peer = blocks[i]->peer.init;
        blocks[i]->peer.init = init_peer;
    }
}
