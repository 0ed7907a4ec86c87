/* data sign and data verify: detached signatures on a file, such as a firmware image. */
#include "cli.h"

#define SIGNATURE_OPTIONS                                                                          \
    {"--signature", "FILE", ONCE, "The conventional signature. To verify, it may be CMS."},                                  \
    {"--alt-signature", "FILE", ONCE, "The alternative signature."}

static const struct option_spec SIGN_OPTIONS[] = {
    KEY_OPTION, ALT_KEY_OPTION, SIGNATURE_OPTIONS, {NULL, NULL, ONCE, NULL}};

/* NULL without a signer. It frees the signer. */
static certshift_buffer *sign_with(certshift_signer *signer, certshift_stream *data) {
    certshift_buffer *signature = NULL;
    if (signer)
        check(certshift_stream_signature(data, signer, &signature), NULL);
    certshift_signer_free(signer);
    return signature;
}

static int sign(const struct args *args) {
    required_option(args, "--key");
    const char *path = required_option(args, "--signature"), *alt_path = option(args, "--alt-signature");
    if (!option(args, "--alt-key") != !alt_path)
        usage_error("--alt-key and --alt-signature go together");
    certshift_signer *signer = signer_option(args, "--key"), *alt_signer = signer_option(args, "--alt-key");
    certshift_stream *data = certshift_stream_new();
    check(certshift_stream_want_signature(data, signer), "--key");
    if (alt_signer)
        check(certshift_stream_want_signature(data, alt_signer), "--alt-key");
    feed_stream(data, args->operands[0]);
    certshift_buffer *signature = sign_with(signer, data), *alt_signature = sign_with(alt_signer, data);
    certshift_stream_free(data);
    struct output first = binary_output(path, signature), second = binary_output(alt_path, alt_signature);
    int exit_status = conclude_with_outputs(&first, alt_path ? &second : NULL);
    certshift_buffer_free(signature);
    certshift_buffer_free(alt_signature);
    return exit_status;
}

const struct command data_sign_command = {"data sign",
                                          "--key FILE --signature FILE [--alt-key FILE --alt-signature FILE] DATA",
                                          "Write the signatures of a file.",
                                          SIGN_OPTIONS,
                                          1,
                                          1,
                                          sign};

static const struct option_spec VERIFY_OPTIONS[] = {
    {"--chain", "FILE", ONCE, "The signer's certificate, then its issuers. A CMS signature may enclose them."},
    SIGNATURE_OPTIONS,
    {"--algorithm", "NAME", ONCE, "Of --signature, such as rsa-pss-sha384. Default: as is usual for the key."},
    {"--alt-algorithm", "NAME", ONCE, "The same for --alt-signature."},
    {"--purpose", "PURPOSE", ONCE, "code-signing (default), any, or an OID."},
    VERIFIER_OPTIONS,
    {NULL, NULL, ONCE, NULL},
};

static struct file optional_file(const struct args *args, const char *name) {
    return option(args, name) ? read_file(option(args, name)) : (struct file){NULL, NULL, 0};
}

static int verify(const struct args *args) {
    if (alt_option(args) != CERTSHIFT_ALT_ONLY)
        required_option(args, "--signature");
    certshift_verifier *verifier = verifier_option(args);
    certshift_request *request = request_option(args, option(args, "--chain"));
    struct file signature = optional_file(args, "--signature"), alt = optional_file(args, "--alt-signature");
    certshift_stream *data = certshift_stream_new();
    /* Without a trusted signer the data need not be read, and the verdict says why. */
    if (certshift_stream_want_verdict(data, verifier, request, option(args, "--algorithm"), signature.data,
                                      signature.len, option(args, "--alt-algorithm"), alt.data,
                                      alt.len) == CERTSHIFT_OK)
        feed_stream(data, args->operands[0]);
    certshift_report *report;
    certshift_stream_verdict(data, &report);
    certshift_stream_free(data);
    free_file(&signature);
    free_file(&alt);
    certshift_request_free(request);
    certshift_verifier_free(verifier);
    return conclude_with(report);
}

const struct command data_verify_command = {
    "data verify",
    "--trust PATH [--chain FILE] --signature FILE [--alt-signature FILE] [options] DATA",
    "Check the signatures of a file, and their signer's path.",
    VERIFY_OPTIONS,
    1,
    1,
    verify};
