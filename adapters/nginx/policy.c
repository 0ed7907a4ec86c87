/* From a block's directives to a verifier that is attached to a context. */
#include "certshift_nginx.h"

/* Where an SSL_CTX keeps its policy. The module is never unloaded, so this outlasts a reload. */
static int policy_slot = -1;

ngx_certshift_policy_t *ngx_certshift_own_policy(ngx_conf_t *cf, ngx_certshift_policy_t **slot, const char *prefix) {
    if (*slot)
        return *slot;
    ngx_certshift_main_conf_t *main_conf = ngx_http_conf_get_module_main_conf(cf, ngx_http_certshift_module);
    ngx_certshift_policy_t *policy = ngx_palloc(cf->pool, sizeof *policy);
    ngx_certshift_policy_t **listed = policy ? ngx_array_push(&main_conf->policies) : NULL;
    if (!listed)
        return NULL;
    *policy = (ngx_certshift_policy_t){.prefix = prefix,
                                       .file = cf->conf_file->file.name.data,
                                       .line = cf->conf_file->line,
                                       .trust = NGX_CONF_UNSET_PTR,
                                       .crls = NGX_CONF_UNSET_PTR,
                                       .alt = NGX_CONF_UNSET_UINT,
                                       .mode = NGX_CONF_UNSET_UINT,
                                       .post_quantum = NGX_CONF_UNSET};
    main_conf->checks_clients |= strcmp(prefix, "certshift_client") == 0;
    return *slot = *listed = policy;
}

ngx_certshift_policy_t *ngx_certshift_inherit(ngx_certshift_policy_t *own, ngx_certshift_policy_t *parent) {
    if (!own || !parent)
        return own ? own : parent;
    own->parent = parent;
    ngx_conf_init_ptr_value(own->trust, parent->trust);
    ngx_conf_init_ptr_value(own->crls, parent->crls);
    ngx_conf_init_uint_value(own->alt, parent->alt);
    ngx_conf_init_uint_value(own->mode, parent->mode);
    ngx_conf_init_value(own->post_quantum, parent->post_quantum);
    return own;
}

static uint32_t mode_of(const ngx_certshift_policy_t *policy) {
    return policy->mode == NGX_CONF_UNSET_UINT ? CERTSHIFT_OPENSSL_AUGMENT : (uint32_t)policy->mode;
}

static uint32_t alt_mode_of(const ngx_certshift_policy_t *policy) {
    return policy->alt == NGX_CONF_UNSET_UINT ? CERTSHIFT_ALT_ENFORCE : (uint32_t)policy->alt;
}

/* Whether a chain needs alternative signatures only if its anchor is hybrid. */
static bool relies_on_anchors(const ngx_certshift_policy_t *policy) {
    return alt_mode_of(policy) == CERTSHIFT_ALT_ENFORCE && policy->post_quantum != 1;
}

bool ngx_certshift_observes(const ngx_certshift_policy_t *policy) {
    return mode_of(policy) & CERTSHIFT_OPENSSL_OBSERVE;
}

static void say(ngx_uint_t level, ngx_conf_t *cf, const ngx_certshift_policy_t *policy, const char *text) {
    ngx_log_error(level, cf->log, 0, "the %s_ directives in %s:%ui: %s", policy->prefix, policy->file, policy->line,
                  text);
}

char *ngx_certshift_refuse(ngx_conf_t *cf, const ngx_certshift_policy_t *policy, const char *why) {
    say(NGX_LOG_EMERG, cf, policy, why);
    return NGX_CONF_ERROR;
}

typedef certshift_status (*add_bytes)(certshift_verifier_builder *, const uint8_t *, size_t);

/* NULL, or what is wrong with the file. */
static const char *add_file(ngx_conf_t *cf, const char *path, add_bytes add, certshift_verifier_builder *builder) {
    FILE *file = fopen(path, "rb");
    struct stat about;
    if (!file)
        return strerror(errno);
    const char *fault = "it is not a file that can be read";
    if (fstat(fileno(file), &about) == 0 && S_ISREG(about.st_mode)) {
        size_t len = (size_t)about.st_size;
        uint8_t *data = ngx_alloc(len + 1, cf->log);
        if (data && fread(data, 1, len, file) == len)
            fault = add(builder, data, len) == CERTSHIFT_OK ? NULL : certshift_last_error();
        ngx_free(data);
    }
    fclose(file);
    return fault;
}

static bool add_files(ngx_conf_t *cf, const ngx_certshift_policy_t *policy, const ngx_array_t *paths, add_bytes add,
                      certshift_verifier_builder *builder) {
    for (ngx_uint_t i = 0; paths != NGX_CONF_UNSET_PTR && i < paths->nelts; i++) {
        ngx_str_t path = ((ngx_str_t *)paths->elts)[i];
        if (ngx_conf_full_name(cf->cycle, &path, 1) != NGX_OK)
            return false;
        const char *fault = add_file(cf, (const char *)path.data, add, builder);
        if (fault) {
            ngx_log_error(NGX_LOG_EMERG, cf->log, 0, "%s_%s \"%V\": %s", policy->prefix,
                          paths == policy->trust ? "trust" : "crl", &path, fault);
            return false;
        }
    }
    return true;
}

/* False if one of the verifier's warnings means that it would not do what the operator asks for. */
static bool pass_on_warnings(ngx_conf_t *cf, const ngx_certshift_policy_t *policy) {
    const certshift_report *warnings = certshift_verifier_warnings(policy->verifier);
    bool is_safe = true;
    for (size_t i = 0; i < certshift_report_warning_count(warnings); i++) {
        const char *rule = certshift_report_warning_rule(warnings, i);
        bool is_fatal = !ngx_certshift_observes(policy) &&
                        (strcmp(rule, "crl-in-trust-file") == 0 ||
                         (relies_on_anchors(policy) && strcmp(rule, "anchor-has-plain-copy") == 0));
        say(is_fatal ? NGX_LOG_EMERG : NGX_LOG_WARN, cf, policy, certshift_report_warning_message(warnings, i));
        is_safe &= !is_fatal;
    }
    if (ngx_certshift_observes(policy))
        say(NGX_LOG_WARN, cf, policy, "the mode is observe, so certshift refuses nobody");
    return is_safe;
}

static void free_verifier(void *verifier) {
    certshift_verifier_free(verifier);
}

static char *build_verifier(ngx_conf_t *cf, ngx_certshift_policy_t *policy) {
    if (policy->trust == NGX_CONF_UNSET_PTR)
        return ngx_certshift_refuse(cf, policy,
                                    "the directive that names the trusted roots, ending in _trust, is missing");
    ngx_pool_cleanup_t *cleanup = ngx_pool_cleanup_add(cf->pool, 0);
    if (!cleanup)
        return NGX_CONF_ERROR;
    certshift_verifier_builder *builder = certshift_verifier_builder_new();
    bool is_read = add_files(cf, policy, policy->trust, certshift_verifier_builder_add_anchors, builder) &&
                   add_files(cf, policy, policy->crls, certshift_verifier_builder_add_crls, builder);
    certshift_verifier_builder_set_alt_mode(builder, alt_mode_of(policy));
    certshift_verifier_builder_set_require_post_quantum(builder, policy->post_quantum == 1);
    if (is_read && certshift_verifier_builder_build(builder, &policy->verifier) != CERTSHIFT_OK)
        ngx_certshift_refuse(cf, policy, certshift_last_error());
    certshift_verifier_builder_free(builder);
    cleanup->handler = free_verifier;
    cleanup->data = policy->verifier;
    return policy->verifier && pass_on_warnings(cf, policy) ? NGX_CONF_OK : NGX_CONF_ERROR;
}

/* Whether the verifier has an anchor for this CA or above it. Any verdict but NO_PATH shows one. */
static bool is_known(const certshift_verifier *verifier, X509 *ca) {
    unsigned char *der = NULL;
    int len = i2d_X509(ca, &der);
    certshift_request *request = certshift_request_new();
    bool known = len > 0 && certshift_request_add_certs(request, der, (size_t)len) == CERTSHIFT_OK &&
                 certshift_verify(verifier, request, NULL) != CERTSHIFT_NO_PATH;
    certshift_request_free(request);
    OPENSSL_free(der);
    return known;
}

/* When augmenting, a chain to a root that only nginx trusts passes on OpenSSL's word. */
static void warn_of_other_roots(ngx_conf_t *cf, const ngx_certshift_policy_t *policy, SSL_CTX *ctx) {
    STACK_OF(X509) *roots = X509_STORE_get1_all_certs(SSL_CTX_get_cert_store(ctx));
    int unknown = 0;
    for (int i = 0; i < sk_X509_num(roots); i++)
        unknown += !is_known(policy->verifier, sk_X509_value(roots, i));
    if (unknown > 0)
        ngx_log_error(
            NGX_LOG_WARN, cf->log, 0,
            "nginx trusts %d CAs that %s_trust in %s:%ui does not, and their chains need no alternative signature; "
            "use the mode replace to refuse them",
            unknown, policy->prefix, policy->file, policy->line);
    sk_X509_pop_free(roots, X509_free);
}

const ngx_certshift_policy_t *ngx_certshift_policy_of(const SSL_CTX *ctx) {
    return ctx && policy_slot >= 0 ? SSL_CTX_get_ex_data(ctx, policy_slot) : NULL;
}

char *ngx_certshift_attach(ngx_conf_t *cf, ngx_certshift_policy_t *policy, SSL_CTX *ctx) {

    if (!policy->verifier && build_verifier(cf, policy) != NGX_CONF_OK)
        return NGX_CONF_ERROR;
    for (ngx_certshift_policy_t *used = policy; used; used = used->parent)
        used->is_used = true;
    if (mode_of(policy) != CERTSHIFT_OPENSSL_REPLACE && relies_on_anchors(policy))
        warn_of_other_roots(cf, policy, ctx);

    if (policy_slot < 0)
        policy_slot = SSL_CTX_get_ex_new_index(0, NULL, NULL, NULL, NULL);
    ngx_certshift_log_verdicts(ctx);
    if (policy_slot < 0 || !SSL_CTX_set_ex_data(ctx, policy_slot, policy) ||
        certshift_openssl_attach(ctx, policy->verifier, mode_of(policy)) != CERTSHIFT_OK)
        return ngx_certshift_refuse(cf, policy, "the verifier cannot be attached to OpenSSL's context");
    return NGX_CONF_OK;
}
