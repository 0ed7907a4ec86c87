/* Finds the command that the words name, and prints help. */
#include "cli.h"

#include <stdio.h>
#include <string.h>

static const struct command *const COMMANDS[] = {
    &verify_command,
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
    &ct_sct_command,
    &ct_sth_command,
    &ct_checkpoint_command, &ct_entries_command, &ct_logs_command,
    &scion_cert_command,
    &scion_chain_command,
    &scion_trc_command,
    &scion_message_command,
    &scion_segment_command,
    &scion_renew_request_command,
    &scion_renew_issue_command,
    &scion_renew_accept_command,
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
    fputs("\nEvery command takes --json and --help. A file may be DER or PEM; - is standard input.\n"
          "Exit status: 0 accepted, 1 rejected, 2 wrong usage or a file that cannot be opened.\n",
          out);
}

static void print_help(const struct command *command) {
    printf("usage: certshift %s %s\n\n%s\n\n", command->name, command->usage, command->summary);
    for (const struct option_spec *spec = command->options; spec->name; spec++) {
        int width = printf("  %s %s", spec->name, spec->value ? spec->value : "");
        printf("%*s%s%s\n", width < 28 ? 28 - width : 2, "", spec->help,
               spec->occurs == REPEATS ? " May repeat." : "");
    }
    printf("  %-26s%s\n", "--json", "Print one JSON object.");
}

static bool is_help(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

/* How many of the words make up the command's name; 0 if they do not. */
static int match(const struct command *command, int count, char **words) {
    size_t first = strcspn(command->name, " ");
    if (count < 1 || strlen(words[0]) != first || strncmp(words[0], command->name, first) != 0)
        return 0;
    if (!command->name[first])
        return 1;
    return count > 1 && strcmp(words[1], command->name + first + 1) == 0 ? 2 : 0;
}

static int run(int count, char **words) {
    bool help = false, literal = false;
    int kept = 0;
    for (int i = 0; i < count; i++) {
        literal = literal || strcmp(words[i], "--") == 0;
        if (!literal && strcmp(words[i], "--json") == 0)
            json_output = true;
        else if (!literal && (is_help(words[i]) || (i == 0 && strcmp(words[i], "help") == 0)))
            help = true;
        else
            words[kept++] = words[i];
    }
    for (const struct command *const *command = COMMANDS; *command; command++) {
        int used = match(*command, kept, words);
        if (!used)
            continue;
        if (help) {
            print_help(*command);
            return EXIT_ACCEPTED;
        }
        struct args args = parse_args(*command, kept - used, words + used);
        int exit_status = (*command)->run(&args);
        free_args(&args);
        return exit_status;
    }
    if (kept == 1 && strcmp(words[0], "--version") == 0) {
        printf("certshift %s\n", certshift_version());
        return EXIT_ACCEPTED;
    }
    if (help || (kept == 0 && !json_output)) {
        print_overview(help ? stdout : stderr);
        return help ? EXIT_ACCEPTED : EXIT_USAGE;
    }
    usage_error("no such command: %s %s; see certshift --help", kept > 0 ? words[0] : "",
                kept > 1 ? words[1] : "");
}

int main(int argc, char **argv) {
    int exit_status = run(argc - 1, argv + 1);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fputs("certshift: cannot write to standard output\n", stderr);
        return EXIT_USAGE;
    }
    return exit_status;
}
