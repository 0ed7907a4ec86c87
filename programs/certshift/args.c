/* Options and operands, in any order. */
#include "cli.h"

#include <stdio.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

bool take_common_flag(const char *word, bool *help) {
    bool is_json = strcmp(word, "--json") == 0, is_help = strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
    json_output = json_output || is_json;
    *help = *help || is_help;
    return is_json || is_help;
}

/* NULL if the command has no such option. */
static const struct option_spec *find_spec(const struct command *command, const char *word) {
    size_t len = strcspn(word, "=");
    for (const struct option_spec *spec = command->options; spec->name; spec++)
        if (strlen(spec->name) == len && strncmp(spec->name, word, len) == 0)
            return spec;
    return NULL;
}

/* `next` is the following word, if the option has taken it as its value. */
static void add_option(struct args *args, const char *word, const char *next) {
    const struct option_spec *spec = find_spec(args->command, word);
    const char *equals = strchr(word, '='), *name = args->command->name;
    if (!spec)
        usage_error("%s has no option %s; see certshift %s --help", name, word, name);
    if (equals && !spec->value)
        usage_error("%s takes no value", spec->name);
    if (!equals && spec->value && !next)
        usage_error("%s needs a value", spec->name);
    if (spec->occurs == ONCE && option(args, spec->name))
        usage_error("%s is given twice", spec->name);
    args->options[args->option_count++] = (struct given_option){spec->name, equals ? equals + 1 : next ? next : ""};
}

struct args parse_args(const struct command *command, int count, char **words, bool *help) {
    struct args args = {command, NULL, 0, NULL, 0};
    args.options = resize(NULL, ((size_t)count + 1) * sizeof *args.options);
    args.operands = resize(NULL, ((size_t)count + 1) * sizeof *args.operands);
    size_t unchecked = 0;
    bool literal = false;
    for (int i = 0; i < count; i++) {
        const char *word = words[i];
        if (!literal && take_common_flag(word, help))
            continue;
        if (literal || strncmp(word, "--", 2) != 0) {
            args.operands[args.operand_count++] = word;
        } else if (!word[2]) {
            literal = true;
        } else {
            /* A value is never read as an option: it may come from a peer. */
            const struct option_spec *spec = find_spec(command, word);
            bool takes_next = spec && spec->value && !strchr(word, '=') && i + 1 < count;
            args.options[unchecked++] = (struct given_option){word, takes_next ? words[++i] : NULL};
        }
    }
    /* Only now is it known whether an error has to be JSON. One outranks help, since the -h may be
     * the value of an option that we do not know. */
    for (size_t i = 0; i < unchecked; i++)
        add_option(&args, args.options[i].name, args.options[i].value);
    if (!*help && (args.operand_count < command->fewest_operands || args.operand_count > command->most_operands))
        usage_error("usage: certshift %s %s", command->name, command->usage);
    return args;
}

void free_args(struct args *args) {
    free(args->options);
    free(args->operands);
}

const char *option_at(const struct args *args, const char *name, size_t index) {
    for (size_t i = 0; i < args->option_count; i++)
        if (strcmp(args->options[i].name, name) == 0 && index-- == 0)
            return args->options[i].value;
    return NULL;
}

const char *option(const struct args *args, const char *name) {
    return option_at(args, name, 0);
}

const char *required_option(const struct args *args, const char *name) {
    const char *value = option(args, name);
    if (!value)
        usage_error("%s needs %s", args->command->name, name);
    return value;
}

uint32_t choice_option(const struct args *args, const char *name, const struct choice *choices, uint32_t absent) {
    const char *word = option(args, name);
    if (!word)
        return absent;
    char known[128] = "";
    for (const struct choice *choice = choices; choice->word; choice++) {
        if (strcmp(choice->word, word) == 0)
            return choice->value;
        size_t used = strlen(known);
        snprintf(known + used, sizeof known - used, "%s%s", used ? ", " : "", choice->word);
    }
    usage_error("%s is one of %s, not \"%s\"", name, known, word);
}

uint32_t alt_option(const struct args *args) {
    static const struct choice MODES[] = {{"ignore", CERTSHIFT_ALT_IGNORE},
                                          {"enforce", CERTSHIFT_ALT_ENFORCE},
                                          {"require", CERTSHIFT_ALT_REQUIRE},
                                          {"only", CERTSHIFT_ALT_ONLY},
                                          {NULL, 0}};
    return choice_option(args, "--alt", MODES, CERTSHIFT_ALT_ENFORCE);
}

uint32_t purpose_option(const struct args *args) {
    static const struct choice PURPOSES[] = {{"server", CERTSHIFT_PURPOSE_SERVER},
                                             {"client", CERTSHIFT_PURPOSE_CLIENT},
                                             {"code-signing", CERTSHIFT_PURPOSE_CODE_SIGNING},
                                             {"any", CERTSHIFT_PURPOSE_ANY},
                                             {NULL, 0}};
    uint32_t implied = option(args, "--host") ? CERTSHIFT_PURPOSE_SERVER : CERTSHIFT_PURPOSE_ANY;
    return choice_option(args, "--purpose", PURPOSES, implied);
}

int64_t time_option(const struct args *args) {
    const char *text = option(args, "--time");
    int64_t time = CERTSHIFT_TIME_NOW;
    if (text && certshift_time_parse(text, &time) != CERTSHIFT_OK)
        usage_error("--time: %s", certshift_last_error());
    return time;
}

uint64_t number_option(const struct args *args, const char *name) {
    const char *text = required_option(args, name);
    errno = 0;
    uintmax_t number = strtoumax(text, NULL, 10);
    if (!*text || text[strspn(text, "0123456789")] || errno || number != (uint64_t)number)
        usage_error("%s is an unsigned 64-bit decimal number, not \"%s\"", name, text);
    return (uint64_t)number;
}
