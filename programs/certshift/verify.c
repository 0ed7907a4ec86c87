/* verify, signature, inspect and ocsp request. */
#include "cli.h"

static const struct option_spec VERIFY_OPTIONS[] = {
    VERIFIER_OPTIONS,
    {"--host", "NAME", ONCE, "A DNS name or IP address that the leaf has to name."},
    {"--purpose", "PURPOSE", ONCE,
     "server, client, code-signing, any, or an OID. Default: server with --host, else any."},
    CT_OPTIONS,
    CT_POLICY_OPTION,
    {NULL, NULL, ONCE, NULL},
};

static int verify(const struct args *args) {
    certshift_verifier *verifier = verifier_option(args);
    certshift_request *request = request_option(args, args->operands[0]);
    certshift_report *report;
    certshift_verify(verifier, request, &report);
    certshift_request_free(request);
    certshift_verifier_free(verifier);
    return conclude_with(report);
}

const struct command verify_command = {"verify",
                                       "(--trust PATH | --trust-system)... [options] CHAIN",
                                       "Check a whole path. The leaf comes first in CHAIN.",
                                       VERIFY_OPTIONS,
                                       1,
                                       1,
                                       verify};

static const struct option_spec SIGNATURE_OPTIONS[] = {
    {"--issuer", "CERT", ONCE, "Whose keys to use. Default: the object's own."},
    ALT_OPTION,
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

const struct command signature_command = {"signature",
                                          "[--issuer CERT] [--alt MODE] FILE",
                                          "Check the signatures on one certificate, CRL or CSR, and nothing else.",
                                          SIGNATURE_OPTIONS,
                                          1,
                                          1,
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

static const struct option_spec OCSP_OPTIONS[] = {
    {"--issuer", "CERT", ONCE, "The certificate's issuer, or a chain or bundle that has it."},
    {"--out", "FILE", ONCE, "Where to write the request."},
    {NULL, NULL, ONCE, NULL},
};

static int ocsp_request(const struct args *args) {
    const char *path = required_option(args, "--out");
    struct file issuers = read_file(required_option(args, "--issuer"));
    certshift_cert *cert = read_leaf(args->operands[0]), *issuer;
    check(certshift_cert_find_issuer(cert, issuers.data, issuers.len, &issuer), issuers.path);
    free_file(&issuers);
    certshift_buffer *request;
    check(certshift_ocsp_request(cert, issuer, &request), NULL);
    write_buffer(path, request);
    const char *responder = certshift_cert_address(cert, CERTSHIFT_ADDRESS_OCSP, 0);
    int exit_status =
        conclude(CERTSHIFT_OK, "written for the responder", responder ? responder : "the certificate names none");
    certshift_cert_free(cert);
    certshift_cert_free(issuer);
    return exit_status;
}

const struct command ocsp_request_command = {"ocsp request",
                                             "--issuer CERT --out FILE CERT",
                                             "Write an OCSP request, and say where to send it.",
                                             OCSP_OPTIONS,
                                             1,
                                             1,
                                             ocsp_request};
