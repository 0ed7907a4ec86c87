/* verify, signature and inspect. */
#include "cli.h"

static const char ALT_HELP[] = "ignore, enforce (default), require or only.";

static const struct option_spec VERIFY_OPTIONS[] = {
    {"--trust", "FILE", REPEATS, "Trust anchors."},
    {"--untrusted", "FILE", REPEATS, "Further intermediates."},
    {"--crl", "FILE", REPEATS, "CRLs."},
    TIME_OPTION,
    {"--host", "NAME", ONCE, "A DNS name or IP address that the leaf has to name."},
    {"--purpose", "PURPOSE", ONCE, "server, client or any. Default: server with --host, else any."},
    {"--revocation", "MODE", ONCE, "none, leaf or all. Default: all with --crl, else none."},
    {"--policy", "OID", REPEATS, "An acceptable certificate policy."},
    {"--explicit-policy", NULL, ONCE, "Require an acceptable policy."},
    {"--inhibit-mapping", NULL, ONCE, "Refuse policy mappings."},
    {"--inhibit-any", NULL, ONCE, "Do not let anyPolicy stand for a policy."},
    {"--alt", "MODE", ONCE, ALT_HELP},
    {"--paired", "MODE", ONCE, "Which of a pair needs a path: base (default), delta, both or either."},
    {"--trust-delta-anchors", NULL, ONCE, "Also trust the Delta Certificate inside an anchor."},
    CT_OPTIONS,
    {"--ct-policy", "POLICY", ONCE, "With logs: one (default), chrome or apple."},
    {"--allow-algorithm", "NAME", REPEATS, "Allow only the named schemes, such as p256."},
    {"--require-post-quantum", NULL, ONCE, "Demand a post-quantum signature on every link."},
    {NULL, NULL, ONCE, NULL},
};

static void set_path_options(certshift_verifier_builder *builder, const struct args *args) {
    static const struct choice MODES[] = {{"none", CERTSHIFT_REVOCATION_NONE},
                                          {"leaf", CERTSHIFT_REVOCATION_LEAF},
                                          {"all", CERTSHIFT_REVOCATION_ALL},
                                          {NULL, 0}};
    if (option(args, "--revocation"))
        certshift_verifier_builder_set_revocation(builder, choice_option(args, "--revocation", MODES, 0));

    const char *value;
    for (size_t i = 0; (value = option_at(args, "--policy", i)); i++)
        check(certshift_verifier_builder_add_policy(builder, value), "--policy");
    certshift_verifier_builder_set_policy_flags(
        builder, (option(args, "--explicit-policy") ? CERTSHIFT_POLICY_EXPLICIT : 0) |
                     (option(args, "--inhibit-mapping") ? CERTSHIFT_POLICY_INHIBIT_MAPPING : 0) |
                     (option(args, "--inhibit-any") ? CERTSHIFT_POLICY_INHIBIT_ANY : 0));

    for (size_t i = 0; (value = option_at(args, "--allow-algorithm", i)); i++)
        check(certshift_verifier_builder_allow_algorithm(builder, value), "--allow-algorithm");
    certshift_verifier_builder_set_require_post_quantum(builder,
                                                        option(args, "--require-post-quantum") != NULL);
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

static certshift_verifier *make_verifier(const struct args *args) {
    required_option(args, "--trust");
    certshift_verifier_builder *builder = certshift_verifier_builder_new();
    set_path_options(builder, args);
    set_paired_options(builder, args);
    set_ct_options(builder, args);
    ADD_OPTION_FILES(certshift_verifier_builder_add_anchors, builder, args, "--trust");
    ADD_OPTION_FILES(certshift_verifier_builder_add_intermediates, builder, args, "--untrusted");
    ADD_OPTION_FILES(certshift_verifier_builder_add_crls, builder, args, "--crl");
    certshift_verifier *verifier;
    check(certshift_verifier_builder_build(builder, &verifier), NULL);
    certshift_verifier_builder_free(builder);
    return verifier;
}

static int verify(const struct args *args) {
    certshift_request *request = certshift_request_new();
    certshift_request_set_time(request, time_option(args));
    certshift_request_set_purpose(request, purpose_option(args));
    if (option(args, "--host"))
        check(certshift_request_set_host(request, option(args, "--host")), "--host");
    certshift_verifier *verifier = make_verifier(args);
    ADD_FILE(certshift_request_add_certs, request, args->operands[0]);
    add_sct_options(request, args);

    certshift_report *report;
    certshift_verify(verifier, request, &report);
    certshift_request_free(request);
    certshift_verifier_free(verifier);
    return conclude_with(report);
}

const struct command verify_command = {
    "verify", "--trust FILE... [options] CHAIN",
    "Check a whole path. The leaf comes first in CHAIN.", VERIFY_OPTIONS, 1, 1, verify};

static const struct option_spec SIGNATURE_OPTIONS[] = {
    {"--issuer", "CERT", ONCE, "Whose keys to use. Default: the object's own."},
    {"--alt", "MODE", ONCE, ALT_HELP},
    {NULL, NULL, ONCE, NULL},
};

static int signature(const struct args *args) {
    uint32_t mode = alt_option(args);
    struct file file = read_file(args->operands[0]);
    certshift_report *report;
    if (option(args, "--issuer")) {
        certshift_cert *issuer = read_cert(option(args, "--issuer"));
        certshift_signature_verify(issuer, file.data, file.len, mode, &report);
        certshift_cert_free(issuer);
    } else {
        certshift_signature_verify_self(file.data, file.len, mode, &report);
    }
    free_file(&file);
    return conclude_with(report);
}

const struct command signature_command = {
    "signature", "[--issuer CERT] [--alt MODE] FILE",
    "Check the signatures on one certificate, CRL or CSR, and nothing else.", SIGNATURE_OPTIONS, 1, 1,
    signature};

static int inspect(const struct args *args) {
    struct file file = read_file(args->operands[0]);
    certshift_report *report;
    certshift_inspect(file.data, file.len, &report);
    free_file(&file);
    return conclude_with(report);
}

static const struct option_spec NO_OPTIONS[] = {{NULL, NULL, ONCE, NULL}};

const struct command inspect_command = {
    "inspect", "FILE", "Print what a file holds, without judging it.", NO_OPTIONS, 1, 1, inspect};
