/* The options by which verify, connect and data verify make a verifier and a request. */
#include "cli.h"

static uint32_t revocation_option(const struct args *args) {
    static const struct choice MODES[] = {{"none", CERTSHIFT_REVOCATION_NONE},
                                          {"leaf", CERTSHIFT_REVOCATION_LEAF},
                                          {"all", CERTSHIFT_REVOCATION_ALL},
                                          {NULL, 0}};
    return choice_option(args, "--revocation", MODES, 0);
}

static void add_anchors(certshift_verifier_builder *builder, const struct args *args) {
    if (option(args, "--trust-system"))
        check(certshift_verifier_builder_add_system_anchors(builder), "--trust-system");
    const char *path;
    for (size_t i = 0; (path = option_at(args, "--trust", i)); i++) {
        if (is_directory(path))
            check(certshift_verifier_builder_add_anchor_directory(builder, path), "--trust");
        else
            ADD_FILE(certshift_verifier_builder_add_anchors, builder, path);
    }
}

static void set_path_options(certshift_verifier_builder *builder, const struct args *args) {
    if (option(args, "--revocation"))
        certshift_verifier_builder_set_revocation(builder, revocation_option(args));

    if (option(args, "--ocsp-max-age")) {
        uint64_t seconds = number_option(args, "--ocsp-max-age");
        certshift_verifier_builder_set_ocsp_max_age(builder, seconds < UINT32_MAX ? (uint32_t)seconds : UINT32_MAX);
    }

    const char *value;
    for (size_t i = 0; (value = option_at(args, "--allow-critical", i)); i++)
        check(certshift_verifier_builder_allow_critical_extension(builder, value), "--allow-critical");
    for (size_t i = 0; (value = option_at(args, "--policy", i)); i++)
        check(certshift_verifier_builder_add_policy(builder, value), "--policy");
    certshift_verifier_builder_set_policy_flags(
        builder, (option(args, "--explicit-policy") ? CERTSHIFT_POLICY_EXPLICIT : 0) |
                     (option(args, "--inhibit-mapping") ? CERTSHIFT_POLICY_INHIBIT_MAPPING : 0) |
                     (option(args, "--inhibit-any") ? CERTSHIFT_POLICY_INHIBIT_ANY : 0));

    for (size_t i = 0; (value = option_at(args, "--allow-algorithm", i)); i++)
        check(certshift_verifier_builder_allow_algorithm(builder, value), "--allow-algorithm");
    certshift_verifier_builder_set_require_post_quantum(builder, option(args, "--require-post-quantum") != NULL);
    check(certshift_verifier_builder_set_alt_mode(builder, alt_option(args)), "--alt");
}

static void set_paired_options(certshift_verifier_builder *builder, const struct args *args) {
    static const struct choice MODES[] = {{"base", CERTSHIFT_PAIRED_BASE},
                                          {"delta", CERTSHIFT_PAIRED_DELTA},
                                          {"both", CERTSHIFT_PAIRED_BOTH},
                                          {"either", CERTSHIFT_PAIRED_EITHER},
                                          {NULL, 0}};
    uint32_t mode = choice_option(args, "--paired", MODES, CERTSHIFT_PAIRED_BASE);
    check(certshift_verifier_builder_set_paired(builder, mode), "--paired");
    bool trusted = option(args, "--trust-delta-anchors") != NULL;
    check(certshift_verifier_builder_set_trust_delta_anchors(builder, trusted), "--trust-delta-anchors");
}

static void set_ct_options(certshift_verifier_builder *builder, const struct args *args) {
    static const struct choice POLICIES[] = {{"one", CERTSHIFT_CT_POLICY_ONE},
                                             {"chrome", CERTSHIFT_CT_POLICY_CHROME},
                                             {"apple", CERTSHIFT_CT_POLICY_APPLE},
                                             {NULL, 0}};
    uint32_t policy = choice_option(args, "--ct-policy", POLICIES, CERTSHIFT_CT_POLICY_ONE);
    certshift_ct_logs *logs = logs_option(args);
    if (logs)
        check(certshift_verifier_builder_set_ct(builder, logs, policy), "--ct-policy");
    else if (option(args, "--ct-policy") || option(args, "--sct") || option(args, "--ocsp"))
        usage_error("--ct-policy, --sct and --ocsp need --log-key or --ct-logs");
    certshift_ct_logs_free(logs);
}

certshift_verifier *verifier_option(const struct args *args) {
    if (!option(args, "--trust") && !option(args, "--trust-system"))
        usage_error("%s needs --trust or --trust-system", args->command->name);
    certshift_verifier_builder *builder = certshift_verifier_builder_new();
    set_path_options(builder, args);
    set_paired_options(builder, args);
    set_ct_options(builder, args);
    set_mtc_options(builder, args);
    add_anchors(builder, args);
    ADD_OPTION_FILES(certshift_verifier_builder_add_intermediates, builder, args, "--untrusted");
    ADD_OPTION_FILES(certshift_verifier_builder_add_crls, builder, args, "--crl");
    certshift_verifier *verifier;
    check(certshift_verifier_builder_build(builder, &verifier), NULL);
    certshift_verifier_builder_free(builder);
    return verifier;
}

certshift_request *request_option(const struct args *args, const char *chain_path) {
    certshift_request *request = certshift_request_new();
    certshift_request_set_time(request, time_option(args));
    const char *purpose = option(args, "--purpose");
    if (purpose && *purpose >= '0' && *purpose <= '9')
        check(certshift_request_set_purpose_oid(request, purpose), "--purpose");
    else if (purpose)
        certshift_request_set_purpose(request, purpose_option(args));
    if (option(args, "--host"))
        check(certshift_request_set_host(request, option(args, "--host")), "--host");
    if (option(args, "--revocation"))
        certshift_request_set_revocation(request, revocation_option(args));
    if (chain_path)
        ADD_FILE(certshift_request_add_certs, request, chain_path);
    ADD_OPTION_FILES(certshift_request_add_ocsp_response, request, args, "--ocsp-status");
    add_sct_options(request, args);
    return request;
}
