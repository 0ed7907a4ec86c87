/* merkle inclusion and consistency; ct sct, sth and checkpoint. */
#include "cli.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Both proofs take two numbers, two hashes, and the operands as the proof. */
static int check_proof(const struct args *args, certshift_status (*verify)(uint64_t, uint64_t, const uint8_t *,
                                                                           const uint8_t *, const uint8_t *, size_t)) {
    const struct option_spec *specs = args->command->options;
    uint64_t first = number_option(args, specs[0].name), second = number_option(args, specs[1].name);
    const char *texts[] = {required_option(args, specs[2].name), required_option(args, specs[3].name)};
    uint8_t(*hashes)[CERTSHIFT_HASH_SIZE] = resize(NULL, (2 + args->operand_count) * sizeof *hashes);
    for (size_t i = 0; i < 2 + args->operand_count; i++)
        check(certshift_merkle_hash_parse(i < 2 ? texts[i] : args->operands[i - 2], hashes[i]),
              i < 2 ? specs[2 + i].name : "the proof");
    check(verify(first, second, hashes[0], hashes[1], (uint8_t *)(hashes + 2), args->operand_count * sizeof *hashes),
          NULL);
    free(hashes);
    return conclude(CERTSHIFT_OK, NULL, "the proof holds");
}

static const struct option_spec INCLUSION_OPTIONS[] = {
    {"--index", "N", ONCE, "The leaf's index, from 0."},
    {"--size", "N", ONCE, "The tree's size."},
    {"--leaf-hash", "HASH", ONCE, "The leaf's hash, in hex or base64 like every hash."},
    {"--root", "HASH", ONCE, "The tree's root."},
    {NULL, NULL, ONCE, NULL},
};

static int inclusion(const struct args *args) {
    return check_proof(args, certshift_merkle_verify_inclusion);
}

const struct command merkle_inclusion_command = {"merkle inclusion",
                                                 "--index N --size N --leaf-hash HASH --root HASH [HASH...]",
                                                 "Check an audit path.",
                                                 INCLUSION_OPTIONS,
                                                 0,
                                                 SIZE_MAX,
                                                 inclusion};

static const struct option_spec CONSISTENCY_OPTIONS[] = {
    {"--old-size", "N", ONCE, "The older tree's size."},
    {"--new-size", "N", ONCE, "The newer tree's size."},
    {"--old-root", "HASH", ONCE, "The older tree's root, in hex or base64 like every hash."},
    {"--new-root", "HASH", ONCE, "The newer tree's root."},
    {NULL, NULL, ONCE, NULL},
};

static int consistency(const struct args *args) {
    return check_proof(args, certshift_merkle_verify_consistency);
}

const struct command merkle_consistency_command = {
    "merkle consistency",
    "--old-size N --new-size N --old-root HASH --new-root HASH [HASH...]",
    "Check a consistency proof.",
    CONSISTENCY_OPTIONS,
    0,
    SIZE_MAX,
    consistency};

certshift_ct_logs *logs_option(const struct args *args) {
    if (!option(args, "--log-key") && !option(args, "--ct-logs"))
        return NULL;
    certshift_ct_logs *logs = certshift_ct_logs_new();
    ADD_OPTION_FILES(certshift_ct_logs_add_keys, logs, args, "--log-key");
    ADD_OPTION_FILES(certshift_ct_logs_add_list, logs, args, "--ct-logs");
    return logs;
}

certshift_ct_logs *required_logs_option(const struct args *args) {
    certshift_ct_logs *logs = logs_option(args);
    if (!logs)
        usage_error("%s needs --log-key or --ct-logs", args->command->name);
    return logs;
}

void add_sct_options(certshift_request *request, const struct args *args) {
    ADD_OPTION_FILES(certshift_request_add_scts, request, args, "--sct");
    ADD_OPTION_FILES(certshift_request_add_ocsp_scts, request, args, "--ocsp");
}

static const struct option_spec SCT_OPTIONS[] = {
    CT_OPTIONS,
    {"--issuer", "CERT", ONCE, "The issuer, for embedded SCTs and precertificates. Default: the next in CERT."},
    TIME_OPTION,
    {NULL, NULL, ONCE, NULL},
};

static int sct(const struct args *args) {
    certshift_ct_logs *logs = required_logs_option(args);
    certshift_request *request = certshift_request_new();
    certshift_request_set_time(request, time_option(args));
    add_sct_options(request, args);

    if (option(args, "--issuer")) {
        certshift_cert *cert = read_leaf(args->operands[0]);
        size_t len;
        const uint8_t *der = certshift_cert_der(cert, &len);
        certshift_request_add_certs(request, der, len);
        certshift_cert_free(cert);
        ADD_OPTION_FILES(certshift_request_add_certs, request, args, "--issuer");
    } else {
        ADD_FILE(certshift_request_add_certs, request, args->operands[0]);
    }

    certshift_report *report;
    certshift_ct_verify_scts(logs, request, &report);
    certshift_request_free(request);
    certshift_ct_logs_free(logs);
    return conclude_with(report);
}

const struct command ct_sct_command = {"ct sct",
                                       "(--log-key FILE | --ct-logs FILE)... [options] CERT",
                                       "Check that a certificate or precertificate has a valid SCT.",
                                       SCT_OPTIONS,
                                       1,
                                       1,
                                       sct};

certshift_ct_log *log_option(const struct args *args) {
    struct file key = read_file(required_option(args, "--log-key"));
    certshift_ct_log *log;
    check(certshift_ct_log_new(key.data, key.len, 0, &log), key.path);
    free_file(&key);
    return log;
}

void check_age_option(const struct args *args, const certshift_ct_head *head) {
    if (option(args, "--max-age"))
        check(certshift_ct_head_check_age(head, time_option(args), number_option(args, "--max-age")), NULL);
    else if (option(args, "--time"))
        usage_error("--time counts only with --max-age");
}

/* With an origin, the operand is a checkpoint. */
static int check_head(const struct args *args, const char *origin) {
    certshift_ct_log *log = log_option(args);
    struct file file = read_file(args->operands[0]);
    certshift_ct_head *head;
    check(origin ? certshift_ct_head_verify_checkpoint(log, origin, file.data, file.len, &head)
                 : certshift_ct_head_verify(log, file.data, file.len, &head),
          file.path);
    check_age_option(args, head);
    char message[128];
    snprintf(message, sizeof message, "the log signed a tree of size %" PRIu64 " at %" PRIu64 " ms",
             certshift_ct_head_size(head), certshift_ct_head_timestamp_ms(head));
    certshift_ct_head_free(head);
    certshift_ct_log_free(log);
    free_file(&file);
    return conclude(CERTSHIFT_OK, NULL, message);
}

static const struct option_spec STH_OPTIONS[] = {HEAD_OPTIONS, {NULL, NULL, ONCE, NULL}};

static int sth(const struct args *args) {
    return check_head(args, NULL);
}

const struct command ct_sth_command = {"ct sth", "--log-key FILE STH.json", "Check a get-sth reply.", STH_OPTIONS, 1, 1,
                                       sth};

static const struct option_spec CHECKPOINT_OPTIONS[] = {
    HEAD_OPTIONS,
    ORIGIN_OPTION,
    {NULL, NULL, ONCE, NULL},
};

static int checkpoint(const struct args *args) {
    return check_head(args, required_option(args, "--origin"));
}

const struct command ct_checkpoint_command = {
    "ct checkpoint", "--log-key FILE --origin NAME FILE", "Check a Static CT checkpoint.", CHECKPOINT_OPTIONS, 1, 1,
    checkpoint};
