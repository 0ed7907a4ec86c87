/* Finds the command that the words name, and prints help. */
#include "cli.h"

#include <stdio.h>
#include <string.h>

static const struct command *const COMMANDS[] = {
    &verify_command,
    &connect_command,
    &signature_command,
    &inspect_command,
    &ocsp_request_command,
    &data_verify_command,
    &delta_reconstruct_command,
    &delta_key_command,
    &rollover_verify_command,
    &rollover_advance_command,
    &merkle_inclusion_command,
    &merkle_consistency_command,
    &tlog_checkpoint_command,
    &tlog_proof_command,
    &tlog_sigsum_command,
    &ct_sct_command,
    &ct_sth_command,
    &ct_checkpoint_command,
    &ct_entries_command,
    &ct_logs_command,
    &scion_cert_command,
    &scion_chain_command,
    &scion_trc_command,
    &scion_message_command,
    &scion_segment_command,
    &scion_renew_request_command,
    &scion_renew_issue_command,
    &scion_renew_accept_command,
    &scion_csr_command,
    &scion_issue_command,
    &scion_trc_draft_command,
    &scion_trc_review_command,
    &scion_trc_sign_command,
    &scion_trc_combine_command,
    &scion_testbed_command,
    &keygen_command,
    &rekey_command,
    &data_sign_command,
    &hybrid_sign_command,
    &delta_issue_command,
    &delta_request_command,
    &rollover_commit_command,
    &ct_precert_command,
    &ct_final_command,
    NULL,
};

static void print_overview(FILE *out) {
    fputs("usage: certshift COMMAND [options] [operands]\n\n", out);
    for (const struct command *const *command = COMMANDS; *command; command++)
        fprintf(out, "  %-21s%s\n", (*command)->name, (*command)->summary);
    fputs("\nEvery command takes --json and --help. A file may be DER or PEM.\n"
          "A file named - is standard input, or standard output.\n"
          "Exit status: 0 accepted, 1 rejected, 2 wrong usage or a file that cannot be opened.\n",
          out);
}

static void print_help(const struct command *command) {
    printf("usage: certshift %s %s\n\n%s\n\n", command->name, command->usage, command->summary);
    for (const struct option_spec *spec = command->options; spec->name; spec++) {
        int width = printf("  %s %s", spec->name, spec->value ? spec->value : "");
        printf("%*s%s%s\n", width < 28 ? 28 - width : 2, "", spec->help, spec->occurs == REPEATS ? " May repeat." : "");
    }
    printf("  %-26s%s\n", "--json", "Print one JSON object.");
}

static bool starts_name(const struct command *command, const char *word) {
    size_t len = strcspn(command->name, " ");
    return strlen(word) == len && strncmp(word, command->name, len) == 0;
}

/* NULL unless the words are a command's whole name. `second` is NULL if there is one word. */
static const struct command *find_command(const char *first, const char *second) {
    for (const struct command *const *command = COMMANDS; *command; command++) {
        const char *space = strchr((*command)->name, ' ');
        if (starts_name(*command, first) && (space ? second && strcmp(space + 1, second) == 0 : !second))
            return *command;
    }
    return NULL;
}

/* Such as "ct". */
static bool is_group(const char *word) {
    for (const struct command *const *command = COMMANDS; *command; command++)
        if (starts_name(*command, word))
            return true;
    return false;
}

static int run_command(const struct command *command, int count, char **words, bool help) {
    struct args args = parse_args(command, count, words, &help);
    int exit_status = EXIT_ACCEPTED;
    if (help)
        print_help(command);
    else
        exit_status = command->run(&args);
    free_args(&args);
    return exit_status;
}

static int run(int count, char **words) {
    bool help = count > 0 && strcmp(words[0], "help") == 0;
    const char *name[2] = {NULL, NULL};
    for (int i = help ? 1 : 0; i < count; i++) {
        if (take_common_flag(words[i], &help) || name[1])
            continue;
        name[name[0] ? 1 : 0] = words[i];
        const struct command *command = find_command(name[0], name[1]);
        if (command)
            return run_command(command, count - i - 1, words + i + 1, help);
    }
    bool version = name[0] && !name[1] && strcmp(name[0], "--version") == 0;
    /* An unknown command gets no help: the -h may be the value of one of its options. */
    if (help && (!name[0] || version || (!name[1] && is_group(name[0])))) {
        print_overview(stdout);
        return EXIT_ACCEPTED;
    }
    if (version) {
        printf("certshift %s\n", certshift_version());
        return EXIT_ACCEPTED;
    }
    if (!name[0] && !json_output) {
        print_overview(stderr);
        return EXIT_USAGE;
    }
    usage_error("no such command: %s %s; see certshift --help", name[0] ? name[0] : "", name[1] ? name[1] : "");
}

int main(int argc, char **argv) {
    int exit_status = run(argc - 1, argv + 1);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fputs("certshift: cannot write to standard output\n", stderr);
        return EXIT_USAGE;
    }
    return exit_status;
}
