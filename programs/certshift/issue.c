/* The commands that sign, and keygen. */
#include "cli.h"

#define ISSUER_OPTION {"--issuer", "CERT", ONCE, "Write nothing unless the result verifies under this CA."}
#define LAST_OPTIONS OUTPUT_OPTIONS, {NULL, NULL, ONCE, NULL}

static int write_issued(const struct args *args, certshift_buffer *issued) {
    if (option(args, "--issuer")) {
        certshift_cert *issuer = read_cert(option(args, "--issuer"));
        size_t len;
        const uint8_t *der = certshift_buffer_data(issued, &len);
        /* Under a CA without an alternative key, ENFORCE would pass any alternative signature. */
        uint32_t mode = option(args, "--alt-key") ? CERTSHIFT_ALT_REQUIRE : CERTSHIFT_ALT_ENFORCE;
        check(certshift_signature_verify(issuer, der, len, mode, NULL), "--issuer");
        certshift_cert_free(issuer);
    }
    warn_of(certshift_buffer_warnings(issued));
    return conclude_with_object(args, issued);
}

/* Four of the calls take two signers, the template, and one more file that an option names. */
static int issue_with(const struct args *args, const char *second_key, const char *extra_option,
                      certshift_status (*issue)(const certshift_signer *, const certshift_signer *, const uint8_t *,
                                                size_t, const uint8_t *, size_t, certshift_buffer **)) {
    required_option(args, "--key");
    certshift_signer *signer = signer_option(args, "--key"), *second = signer_option(args, second_key);
    struct file template = read_file(args->operands[0]), extra = {NULL, NULL, 0};
    if (option(args, extra_option))
        extra = read_file(option(args, extra_option));
    certshift_buffer *issued;
    certshift_status status = issue(signer, second, template.data, template.len, extra.data, extra.len, &issued);
    certshift_signer_free(signer);
    certshift_signer_free(second);
    free_file(&template);
    free_file(&extra);
    check(status, NULL);
    return write_issued(args, issued);
}

static const struct option_spec HYBRID_OPTIONS[] = {
    KEY_OPTION,
    ALT_KEY_OPTION,
    {"--subject-alt-key", "FILE", ONCE, "The subject's alternative public key, or its hybrid CSR."},
    ISSUER_OPTION,
    LAST_OPTIONS,
};

static int hybrid_sign(const struct args *args) {
    required_option(args, "--alt-key");
    return issue_with(args, "--alt-key", "--subject-alt-key", certshift_issue_hybrid);
}

const struct command hybrid_sign_command = {"hybrid sign",
                                            "--key FILE --alt-key FILE [options] TEMPLATE",
                                            "Write a hybrid certificate, CRL or CSR from an ordinary one.",
                                            HYBRID_OPTIONS,
                                            1,
                                            1,
                                            hybrid_sign};

static const struct option_spec BASE_OPTIONS[] = {
    KEY_OPTION,   {"--delta", "CERT", ONCE, "The Delta Certificate, already signed."}, ALT_KEY_OPTION, ISSUER_OPTION,
    LAST_OPTIONS,
};

static int delta_issue(const struct args *args) {
    required_option(args, "--delta");
    return issue_with(args, "--alt-key", "--delta", certshift_issue_base_cert);
}

const struct command delta_issue_command = {"delta issue",
                                            "--key FILE --delta CERT [options] TEMPLATE",
                                            "Write the Base Certificate of a pair.",
                                            BASE_OPTIONS,
                                            1,
                                            1,
                                            delta_issue};

static const struct option_spec REQUEST_OPTIONS[] = {
    KEY_OPTION,
    {"--delta-key", "FILE", ONCE, "The delta's private key."},
    {"--delta", "CSR", ONCE, "The delta's subject and extensions. Default: the template's."},
    LAST_OPTIONS,
};

static int delta_request(const struct args *args) {
    required_option(args, "--delta-key");
    return issue_with(args, "--delta-key", "--delta", certshift_issue_paired_csr);
}

const struct command delta_request_command = {
    "delta request", "--key FILE --delta-key FILE [options] TEMPLATE", "Write a paired CSR.", REQUEST_OPTIONS, 1, 1,
    delta_request};

static const struct option_spec COMMIT_OPTIONS[] = {
    KEY_OPTION,
    {"--next", "FILE", ONCE, "The next root's public key."},
    ALT_KEY_OPTION,
    LAST_OPTIONS,
};

static int rollover_commit(const struct args *args) {
    required_option(args, "--next");
    return issue_with(args, "--alt-key", "--next", certshift_issue_committed_root);
}

const struct command rollover_commit_command = {"rollover commit",
                                                "--key FILE --next PUBLIC [options] TEMPLATE",
                                                "Write a root with the hash of its next key.",
                                                COMMIT_OPTIONS,
                                                1,
                                                1,
                                                rollover_commit};

static const struct option_spec REKEY_OPTIONS[] = {
    KEY_OPTION,
    ALT_KEY_OPTION,
    {"--issuer", "CERT", ONCE, "The CA that --key belongs to. Default: the result is a root for --key."},
    {"--subject-key", "FILE", ONCE,
     "A public key or a CSR; of a paired CSR, its delta's key. Default: the template's."},
    LAST_OPTIONS,
};

static int rekey(const struct args *args) {
    required_option(args, "--key");
    certshift_signer *signer = signer_option(args, "--key"), *alt = signer_option(args, "--alt-key");
    certshift_cert *issuer = option(args, "--issuer") ? read_cert(option(args, "--issuer")) : NULL;
    struct file template = read_file(args->operands[0]), key = {NULL, NULL, 0};
    if (option(args, "--subject-key"))
        key = read_file(option(args, "--subject-key"));
    certshift_buffer *issued;
    certshift_status status =
        certshift_issue_rekeyed(signer, alt, template.data, template.len, key.data, key.len, issuer, &issued);
    certshift_signer_free(signer);
    certshift_signer_free(alt);
    certshift_cert_free(issuer);
    free_file(&template);
    free_file(&key);
    check(status, NULL);
    return write_issued(args, issued);
}

const struct command rekey_command = {"rekey",
                                      "--key FILE [--issuer CERT --subject-key FILE] [options] TEMPLATE",
                                      "Write a certificate anew, with another subject key and issuer.",
                                      REKEY_OPTIONS,
                                      1,
                                      1,
                                      rekey};

static const struct option_spec PRECERT_OPTIONS[] = {KEY_OPTION, ISSUER_OPTION, LAST_OPTIONS};

static int precertificate(const struct args *args) {
    required_option(args, "--key");
    struct file template = read_file(args->operands[0]);
    certshift_signer *signer = signer_option(args, "--key");
    certshift_buffer *issued;
    certshift_status status = certshift_issue_precert(signer, template.data, template.len, &issued);
    certshift_signer_free(signer);
    free_file(&template);
    check(status, NULL);
    return write_issued(args, issued);
}

const struct command ct_precert_command = {
    "ct precert", "--key FILE [options] TEMPLATE", "Write a precertificate.", PRECERT_OPTIONS, 1, 1, precertificate};

static const struct option_spec FINAL_OPTIONS[] = {
    KEY_OPTION, LOG_OPTIONS, SCT_OPTION, TIME_OPTION, ISSUER_OPTION, LAST_OPTIONS,
};

static int final_certificate(const struct args *args) {
    required_option(args, "--key");
    certshift_ct_logs *logs = required_logs_option(args);
    certshift_request *request = certshift_request_new();
    certshift_request_set_time(request, time_option(args));
    ADD_FILE(certshift_request_add_certs, request, args->operands[0]);
    add_sct_options(request, args);
    certshift_signer *signer = signer_option(args, "--key");
    certshift_buffer *issued;
    certshift_status status = certshift_issue_final_cert(signer, logs, request, &issued);
    certshift_signer_free(signer);
    certshift_request_free(request);
    certshift_ct_logs_free(logs);
    check(status, NULL);
    return write_issued(args, issued);
}

const struct command ct_final_command = {
    "ct final",
    "--key FILE (--log-key FILE | --ct-logs FILE)... --sct FILE... [options] PRECERT",
    "Write the final certificate, with its SCTs.",
    FINAL_OPTIONS,
    1,
    1,
    final_certificate};

static const struct option_spec KEYGEN_OPTIONS[] = {
    {"--algorithm", "NAME", ONCE, "p256, p384, p521, ed25519, ml-dsa-44, ml-dsa-65 or ml-dsa-87."},
    {"--public-out", "FILE", ONCE, "Where to write the public key."},
    LAST_OPTIONS,
};

static int keygen(const struct args *args) {
    certshift_buffer *key, *private_pem, *public_pem;
    certshift_signer *signer;
    size_t private_len, public_len;
    check(certshift_private_key_generate(required_option(args, "--algorithm"), &key), "--algorithm");
    const uint8_t *private_der = certshift_buffer_data(key, &private_len);
    check(certshift_signer_parse(private_der, private_len, &signer), NULL);
    const uint8_t *public_der = certshift_signer_public_key(signer, &public_len);
    check(certshift_pem_encode(private_der, private_len, &private_pem), NULL);
    check(certshift_pem_encode(public_der, public_len, &public_pem), NULL);

    struct output private_half = object_output(args, "--out", private_pem, private_der, private_len);
    struct output public_half = object_output(args, "--public-out", public_pem, public_der, public_len);
    private_half.secrecy = SECRET;
    /* The private half first: nobody must commit to a public key that has none. */
    int exit_status = conclude_with_outputs(&private_half, option(args, "--public-out") ? &public_half : NULL);
    certshift_buffer_free(private_pem);
    certshift_buffer_free(public_pem);
    certshift_buffer_free(key);
    certshift_signer_free(signer);
    return exit_status;
}

const struct command keygen_command = {"keygen",
                                       "--algorithm NAME [--out FILE] [--public-out FILE] [--der]",
                                       "Write a new private key, with mode 0600.",
                                       KEYGEN_OPTIONS,
                                       0,
                                       0,
                                       keygen};
