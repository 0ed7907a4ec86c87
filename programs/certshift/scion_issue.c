/* scion csr and scion issue. */
#include "cli.h"

#include <stdlib.h>
#include <string.h>

const struct choice SCION_TYPES[] = {{"cp-root", CERTSHIFT_SCION_TYPE_ROOT},
                                     {"cp-ca", CERTSHIFT_SCION_TYPE_CA},
                                     {"cp-as", CERTSHIFT_SCION_TYPE_AS},
                                     {"regular-voting", CERTSHIFT_SCION_TYPE_REGULAR_VOTING},
                                     {"sensitive-voting", CERTSHIFT_SCION_TYPE_SENSITIVE_VOTING},
                                     {NULL, 0}};

#define SUBJECT_OPTIONS \
    {"--isd-as", "ISD-AS", ONCE, "The AS that the key belongs to."}, \
    {"--subject", "NAME", ONCE, "Such as \"C=CH, O=Example, CN=Root\". Default: a CN of the ISD-AS and the type."}

certshift_buffer *scion_csr(const certshift_signer *key, const char *subject, uint64_t isd_as, uint32_t type) {
    char usual[64], number[CERTSHIFT_SCION_ISD_AS_TEXT_SIZE];
    check(certshift_scion_isd_as_format(isd_as, number, sizeof number), NULL);
    const struct choice *named = SCION_TYPES;
    while (named->value != type)
        named++;
    snprintf(usual, sizeof usual, "CN=%s %s", number, named->word);
    certshift_buffer *csr;
    check(certshift_scion_csr(key, subject ? subject : usual, isd_as, &csr), NULL);
    return csr;
}

static certshift_buffer *csr_of_options(const struct args *args, const certshift_signer *key, uint32_t type) {
    uint64_t isd_as;
    required_option(args, "--isd-as");
    isd_as_option(args, &isd_as);
    return scion_csr(key, option(args, "--subject"), isd_as, type);
}

static const struct option_spec CSR_OPTIONS[] = {
    {"--key", "FILE", ONCE, "The private key to be certified."},
    PASSPHRASE_OPTION,
    {"--type", "TYPE", ONCE, "cp-as (default) or cp-ca, for the default subject."},
    SUBJECT_OPTIONS,
    OUTPUT_OPTIONS,
    {NULL, NULL, ONCE, NULL},
};

static int csr(const struct args *args) {
    required_option(args, "--key");
    certshift_signer *key = signer_option(args, "--key");
    certshift_buffer *made =
        csr_of_options(args, key, choice_option(args, "--type", SCION_TYPES, CERTSHIFT_SCION_TYPE_AS));
    certshift_signer_free(key);
    return conclude_with_object(args, made);
}

const struct command scion_csr_command = {"scion csr",
                                          "--key FILE --isd-as ISD-AS [options]",
                                          "Write the request for a CA's or an AS's first certificate.",
                                          CSR_OPTIONS,
                                          0,
                                          0,
                                          csr};

uint32_t lifetime_option(const struct args *args) {
    enum { HOUR = 3600, MOST_HOURS = 999999 };
    if (option(args, "--hours") && option(args, "--days"))
        usage_error("give --hours or --days, not both");
    const char *name = option(args, "--days") ? "--days" : "--hours";
    uint32_t hours_each = option(args, "--days") ? 24 : 1;
    uint64_t count = option(args, name) ? number_option(args, name) : 0;
    if (option(args, name) && (count == 0 || count > MOST_HOURS / hours_each))
        usage_error("%s takes a number from 1 to %u", name, (unsigned)(MOST_HOURS / hours_each));
    return (uint32_t)count * hours_each * HOUR;
}

static const struct option_spec ISSUE_OPTIONS[] = {
    SCION_TYPE_OPTION,
    {"--key", "FILE", ONCE, "The private key that signs: that of --issuer, or else the certificate's own."},
    PASSPHRASE_OPTION,
    {"--issuer", "CERT", ONCE, "The root of a cp-ca, or the CA of a cp-as."},
    SUBJECT_OPTIONS,
    {"--time", "TIME", ONCE, "When it begins. Default: now."},
    {"--days", "N", ONCE, "How long it lasts. Default: 3 for a cp-as, 11 for a cp-ca, else 1825."},
    {"--hours", "N", ONCE, "The same in hours."},
    STRICT_OPTION,
    {"--out", "FILE", ONCE, "Where to write the PEM. A cp-as is followed by its CA's certificate."},
    {NULL, NULL, ONCE, NULL},
};

static int issue(const struct args *args) {
    required_option(args, "--type");
    required_option(args, "--key");
    required_option(args, "--out");
    uint32_t type = choice_option(args, "--type", SCION_TYPES, 0);
    if (args->operand_count && (option(args, "--isd-as") || option(args, "--subject")))
        usage_error("the subject comes from the CSR, so leave out --isd-as and --subject");
    if (!args->operand_count && (type == CERTSHIFT_SCION_TYPE_CA || type == CERTSHIFT_SCION_TYPE_AS))
        usage_error("a %s certificate needs a CSR; see certshift scion csr", option(args, "--type"));

    certshift_signer *key = signer_option(args, "--key");
    certshift_cert *issuer = option(args, "--issuer") ? read_cert(option(args, "--issuer")) : NULL;
    struct file file = args->operand_count ? read_file(args->operands[0]) : (struct file){NULL, NULL, 0};
    certshift_buffer *own_csr = file.data ? NULL : csr_of_options(args, key, type), *issued;
    size_t len = file.len;
    const uint8_t *request = own_csr ? certshift_buffer_data(own_csr, &len) : file.data;
    certshift_report *report;
    certshift_scion_issue(key, issuer, type, request, len, lifetime_option(args), time_option(args), flags_option(args),
                          &issued, &report);
    if (issued)
        write_pem(option(args, "--out"), issued, type == CERTSHIFT_SCION_TYPE_AS ? issuer : NULL, PUBLIC);
    certshift_buffer_free(issued);
    certshift_buffer_free(own_csr);
    free_file(&file);
    certshift_cert_free(issuer);
    certshift_signer_free(key);
    return conclude_with(report);
}

const struct command scion_issue_command = {
    "scion issue",
    "--type TYPE --key FILE (--isd-as ISD-AS | --issuer CERT CSR) --out FILE [options]",
    "Write a certificate of any of the five types.",
    ISSUE_OPTIONS,
    0,
    1,
    issue};
