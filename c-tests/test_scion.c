/* SCION: numbers, certificates, TRCs, and the store. The TRCs trc-1 to trc-24 follow one another,
 * and the last one replaces the root. */
#include "harness.h"

#include <stdio.h>

#define AS UINT64_C(0x0001ff0000000111)
#define CORE UINT64_C(0x0001ff0000000110)
enum { LAST_SERIAL = 24, ROOMY = 1 << 20 };

static certshift_scion_trc *trc_fixture(const char *name) {
    certshift_scion_trc *trc;
    CHECK_OK(certshift_scion_trc_parse(FIXTURE(name), &trc));
    return trc;
}

static certshift_status update(const certshift_scion_store *store, const char *name) {
    certshift_scion_trc *trc = trc_fixture(name);
    certshift_status status = certshift_scion_store_update_trc(store, trc, NULL);
    certshift_scion_trc_free(trc);
    return status;
}

static void trust(const certshift_scion_store *store, const char *name) {
    certshift_scion_trc *trc = trc_fixture(name);
    CHECK_OK(certshift_scion_store_trust_trc(store, trc, NULL));
    certshift_scion_trc_free(trc);
}

static certshift_scion_store *base_store(size_t chain_bytes) {
    certshift_scion_store *store;
    CHECK_OK(certshift_scion_store_new(chain_bytes, ROOMY, 0, &store));
    trust(store, "trc-1");
    return store;
}

static certshift_status learn(const certshift_scion_store *store, const char *chain) {
    certshift_request *request = request_for(chain);
    certshift_status status = certshift_scion_store_add_chain(store, request, NULL);
    certshift_request_free(request);
    return status;
}

static certshift_status receive(const certshift_scion_store *store, const char *name, int64_t time) {
    certshift_scion_message *message;
    CHECK_OK(certshift_scion_message_parse(FIXTURE(name), &message));
    certshift_status status = certshift_scion_store_verify_message(store, message, TEXT("segment"),
                                                                   certshift_scion_message_isd_as(message), time, NULL);
    certshift_scion_message_free(message);
    return status;
}

static uint64_t latest_serial(const certshift_scion_store *store) {
    uint64_t base, serial;
    CHECK(certshift_scion_store_latest_trc(store, 1, &base, &serial) && base == 1);
    return serial;
}

static void numbers(void) {
    uint64_t isd_as;
    char text[CERTSHIFT_SCION_ISD_AS_TEXT_SIZE];
    CHECK_OK(certshift_scion_isd_as_parse("1-FF00:0:111", &isd_as));
    CHECK(isd_as == AS);
    CHECK_STATUS(certshift_scion_isd_as_parse("1-ff00::111", &isd_as), MALFORMED);
    CHECK_OK(certshift_scion_isd_as_format(UINT64_MAX, text, sizeof text));
    CHECK(strcmp(text, "65535-ffff:ffff:ffff") == 0);
    CHECK_STATUS(certshift_scion_isd_as_format(UINT64_MAX, text, sizeof text - 1), INVALID_ARGUMENT);
    CHECK(certshift_scion_isd_as_matches(UINT64_C(1) << 48, AS) && certshift_scion_isd_as_matches(0, AS));
    CHECK(!certshift_scion_isd_as_matches(CORE, AS) && !certshift_scion_isd_as_matches(AS, 0));
}

static void certificates(void) {
    certshift_cert *cert = cert_fixture("scion-chain.pem");
    uint64_t isd_as;
    CHECK_OK(certshift_scion_cert_isd_as(cert, &isd_as));
    CHECK(isd_as == AS && certshift_scion_cert_type(cert) == CERTSHIFT_SCION_TYPE_AS);
    CHECK_OK(certshift_scion_cert_verify_profile(cert, CERTSHIFT_SCION_TYPE_ANY, CERTSHIFT_SCION_STRICT, NULL));
    CHECK_OK(
        certshift_scion_cert_verify_signature(cert, CERTSHIFT_SCION_ECDSA_SHA256, TEXT("raw"), FIXTURE("raw.sig")));
    CHECK_STATUS(
        certshift_scion_cert_verify_signature(cert, CERTSHIFT_SCION_ECDSA_SHA384, TEXT("raw"), FIXTURE("raw.sig")),
        BAD_SIGNATURE);
    certshift_cert_free(cert);

    cert = cert_fixture("scion-root.der");
    CHECK_STATUS(
        certshift_scion_cert_verify_signature(cert, CERTSHIFT_SCION_ECDSA_SHA256, TEXT("raw"), FIXTURE("raw.sig")),
        SCION_PROFILE);
    certshift_report *report;
    CHECK_STATUS(certshift_scion_cert_verify_profile(cert, CERTSHIFT_SCION_TYPE_CA, 0, &report), SCION_PROFILE);
    CHECK(certshift_report_violation_count(report) == 1);
    CHECK_TEXT(certshift_report_violation_rule(report, 0), "cert-type");
    CHECK_HAS(certshift_report_violation_message(report, 0), "cp-root");
    certshift_report_free(report);
    certshift_cert_free(cert);
}

static void trcs(void) {
    certshift_scion_trc *base = trc_fixture("trc-1"), *second = trc_fixture("trc-2");
    CHECK(certshift_scion_trc_isd(second) == 1 && certshift_scion_trc_base(second) == 1 &&
          certshift_scion_trc_serial(second) == 2);
    CHECK(certshift_scion_trc_not_before(base) == NOW - DAY && certshift_scion_trc_not_after(base) == NOW + 29 * DAY);
    CHECK(certshift_scion_trc_is_core(base, CORE) && !certshift_scion_trc_is_core(base, CORE + (UINT64_C(1) << 48)));
    CHECK(certshift_scion_trc_is_authoritative(base, CORE) && !certshift_scion_trc_is_authoritative(base, AS));
    CHECK(certshift_scion_trc_cert_count(base) == 3);
    CHECK(certshift_scion_cert_type(certshift_scion_trc_cert(base, 2)) == CERTSHIFT_SCION_TYPE_ROOT);
    CHECK_OK(certshift_scion_trc_verify_base(base, 0, NULL));
    CHECK_STATUS(certshift_scion_trc_verify_base(second, 0, NULL), TRC_INVALID);
    CHECK_OK(certshift_scion_trc_verify_update(base, second, 0, NULL));
    CHECK_STATUS(certshift_scion_trc_verify_update(second, base, 0, NULL), TRC_UPDATE_INVALID);
    certshift_scion_trc_free(base);
    certshift_scion_trc_free(second);
}

static void chains_under_bare_roots(void) {
    certshift_scion_store *store;
    CHECK_OK(certshift_scion_store_new(0, 0, CERTSHIFT_SCION_STRICT, &store));
    certshift_request *request = request_for("scion-chain.pem");
    CHECK_STATUS(certshift_scion_store_verify_chain(store, request, NULL), NO_PATH);
    CHECK_STATUS(receive(store, "message", NOW), SCION_TRC_NEEDED);
    CHECK_OK(certshift_scion_store_trust_roots(store, FIXTURE("scion-root.der"), NULL));
    CHECK_OK(certshift_request_set_isd_as(request, AS));
    CHECK_OK(certshift_scion_store_verify_chain(store, request, NULL));
    CHECK_STATUS(certshift_scion_store_add_chain(store, request, NULL), LIMIT_EXCEEDED);
    trust(store, "trc-24");
    CHECK_STATUS(certshift_scion_store_verify_chain(store, request, NULL), NO_PATH);

    /* Neither kind of verifier drops a demand that it cannot check. */
    certshift_verifier *verifier = finish_builder(builder_for("scion-root.der"));
    CHECK_STATUS(certshift_verify(verifier, request, NULL), INVALID_ARGUMENT);
    CHECK_OK(certshift_request_set_host(request, "a.test"));
    CHECK_STATUS(certshift_scion_store_verify_chain(store, request, NULL), INVALID_ARGUMENT);
    certshift_verifier_free(verifier);
    certshift_request_free(request);
    certshift_scion_store_free(store);
}

static void what_a_message_claims(void) {
    certshift_scion_message *message;
    CHECK_STATUS(certshift_scion_message_parse(fixture("message").data, 20, &message), MALFORMED);
    CHECK_OK(certshift_scion_message_parse(FIXTURE("message-trc-2"), &message));
    size_t len;
    uint64_t base, serial;
    int64_t time;
    const uint8_t *bytes = certshift_scion_message_key_id(message, &len);
    CHECK(equals_fixture(bytes, len, "scion.key-id") && certshift_scion_message_isd_as(message) == AS);
    CHECK(certshift_scion_message_trc(message, &base, &serial) && base == 1 && serial == 2);
    CHECK(certshift_scion_message_time(message, &time) && time == NOW - DAY);
    bytes = certshift_scion_message_metadata(message, &len);
    CHECK(len == 4 && memcmp(bytes, "meta", 4) == 0);
    bytes = certshift_scion_message_body(message, &len);
    CHECK(len == 6 && memcmp(bytes, "beacon", 6) == 0);
    certshift_scion_message_free(message);
}

static void updates_and_messages(void) {
    certshift_scion_store *store = base_store(ROOMY);
    CHECK_STATUS(receive(store, "message", NOW), SCION_KEY_UNKNOWN);
    CHECK_OK(learn(store, "scion-chain.pem"));
    CHECK_OK(learn(store, "scion-chain.pem"));
    CHECK(certshift_scion_store_chain_count(store) == 1);
    CHECK_OK(receive(store, "message", NOW));
    CHECK_STATUS(receive(store, "message-changed", NOW), BAD_SIGNATURE);
    CHECK_STATUS(receive(store, "message", NOW + 3 * DAY), SCION_KEY_UNKNOWN);
    CHECK_STATUS(receive(store, "message-trc-2", NOW), SCION_TRC_NEEDED);
    CHECK_STATUS(receive(store, "message", NOW + 30 * DAY), SCION_TRC_NEEDED);

    certshift_scion_trc *early;
    certshift_report *report;
    uint16_t isd;
    uint64_t base, first, last;
    CHECK_OK(certshift_scion_trc_parse(FIXTURE("trc-5"), &early));
    CHECK_STATUS(certshift_scion_store_update_trc(store, early, &report), SCION_TRC_NEEDED);
    CHECK(certshift_report_missing_trcs(report, 0, &isd, &base, &first, &last));
    CHECK(isd == 1 && base == 1 && first == 2 && last == 4);
    CHECK(!certshift_report_missing_trcs(report, 1, NULL, NULL, NULL, NULL));
    certshift_report_free(report);
    certshift_scion_trc_free(early);
    CHECK_STATUS(update(store, "trc-2-unsigned"), TRC_UPDATE_INVALID);
    CHECK_STATUS(update(store, "trc-other-isd"), TRC_UPDATE_INVALID);
    CHECK(latest_serial(store) == 1 && !certshift_scion_store_latest_trc(store, 2, NULL, NULL));
    CHECK_OK(update(store, "trc-2"));
    CHECK_OK(update(store, "trc-2"));
    CHECK_STATUS(update(store, "trc-2-rival"), TRC_CONFLICT);
    CHECK_OK(receive(store, "message-trc-2", NOW));

    CHECK_OK(certshift_scion_store_drop_expired(store, NOW + 2 * DAY));
    CHECK(certshift_scion_store_chain_count(store) == 1);
    CHECK_OK(certshift_scion_store_drop_expired(store, NOW + 2 * DAY + 1));
    CHECK(certshift_scion_store_chain_count(store) == 0);
    certshift_scion_store_free(store);
}

static void one_isd_cannot_push_out_another(void) {
    certshift_scion_store *store = base_store(45000);
    trust(store, "trc-other-isd");
    CHECK_OK(learn(store, "scion-chain.pem"));
    for (int i = 0; i < 10; i++) {
        char name[32];
        snprintf(name, sizeof name, "other-isd-%d.pem", i);
        CHECK_OK(learn(store, name));
    }
    CHECK(certshift_scion_store_chain_count(store) == 4);
    CHECK_OK(receive(store, "message", NOW));
    certshift_scion_store_free(store);
}

/* Every thread applies every update, learns and verifies, all at once. */
static void race(void *shared) {
    certshift_scion_store *store = certshift_scion_store_clone(shared);
    for (uint64_t serial = 2; serial <= LAST_SERIAL; serial++) {
        char name[32];
        snprintf(name, sizeof name, "trc-%d", (int)serial);
        CHECK_OK(update(store, name));
        certshift_status learnt = learn(store, "scion-chain.pem");
        bool root_was_gone = latest_serial(store) == LAST_SERIAL;
        certshift_status status = receive(store, "message", NOW);
        bool root_is_gone = latest_serial(store) == LAST_SERIAL;
        CHECK(latest_serial(store) >= serial && (learnt == CERTSHIFT_OK || root_was_gone));
        CHECK(status == CERTSHIFT_OK ? !root_was_gone : root_is_gone && status == CERTSHIFT_SCION_KEY_UNKNOWN);
    }
    certshift_scion_store_free(store);
}

static void concurrent_updates(void) {
    for (int round = 0; round < 3; round++) {
        certshift_scion_store *store = base_store(ROOMY);
        run_threads(8, race, store);
        CHECK_OK(learn(store, "scion-new-chain.pem"));
        CHECK_OK(receive(store, "message", NOW));
        certshift_scion_store_free(store);
    }
}

void run_tests(void) {
    numbers();
    certificates();
    trcs();
    chains_under_bare_roots();
    what_a_message_claims();
    updates_and_messages();
    one_isd_cannot_push_out_another();
    concurrent_updates();
}
