/* delta reconstruct, delta key, rollover verify and rollover advance. */
#include "cli.h"

static const struct option_spec RECONSTRUCT_OPTIONS[] = {OUTPUT_OPTIONS, {NULL, NULL, ONCE, NULL}};

static int reconstruct(const struct args *args) {
    struct file base = read_file(args->operands[0]);
    certshift_buffer *delta;
    check(certshift_delta_reconstruct(base.data, base.len, &delta), base.path);
    free_file(&base);
    return conclude_with_object(args, delta);
}

const struct command delta_reconstruct_command = {"delta reconstruct",
                                                  "[--der] [--out FILE] BASE",
                                                  "Write the Delta Certificate of a Base Certificate.",
                                                  RECONSTRUCT_OPTIONS,
                                                  1,
                                                  1,
                                                  reconstruct};

static const struct option_spec KEY_OPTIONS[] = {OUT_OPTION, {NULL, NULL, ONCE, NULL}};

static int delta_key(const struct args *args) {
    struct file file = read_file(args->operands[0]);
    certshift_delta_csr *csr;
    check(certshift_delta_csr_verify(file.data, file.len, &csr), file.path);
    free_file(&file);
    size_t len;
    const uint8_t *key = certshift_delta_csr_public_key(csr, &len);
    certshift_buffer *pem;
    check(certshift_pem_encode(key, len, &pem), NULL);
    int exit_status = conclude_with_forms(args, pem, NULL, 0);
    certshift_buffer_free(pem);
    certshift_delta_csr_free(csr);
    return exit_status;
}

const struct command delta_key_command = {
    "delta key", "[--out FILE] CSR", "Check a paired CSR, and write its delta's public key.", KEY_OPTIONS, 1,
    1,           delta_key};

#define CURRENT_OPTION {"--current", "ROOT", ONCE, "The root that is trusted now."}

static const struct option_spec VERIFY_OPTIONS[] = {CURRENT_OPTION, {NULL, NULL, ONCE, NULL}};

static int verify(const struct args *args) {
    certshift_cert *root = read_cert(required_option(args, "--current"));
    for (size_t i = 0; i < args->operand_count; i++) {
        struct file file = read_file(args->operands[i]);
        certshift_cert *next = NULL;
        check(certshift_rollover_verify(root, file.data, file.len, &next), file.path);
        warn_of(certshift_cert_warnings(next));
        free_file(&file);
        certshift_cert_free(root);
        root = next;
    }
    int exit_status = conclude(CERTSHIFT_OK, "the newest root", certshift_cert_subject(root));
    certshift_cert_free(root);
    return exit_status;
}

const struct command rollover_verify_command = {"rollover verify",
                                                "--current ROOT NEXT...",
                                                "Check that each root is the committed successor of the one before.",
                                                VERIFY_OPTIONS,
                                                1,
                                                SIZE_MAX,
                                                verify};

static const struct option_spec ADVANCE_OPTIONS[] = {CURRENT_OPTION, OUT_OPTION, {NULL, NULL, ONCE, NULL}};

static int advance(const struct args *args) {
    certshift_cert *current = read_cert(required_option(args, "--current")), *newest = NULL;
    struct file file = read_file(args->operands[0]);
    check(certshift_rollover_advance(current, file.data, file.len, &newest), file.path);
    warn_of(certshift_cert_warnings(newest));
    free_file(&file);
    certshift_buffer *pem;
    check(certshift_cert_pem(newest, &pem), NULL);
    int exit_status = conclude_with_forms(args, pem, NULL, 0);
    certshift_buffer_free(pem);
    certshift_cert_free(current);
    certshift_cert_free(newest);
    return exit_status;
}

const struct command rollover_advance_command = {
    "rollover advance",
    "--current ROOT [--out FILE] ROOTS",
    "Write the newest root that follows from the current one. ROOTS may be in any order.",
    ADVANCE_OPTIONS,
    1,
    1,
    advance};
