/* The measurements that have no peer. It prints rows of build, job, value and unit. */
#include "bench.h"

#include <stdio.h>
#include <stdlib.h>

static struct inputs inputs;
static certshift_verifier *verifier;
static certshift_scion_store *store;

static void row(const char *name, const char *size, double value, const char *unit) {
    printf("%s\t%s%s\t%.2f\t%s\n", certshift_has_feature("aws-lc") ? "aws-lc" : "default", name, size, value, unit);
    fflush(stdout);
}

static void run_chain(size_t index) {
    verify_host(verifier, inputs.items[1 + 2 * index], &inputs.items[2 + 2 * index]);
}

/* First in the process, and with its inputs loaded, so that the peak's growth is the library's. */
static void memory(void) {
    inputs = load("hybrid-known");
    double before = peak_kib();
    verifier = build(trusting(inputs.items[0]));
    measure_one(run_chain, CALLS, ROUNDS);
    row("hybrid-peak-memory", "", peak_kib() - before, "KiB");
}

static void run_reconstruction(size_t index) {
    (void)index;
    certshift_buffer *delta;
    EXPECT_OK(certshift_delta_reconstruct(inputs.items[0].data, inputs.items[0].len, &delta));
    certshift_buffer_free(delta);
}

static void three_scts(void) {
    struct input list = load("log-list").items[0];
    certshift_ct_logs *logs = certshift_ct_logs_new();
    certshift_ct_logs_add_list(logs, list.data, list.len);
    inputs = load("three-scts");
    certshift_verifier_builder *builder = trusting(inputs.items[0]);
    certshift_verifier_builder_set_ct(builder, logs, CERTSHIFT_CT_POLICY_CHROME);
    verifier = build(builder);
    row("three-scts", "", measure_one(run_chain, CALLS, ROUNDS), "us");
}

static void run_message(size_t index) {
    certshift_scion_message *message;
    EXPECT_OK(certshift_scion_message_parse(inputs.items[index].data, inputs.items[index].len, &message));
    EXPECT_OK(certshift_scion_store_verify_message(store, message, NULL, 0, certshift_scion_message_isd_as(message),
                                                   NOW, NULL));
    certshift_scion_message_free(message);
}

static void scion_messages(void) {
    inputs = load("scion-p256-known");
    store = scion_store_of(inputs.items[0]);
    EXPECT_OK(certshift_scion_store_add_chain(store, request_of(inputs.items[1], &inputs.items[2]), NULL));
    inputs = load("scion-messages");
    row("scion-message", "", measure_one(run_message, CALLS, ROUNDS), "us");
}

static certshift_scion_message *parsed_messages[CALLS][5];

static void run_segment(size_t index) {
    struct input segment = inputs.items[index % CALLS];
    EXPECT_OK(certshift_scion_store_verify_segment(store, segment.data, segment.len, CERTSHIFT_SCION_KIND_SEGMENT, NOW,
                                                   NULL, NULL));
}

static void run_five_signatures(size_t index) {
    for (uint64_t i = 0; i < 5; i++)
        EXPECT_OK(certshift_scion_store_verify_message(store, parsed_messages[index % CALLS][i], NULL, 0,
                                                       UINT64_C(0x0001ff0000000110) + i, NOW, NULL));
}

/* Beside five messages by the same keys that are parsed already, which is the nearest to five bare signatures. */
static void scion_segments(void) {
    struct inputs chains = load("segment-chains"), messages = load("segment-messages");
    EXPECT_OK(certshift_scion_store_new(1 << 20, 8 << 20, 0, &store));
    certshift_scion_trc *trc;
    EXPECT_OK(certshift_scion_trc_parse(chains.items[0].data, chains.items[0].len, &trc));
    EXPECT_OK(certshift_scion_store_trust_trc(store, trc, NULL));
    for (size_t i = 0; i < 5; i++)
        EXPECT_OK(certshift_scion_store_add_chain(store, request_of(chains.items[1 + i], NULL), NULL));
    for (size_t i = 0; i < 5 * CALLS; i++)
        EXPECT_OK(certshift_scion_message_parse(messages.items[i].data, messages.items[i].len,
                                                &parsed_messages[i / 5][i % 5]));
    inputs = load("segments");
    double times[2];
    measure(2, (job *const[]){run_segment, run_five_signatures}, CALLS, ROUNDS, times);
    row("scion-segment", "", times[0], "us");
    row("scion-segment", "", times[0] / times[1], "times five signatures");
}

static void without_cache(void) {
    inputs = load("p256-known");
    certshift_verifier_builder *builder = trusting(inputs.items[0]);
    certshift_verifier_builder_set_cache_size(builder, 0);
    verifier = build(builder);
    row("p256-without-cache", "", measure_one(run_chain, CALLS, 11), "us");
}

/* The items of a scaling file. */
enum { ROOT, LEAF, LEAF_WITH_NAMES, CRL, BUNDLE };

static void run_crl_loading(size_t index) {
    (void)index;
    certshift_verifier_builder *builder = trusting(inputs.items[ROOT]);
    certshift_verifier_builder_add_crls(builder, inputs.items[CRL].data, inputs.items[CRL].len);
    certshift_verifier_free(verifier);
    verifier = build(builder);
}

static void run_leaf(size_t index) {
    (void)index;
    verify_host(verifier, inputs.items[LEAF], NULL);
}

static void run_names(size_t index) {
    (void)index;
    verify_host(verifier, inputs.items[LEAF_WITH_NAMES], NULL);
}

static void run_bundle(size_t index) {
    (void)index;
    certshift_verifier_free(build(trusting(inputs.items[BUNDLE])));
}

static void scaling(const char *file, const char *entries, const char *names, const char *roots) {
    inputs = load(file);
    row("crl-load-", entries, measure_one(run_crl_loading, 1, 5), "us");
    row("verify-with-crl-", entries, measure_one(run_leaf, CALLS, 11), "us");
    row("verify-with-names-", names, measure_one(run_names, 10, 11), "us");
    row("load-roots-", roots, measure_one(run_bundle, 5, 11), "us");
}

int main(int argc, char **argv) {
    EXPECT(argc == 2);
    input_folder = argv[1];
    memory();
    inputs = load("delta");
    row("delta-reconstruct", "", measure_one(run_reconstruction, 10 * CALLS, ROUNDS), "us");
    three_scts();
    scion_messages();
    scion_segments();
    without_cache();
    scaling("scaling-1000", "100000", "1000", "100");
    scaling("scaling-10000", "1000000", "10000", "1000");
    return 0;
}
