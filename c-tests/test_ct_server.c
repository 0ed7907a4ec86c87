/* The CT log through the library's own client, with a clock and storage that misbehave. */
#include "journal.h"

#include <stdio.h>

static struct journal journal;
static certshift_ct_server *server;
static certshift_ct_log *client_log;

static certshift_status start(void) {
    certshift_ct_server_free(server);
    return open_log(&journal, fixture("served-log.key"), fixture("served-root.der"), &server);
}

static void start_empty(void) {
    clear_journal(&journal);
    CHECK_OK(start());
}

/* Frees the call. NULL unless the HTTP status is 200. */
static certshift_ct_reply *ask(certshift_ct_call *call, int64_t time, uint32_t wanted) {
    size_t len;
    uint32_t status;
    certshift_buffer *json;
    certshift_ct_reply *reply = NULL;
    const uint8_t *body = certshift_ct_call_body(call, &len);
    CHECK_OK(certshift_ct_server_answer(server, certshift_ct_call_method(call), certshift_ct_call_path(call), body, len,
                                        time, &status, &json));
    CHECK(status == wanted);
    body = certshift_buffer_data(json, &len);
    if (status == 200)
        CHECK_OK(certshift_ct_reply_parse(client_log, call, body, len, &reply));
    certshift_buffer_free(json);
    certshift_ct_call_free(call);
    return reply;
}

static struct blob chains[8];

/* The SCT's timestamp. */
static uint64_t submit(size_t chain, int64_t time, uint32_t wanted) {
    certshift_ct_call *call;
    CHECK_OK(certshift_ct_call_add_chain(chains[chain].data, chains[chain].len, &call));
    certshift_ct_reply *reply = ask(call, time, wanted);
    uint64_t timestamp = certshift_ct_sct_timestamp_ms(certshift_ct_reply_sct(reply));
    certshift_ct_reply_free(reply);
    return timestamp;
}

static bool head_is(uint64_t size, uint64_t timestamp) {
    certshift_ct_call *call;
    CHECK_OK(certshift_ct_call_get_sth(&call));
    certshift_ct_reply *reply = ask(call, NOW, 200);
    const certshift_ct_head *head = certshift_ct_reply_head(reply);
    bool same = certshift_ct_head_size(head) == size && certshift_ct_head_timestamp_ms(head) == timestamp;
    certshift_ct_reply_free(reply);
    return same;
}

static size_t count_entries(uint32_t wanted) {
    certshift_ct_call *call;
    CHECK_OK(certshift_ct_call_get_entries(0, 99, &call));
    certshift_ct_reply *reply = ask(call, NOW, wanted);
    size_t count = certshift_ct_reply_entry_count(reply);
    certshift_ct_reply_free(reply);
    return count;
}

#define NOW_MS (NOW * 1000ull)

static void timestamps_never_go_back(void) {
    start_empty();
    CHECK(head_is(0, NOW_MS));
    CHECK(submit(0, NOW + 5, 200) == NOW_MS + 5000 && submit(1, NOW - DAY, 200) == NOW_MS + 5000);
    CHECK(certshift_ct_server_pending(server) == 2 && head_is(0, NOW_MS) && count_entries(400) == 0);
    CHECK_OK(start());
    CHECK(certshift_ct_server_pending(server) == 2);
    CHECK_OK(certshift_ct_server_sequence(server, NOW - DAY));
    CHECK(certshift_ct_server_pending(server) == 0 && head_is(2, NOW_MS + 5000));
    CHECK_OK(certshift_ct_server_sequence(server, NOW - DAY));
    CHECK_OK(start());
    CHECK(head_is(2, NOW_MS + 5001) && submit(2, 0, 200) == NOW_MS + 5002 &&
          submit(0, NOW + DAY, 200) == NOW_MS + 5000);
    CHECK_STATUS(certshift_ct_server_sequence(server, -1), INVALID_ARGUMENT);
}

static void failing_storage_loses_nothing(void) {
    start_empty();
    submit(0, NOW, 200);
    CHECK_OK(certshift_ct_server_sequence(server, NOW));

    journal.refuses = true;
    submit(1, NOW + 1, 503);
    CHECK_STATUS(certshift_ct_server_sequence(server, NOW + 1), CALLBACK_FAILED);
    CHECK(head_is(1, NOW_MS) && certshift_ct_server_pending(server) == 0 && count_entries(200) == 1);

    journal.refuses = false, journal.stores_but_fails = true;
    submit(1, NOW + 2, 503);
    CHECK_STATUS(certshift_ct_server_sequence(server, NOW + 3), CALLBACK_FAILED);
    CHECK(head_is(1, NOW_MS));

    journal.stores_but_fails = false, journal.unreadable = true;
    submit(2, NOW + 4, 503);
    count_entries(503);
    journal.unreadable = false;
    CHECK(submit(1, NOW + 5, 200) == NOW_MS + 2000 && head_is(2, NOW_MS + 3000) && count_entries(200) == 2);

    ((uint8_t *)journal.records[0].data)[99] ^= 1;
    count_entries(500);
    int releases = journal.releases;
    CHECK_STATUS(start(), MALFORMED);
    CHECK(!server && journal.releases == releases + 1);
}

static void records_of_two_histories_do_not_mix(void) {
    start_empty();
    submit(0, NOW, 200);
    struct blob other = journal.records[--journal.count];
    start_empty();
    submit(1, NOW, 200);
    CHECK_OK(certshift_ct_server_sequence(server, NOW));
    free((void *)journal.records[0].data);
    journal.records[0] = other;
    count_entries(500);
    CHECK_STATUS(start(), CT_FORK);
    CHECK_HAS(certshift_last_error(), "record 1: this tree head does not fit");
}

static void submit_all(void *unused) {
    (void)unused;
    for (size_t chain = 0; chain < 8; chain++)
        submit(chain, NOW, 200);
    CHECK_OK(certshift_ct_server_sequence(server, NOW));
    CHECK(count_entries(200) == 8);
}

static void odd_requests_and_keys(void) {
    uint32_t status;
    certshift_buffer *json;
    CHECK_OK(certshift_ct_server_answer(server, "GET", "/\xff\x1b", NULL, 0, NOW, &status, &json));
    CHECK(status == 404);
    certshift_buffer_free(json);

    certshift_ct_server *other;
    CHECK_STATUS(open_log(&journal, fixture("served-p384.key"), fixture("served-root.der"), &other),
                 UNSUPPORTED_ALGORITHM);
    CHECK_STATUS(open_log(&journal, fixture("served-log.key"), (struct blob){NULL, 0}, &other), MALFORMED);
}

void run_tests(void) {
    for (size_t chain = 0; chain < 8; chain++) {
        char name[32];
        snprintf(name, sizeof name, "served-%zu.pem", chain);
        chains[chain] = fixture(name);
    }
    CHECK_OK(certshift_ct_log_new(FIXTURE("served-log.spki"), DAY, &client_log));
    timestamps_never_go_back();
    failing_storage_loses_nothing();
    records_of_two_histories_do_not_mix();
    start_empty();
    run_threads(8, submit_all, NULL);
    CHECK(journal.count == 16);
    odd_requests_and_keys();
    certshift_ct_server_free(server);
    certshift_ct_log_free(client_log);
    clear_journal(&journal);
}
