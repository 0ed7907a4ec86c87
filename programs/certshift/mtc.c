/* The options of a verifier for Merkle Tree Certificates. */
#include "cli.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Cuts a copy of `value` at its colons. The caller frees the first field. */
static void split(const char *name, const char *value, const char *form, char **fields, size_t count) {
    char *rest = strcpy(resize(NULL, strlen(value) + 1), value);
    for (size_t i = 0; i < count; i++) {
        fields[i] = rest;
        rest = strchr(rest, ':');
        if ((rest == NULL) != (i + 1 == count))
            usage_error("%s is %s, not \"%s\"", name, form, value);
        if (rest)
            *rest++ = '\0';
    }
}

/* A leading zero is refused: it is likely a serial number in hex, as inspect shows it, without its 0x. */
static uint64_t number(const char *name, const char *text, uint64_t most) {
    bool is_hex = strncmp(text, "0x", 2) == 0;
    const char *digits = is_hex ? text + 2 : text;
    errno = 0;
    uintmax_t value = strtoumax(digits, NULL, is_hex ? 16 : 10);
    if (!*digits || digits[strspn(digits, is_hex ? "0123456789abcdefABCDEF" : "0123456789")] || errno || value > most ||
        (!is_hex && text[0] == '0' && text[1]))
        usage_error("%s: \"%s\" is not a number up to %" PRIu64 ", in decimal or after 0x", name, text, most);
    return (uint64_t)value;
}

static void add_subtree(certshift_verifier_builder *builder, const char *name, const char *value) {
    char *fields[5];
    uint8_t hash[CERTSHIFT_HASH_SIZE];
    split(name, value, "CA:LOG:START:END:HASH", fields, 5);
    check(certshift_merkle_hash_parse(fields[4], hash), name);
    uint16_t log = (uint16_t)number(name, fields[1], UINT16_MAX);
    uint64_t start = number(name, fields[2], UINT64_MAX), end = number(name, fields[3], UINT64_MAX);
    check(certshift_verifier_builder_add_mtc_subtree(builder, fields[0], log, start, end, hash), name);
    free(fields[0]);
}

static void revoke_serials(certshift_verifier_builder *builder, const char *name, const char *value) {
    char *fields[3];
    split(name, value, "CA:FIRST:LAST", fields, 3);
    uint64_t first = number(name, fields[1], UINT64_MAX), last = number(name, fields[2], UINT64_MAX);
    check(certshift_verifier_builder_revoke_mtc_serials(builder, fields[0], first, last), name);
    free(fields[0]);
}

void set_mtc_options(certshift_verifier_builder *builder, const struct args *args) {
    if (option(args, "--mtc"))
        check(certshift_verifier_builder_set_mtc(builder, option(args, "--mtc")), "--mtc");
    else if (option(args, "--witness-policy") || option(args, "--mtc-subtree") || option(args, "--mtc-revoke"))
        usage_error("--witness-policy, --mtc-subtree and --mtc-revoke need --mtc");
    if (option(args, "--witness-policy")) {
        certshift_tlog_policy *policy = witness_policy_option(args, NULL);
        check(certshift_verifier_builder_set_mtc_cosigners(builder, policy), "--witness-policy");
        certshift_tlog_policy_free(policy);
    }
    const char *value;
    for (size_t i = 0; (value = option_at(args, "--mtc-subtree", i)); i++)
        add_subtree(builder, "--mtc-subtree", value);
    for (size_t i = 0; (value = option_at(args, "--mtc-revoke", i)); i++)
        revoke_serials(builder, "--mtc-revoke", value);
}
