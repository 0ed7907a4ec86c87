/* What the files of the nginx module share.
 *
 * The directives of a block make a policy (policy.c). It is attached to the SSL_CTX of each server that
 * asks for client certificates (clients.c), or of each location that proxies over TLS (upstreams.c). The
 * OpenSSL adapter then checks every handshake. What is left for the module is that nginx can use a
 * connection for another server or location than the one whose context made it. */
#ifndef CERTSHIFT_NGINX_H
#define CERTSHIFT_NGINX_H

#include <ngx_config.h>
#include <ngx_core.h>
#include <ngx_http.h>

#include <certshift_openssl.h>

/* The certshift_client_ or the certshift_proxy_ directives of one block. */
typedef struct ngx_certshift_policy_s ngx_certshift_policy_t;
struct ngx_certshift_policy_s {
    /* "certshift_client" or "certshift_proxy", and where the first directive stands, for messages. */
    const char *prefix;
    u_char *file;
    ngx_uint_t line;

    ngx_array_t *trust, *crls;
    ngx_uint_t alt, mode;
    ngx_flag_t post_quantum;

    /* The enclosing block's, from which it inherits what it does not set. */
    ngx_certshift_policy_t *parent;
    bool is_used;
    /* Built on first use. */
    certshift_verifier *verifier;
};

typedef struct {
    /* Of ngx_certshift_policy_t *: every block's, to find those that check nothing. */
    ngx_array_t policies;
    bool checks_clients;
} ngx_certshift_main_conf_t;

/* For a server block, or for an upstream block. */
typedef struct {
    /* NULL if no directive applies. */
    ngx_certshift_policy_t *policy;
    bool checks_clients;
    /* The upstream's own functions, which ours go on to call. */
    ngx_http_upstream_init_peer_pt init_peer;
    ngx_event_get_peer_pt get_peer;
} ngx_certshift_srv_conf_t;

typedef struct {
    ngx_certshift_policy_t *policy;
} ngx_certshift_loc_conf_t;

extern ngx_module_t ngx_http_certshift_module;

#pragma GCC visibility push(hidden)

/* ---- policy.c ---- */

/* The block's own policy, made when its first directive is read. NULL if memory runs out. */
ngx_certshift_policy_t *ngx_certshift_own_policy(ngx_conf_t *cf, ngx_certshift_policy_t **slot, const char *prefix);
/* The policy that applies in a block. Either may be NULL. */
ngx_certshift_policy_t *ngx_certshift_inherit(ngx_certshift_policy_t *own, ngx_certshift_policy_t *parent);
bool ngx_certshift_observes(const ngx_certshift_policy_t *policy);
/* Logs why a policy cannot be used, and gives NGX_CONF_ERROR. */
char *ngx_certshift_refuse(ngx_conf_t *cf, const ngx_certshift_policy_t *policy, const char *why);
/* Gives NGX_CONF_OK or NGX_CONF_ERROR. */
char *ngx_certshift_attach(ngx_conf_t *cf, ngx_certshift_policy_t *policy, SSL_CTX *ctx);
/* NULL for a context that is not attached. */
const ngx_certshift_policy_t *ngx_certshift_policy_of(const SSL_CTX *ctx);

/* ---- clients.c ---- */

char *ngx_certshift_merge_server(ngx_conf_t *cf, void *parent, void *child);
ngx_int_t ngx_certshift_guard_requests(ngx_conf_t *cf);

/* ---- server_names.c ---- */

void ngx_certshift_route_early(SSL_CTX *ctx);

/* ---- upstreams.c ---- */

char *ngx_certshift_merge_location(ngx_conf_t *cf, void *parent, void *child);
void ngx_certshift_guard_upstreams(ngx_conf_t *cf);

/* ---- verdicts.c ---- */

/* The verdict on the request's client under its server's policy. False if it sent no certificate. */
bool ngx_certshift_client_verdict(ngx_http_request_t *r, certshift_status *status);
void ngx_certshift_log_verdicts(SSL_CTX *ctx);
ngx_int_t ngx_certshift_add_variables(ngx_conf_t *cf);

#pragma GCC visibility pop

#endif
