/* Client certificates: which servers check them, and which requests they may then serve. */
#include "certshift_nginx.h"

char *ngx_certshift_merge_server(ngx_conf_t *cf, void *parent, void *child) {
    ngx_certshift_main_conf_t *main_conf = ngx_http_conf_get_module_main_conf(cf, ngx_http_certshift_module);
    ngx_certshift_srv_conf_t *conf = child;
    /* nginx's own modules come before ours, so these are merged already. */
    ngx_http_ssl_srv_conf_t *ssl = ngx_http_conf_get_module_srv_conf(cf, ngx_http_ssl_module);
    bool is_own = conf->policy != NULL;
    conf->policy = ngx_certshift_inherit(conf->policy, ((ngx_certshift_srv_conf_t *)parent)->policy);
    if (ssl->ssl.ctx && main_conf->checks_clients)
        ngx_certshift_route_early(ssl->ssl.ctx);

    if (is_own && !ssl->ssl.ctx)
        return ngx_certshift_refuse(cf, conf->policy,
                                    "this server has no ssl_certificate, so it makes no handshakes of its own");
    if (is_own && !ssl->verify)
        return ngx_certshift_refuse(cf, conf->policy,
                                    "this server asks for no certificate; set ssl_verify_client to on or optional");
    /* Directives of the http block leave public servers alone. */
    conf->checks_clients = conf->policy && ssl->verify;
    return conf->checks_clients && ssl->ssl.ctx ? ngx_certshift_attach(cf, conf->policy, ssl->ssl.ctx) : NGX_CONF_OK;
}

/* SNI picks the server that checks the chain, and Host the one that serves the request. A client that
 * sends no SNI gets the default server for the first, and may then name any other. */
static ngx_int_t guard_request(ngx_http_request_t *r) {
    ngx_certshift_srv_conf_t *conf = ngx_http_get_module_srv_conf(r, ngx_http_certshift_module);
    certshift_status status;
    if (!ngx_certshift_client_verdict(r, &status) || status == CERTSHIFT_OK || ngx_certshift_observes(conf->policy))
        return NGX_DECLINED;
    ngx_log_error(NGX_LOG_INFO, r->connection->log, 0,
                  "certshift refused the request: the client's certificate was not checked under this server's trust");
    return NGX_HTTP_MISDIRECTED_REQUEST;
}

/* Every request passes one of these phases: an error page starts again at the first, and a named location
 * at the second. A later handler runs earlier, so ours comes before nginx's `return`. */
ngx_int_t ngx_certshift_guard_requests(ngx_conf_t *cf) {
    static const ngx_http_phases PHASES[] = {NGX_HTTP_SERVER_REWRITE_PHASE, NGX_HTTP_REWRITE_PHASE};
    ngx_http_core_main_conf_t *core = ngx_http_conf_get_module_main_conf(cf, ngx_http_core_module);
    for (size_t i = 0; i < sizeof PHASES / sizeof *PHASES; i++) {
        ngx_http_handler_pt *handler = ngx_array_push(&core->phases[PHASES[i]].handlers);
        if (!handler)
            return NGX_ERROR;
        *handler = guard_request;
    }
    return NGX_OK;
}
