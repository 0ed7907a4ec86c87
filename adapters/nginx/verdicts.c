/* Verdicts in the error log, and as variables. */
#include "certshift_nginx.h"

/* Longer messages are cut off, so that one fits into a header and into a line of the error log. */
enum { MESSAGE_ROOM = 1024 };

/* The message has text from a certificate, so all but printable ASCII is written as \xHH. */
static ngx_str_t printable(const char *message, u_char room[MESSAGE_ROOM]) {
    u_char *end = room;
    for (const u_char *next = (const u_char *)message; *next && end + sizeof "\\xHH" < room + MESSAGE_ROOM; next++)
        if (*next >= ' ' && *next <= '~')
            *end++ = *next;
        else
            end = ngx_sprintf(end, "\\x%02Xd", *next);
    return (ngx_str_t){(size_t)(end - room), room};
}

/* ---- The error log ---- */

/* nginx's own, which is the same for every context. */
static void (*nginx_info_callback)(const SSL *, int, int);

static void on_info(const SSL *ssl, int where, int value) {
    if (nginx_info_callback)
        nginx_info_callback(ssl, where, value);
    const ngx_certshift_policy_t *policy = ngx_certshift_policy_of(SSL_get_SSL_CTX(ssl));
    if (!policy)
        return;
    bool observes = ngx_certshift_observes(policy);
    bool is_final =
        observes ? where == SSL_CB_HANDSHAKE_DONE : where == SSL_CB_WRITE_ALERT && value >> 8 == SSL3_AL_FATAL;
    const char *message = is_final ? certshift_openssl_message(ssl) : NULL;
    certshift_status status = message ? certshift_openssl_verdict(ssl, SSL_get_SSL_CTX(ssl)) : CERTSHIFT_OK;
    if (status == CERTSHIFT_OK)
        return;

    ngx_connection_t *c = ngx_ssl_get_connection(ssl);
    u_char room[MESSAGE_ROOM];
    ngx_str_t text = printable(message, room);
    ngx_log_error(NGX_LOG_INFO, c->log, 0, "certshift %s the %s's certificate: %s: %V",
                  observes ? "would refuse" : "refused", SSL_is_server(ssl) ? "client" : "upstream",
                  certshift_status_name(status), &text);
    /* nginx is about to log the failed handshake as critical, which anyone could make it do at will.
     * The log is this connection's own copy. */
    if (!observes && SSL_is_server(ssl) && c->log->log_level <= NGX_LOG_INFO)
        c->log->log_level = ngx_min(c->log->log_level, NGX_LOG_ALERT);
}

void ngx_certshift_log_verdicts(SSL_CTX *ctx) {
    nginx_info_callback = SSL_CTX_get_info_callback(ctx);
    SSL_CTX_set_info_callback(ctx, on_info);
}

/* ---- Variables ---- */

bool ngx_certshift_client_verdict(ngx_http_request_t *r, certshift_status *status) {
    ngx_certshift_srv_conf_t *conf = ngx_http_get_module_srv_conf(r, ngx_http_certshift_module);
    ngx_http_ssl_srv_conf_t *ssl = ngx_http_get_module_srv_conf(r, ngx_http_ssl_module);
    if (!conf->checks_clients || !r->connection->ssl || !SSL_get0_peer_certificate(r->connection->ssl->connection))
        return false;
    *status =
        ssl->ssl.ctx ? certshift_openssl_verdict(r->connection->ssl->connection, ssl->ssl.ctx) : CERTSHIFT_NOT_CHECKED;
    return true;
}

/* The adapter lets an application excuse these, and nginx does so until it has read the request. */
static certshift_status openssls_complaint(ngx_http_request_t *r, long result) {
    enum { OPTIONAL_NO_CA = 3 };
    ngx_http_ssl_srv_conf_t *ssl = ngx_http_get_module_srv_conf(r, ngx_http_ssl_module);
    switch (result) {
    case X509_V_OK: return CERTSHIFT_OK;
    case X509_V_ERR_CERT_HAS_EXPIRED: return CERTSHIFT_EXPIRED;
    case X509_V_ERR_CERT_NOT_YET_VALID: return CERTSHIFT_NOT_YET_VALID;
    case X509_V_ERR_INVALID_PURPOSE: return CERTSHIFT_PURPOSE;
    case X509_V_ERR_CERT_REVOKED: return CERTSHIFT_REVOKED;
    case X509_V_ERR_UNABLE_TO_GET_CRL:
    case X509_V_ERR_CRL_NOT_YET_VALID:
    case X509_V_ERR_CRL_HAS_EXPIRED:
    case X509_V_ERR_DIFFERENT_CRL_SCOPE: return CERTSHIFT_REVOCATION_UNKNOWN;
    default:
        return ssl->verify == OPTIONAL_NO_CA && ngx_ssl_verify_error_optional(result) ? CERTSHIFT_OK
                                                                                      : CERTSHIFT_NO_PATH;
    }
}

enum variable { STATUS, MESSAGE, POST_QUANTUM };

static const char *describe(ngx_http_request_t *r, enum variable variable) {
    certshift_status status;
    if (!ngx_certshift_client_verdict(r, &status))
        return variable == STATUS ? "NONE" : variable == MESSAGE ? "no client certificate was checked" : "0";
    const SSL *ssl = r->connection->ssl->connection;
    if (status == CERTSHIFT_OK) {
        status = openssls_complaint(r, SSL_get_verify_result(ssl));
        if (status != CERTSHIFT_OK && variable == MESSAGE)
            return X509_verify_cert_error_string(SSL_get_verify_result(ssl));
    }
    if (variable == STATUS)
        return certshift_status_name(status);
    if (variable == POST_QUANTUM)
        return status == CERTSHIFT_OK && certshift_openssl_is_post_quantum(ssl) ? "1" : "0";
    if (status == CERTSHIFT_NOT_CHECKED)
        return "the client's certificate was not checked under this server's trust";
    return certshift_openssl_message(ssl) ? certshift_openssl_message(ssl)
                                          : "the verdict is that of the session's first handshake";
}

static ngx_int_t get_variable(ngx_http_request_t *r, ngx_http_variable_value_t *value, uintptr_t variable) {
    u_char room[MESSAGE_ROOM];
    ngx_str_t text = printable(describe(r, (enum variable)variable), room);
    *value = (ngx_http_variable_value_t){.len = text.len, .valid = 1, .data = ngx_pstrdup(r->pool, &text)};
    return value->data ? NGX_OK : NGX_ERROR;
}

ngx_int_t ngx_certshift_add_variables(ngx_conf_t *cf) {
    static ngx_str_t names[] = {[STATUS] = ngx_string("certshift_status"),
                                [MESSAGE] = ngx_string("certshift_message"),
                                [POST_QUANTUM] = ngx_string("certshift_post_quantum")};
    for (uintptr_t i = 0; i < sizeof names / sizeof *names; i++) {
        ngx_http_variable_t *variable = ngx_http_add_variable(cf, &names[i], 0);
        if (!variable)
            return NGX_ERROR;
        variable->get_handler = get_variable;
        variable->data = i;
    }
    return NGX_OK;
}
