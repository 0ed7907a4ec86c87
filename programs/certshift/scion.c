/* scion cert, chain, trc, message and segment. */
#include "cli.h"

#include <stdlib.h>

#define ISD_AS_OPTION {"--isd-as", "ISD-AS", ONCE, "The AS that is expected."}

static const struct option_spec CERT_OPTIONS[] = {
    SCION_TYPE_OPTION,
    STRICT_OPTION,
    {NULL, NULL, ONCE, NULL},
};

static int cert(const struct args *args) {
    uint32_t type = choice_option(args, "--type", SCION_TYPES, CERTSHIFT_SCION_TYPE_ANY);
    certshift_cert *certificate = read_cert(args->operands[0]);
    certshift_report *report;
    certshift_scion_cert_verify_profile(certificate, type, flags_option(args), &report);
    certshift_cert_free(certificate);
    return conclude_with(report);
}

const struct command scion_cert_command = {
    "scion cert", "[--type TYPE] [--strict] FILE", "Check one certificate's SCION profile.", CERT_OPTIONS, 1, 1, cert};

static const struct option_spec CHAIN_OPTIONS[] = {
    TRUST_OPTIONS,
    ISD_AS_OPTION,
    {"--purpose", "PURPOSE", ONCE, "server or client, for control-plane TLS."},
    {NULL, NULL, ONCE, NULL},
};

static int chain(const struct args *args) {
    uint64_t isd_as;
    bool expected = isd_as_option(args, &isd_as);
    uint32_t purpose = purpose_option(args);
    certshift_scion_store *store = store_option(args);
    certshift_request *request = certshift_request_new();
    certshift_request_set_time(request, time_option(args));
    ADD_FILE(certshift_request_add_certs, request, args->operands[0]);
    certshift_request_set_purpose(request, purpose);
    if (expected)
        certshift_request_set_isd_as(request, isd_as);
    certshift_report *report;
    certshift_scion_store_verify_chain(store, request, &report);
    certshift_request_free(request);
    certshift_scion_store_free(store);
    return conclude_with(report);
}

const struct command scion_chain_command = {"scion chain",
                                            "(--trc PATH | --root FILE)... [options] CHAIN",
                                            "Check an AS certificate and its CA's.",
                                            CHAIN_OPTIONS,
                                            1,
                                            1,
                                            chain};

static const struct option_spec TRC_OPTIONS[] = {
    {"--anchor", "TRC", ONCE, "The trusted TRC. If it is a base TRC, its signatures are checked."},
    STRICT_OPTION,
    {NULL, NULL, ONCE, NULL},
};

static int trc(const struct args *args) {
    certshift_scion_trc *current = read_trc(required_option(args, "--anchor"));
    certshift_report *report;
    if (certshift_scion_trc_base(current) == certshift_scion_trc_serial(current)) {
        certshift_scion_trc_verify_base(current, flags_option(args), &report);
    } else {
        certshift_scion_store *store = new_store(args);
        certshift_scion_store_trust_trc(store, current, &report);
        certshift_scion_store_free(store);
    }
    for (size_t i = 0; i < args->operand_count; i++) {
        check_report(report);
        certshift_scion_trc *next = read_trc(args->operands[i]);
        certshift_scion_trc_verify_update(current, next, flags_option(args), &report);
        certshift_scion_trc_free(current);
        current = next;
    }
    certshift_scion_trc_free(current);
    return conclude_with(report);
}

const struct command scion_trc_command = {"scion trc",
                                          "--anchor TRC [--strict] [TRC...]",
                                          "Check that each TRC is a valid update of the one before.",
                                          TRC_OPTIONS,
                                          0,
                                          SIZE_MAX,
                                          trc};

static const struct option_spec MESSAGE_OPTIONS[] = {
    TRUST_OPTIONS,
    ISD_AS_OPTION,
    CHAIN_OPTION,
    {"--associated-data", "FILE", REPEATS, "The associated data, in order."},
    {NULL, NULL, ONCE, NULL},
};

static struct file associated_data_option(const struct args *args) {
    struct file all = {"the associated data", NULL, 0};
    const char *path;
    for (size_t i = 0; (path = option_at(args, "--associated-data", i)); i++) {
        struct file part = read_file(path);
        append_bytes(&all, part.data, part.len);
        free_file(&part);
    }
    return all;
}

static int message(const struct args *args) {
    certshift_scion_store *store = store_option(args);
    certshift_report *report;
    add_chain_options(store, args);
    struct file file = read_file(args->operands[0]), associated = associated_data_option(args);
    certshift_scion_message *parsed;
    check(certshift_scion_message_parse(file.data, file.len, &parsed), file.path);
    uint64_t isd_as = certshift_scion_message_isd_as(parsed);
    isd_as_option(args, &isd_as);
    certshift_scion_store_verify_message(store, parsed, associated.data, associated.len, isd_as, time_option(args),
                                         &report);
    certshift_scion_message_free(parsed);
    free_file(&associated);
    free_file(&file);
    certshift_scion_store_free(store);
    return conclude_with(report);
}

const struct command scion_message_command = {"scion message",
                                              "(--trc PATH | --root FILE)... (--chain PATH)... [options] MESSAGE",
                                              "Check a signed control-plane message.",
                                              MESSAGE_OPTIONS,
                                              1,
                                              1,
                                              message};

static const struct option_spec SEGMENT_OPTIONS[] = {
    TRUST_OPTIONS,
    CHAIN_OPTION,
    {"--beacon", NULL, ONCE, "Expect a beacon, whose last entry leads on."},
    {"--wrapped", NULL, ONCE, "FILE is a SegmentsResponse or, with --beacon, a BeaconRequest. Each gets its verdict."},
    {NULL, NULL, ONCE, NULL},
};

/* The status is that of the first segment that is rejected. */
static int each_segment(const certshift_scion_store *store, struct file file, uint32_t kind, int64_t time) {
    static const char *const TYPES[] = {
        "beacon", [CERTSHIFT_SCION_SEGMENT_UP] = "up", [CERTSHIFT_SCION_SEGMENT_DOWN] = "down",
        [CERTSHIFT_SCION_SEGMENT_CORE] = "core"};
    certshift_scion_segments *list;
    check(certshift_scion_segments_parse(file.data, file.len, kind, &list), file.path);
    FILE *out = json_output ? further_members() : stdout;
    fputs(json_output ? "\"segments\":[" : "", out);
    certshift_status overall = CERTSHIFT_OK;
    size_t index = 0, valid = 0, len;
    uint32_t type;
    for (const uint8_t *data; (data = certshift_scion_segments_get(list, index, &type, &len)); index++) {
        certshift_report *report;
        certshift_status status = certshift_scion_store_verify_segment(store, data, len, kind, time, NULL, &report);
        const char *text = json_output ? certshift_report_json(report) : certshift_report_text(report);
        check(text ? CERTSHIFT_OK : CERTSHIFT_INTERNAL, NULL);
        if (json_output)
            fprintf(out, "%s{\"type\":\"%s\",\"report\":%s}", index ? "," : "", TYPES[type], text);
        else
            fprintf(out, "segment %zu (%s): %s\n", index, TYPES[type], text);
        valid += status == CERTSHIFT_OK;
        overall = overall == CERTSHIFT_OK ? status : overall;
        certshift_report_free(report);
    }
    fputs(json_output ? "]" : "", out);
    certshift_scion_segments_free(list);
    char summary[64];
    snprintf(summary, sizeof summary, "%zu of %zu segments are valid", valid, index);
    return conclude(index ? overall : CERTSHIFT_NO_PATH, NULL, summary);
}

static int one_segment(const certshift_scion_store *store, struct file file, uint32_t kind, int64_t time) {
    certshift_report *report;
    certshift_scion_store_verify_segment(store, file.data, file.len, kind, time, NULL, &report);
    return conclude_with(report);
}

static int segment(const struct args *args) {
    certshift_scion_store *store = store_option(args);
    add_chain_options(store, args);
    struct file file = read_file(args->operands[0]);
    uint32_t kind = option(args, "--beacon") ? CERTSHIFT_SCION_KIND_BEACON : CERTSHIFT_SCION_KIND_SEGMENT;
    int exit_status = (option(args, "--wrapped") ? each_segment : one_segment)(store, file, kind, time_option(args));
    free_file(&file);
    certshift_scion_store_free(store);
    return exit_status;
}

const struct command scion_segment_command = {"scion segment",
                                              "(--trc PATH | --root FILE)... (--chain PATH)... [options] FILE",
                                              "Check a whole path segment or beacon.",
                                              SEGMENT_OPTIONS,
                                              1,
                                              1,
                                              segment};
