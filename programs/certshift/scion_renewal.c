/* scion renew-request, renew-issue and renew-accept. */
#include "cli.h"

#include <stdio.h>
#include <stdlib.h>

#define OWN_KEY_OPTIONS \
    CHAIN_OPTION, {"--key", "FILE", ONCE, "The AS's current private key, which a --chain is for."}, PASSPHRASE_OPTION

/* Gives the store --key with each --chain that is valid for it, and gives their ISD-AS. */
static uint64_t add_own_key(const certshift_scion_store *store, const struct args *args) {
    required_option(args, "--key");
    required_option(args, "--chain");
    certshift_signer *signer = signer_option(args, "--key");
    struct paths chains = chain_paths(args);
    uint64_t isd_as = 0;
    for (size_t i = 0; i < chains.count; i++) {
        struct file file = read_file(chains.names[i]);
        certshift_report *report;
        if (certshift_scion_store_add_signer(store, signer, file.data, file.len, time_option(args), &report) ==
            CERTSHIFT_OK)
            check(certshift_scion_cert_isd_as(certshift_report_accepted_cert(report), &isd_as), file.path);
        else
            warn("unusable-chain", file.path, certshift_report_message(report));
        if (isd_as == 0 && i + 1 == chains.count)
            exit(conclude_with(report));
        certshift_report_free(report);
        free_file(&file);
    }
    free_paths(&chains);
    certshift_signer_free(signer);
    return isd_as;
}

/* Protobuf has no text form, so --out has no default. */
static int conclude_with_file(const struct args *args, certshift_buffer *content, certshift_report *report) {
    allow_update(args->operand_count ? args->operands[0] : NULL);
    if (content)
        write_buffer(option(args, "--out"), content);
    return report ? conclude_with(report) : conclude(CERTSHIFT_OK, "written", option(args, "--out"));
}

static const struct option_spec REQUEST_OPTIONS[] = {
    TRUST_OPTIONS,
    OWN_KEY_OPTIONS,
    {"--new-key", "FILE", ONCE, "The private key to be certified."},
    {"--cms", NULL, ONCE, "Write only the CMS, in DER, for a CA's HTTP interface."},
    {"--out", "FILE", ONCE, "Where to write the ChainRenewalRequest."},
    {NULL, NULL, ONCE, NULL},
};

static int request(const struct args *args) {
    required_option(args, "--new-key");
    required_option(args, "--out");
    certshift_scion_store *store = store_option(args);
    uint64_t isd_as = add_own_key(store, args);
    certshift_signer *new_key = signer_option(args, "--new-key");
    certshift_buffer *made;
    check(certshift_scion_renewal_request(store, isd_as, new_key, time_option(args), &made), NULL);
    if (option(args, "--cms")) {
        certshift_buffer *whole = made;
        size_t len;
        const uint8_t *data = certshift_buffer_data(whole, &len);
        check(certshift_scion_renewal_cms(data, len, &made), NULL);
        certshift_buffer_free(whole);
    }
    certshift_signer_free(new_key);
    certshift_scion_store_free(store);
    return conclude_with_file(args, made, NULL);
}

const struct command scion_renew_request_command = {
    "scion renew-request",
    "--trc PATH --chain PATH --key FILE --new-key FILE --out FILE [options]",
    "For an AS: ask for a chain for a new key.",
    REQUEST_OPTIONS,
    0,
    0,
    request};

static const struct option_spec ISSUE_OPTIONS[] = {
    TRUST_OPTIONS,
    OWN_KEY_OPTIONS,
    {"--ca", "CERT", ONCE, "The CA's certificate."},
    {"--ca-key", "FILE", ONCE, "The CA's private key."},
    {"--hours", "N", ONCE, "How long the new certificate lasts. Default: 72."},
    {"--check-only", NULL, ONCE, "Check the request and say who asks; it needs no key."},
    {"--out", "FILE", ONCE, "Where to write the ChainRenewalResponse."},
    {NULL, NULL, ONCE, NULL},
};

static int issue(const struct args *args) {
    certshift_cert *ca = read_cert(required_option(args, "--ca"));
    certshift_scion_store *store = store_option(args);
    struct file file = read_file(args->operands[0]);
    certshift_buffer *response = NULL;
    certshift_report *report;
    if (option(args, "--check-only")) {
        uint64_t isd_as;
        check(certshift_scion_cert_isd_as(ca, &isd_as), "--ca");
        certshift_scion_renewal_verify(store, (uint16_t)(isd_as >> 48), file.data, file.len, time_option(args),
                                       &report);
    } else {
        required_option(args, "--ca-key");
        required_option(args, "--out");
        add_own_key(store, args);
        certshift_signer *ca_key = signer_option(args, "--ca-key");
        certshift_scion_renewal_issue(store, ca, ca_key, file.data, file.len, lifetime_option(args), time_option(args),
                                      &response, &report);
        certshift_signer_free(ca_key);
    }
    free_file(&file);
    certshift_scion_store_free(store);
    certshift_cert_free(ca);
    return conclude_with_file(args, response, report);
}

const struct command scion_renew_issue_command = {
    "scion renew-issue",
    "--trc PATH --ca CERT --ca-key FILE --chain PATH --key FILE --out FILE [options] REQUEST",
    "For a CA: check a request, and issue the chain.",
    ISSUE_OPTIONS,
    1,
    1,
    issue};

static const struct option_spec ACCEPT_OPTIONS[] = {
    TRUST_OPTIONS,
    {"--isd-as", "ISD-AS", ONCE, "The AS that asked."},
    {"--new-key", "FILE", ONCE, "The key that was to be certified, private or public."},
    PASSPHRASE_OPTION,
    {"--out", "FILE", ONCE, "Where to write the new chain, if it is valid."},
    {NULL, NULL, ONCE, NULL},
};

static int accept_chain(const struct args *args) {
    uint64_t isd_as;
    required_option(args, "--isd-as");
    required_option(args, "--out");
    isd_as_option(args, &isd_as);
    certshift_scion_store *store = store_option(args);
    struct file key = read_file(required_option(args, "--new-key")), file = read_file(args->operands[0]);
    certshift_signer *signer = NULL;
    const uint8_t *public_key = key.data;
    size_t len = key.len;
    if (certshift_private_key_present(key.data, key.len)) {
        signer = signer_of(args, key, NULL);
        public_key = certshift_signer_public_key(signer, &len);
    }
    certshift_buffer *chain;
    certshift_report *report;
    certshift_scion_renewal_accept(store, isd_as, public_key, len, file.data, file.len, time_option(args), &chain,
                                   &report);
    certshift_signer_free(signer);
    free_file(&key);
    free_file(&file);
    certshift_scion_store_free(store);
    return conclude_with_file(args, chain, report);
}

const struct command scion_renew_accept_command = {
    "scion renew-accept",
    "--trc PATH --isd-as ISD-AS --new-key FILE --out FILE [options] RESPONSE",
    "For the AS: check the response, and write the new chain.",
    ACCEPT_OPTIONS,
    1,
    1,
    accept_chain};
