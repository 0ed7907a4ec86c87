/* tlog checkpoint, proof and sigsum: witnessed Merkle proofs. */
#include "cli.h"

#define POLICY_OPTIONS \
    {"--witness-policy", "FILE", ONCE, "The trusted logs and witnesses, and the quorum."}, \
    {"--max-age", "SECONDS", ONCE, "Count no cosignature that is older."}, TIME_OPTION
#define LOG_ORIGIN_OPTION {"--origin", "NAME", ONCE, "The first line of the logs' checkpoints, if it is not their key's name."}
#define PROOF_OPTION {"--proof", "FILE", ONCE, "The proof."}

certshift_tlog_policy *witness_policy_option(const struct args *args, const char *origin) {
    struct file file = read_file(required_option(args, "--witness-policy"));
    certshift_tlog_policy *policy;
    check(certshift_tlog_policy_parse(file.data, file.len, origin, &policy), file.path);
    free_file(&file);
    return policy;
}

static certshift_tlog_policy *policy_option(const struct args *args, const char *origin) {
    if (option(args, "--time") && !option(args, "--max-age"))
        usage_error("--time needs --max-age, as a proof does not expire by itself");
    certshift_tlog_policy *policy = witness_policy_option(args, origin);
    if (option(args, "--max-age")) {
        uint64_t seconds = number_option(args, "--max-age");
        certshift_tlog_policy_set_max_age(policy, seconds < UINT32_MAX ? (uint32_t)seconds : UINT32_MAX);
    }
    return policy;
}

static const struct option_spec CHECKPOINT_OPTIONS[] = {POLICY_OPTIONS, LOG_ORIGIN_OPTION, {NULL, NULL, ONCE, NULL}};

static int checkpoint(const struct args *args) {
    certshift_tlog_policy *policy = policy_option(args, option(args, "--origin"));
    struct file file = read_file(args->operands[0]);
    certshift_report *report;
    certshift_tlog_verify_checkpoint(policy, file.data, file.len, time_option(args), &report);
    free_file(&file);
    certshift_tlog_policy_free(policy);
    return conclude_with(report);
}

const struct command tlog_checkpoint_command = {
    "tlog checkpoint",
    "--witness-policy FILE [options] CHECKPOINT",
    "Check that a log has signed a checkpoint, and a quorum of witnesses too.",
    CHECKPOINT_OPTIONS,
    1,
    1,
    checkpoint};

static const struct option_spec PROOF_OPTIONS[] = {
    POLICY_OPTIONS, LOG_ORIGIN_OPTION, PROOF_OPTION, {NULL, NULL, ONCE, NULL}};

static int proof(const struct args *args) {
    const char *path = required_option(args, "--proof");
    certshift_tlog_policy *policy = policy_option(args, option(args, "--origin"));
    struct file file = read_file(path), entry = read_file(args->operands[0]);
    certshift_report *report;
    certshift_tlog_verify_proof(policy, file.data, file.len, entry.data, entry.len, time_option(args), &report);
    free_file(&file);
    free_file(&entry);
    certshift_tlog_policy_free(policy);
    return conclude_with(report);
}

const struct command tlog_proof_command = {"tlog proof",
                                           "--witness-policy FILE --proof FILE [options] ENTRY",
                                           "Check that an entry is in a witnessed log.",
                                           PROOF_OPTIONS,
                                           1,
                                           1,
                                           proof};

static const struct option_spec SIGSUM_OPTIONS[] = {
    POLICY_OPTIONS,
    {"--submitter-key", "FILE", REPEATS, "Keys that may have signed: hex, OpenSSH's form, or PEM."},
    PROOF_OPTION,
    {NULL, NULL, ONCE, NULL},
};

static int sigsum(const struct args *args) {
    required_option(args, "--submitter-key");
    const char *path = required_option(args, "--proof");
    certshift_tlog_policy *policy = policy_option(args, NULL);
    ADD_OPTION_FILES(certshift_tlog_policy_add_submitters, policy, args, "--submitter-key");
    struct file file = read_file(path);
    uint8_t digest[CERTSHIFT_HASH_SIZE];
    certshift_stream *artifact = certshift_stream_new();
    certshift_stream_want_sha256(artifact);
    feed_stream(artifact, args->operands[0]);
    check(certshift_stream_sha256(artifact, digest), NULL);
    certshift_stream_free(artifact);
    certshift_report *report;
    certshift_tlog_verify_sigsum_of_digest(policy, file.data, file.len, digest, time_option(args), &report);
    free_file(&file);
    certshift_tlog_policy_free(policy);
    return conclude_with(report);
}

const struct command tlog_sigsum_command = {
    "tlog sigsum",
    "--witness-policy FILE --submitter-key FILE --proof FILE [options] ARTIFACT",
    "Check that a submitter has signed a file, in a witnessed Sigsum log.",
    SIGSUM_OPTIONS,
    1,
    1,
    sigsum};
