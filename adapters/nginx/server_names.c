/* Gives a connection the context of its server before OpenSSL looks for a session.
 *
 * Before 1.29.2, nginx does so only afterwards. A session would then resume under the default server's
 * trust, and a stricter server could only end the handshake. The choice here has to be nginx's own, or
 * a chain would be checked under another server's roots than nginx believes. In doubt none is made. */
#include "certshift_nginx.h"

#include <nginx.h>

/* nginx ignores some other names, such as a..b and a/b, and cuts some short, such as a:b. */
static bool is_plain(const u_char *name, size_t len) {
    for (size_t i = 0; i < len; i++) {
        u_char c = ngx_tolower(name[i]);
        bool is_in_label = (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '-' || c == '_';
        if (!is_in_label && (c != '.' || i == 0 || name[i - 1] == '.'))
            return false;
    }
    return true;
}

/* The host_name of a ClientHello (RFC 6066 3), in lower case and without a final dot. */
static bool read_name(SSL *ssl, u_char room[NGX_MAXHOSTNAMELEN], ngx_str_t *name) {
    /* The list's length, the name's type, and the name's length. */
    enum { HEADER = 5 };
    const u_char *extension;
    size_t len;
    if (!SSL_client_hello_get0_ext(ssl, TLSEXT_TYPE_server_name, &extension, &len) || len <= HEADER ||
        len - HEADER > NGX_MAXHOSTNAMELEN || (size_t)(extension[3] << 8 | extension[4]) != len - HEADER ||
        extension[2] != TLSEXT_NAMETYPE_host_name || !is_plain(extension + HEADER, len - HEADER))
        return false;
    *name = (ngx_str_t){len - HEADER - (extension[len - 1] == '.'), room};
    ngx_strlow(room, (u_char *)extension + HEADER, name->len);
    return name->len > 0;
}

static ngx_http_core_srv_conf_t *find_server(ngx_http_virtual_names_t *names, ngx_str_t *name) {
    ngx_http_core_srv_conf_t *server =
        ngx_hash_find_combined(&names->names, ngx_hash_key(name->data, name->len), name->data, name->len);
#if NGX_PCRE
    for (ngx_uint_t i = 0; !server && i < names->nregex; i++)
        if (ngx_regex_exec(names->regex[i].regex->regex, name, NULL, 0) >= 0)
            server = names->regex[i].server;
#endif
    return server;
}

static int on_client_hello(SSL *ssl, int *alert, void *unused) {
    ngx_connection_t *c = ngx_ssl_get_connection(ssl);
    /* After the handshake, c->data is no longer this. */
    ngx_http_connection_t *http = c->ssl->handshaked ? NULL : c->data;
    u_char room[NGX_MAXHOSTNAMELEN];
    ngx_str_t name;
    if (!http || !http->addr_conf->virtual_names || !read_name(ssl, room, &name))
        return SSL_CLIENT_HELLO_SUCCESS;
    ngx_http_core_srv_conf_t *server = find_server(http->addr_conf->virtual_names, &name);
    ngx_http_ssl_srv_conf_t *conf = server ? server->ctx->srv_conf[ngx_http_ssl_module.ctx_index] : NULL;
    if (conf && conf->ssl.ctx &&
        (ngx_certshift_policy_of(conf->ssl.ctx) || ngx_certshift_policy_of(SSL_get_SSL_CTX(ssl))) &&
        !SSL_set_SSL_CTX(ssl, conf->ssl.ctx)) {
        *alert = SSL_AD_INTERNAL_ERROR;
        return SSL_CLIENT_HELLO_ERROR;
    }
    return SSL_CLIENT_HELLO_SUCCESS;
}

void ngx_certshift_route_early(SSL_CTX *ctx) {
    if (nginx_version < 1029002)
        SSL_CTX_set_client_hello_cb(ctx, on_client_hello, NULL);
}
