/* What the parts of the certshift command share. It uses the library's public header alone. */
#ifndef CERTSHIFT_CLI_H
#define CERTSHIFT_CLI_H

#include <certshift.h>
#include <stdio.h>

#ifdef _WIN32
#include "windows/posix.h"
#else
#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#endif

#if defined(__MINGW32__)
#define PRINTF_LIKE(text, first) __attribute__((format(__MINGW_PRINTF_FORMAT, text, first)))
#define NO_RETURN __attribute__((noreturn))
#elif defined(__GNUC__)
#define PRINTF_LIKE(text, first) __attribute__((format(printf, text, first)))
#define NO_RETURN __attribute__((noreturn))
#elif defined(_MSC_VER)
#define PRINTF_LIKE(text, first)
#define NO_RETURN __declspec(noreturn)
#else
#define PRINTF_LIKE(text, first)
#define NO_RETURN
#endif

enum { EXIT_ACCEPTED = 0, EXIT_REJECTED = 1, EXIT_USAGE = 2 };

/* ---- Commands ---- */

struct option_spec {
    const char *name;
    const char *value; /* The value's name in the help; NULL for a flag. */
    enum { ONCE, REPEATS } occurs;
    const char *help;
};

struct args;
struct file;

struct command {
    const char *name; /* One word, or two. */
    const char *usage;
    const char *summary;
    const struct option_spec *options; /* Ends with an entry that has no name. */
    size_t fewest_operands, most_operands;
    int (*run)(const struct args *args);
};

extern const struct command verify_command, connect_command, signature_command, inspect_command;
extern const struct command delta_reconstruct_command, rollover_verify_command, rollover_advance_command;
extern const struct command merkle_inclusion_command, merkle_consistency_command;
extern const struct command ct_sct_command, ct_sth_command, ct_checkpoint_command, ct_entries_command, ct_logs_command;
extern const struct command scion_cert_command, scion_chain_command, scion_trc_command, scion_message_command;
extern const struct command scion_segment_command, scion_renew_request_command, scion_renew_issue_command;
extern const struct command scion_renew_accept_command, scion_csr_command, scion_issue_command, scion_testbed_command;
extern const struct command scion_trc_draft_command, scion_trc_review_command, scion_trc_sign_command,
    scion_trc_combine_command;
extern const struct command tlog_checkpoint_command, tlog_proof_command, tlog_sigsum_command;
extern const struct command ocsp_request_command, data_sign_command, data_verify_command, rekey_command,
    delta_key_command;
extern const struct command keygen_command, hybrid_sign_command, delta_issue_command, delta_request_command;
extern const struct command rollover_commit_command, ct_precert_command, ct_final_command;

/* ---- args.c ---- */

struct given_option {
    const char *name, *value;
};

struct args {
    const struct command *command;
    struct given_option *options;
    size_t option_count;
    const char **operands;
    size_t operand_count;
};

struct choice {
    const char *word;
    uint32_t value;
};

/* Whether the word is a flag of every command. If so, it sets json_output or `help`. */
bool take_common_flag(const char *word, bool *help);
/* Splits the words into options and operands, or exits. The caller calls free_args. */
struct args parse_args(const struct command *command, int count, char **words, bool *help);
void free_args(struct args *args);

/* The value of the option's occurrence number `index`; NULL if there is none. */
const char *option_at(const struct args *args, const char *name, size_t index);
const char *option(const struct args *args, const char *name);
const char *required_option(const struct args *args, const char *name);
uint64_t number_option(const struct args *args, const char *name);
/* The value that the option's word stands for; `absent` if the option was not given. */
uint32_t choice_option(const struct args *args, const char *name, const struct choice *choices, uint32_t absent);
uint32_t alt_option(const struct args *args);
uint32_t purpose_option(const struct args *args);
#define TIME_OPTION {"--time", "TIME", ONCE, "Such as 2025-03-01T12:00:00Z, or a date. Default: now."}
int64_t time_option(const struct args *args);

/* ---- verifier.c ---- */

#define ALT_OPTION {"--alt", "MODE", ONCE, "ignore, enforce (default), require or only."}
#define VERIFIER_OPTIONS \
    {"--trust", "PATH", REPEATS, "Trust anchors: one file, or one directory."}, \
    {"--trust-system", NULL, ONCE, "Trust the system's roots, or SSL_CERT_FILE and SSL_CERT_DIR."}, \
    {"--untrusted", "FILE", REPEATS, "Further intermediates."}, \
    {"--crl", "FILE", REPEATS, "CRLs."}, \
    {"--ocsp-status", "FILE", REPEATS, "An OCSP response, for the status that it gives."}, \
    TIME_OPTION, \
    {"--revocation", "MODE", ONCE, "none, leaf or all. Default: all with --crl, else leaf with --ocsp-status."}, \
    {"--ocsp-max-age", "SECONDS", ONCE, "How old an OCSP response may be. It then needs no nextUpdate."}, \
    {"--allow-critical", "OID", REPEATS, "A critical extension that you act on yourself."}, \
    {"--policy", "OID", REPEATS, "An acceptable certificate policy."}, \
    {"--explicit-policy", NULL, ONCE, "Require an acceptable policy."}, \
    {"--inhibit-mapping", NULL, ONCE, "Refuse policy mappings."}, \
    {"--inhibit-any", NULL, ONCE, "Do not let anyPolicy stand for a policy."}, \
    ALT_OPTION, \
    {"--paired", "MODE", ONCE, "Which of a pair needs a path: base (default), delta, both or either."}, \
    {"--trust-delta-anchors", NULL, ONCE, "Also trust the Delta Certificate inside an anchor."}, \
    {"--allow-algorithm", "NAME", REPEATS, "Allow only the named schemes, such as p256."}, \
    {"--require-post-quantum", NULL, ONCE, "Demand a post-quantum signature on every link."}, \
    {"--mtc", "FORMAT", ONCE, "Accept Merkle Tree Certificates: plants-07."}, \
    {"--witness-policy", "FILE", ONCE, "With --mtc: the cosigners, and their quorum."}, \
    {"--mtc-subtree", "SUBTREE", REPEATS, "With --mtc: trust CA:LOG:START:END:HASH."}, \
    {"--mtc-revoke", "RANGE", REPEATS, "With --mtc: revoke the serial numbers CA:FIRST:LAST."}

/* These two read VERIFIER_OPTIONS, and the options for a host, a purpose and CT; or exit.
 * `chain_path` may be NULL. */
certshift_verifier *verifier_option(const struct args *args);
certshift_request *request_option(const struct args *args, const char *chain_path);

/* ---- mtc.c, tlog.c ---- */

void set_mtc_options(certshift_verifier_builder *builder, const struct args *args);
/* Reads --witness-policy, or exits. `origin` may be NULL. */
certshift_tlog_policy *witness_policy_option(const struct args *args, const char *origin);

/* ---- ct.c ---- */

#define LOG_OPTIONS                                                                                \
    {"--log-key", "FILE", REPEATS, "A CT log's public key."},                                      \
    {"--ct-logs", "FILE", REPEATS, "A v3 log list."}
#define SCT_OPTION {"--sct", "FILE", REPEATS, "An SCT, an SCT list, or an add-chain reply."}
#define CT_OPTIONS LOG_OPTIONS, SCT_OPTION, {"--ocsp", "FILE", REPEATS, "An OCSP response, for its SCTs only."}
#define CT_POLICY_OPTION {"--ct-policy", "POLICY", ONCE, "With logs: one (default), chrome or apple."}

#define HEAD_OPTIONS                                                                               \
    {"--log-key", "FILE", ONCE, "The log's public key."},                                          \
    {"--max-age", "SECONDS", ONCE, "Reject a tree head that is older."}, TIME_OPTION
#define ORIGIN_OPTION {"--origin", "NAME", ONCE, "The log's submission URL, without its scheme and final slash."}

/* These two read HEAD_OPTIONS, or exit. */
certshift_ct_log *log_option(const struct args *args);
void check_age_option(const struct args *args, const certshift_ct_head *head);
/* The logs that LOG_OPTIONS name; NULL if they name none. */
certshift_ct_logs *logs_option(const struct args *args);
certshift_ct_logs *required_logs_option(const struct args *args);
void add_sct_options(certshift_request *request, const struct args *args);

/* ---- scion_store.c ---- */

#define STRICT_OPTION {"--strict", NULL, ONCE, "Reject on warnings, and by the rules of 2020."}
#define TRC_OPTION {"--trc", "PATH", REPEATS, "A TRC, trusted as it is; or a directory of them, or one with certs."}
#define CHAIN_OPTION {"--chain", "PATH", REPEATS, "A chain; or a directory of them, or one with crypto/as."}
#define TRUST_OPTIONS                                                                              \
    TRC_OPTION, {"--root", "FILE", REPEATS, "Trusted CP root certificates, in place of TRCs."},    \
    TIME_OPTION, STRICT_OPTION

uint32_t flags_option(const struct args *args);
certshift_scion_trc *read_trc(const char *path);
certshift_scion_store *new_store(const struct args *args);
/* A store with what TRUST_OPTIONS name, or exits. */
certshift_scion_store *store_option(const struct args *args);
struct paths chain_paths(const struct args *args);
/* Adds each --chain, and warns of those that are unusable. */
void add_chain_options(const certshift_scion_store *store, const struct args *args);
/* Whether --isd-as was given. */
bool isd_as_option(const struct args *args, uint64_t *isd_as);

/* ---- scion_issue.c ---- */

#define SCION_TYPE_OPTION {"--type", "TYPE", ONCE, "cp-root, cp-ca, cp-as, regular-voting or sensitive-voting."}
extern const struct choice SCION_TYPES[];

/* The DER of a CSR, or exits. If `subject` is NULL, it is made of the ISD-AS and the type. */
certshift_buffer *scion_csr(const certshift_signer *key, const char *subject, uint64_t isd_as, uint32_t type);
/* --days or --hours, in seconds; 0 if neither was given. */
uint32_t lifetime_option(const struct args *args);

/* ---- paths.c ---- */

struct paths {
    char **names;
    size_t count;
};

bool is_directory(const char *path);
/* The files that an option's occurrences name. A directory stands for its files with that suffix, and
 * those of its subdirectory, in the order of their names; it has to have one. The caller calls free_paths. */
struct paths option_paths(const struct args *args, const char *name, const char *suffix, const char *subdirectory);
void free_paths(struct paths *paths);

/* ---- signers.c ---- */

#define PASSPHRASE_OPTION {"--passphrase-file", "FILE", ONCE, "Its first line opens each private key that is encrypted."}
#define KEY_OPTION {"--key", "FILE", ONCE, "The private key that signs."}, PASSPHRASE_OPTION, \
    {"--key-algorithm", "NAME", ONCE, "How it signs, such as rsa-pss-sha384. Default: as is usual for the key."}
#define ALT_KEY_OPTION {"--alt-key", "FILE", ONCE, "The private key for the alternative signature."}

/* The private key of a file, opened as PASSPHRASE_OPTION says, or exits. `algorithm` may be NULL. */
certshift_signer *signer_of(const struct args *args, struct file file, const char *algorithm);
/* The private key that an option names, or exits; NULL if the option was not given. */
certshift_signer *signer_option(const struct args *args, const char *name);

/* ---- files.c ---- */

struct file {
    const char *path;
    uint8_t *data;
    size_t len;
};

/* Reads a file, or standard input for "-", or exits. The caller calls free_file. */
struct file read_file(const char *path);
/* The same for a file that is no input of the command. */
struct file peek_at_file(const char *path);
void free_file(struct file *file);
/* Growing may leave a copy of the earlier bytes behind, so only the last may be secret. */
void append_bytes(struct file *file, const uint8_t *data, size_t len);
/* The steps before and after reading. The second exits after an error, and protects an input. */
FILE *open_input(const char *path, struct file *file);
void close_input(FILE *in, struct file file, bool is_input);
/* Gives a stream all of a file, of any size, or exits. It is in pieces.c. */
void feed_stream(certshift_stream *stream, const char *path);
/* The first certificate of a file, or exits. */
certshift_cert *read_cert(const char *path);
/* The first certificate of what may be a chain, so with no warning about the others. */
certshift_cert *read_leaf(const char *path);

bool is_same_file(const struct stat *a, const struct stat *b);
/* No output may replace what read_file has read, unless allow_update has named it since. */
bool is_protected_input(const struct stat *file);
/* The path may be NULL. */
void allow_update(const char *path);

/* Calls `add(handle, data, len)` on a file's bytes, and exits if that fails. */
#define ADD_FILE(add, handle, file_path)                                                           \
    do {                                                                                           \
        struct file file_ = read_file(file_path);                                                  \
        check(add(handle, file_.data, file_.len), file_.path);                                     \
        free_file(&file_);                                                                         \
    } while (0)

/* ADD_FILE for each occurrence of an option. */
#define ADD_OPTION_FILES(add, handle, args, name)                                                  \
    for (size_t index_ = 0; option_at(args, name, index_); index_++)                               \
    ADD_FILE(add, handle, option_at(args, name, index_))

/* ---- destination.c and write.c ---- */

/* A SECRET file has mode 0600 and replaces nothing. */
enum secrecy { PUBLIC, SECRET };

struct output {
    const char *path; /* NULL or "-" for standard output. */
    const uint8_t *data;
    size_t len;
    const char *pem; /* What --json shows on standard output; NULL if there is no such form. */
    enum secrecy secrecy;
};

struct destination {
    const char *name; /* For messages. */
    char *file;       /* The regular file to make or replace, past any links; NULL for a stream. */
    bool exists, is_stdout;
    struct stat found; /* Its directory's, if it does not exist. */
};

/* Exits if an output would replace a private key, an input or another output. The caller frees each `file`. */
void find_destinations(const struct output *outputs, size_t count, struct destination *places);
/* Writes both, or exits with every file as it was. `second` may be NULL. */
void write_outputs(const struct output *first, const struct output *second);

/* ---- results.c ---- */

#define OUT_OPTION {"--out", "FILE", ONCE, "Where to write. Default: standard output."}
#define OUTPUT_OPTIONS OUT_OPTION, {"--der", NULL, ONCE, "Write DER, not PEM."}

/* These two borrow the bytes. The second goes where the option `name` says, in the form that --der says. */
struct output binary_output(const char *path, const certshift_buffer *buffer);
struct output object_output(const struct args *args, const char *name, const certshift_buffer *pem, const uint8_t *der,
                            size_t der_len);
/* Writes a buffer that is no secret, and frees it. */
void write_buffer(const char *path, certshift_buffer *buffer);
/* Writes DER as PEM, followed by the certificate `issuer` unless that is NULL. */
void write_pem(const char *path, const certshift_buffer *der, const certshift_cert *issuer, enum secrecy secrecy);
/* write_outputs, and gives the exit status. */
int conclude_with_outputs(const struct output *first, const struct output *second);
/* Writes what was made from the operand as OUTPUT_OPTIONS say, and gives the exit status. */
int conclude_with_forms(const struct args *args, const certshift_buffer *pem, const uint8_t *der, size_t der_len);
/* The same from DER alone, and frees the buffer. */
int conclude_with_object(const struct args *args, certshift_buffer *object);

/* ---- output.c ---- */

extern bool json_output;
/* Standard output has carried a result, so a verdict goes to standard error. */
extern bool stdout_is_taken;

/* Text that is gathered in memory. The caller frees what close_text gives. */
struct text {
    FILE *stream;
    char *data;
    size_t len;
};
void open_text(struct text *text);
char *close_text(struct text *text);

/* Warns on standard error at once or, with --json, among the warnings of the verdict. */
void warn(const char *rule, const char *subject, const char *message);
/* The same for each warning of a report, which may be NULL. */
void warn_of(const certshift_report *report);
/* Where to write members, such as "a":1,"b":2, for the JSON of the coming verdict. For one call only. */
FILE *further_members(void);
/* Prints a verdict that has no report, and gives its exit status. `subject` may be NULL. */
int conclude(certshift_status status, const char *subject, const char *message);
/* Prints a success. With --json it also has `members`, which are JSON such as "a":1,"b":2. */
int conclude_with_members(const char *members, const char *message);
/* Prints a success as JSON that holds the object. */
void conclude_with_pem(const char *pem);
/* Prints and frees a report, and gives its exit status. */
int conclude_with(certshift_report *report);
/* Exits with the report if it is a rejection. Otherwise passes on its warnings, and frees it. */
void check_report(certshift_report *report);
/* Exits with the library's last error unless the status is OK. */
void check(certshift_status status, const char *subject);
NO_RETURN void usage_error(const char *format, ...) PRINTF_LIKE(1, 2);
/* realloc, or exits. */
void *resize(void *memory, size_t size);

#endif
