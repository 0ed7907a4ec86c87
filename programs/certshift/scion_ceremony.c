/* scion trc-draft, trc-review, trc-sign and trc-combine. */
#include "cli.h"

#include <stdlib.h>

#define PREDECESSOR_OPTIONS {"--predecessor", "TRC", ONCE, "The trusted TRC that this one updates."}, STRICT_OPTION
#define LAST_OPTION {NULL, NULL, ONCE, NULL}

static certshift_scion_trc *predecessor_option(const struct args *args) {
    return option(args, "--predecessor") ? read_trc(option(args, "--predecessor")) : NULL;
}

/* Writes what a step has made, if anything, and frees it and the step's inputs. */
static int conclude_step(const struct args *args, struct file *input, certshift_scion_trc *predecessor,
                         certshift_buffer *made, certshift_report *report) {
    if (made)
        write_pem(option(args, "--out"), made, NULL, PUBLIC);
    certshift_buffer_free(made);
    certshift_scion_trc_free(predecessor);
    free_file(input);
    return conclude_with(report);
}

static const struct option_spec DRAFT_OPTIONS[] = {
    PREDECESSOR_OPTIONS,
    {"--time", "TIME", ONCE, "When the TRC begins, unless the plan says. Default: now."},
    {"--out", "FILE", ONCE, "Where to write the payload."},
    LAST_OPTION,
};

/* The files may be in different forms, so they are joined as DER. */
static struct file certificates_of(const char **paths, size_t count) {
    struct file all = {NULL, NULL, 0};
    for (size_t i = 0; i < count; i++) {
        certshift_request *reader = certshift_request_new();
        ADD_FILE(certshift_request_add_certs, reader, paths[i]);
        size_t len;
        const uint8_t *der;
        for (size_t index = 0; (der = certshift_request_cert_der(reader, index, &len)); index++)
            append_bytes(&all, der, len);
        certshift_request_free(reader);
    }
    return all;
}

static int draft(const struct args *args) {
    required_option(args, "--out");
    certshift_scion_trc *predecessor = predecessor_option(args);
    struct file plan = read_file(args->operands[0]),
                certificates = certificates_of(args->operands + 1, args->operand_count - 1);
    certshift_buffer *payload;
    certshift_report *report;
    certshift_scion_trc_draft(plan.data, plan.len, certificates.data, certificates.len, predecessor, time_option(args),
                              flags_option(args), &payload, &report);
    free_file(&certificates);
    return conclude_step(args, &plan, predecessor, payload, report);
}

const struct command scion_trc_draft_command = {"scion trc-draft",
                                                "[--predecessor TRC] --out FILE [options] PLAN [CERT...]",
                                                "Write the payload of a base TRC or of an update.",
                                                DRAFT_OPTIONS,
                                                1,
                                                SIZE_MAX,
                                                draft};

static const struct option_spec REVIEW_OPTIONS[] = {PREDECESSOR_OPTIONS, LAST_OPTION};

static int review(const struct args *args) {
    certshift_scion_trc *predecessor = predecessor_option(args);
    struct file file = read_file(args->operands[0]);
    certshift_report *report;
    certshift_scion_trc_review(file.data, file.len, predecessor, flags_option(args), &report);
    return conclude_step(args, &file, predecessor, NULL, report);
}

const struct command scion_trc_review_command = {"scion trc-review",
                                                 "[--predecessor TRC] [--strict] PAYLOAD",
                                                 "Show what a payload changes, and who has to sign it.",
                                                 REVIEW_OPTIONS,
                                                 1,
                                                 1,
                                                 review};

static const struct option_spec SIGN_OPTIONS[] = {
    PREDECESSOR_OPTIONS,
    {"--key", "FILE", ONCE, "The private key of a voter, or of a root that is replaced."},
    PASSPHRASE_OPTION,
    {"--time", "TIME", ONCE, "The time that goes into the signature. Default: now."},
    {"--out", "FILE", ONCE, "Where to write the signed part."},
    LAST_OPTION,
};

static int sign(const struct args *args) {
    required_option(args, "--key");
    required_option(args, "--out");
    certshift_scion_trc *predecessor = predecessor_option(args);
    certshift_signer *key = signer_option(args, "--key");
    struct file file = read_file(args->operands[0]);
    certshift_buffer *part;
    certshift_report *report;
    certshift_scion_trc_sign(key, file.data, file.len, predecessor, time_option(args), flags_option(args), &part,
                             &report);
    certshift_signer_free(key);
    return conclude_step(args, &file, predecessor, part, report);
}

const struct command scion_trc_sign_command = {"scion trc-sign",
                                               "[--predecessor TRC] --key FILE --out FILE [options] PAYLOAD",
                                               "Check a payload, and sign it with one key.",
                                               SIGN_OPTIONS,
                                               1,
                                               1,
                                               sign};

static const struct option_spec COMBINE_OPTIONS[] = {
    PREDECESSOR_OPTIONS,
    {"--out", "FILE", ONCE, "Where to write the TRC, if it has all its signatures."},
    LAST_OPTION,
};

static int combine(const struct args *args) {
    required_option(args, "--out");
    certshift_scion_trc *predecessor = predecessor_option(args);
    struct file parts = {NULL, NULL, 0};
    for (size_t i = 0; i < args->operand_count; i++) {
        certshift_scion_trc *part = read_trc(args->operands[i]);
        size_t len;
        const uint8_t *der = certshift_scion_trc_der(part, &len);
        append_bytes(&parts, der, len);
        certshift_scion_trc_free(part);
    }
    certshift_buffer *trc;
    certshift_report *report;
    certshift_scion_trc_combine(parts.data, parts.len, predecessor, flags_option(args), &trc, &report);
    return conclude_step(args, &parts, predecessor, trc, report);
}

const struct command scion_trc_combine_command = {"scion trc-combine",
                                                  "[--predecessor TRC] --out FILE [--strict] PART...",
                                                  "Join the signed parts into a TRC, and verify it.",
                                                  COMBINE_OPTIONS,
                                                  1,
                                                  SIZE_MAX,
                                                  combine};
