/* A monitor that fetches from a Static CT log, and what it can tell of an entry. */
#include "harness.h"

#include <stdio.h>

static certshift_ct_log *ct_log;
static certshift_ct_reader *reader;
static enum { HONEST, DOWN, OTHER_TILE } mood;

static bool fetch(void *context, const char *path, const uint8_t **body, size_t *len) {
    char name[27];
    snprintf(name, sizeof name, "tiled-%.20s", mood == OTHER_TILE && strstr(path, "issuer") ? "checkpoint" : path);
    for (char *slash; (slash = strchr(name, '/'));)
        *slash = '-';
    ++*(int *)context;
    if (mood == DOWN)
        return false;
    *body = fixture(name).data;
    *len = fixture(name).len;
    return true;
}

static certshift_ct_head *checkpoint(const char *name) {
    certshift_ct_head *head;
    CHECK_OK(certshift_ct_head_verify_checkpoint(ct_log, "log.test/a", FIXTURE(name), &head));
    return head;
}

static void listing(void) {
    certshift_ct_logs *logs = certshift_ct_logs_new();
    certshift_buffer *json;
    int64_t start, end;
    CHECK_OK(certshift_ct_logs_add_list(logs, FIXTURE("tiled-list.json")));
    CHECK(certshift_ct_logs_count(logs) == 1);
    CHECK_STATUS(certshift_ct_logs_get(logs, 1, &ct_log), INVALID_ARGUMENT);
    CHECK_OK(certshift_ct_logs_get(logs, 0, &ct_log));
    certshift_ct_logs_free(logs);
    CHECK_TEXT(certshift_ct_log_text(ct_log, CERTSHIFT_CT_LOG_ORIGIN), "log.test/a");
    CHECK_TEXT(certshift_ct_log_text(ct_log, CERTSHIFT_CT_LOG_URL), "https://tiles.test/");
    CHECK_TEXT(certshift_ct_log_text(ct_log, CERTSHIFT_CT_LOG_STATE), "usable");
    CHECK(certshift_ct_log_mmd(ct_log) == 60 && certshift_ct_log_interval(ct_log, &start, &end) && start == NOW &&
          end == NOW + DAY);
    CHECK_OK(certshift_ct_log_json(ct_log, &json));
    CHECK_HAS((const char *)certshift_buffer_data(json, NULL), "\"kind\":\"static\"");
    certshift_buffer_free(json);
}

/* Entry 260, from either kind of log. */
static void ours(const certshift_ct_entry *entry) {
    certshift_ct_domains *domains = certshift_ct_domains_new();
    certshift_buffer *buffer;
    uint8_t hash[CERTSHIFT_HASH_SIZE];
    int64_t start, end;
    size_t len;
    CHECK_OK(certshift_ct_domains_add_list(domains, TEXT("w.a.test\nx.www.a.test\n")));
    CHECK(!certshift_ct_domains_match(domains, entry));
    CHECK_OK(certshift_ct_domains_add(domains, "A.test."));
    CHECK_TEXT(certshift_ct_domains_match(domains, entry), "a.test");
    certshift_ct_domains_free(domains);

    CHECK(certshift_ct_entry_index(entry) == 260 && certshift_ct_entry_is_readable(entry) &&
          !certshift_ct_entry_name(entry, 1));
    CHECK_TEXT(certshift_ct_entry_name(entry, 0), "www.a.test");
    CHECK_TEXT(certshift_ct_entry_issuer(entry), "CN=Root");
    CHECK(memcmp(certshift_ct_entry_serial(entry, &len), "\x12\x34", 2) == 0 && len == 2);
    CHECK(certshift_ct_entry_validity(entry, &start, &end) && start == NOW - DAY && end > NOW);
    CHECK(memcmp(certshift_ct_entry_precertificate(entry, &len), "pre", 3) == 0 && len == 3);
    CHECK(certshift_ct_entry_chain_fingerprint(entry, 0, hash) == CERTSHIFT_OK &&
          equals_fixture(hash, sizeof hash, "tiled-root.sha256"));
    CHECK_STATUS(certshift_ct_entry_chain_fingerprint(entry, 1, hash), INVALID_ARGUMENT);
    CHECK_OK(certshift_ct_reader_chain_cert(reader, entry, 0, &buffer));
    CHECK(buffer_equals_fixture(buffer, "tiled-root.der"));
    CHECK_OK(certshift_ct_entry_json(entry, &buffer));
    CHECK_HAS((const char *)certshift_buffer_data(buffer, NULL), "\"names\":[\"www.a.test\"]");
    certshift_buffer_free(buffer);
}

static void extra_data(void) {
    certshift_ct_call *call;
    certshift_ct_reply *reply;
    size_t len;
    CHECK_OK(certshift_ct_call_get_entries(260, 260, &call));
    CHECK_OK(certshift_ct_reply_parse(ct_log, call, FIXTURE("tiled-entries.json"), &reply));
    ours(certshift_ct_reply_entry(reply, 0));
    const uint8_t *der = certshift_ct_entry_chain_cert(certshift_ct_reply_entry(reply, 0), 0, &len);
    CHECK(equals_fixture(der, len, "tiled-root.der"));
    certshift_ct_reply_free(reply);
    certshift_ct_call_free(call);
}

static certshift_ct_monitor *restarted(certshift_ct_monitor *monitor) {
    certshift_buffer *state;
    size_t len;
    CHECK_OK(certshift_ct_monitor_export(monitor, &state));
    certshift_ct_monitor_free(monitor);
    const uint8_t *data = certshift_buffer_data(state, &len);
    CHECK_OK(certshift_ct_monitor_import(ct_log, data, len, &monitor));
    certshift_buffer_free(state);
    return monitor;
}

static void following(const certshift_ct_head *head, const certshift_ct_head *later) {
    certshift_ct_monitor *monitor;
    certshift_ct_reply *batch;
    certshift_report *report;
    certshift_buffer *issuer;
    uint64_t first, last;
    CHECK_OK(certshift_ct_monitor_new(ct_log, &monitor));
    CHECK_STATUS(certshift_ct_monitor_start_at(monitor, reader, head, 300, NULL), INVALID_ARGUMENT);
    CHECK_OK(certshift_ct_monitor_start_at(monitor, reader, head, 260, NULL));
    CHECK_STATUS(certshift_ct_monitor_start_at(monitor, reader, head, CERTSHIFT_CT_END, NULL), INVALID_ARGUMENT);
    monitor = restarted(monitor);
    CHECK_OK(certshift_ct_monitor_rewind(monitor));
    mood = DOWN;
    CHECK_STATUS(certshift_ct_monitor_read(monitor, reader, CERTSHIFT_CT_READ_STRICT, &batch, NULL), CALLBACK_FAILED);
    mood = HONEST;
    CHECK(certshift_ct_monitor_wanted_entries(monitor, &first, &last) && first == 260 && last == 298);
    CHECK_OK(certshift_ct_monitor_read(monitor, reader, CERTSHIFT_CT_READ_STRICT, &batch, NULL));
    CHECK(certshift_ct_reply_entry_count(batch) == 39 &&
          certshift_ct_head_size(certshift_ct_monitor_head(monitor)) == 299);
    ours(certshift_ct_reply_entry(batch, 0));
    mood = OTHER_TILE;
    CHECK_STATUS(certshift_ct_reader_chain_cert(reader, certshift_ct_reply_entry(batch, 0), 0, &issuer), PROOF_INVALID);
    mood = HONEST;
    certshift_ct_reply_free(batch);

    CHECK_OK(certshift_ct_monitor_follow(monitor, reader, later, NULL));
    CHECK_OK(certshift_ct_monitor_follow(monitor, reader, head, NULL));
    CHECK_STATUS(certshift_ct_monitor_read(monitor, reader, CERTSHIFT_CT_READ_STRICT, &batch, &report), PROOF_INVALID);
    CHECK_HAS(certshift_report_evidence(report, 1), "\"audit_path\"");
    certshift_report_free(report);
    CHECK_OK(certshift_ct_reply_parse_data_tile(1, 44, FIXTURE("tiled-tile-data-001.p-44"), &batch));
    CHECK_STATUS(certshift_ct_monitor_add_entries(monitor, batch, NULL), PROOF_INVALID);
    certshift_ct_reply_free(batch);
    CHECK_OK(certshift_ct_monitor_read(monitor, reader, CERTSHIFT_CT_READ_ANYWAY, &batch, NULL));
    CHECK(certshift_ct_reply_leaf_index(batch) == 299 && !certshift_ct_monitor_wanted_entries(monitor, NULL, NULL));
    certshift_ct_reply_free(batch);
    certshift_ct_monitor_free(monitor);
}

static void auditing(const certshift_ct_head *head, const certshift_ct_head *later) {
    certshift_ct_auditor *auditor;
    certshift_ct_head *same_time = checkpoint("tiled-same-time");
    CHECK_OK(certshift_ct_auditor_new(ct_log, &auditor));
    CHECK_OK(certshift_ct_auditor_follow(auditor, reader, head, NULL));
    CHECK_STATUS(certshift_ct_auditor_follow(auditor, reader, same_time, NULL), CT_FORK);
    CHECK_OK(certshift_ct_auditor_follow(auditor, reader, later, NULL));
    CHECK_OK(certshift_ct_auditor_follow(auditor, reader, head, NULL));
    CHECK(certshift_ct_head_size(certshift_ct_auditor_head(auditor)) == 300);
    CHECK_OK(certshift_ct_head_check_age(head, NOW, DAY));
    CHECK_STATUS(certshift_ct_head_check_age(head, NOW + 1, DAY), EXPIRED);
    CHECK_STATUS(certshift_ct_head_check_age(head, NOW - DAY - 301, DAY), NOT_YET_VALID);
    certshift_ct_head_free(same_time);
    certshift_ct_auditor_free(auditor);
}

void run_tests(void) {
    int fetches = 0;
    certshift_ct_head *head;
    listing();
    CHECK_OK(certshift_ct_reader_new(ct_log, "log.test/a", fetch, &fetches, &reader));
    CHECK(certshift_ct_reader_head(reader, &head) == CERTSHIFT_OK && fetches == 1);
    certshift_ct_head *later = checkpoint("tiled-later");
    extra_data();
    following(head, later);
    auditing(head, later);
    certshift_ct_head_free(head);
    certshift_ct_head_free(later);
    certshift_ct_reader_free(reader);
    certshift_ct_log_free(ct_log);
}
