/* SCION: segments, fetching and serving, signing, renewal and restarts. The update service-2 begins
 * at NOW and replaces the root, with an hour of grace. */
#include "harness.h"

#include <stdio.h>
#include <stdlib.h>

#define CORE UINT64_C(0x0001ff0000000110)
#define LEAF UINT64_C(0x0001ff0000000111)
#define BYTES(buffer) certshift_buffer_data(buffer, NULL), length_of(buffer)
enum { HOUR = 3600 };

static certshift_report *report;

/* The latest report stays readable until the next. */
static certshift_report **next_report(void) {
    certshift_report_free(report);
    return &report;
}

/* Buffers live until the end of the program. */
static certshift_buffer *buffers[128];
static size_t buffer_count;
#define LAST buffers[buffer_count - 1]

static certshift_buffer **next_buffer(void) {
    CHECK(buffer_count < 128);
    return &buffers[buffer_count++];
}

static size_t length_of(const certshift_buffer *buffer) {
    size_t len;
    certshift_buffer_data(buffer, &len);
    return len;
}

/* Says whether it was new. */
static bool offer(const certshift_scion_store *store, const char *name, bool from_operator) {
    certshift_scion_trc *trc;
    CHECK_OK(certshift_scion_trc_parse(FIXTURE(name), &trc));
    CHECK_OK((from_operator ? certshift_scion_store_trust_trc : certshift_scion_store_update_trc)(store, trc,
                                                                                                  next_report()));
    certshift_scion_trc_free(trc);
    return certshift_report_is_new(report);
}

static certshift_scion_store *base_store(void) {
    certshift_scion_store *store;
    CHECK_OK(certshift_scion_store_new(1 << 20, 1 << 20, CERTSHIFT_SCION_REMEMBER_ENTRIES, &store));
    CHECK(offer(store, "service-1.trc", true) && !offer(store, "service-1.trc", true));
    return store;
}

static certshift_signer *key_fixture(const char *name) {
    certshift_signer *key;
    CHECK_OK(certshift_signer_parse(FIXTURE(name), &key));
    return key;
}

static certshift_status own(const certshift_scion_store *store, const char *key_name, const char *chain) {
    certshift_signer *key = key_fixture(key_name);
    certshift_status status = certshift_scion_store_add_signer(store, key, FIXTURE(chain), NOW, NULL);
    certshift_signer_free(key);
    return status;
}

/* It has the keys of both ASes. */
static certshift_scion_store *neighbour(void) {
    certshift_scion_store *store = base_store();
    CHECK_OK(own(store, "service-core.key", "service-core.pem"));
    CHECK_OK(own(store, "service-leaf.key", "service-leaf.pem"));
    return store;
}

static certshift_status verify(const certshift_scion_store *store, const char *name, int64_t time) {
    return certshift_scion_store_verify_segment(store, FIXTURE(name), CERTSHIFT_SCION_KIND_SEGMENT, time, NULL,
                                                next_report());
}

static bool serves(const certshift_scion_store *store, uint64_t base, uint64_t serial, const char *name) {
    CHECK_OK(certshift_scion_trc_request(1, base, serial, next_buffer()));
    const certshift_buffer *request = LAST;
    if (certshift_scion_store_answer_trc(store, BYTES(request), next_buffer()) != CERTSHIFT_OK)
        return false;
    /* A tag, and a length of two bytes. */
    return equals_fixture(certshift_buffer_data(LAST, NULL) + 3, length_of(LAST) - 3, name);
}

static void a_verified_segment_shows_its_entries(void) {
    certshift_scion_store *store = neighbour();
    certshift_scion_segment *segment;
    size_t len;
    CHECK_OK(certshift_scion_store_verify_segment(store, FIXTURE("segment"), CERTSHIFT_SCION_KIND_SEGMENT, NOW,
                                                  &segment, NULL));
    CHECK(certshift_scion_segment_entry_count(segment) == 2 && certshift_scion_segment_id(segment) == 7);
    CHECK(certshift_scion_segment_time(segment) == NOW - 60 &&
          certshift_scion_segment_expiry(segment, 1) == NOW - 60 + 6 * HOUR);
    CHECK(certshift_scion_segment_isd_as(segment, 0) == CORE &&
          certshift_scion_segment_next_isd_as(segment, 0) == LEAF);
    CHECK(certshift_scion_segment_egress(segment, 0) == 10 && certshift_scion_segment_ingress(segment, 1) == 1);
    CHECK(certshift_scion_segment_body(segment, 1, &len) && len > 0 && !certshift_scion_segment_body(segment, 2, &len));
    certshift_scion_segment_free(segment);
    CHECK_STATUS(certshift_scion_store_verify_segment(store, FIXTURE("segment"), CERTSHIFT_SCION_KIND_BEACON, NOW,
                                                      &segment, next_report()),
                 MALFORMED);
    CHECK(!segment && certshift_report_failed_entry(report, &len) && len == 1);
    /* A forgery asks for nothing, though its second entry has an unknown key. */
    CHECK_STATUS(verify(store, "segment-forged", NOW), BAD_SIGNATURE);
    CHECK(certshift_report_failed_entry(report, &len) && len == 0 &&
          !certshift_report_missing_chain(report, 0, NULL, NULL, NULL, NULL));
    certshift_scion_store_free(store);
}

static void a_segment_shows_its_macs_and_peers(void) {
    certshift_scion_store *store = neighbour();
    certshift_scion_segment *segment;
    uint32_t exp_time, ingress_mtu, mtu;
    uint16_t theirs, ours;
    uint64_t peer;
    CHECK_OK(certshift_scion_store_verify_segment(store, FIXTURE("segment-with-peer"), CERTSHIFT_SCION_KIND_SEGMENT,
                                                  NOW, &segment, NULL));
    CHECK(memcmp(certshift_scion_segment_hop(segment, 1, &exp_time, &ingress_mtu, &mtu), "my mac", 6) == 0);
    CHECK(exp_time == 63 && ingress_mtu == 1280 && mtu == 1472);
    CHECK(memcmp(certshift_scion_segment_peer(segment, 1, 0, &peer, &theirs, &ours, &exp_time, &mtu), "theirs", 6) ==
          0);
    CHECK(peer == UINT64_C(0x0002000000000005) && theirs == 8 && ours == 3 && exp_time == 62 && mtu == 1400);
    CHECK(!certshift_scion_segment_peer(segment, 1, 1, &peer, NULL, NULL, NULL, NULL) && peer == 0);
    CHECK(!certshift_scion_segment_hop(segment, 2, NULL, NULL, &mtu) && mtu == 0);
    certshift_scion_segment_free(segment);
    certshift_scion_store_free(store);
}

static void each_segment_of_a_reply_has_its_type_and_its_verdict(void) {
    certshift_scion_store *store = neighbour();
    certshift_scion_segments *list;
    const uint8_t *data;
    size_t index, len;
    uint32_t type;
    CHECK_OK(certshift_scion_segments_parse(FIXTURE("segments-response"), CERTSHIFT_SCION_KIND_SEGMENT, &list));
    for (index = 0; (data = certshift_scion_segments_get(list, index, &type, &len)); index++) {
        CHECK(type == (index < 2 ? CERTSHIFT_SCION_SEGMENT_DOWN : CERTSHIFT_SCION_SEGMENT_CORE));
        CHECK(certshift_scion_store_verify_segment(store, data, len, CERTSHIFT_SCION_KIND_SEGMENT, NOW, NULL, NULL) ==
              (index == 1 ? CERTSHIFT_MALFORMED : CERTSHIFT_OK));
    }
    CHECK(index == 3);
    certshift_scion_segments_free(list);
    certshift_scion_store_free(store);
}

static void an_update_changes_the_trc_in_force_and_when_to_renew(void) {
    certshift_scion_store *store = neighbour();
    certshift_scion_trc *trc;
    certshift_cert *cert;
    int64_t end;
    CHECK_OK(own(store, "service-leaf.key", "service-short.pem"));
    CHECK_OK(certshift_scion_store_signer_end(store, LEAF, 0, NOW, &end, &cert));
    CHECK(end == NOW + 2 * DAY && certshift_cert_not_after(cert) == end);
    certshift_cert_free(cert);
    CHECK(certshift_scion_store_signer_end(store, LEAF, 1, NOW, &end, NULL) == CERTSHIFT_OK && end < NOW + DAY);
    CHECK_STATUS(certshift_scion_store_signer_end(store, LEAF, 2, NOW, &end, &cert), SCION_KEY_UNKNOWN);
    CHECK(offer(store, "service-2.trc", false));
    CHECK(certshift_scion_store_signer_end(store, LEAF, 0, NOW - 1, &end, NULL) == CERTSHIFT_OK && end == NOW + HOUR);
    CHECK_STATUS(certshift_scion_store_signer_end(store, LEAF, 0, NOW + HOUR + 1, &end, NULL), SCION_KEY_UNKNOWN);

    for (int64_t late = 0; late < 2; late++) {
        CHECK_OK(certshift_scion_store_trc_in_force(store, 1, NOW - 1 + late, &trc));
        CHECK(certshift_scion_trc_serial(trc) == 1 + (uint64_t)late && !certshift_scion_trc_der(trc, NULL));
        CHECK(certshift_scion_trc_core_as(trc, 0) == CORE && certshift_scion_trc_core_as(trc, 1) == 0);
        certshift_scion_trc_free(trc);
    }
    CHECK_STATUS(certshift_scion_store_trc_in_force(store, 2, NOW, &trc), SCION_TRC_NEEDED);
    certshift_scion_store_free(store);
}

static void a_trc_is_drafted_signed_and_combined(void) {
    static const uint32_t TYPES[] = {CERTSHIFT_SCION_TYPE_SENSITIVE_VOTING, CERTSHIFT_SCION_TYPE_REGULAR_VOTING};
    certshift_signer *keys[] = {key_fixture("service-core.key"), key_fixture("service-leaf.key")};
    uint8_t joined[8192];
    size_t len = 0;
    for (size_t i = 0; i < 2; i++) {
        CHECK_OK(certshift_scion_csr(keys[i], "CN=Voter", i ? LEAF : CORE, next_buffer()));
        const certshift_buffer *csr = LAST;
        CHECK_STATUS(certshift_scion_issue(keys[1 - i], NULL, TYPES[i], BYTES(csr), 0, NOW, 0, next_buffer(), NULL),
                     INVALID_ARGUMENT);
        CHECK_OK(certshift_scion_issue(keys[i], NULL, TYPES[i], BYTES(csr), 0, NOW, 0, next_buffer(), NULL));
        memcpy(joined + len, BYTES(LAST));
        len += length_of(LAST);
    }
    CHECK_OK(certshift_scion_trc_draft(TEXT("isd = 1\ndescription = One\ncore = 5\nquorum = 1"), joined, len, NULL, NOW,
                                       0, next_buffer(), NULL));
    const certshift_buffer *payload = LAST;
    CHECK_OK(certshift_scion_trc_review(BYTES(payload), NULL, 0, next_report()));
    CHECK(strstr(certshift_report_message(report), "0 of the 2 signatures"));
    len = 0;
    for (size_t i = 0; i < 2; i++) {
        CHECK_OK(certshift_scion_trc_sign(keys[i], BYTES(payload), NULL, NOW, 0, next_buffer(), NULL));
        memcpy(joined + len, BYTES(LAST));
        len += length_of(LAST);
        CHECK(certshift_scion_trc_combine(joined, len, NULL, 0, next_buffer(), NULL) ==
              (i ? CERTSHIFT_OK : CERTSHIFT_TRC_INVALID));
        certshift_signer_free(keys[i]);
    }
    certshift_scion_trc *trc;
    CHECK_OK(certshift_scion_trc_parse(BYTES(LAST), &trc));
    CHECK_OK(certshift_scion_trc_verify_base(trc, 0, NULL));
    CHECK(certshift_scion_trc_der(trc, &len) && len == length_of(LAST));
    certshift_scion_trc_free(trc);
}

static void one_round_of_fetches_is_enough(void) {
    certshift_scion_store *store = base_store(), *sender = neighbour();
    uint64_t serial, last;
    const uint8_t *key_id;
    size_t len;
    int64_t since, until;
    CHECK(offer(sender, "service-2.trc", false));
    CHECK_STATUS(verify(store, "segment-trc-2", NOW), SCION_TRC_NEEDED);
    CHECK(certshift_report_missing_trcs(report, 0, NULL, NULL, &serial, &last) && serial == 2 && last == 2);
    CHECK(!certshift_report_missing_trcs(report, 1, NULL, NULL, NULL, NULL));
    CHECK(certshift_report_missing_chain(report, 1, &key_id, &len, &since, &until) == LEAF);
    CHECK(equals_fixture(key_id, len, "service-leaf.key-id") && since == NOW - 60 && until == since + 6 * HOUR);

    certshift_buffer **requests = &buffers[buffer_count];
    CHECK_OK(certshift_report_chains_request(report, 0, next_buffer()));
    CHECK_OK(certshift_report_chains_request(report, 1, next_buffer()));
    CHECK_OK(certshift_scion_trc_request(1, 1, 1, next_buffer()));
    CHECK_OK(certshift_scion_trc_request(1, 1, 2, next_buffer()));
    CHECK_OK(certshift_scion_store_answer_trc(sender, BYTES(requests[3]), next_buffer()));
    CHECK_STATUS(certshift_scion_store_take_trc(store, BYTES(requests[2]), BYTES(LAST), NULL), TRC_UPDATE_INVALID);
    CHECK_OK(certshift_scion_store_take_trc(store, BYTES(requests[3]), BYTES(LAST), NULL));
    for (size_t i = 0; i < 2; i++) {
        CHECK_OK(certshift_scion_store_answer_chains(sender, BYTES(requests[i]), NOW, next_buffer()));
        CHECK_STATUS(certshift_scion_store_take_chains(store, BYTES(requests[1 - i]), BYTES(LAST), NOW, NULL),
                     SCION_CHAIN);
        CHECK_OK(certshift_scion_store_take_chains(store, BYTES(requests[i]), BYTES(LAST), NOW, next_report()));
        CHECK(certshift_report_is_new(report));
    }
    CHECK_OK(verify(store, "segment-trc-2", NOW));

    /* Once the old root is withdrawn, its chains are neither believed nor served. */
    CHECK_STATUS(verify(store, "segment-trc-2", NOW + 2 * HOUR), SCION_KEY_UNKNOWN);
    CHECK_OK(certshift_scion_store_answer_chains(sender, BYTES(requests[0]), NOW + 2 * HOUR, next_buffer()));
    CHECK(length_of(LAST) == 0);
    certshift_scion_store_free(store);
    certshift_scion_store_free(sender);
}

static void only_a_plain_copy_with_good_signatures_is_served(void) {
    certshift_scion_store *store = base_store();
    CHECK(offer(store, "service-2-unsigned.trc", true) && !serves(store, 1, 2, "service-2-unsigned.trc"));
    CHECK(serves(store, 0, 0, "service-1.trc"));
    CHECK(!offer(store, "service-2-padded.trc", false) && offer(store, "service-2.trc", false));
    CHECK(!offer(store, "service-2-unsigned.trc", false) && !offer(store, "service-2-unsigned.trc", true));
    CHECK(serves(store, 1, 2, "service-2.trc") && serves(store, 0, 0, "service-2.trc"));
    certshift_scion_store_free(store);
}

static uint32_t max_exp_time(const certshift_scion_store *store, int64_t timestamp) {
    uint32_t most;
    CHECK_OK(certshift_scion_store_max_exp_time(store, LEAF, timestamp, NOW, &most));
    return most;
}

static void the_signer_covers_the_beacon_and_bounds_the_hop(void) {
    certshift_scion_store *store = base_store();
    uint32_t most;
    CHECK_STATUS(own(store, "service-core.key", "service-leaf.pem"), SCION_CHAIN);
    CHECK_OK(own(store, "service-leaf.key", "service-late.pem"));
    CHECK_STATUS(certshift_scion_store_max_exp_time(store, LEAF, NOW - 60, NOW, &most), SCION_KEY_UNKNOWN);
    CHECK_OK(own(store, "service-leaf.key", "service-short.pem"));
    CHECK(max_exp_time(store, NOW) == 255 && max_exp_time(store, NOW - 60) == 9);

    CHECK_OK(certshift_scion_beacon_new(NOW - 60, 1, next_buffer()));
    const certshift_buffer *empty = LAST;
    const struct {
        uint16_t ingress;
        uint32_t exp_time;
        certshift_status status;
    } hops[] = {{0, 10, CERTSHIFT_EXPIRED}, {1, 9, CERTSHIFT_MALFORMED}, {0, 9, CERTSHIFT_OK}};
    for (size_t i = 0; i < 3; i++) {
        CHECK_OK(certshift_scion_entry_encode(LEAF, CORE, hops[i].ingress, 2, hops[i].exp_time, TEXT("a mac!"), 0, 1472,
                                              next_buffer()));
        const certshift_buffer *body = LAST;
        CHECK(certshift_scion_store_extend_beacon(store, BYTES(empty), BYTES(body), NOW, next_buffer()) ==
              hops[i].status);
    }
    CHECK_OK(certshift_scion_store_verify_segment(store, BYTES(LAST), CERTSHIFT_SCION_KIND_BEACON, NOW, NULL, NULL));

    /* Under the predecessor, the grace period is the end, and the message names the newest TRC. */
    certshift_scion_message *message;
    uint64_t serial;
    CHECK(offer(store, "service-2.trc", false) && max_exp_time(store, NOW) == 9);
    CHECK_OK(certshift_scion_store_sign_message(store, LEAF, TEXT("body"), TEXT("more"), NOW, next_buffer()));
    CHECK_OK(certshift_scion_message_parse(BYTES(LAST), &message));
    CHECK(certshift_scion_message_trc(message, NULL, &serial) && serial == 2);
    CHECK_OK(certshift_scion_store_verify_message(store, message, TEXT("more"), LEAF, NOW, NULL));
    CHECK_STATUS(certshift_scion_store_max_exp_time(store, LEAF, NOW + HOUR - 300, NOW + HOUR - 300, &most), EXPIRED);
    CHECK_STATUS(certshift_scion_store_sign_message(store, LEAF, TEXT("body"), NULL, 0, NOW + HOUR + 1, next_buffer()),
                 SCION_KEY_UNKNOWN);
    certshift_scion_message_free(message);
    certshift_scion_store_free(store);
}

static void a_renewed_chain_is_for_the_key_and_the_as_that_asked(void) {
    certshift_scion_store *store = neighbour();
    certshift_signer *ca_key = key_fixture("service-ca.key"), *new_key = key_fixture("leaf.key");
    certshift_cert *ca = cert_fixture("service-ca.pem");
    CHECK_OK(certshift_scion_renewal_request(store, LEAF, new_key, NOW, next_buffer()));
    const certshift_buffer *request = LAST;
    CHECK_OK(certshift_scion_renewal_verify(store, 1, BYTES(request), NOW, NULL));
    CHECK_OK(certshift_scion_renewal_cms(BYTES(request), next_buffer()));
    CHECK(*certshift_buffer_data(LAST, NULL) == 0x30);
    CHECK_OK(certshift_scion_renewal_verify(store, 1, BYTES(LAST), NOW, NULL));
    CHECK_STATUS(certshift_scion_renewal_verify(store, 2, BYTES(request), NOW, NULL), SCION_CHAIN);
    CHECK_STATUS(certshift_scion_renewal_issue(store, ca, ca_key, BYTES(request), 30 * DAY, NOW, next_buffer(), NULL),
                 EXPIRED);
    CHECK_STATUS(certshift_scion_renewal_issue(store, ca, new_key, BYTES(request), 0, NOW, next_buffer(), NULL),
                 INVALID_ARGUMENT);
    CHECK_OK(certshift_scion_renewal_issue(store, ca, ca_key, BYTES(request), 0, NOW, next_buffer(), NULL));
    const certshift_buffer *response = LAST;
    CHECK_STATUS(
        certshift_scion_renewal_accept(store, CORE, FIXTURE("leaf.spki"), BYTES(response), NOW, next_buffer(), NULL),
        SCION_CHAIN);
    CHECK_STATUS(certshift_scion_renewal_accept(store, LEAF, FIXTURE("leaf.alt-spki"), BYTES(response), NOW,
                                                next_buffer(), NULL),
                 SCION_CHAIN);
    /* The CA's clock may be ahead by a little. */
    CHECK_STATUS(certshift_scion_renewal_accept(store, LEAF, FIXTURE("leaf.spki"), BYTES(response), NOW - HOUR,
                                                next_buffer(), NULL),
                 NOT_YET_VALID);
    CHECK_OK(certshift_scion_renewal_accept(store, LEAF, FIXTURE("leaf.spki"), BYTES(response), NOW - 5, next_buffer(),
                                            NULL));
    CHECK_OK(certshift_scion_store_add_signer(store, new_key, BYTES(LAST), NOW - 5, next_report()));
    CHECK(certshift_cert_not_after(certshift_report_accepted_cert(report)) == NOW + 3 * DAY);
    certshift_cert_free(ca);
    certshift_signer_free(ca_key);
    certshift_signer_free(new_key);
    certshift_scion_store_free(store);
}

static void a_missing_trc_stops_a_renewal_and_a_dropped_one_comes_back(void) {
    certshift_scion_store *gapped = base_store(), *store = neighbour();
    CHECK(offer(gapped, "service-3.trc", true));
    CHECK_STATUS(certshift_scion_renewal_verify(gapped, 1, FIXTURE("renewal-request"), NOW, NULL), SCION_TRC_NEEDED);
    /* Those from 3 on have not begun. */
    for (int serial = 2; serial <= 66; serial++) {
        char name[32];
        snprintf(name, sizeof name, "service-%d.trc", serial);
        CHECK(offer(store, name, false));
    }
    CHECK_STATUS(own(store, "service-core.key", "service-core.pem"), SCION_TRC_NEEDED);
    offer(store, "service-2.trc", false);
    CHECK_OK(verify(store, "segment-trc-2", NOW));
    CHECK(offer(store, "service-3.trc", true));
    certshift_scion_store_free(gapped);
    certshift_scion_store_free(store);
}

static void a_request_with_the_zero_time_of_go_has_no_span(void) {
    certshift_scion_store *store = neighbour();
    CHECK_OK(certshift_scion_store_answer_chains(store, FIXTURE("request-without-span"), NOW, next_buffer()));
    CHECK(length_of(LAST) > 0);
    certshift_scion_store_free(store);
}

static void an_export_opens_whole_or_not_at_all(void) {
    certshift_scion_store *store = neighbour(), *restarted = base_store();
    CHECK(offer(store, "service-2.trc", false));
    CHECK_OK(certshift_scion_store_export(store, next_buffer()));
    size_t len = length_of(LAST);
    uint8_t *state = memcpy(malloc(len), certshift_buffer_data(LAST, NULL), len);
    for (size_t at = 0; at < len; at += 97) {
        CHECK_STATUS(certshift_scion_store_import(restarted, state, at, NOW, NULL), MALFORMED);
        state[at] ^= 1;
        CHECK_STATUS(certshift_scion_store_import(restarted, state, len, NOW, NULL), MALFORMED);
        state[at] ^= 1;
    }
    CHECK(serves(restarted, 0, 0, "service-1.trc") && certshift_scion_store_chain_count(restarted) == 0);
    for (int again = 0; again < 2; again++) {
        CHECK_OK(certshift_scion_store_import(restarted, state, len, NOW, next_report()));
        CHECK(certshift_report_is_new(report) == !again);
    }
    CHECK(serves(restarted, 0, 0, "service-2.trc"));
    CHECK_OK(verify(restarted, "segment-trc-2", NOW));
    CHECK_STATUS(verify(restarted, "segment", NOW + 2 * HOUR), SCION_KEY_UNKNOWN);
    certshift_scion_store_free(restarted);

    /* Another TRC under the id of the first keeps out the second too. */
    CHECK_OK(certshift_scion_store_new(1 << 20, 0, 0, &restarted));
    CHECK(offer(restarted, "trc-1", true));
    CHECK_STATUS(certshift_scion_store_import(restarted, state, len, NOW, NULL), TRC_CONFLICT);
    CHECK(serves(restarted, 0, 0, "trc-1"));
    free(state);
    certshift_scion_store_free(restarted);
    certshift_scion_store_free(store);
}

void run_tests(void) {
    a_verified_segment_shows_its_entries();
    a_segment_shows_its_macs_and_peers();
    each_segment_of_a_reply_has_its_type_and_its_verdict();
    an_update_changes_the_trc_in_force_and_when_to_renew();
    a_trc_is_drafted_signed_and_combined();
    one_round_of_fetches_is_enough();
    only_a_plain_copy_with_good_signatures_is_served();
    the_signer_covers_the_beacon_and_bounds_the_hop();
    a_renewed_chain_is_for_the_key_and_the_as_that_asked();
    a_missing_trc_stops_a_renewal_and_a_dropped_one_comes_back();
    a_request_with_the_zero_time_of_go_has_no_span();
    an_export_opens_whole_or_not_at_all();
    certshift_report_free(report);
    while (buffer_count > 0)
        certshift_buffer_free(buffers[--buffer_count]);
}
