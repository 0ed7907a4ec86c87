/* The module's directives, and its place in nginx. */
#include "certshift_nginx.h"

static ngx_conf_enum_t alt_modes[] = {{ngx_string("ignore"), CERTSHIFT_ALT_IGNORE},
                                      {ngx_string("enforce"), CERTSHIFT_ALT_ENFORCE},
                                      {ngx_string("require"), CERTSHIFT_ALT_REQUIRE},
                                      {ngx_string("only"), CERTSHIFT_ALT_ONLY},
                                      {ngx_null_string, 0}};

static ngx_conf_enum_t modes[] = {{ngx_string("augment"), CERTSHIFT_OPENSSL_AUGMENT},
                                  {ngx_string("replace"), CERTSHIFT_OPENSSL_REPLACE},
                                  {ngx_string("observe"), CERTSHIFT_OPENSSL_AUGMENT | CERTSHIFT_OPENSSL_OBSERVE},
                                  {ngx_null_string, 0}};

/* Hands the block's policy to the one of nginx's setters that fits the directive's field. */
static char *set_field(ngx_conf_t *cf, ngx_command_t *cmd, void *conf) {
    ngx_certshift_policy_t *policy =
        cmd->conf == NGX_HTTP_SRV_CONF_OFFSET
            ? ngx_certshift_own_policy(cf, &((ngx_certshift_srv_conf_t *)conf)->policy, "certshift_client")
            : ngx_certshift_own_policy(cf, &((ngx_certshift_loc_conf_t *)conf)->policy, "certshift_proxy");
    if (!policy)
        return NGX_CONF_ERROR;
    if (cmd->type & NGX_CONF_FLAG)
        return ngx_conf_set_flag_slot(cf, cmd, policy);
    return cmd->post ? ngx_conf_set_enum_slot(cf, cmd, policy) : ngx_conf_set_str_array_slot(cf, cmd, policy);
}

#define DIRECTIVE(name, type, conf, field, values) \
    {ngx_string(name), NGX_HTTP_MAIN_CONF | NGX_HTTP_SRV_CONF | (type), set_field, conf, \
     offsetof(ngx_certshift_policy_t, field), values}
#define DIRECTIVES(prefix, blocks, conf) \
    DIRECTIVE(prefix "_trust", (blocks) | NGX_CONF_TAKE1, conf, trust, NULL), \
    DIRECTIVE(prefix "_crl", (blocks) | NGX_CONF_TAKE1, conf, crls, NULL), \
    DIRECTIVE(prefix "_alt", (blocks) | NGX_CONF_TAKE1, conf, alt, alt_modes), \
    DIRECTIVE(prefix "_post_quantum", (blocks) | NGX_CONF_FLAG, conf, post_quantum, NULL), \
    DIRECTIVE(prefix "_mode", (blocks) | NGX_CONF_TAKE1, conf, mode, modes)

static ngx_command_t directives[] = {DIRECTIVES("certshift_client", 0, NGX_HTTP_SRV_CONF_OFFSET),
                                     DIRECTIVES("certshift_proxy", NGX_HTTP_LOC_CONF, NGX_HTTP_LOC_CONF_OFFSET),
                                     ngx_null_command};

static void *create_main_conf(ngx_conf_t *cf) {
    ngx_certshift_main_conf_t *conf = ngx_pcalloc(cf->pool, sizeof *conf);
    return conf && ngx_array_init(&conf->policies, cf->pool, 4, sizeof(ngx_certshift_policy_t *)) == NGX_OK ? conf
                                                                                                            : NULL;
}

static void *create_srv_conf(ngx_conf_t *cf) {
    return ngx_pcalloc(cf->pool, sizeof(ngx_certshift_srv_conf_t));
}

static void *create_loc_conf(ngx_conf_t *cf) {
    return ngx_pcalloc(cf->pool, sizeof(ngx_certshift_loc_conf_t));
}

static ngx_int_t finish_configuration(ngx_conf_t *cf) {
    ngx_certshift_main_conf_t *conf = ngx_http_conf_get_module_main_conf(cf, ngx_http_certshift_module);
    ngx_certshift_policy_t **policies = conf->policies.elts;
    for (ngx_uint_t i = 0; i < conf->policies.nelts; i++) {
        if (policies[i]->is_used)
            continue;
        ngx_certshift_refuse(cf, policies[i],
                             strcmp(policies[i]->prefix, "certshift_client") == 0
                                 ? "they would check nothing: no server here has ssl_certificate and ssl_verify_client"
                                 : "they would check nothing: no location here has a proxy_pass to https");
        return NGX_ERROR;
    }
    ngx_certshift_guard_upstreams(cf);
    return ngx_certshift_guard_requests(cf);
}

static ngx_http_module_t hooks = {
    .preconfiguration = ngx_certshift_add_variables,
    .postconfiguration = finish_configuration,
    .create_main_conf = create_main_conf,
    .create_srv_conf = create_srv_conf,
    .merge_srv_conf = ngx_certshift_merge_server,
    .create_loc_conf = create_loc_conf,
    .merge_loc_conf = ngx_certshift_merge_location,
};

ngx_module_t ngx_http_certshift_module = {NGX_MODULE_V1, .ctx = &hooks, .commands = directives,
                                          .type = NGX_HTTP_MODULE};
