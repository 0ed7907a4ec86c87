/* Catches up with a CT log over libcurl, from the state that its last run left. As a monitor it
 * reads every new entry; with --audit it checks only that the new tree extends the old one. Run it
 * from a timer: it fails if the log misbehaves, and prints the signed evidence. */
#include "example.h"

#include <curl/curl.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

enum { MOST_REPLY_BYTES = 64 << 20 };

static CURL *curl;
static const char *log_url;
static certshift_ct_log *ct_log;

static void fail(const char *what, const char *why) {
    fprintf(stderr, "%s: %s\n", what, why);
    exit(1);
}

static size_t receive(char *data, size_t size, size_t count, void *stream) {
    return ftell(stream) > MOST_REPLY_BYTES ? 0 : fwrite(data, size, count, stream);
}

/* Makes a call, and frees it. */
static certshift_ct_reply *ask(certshift_ct_call *call) {
    char url[2048], *body;
    size_t len;
    FILE *stream = open_memstream(&body, &len);
    const char *slash = log_url[0] && log_url[strlen(log_url) - 1] == '/' ? "" : "/";
    if (!stream || snprintf(url, sizeof url, "%s%s%s", log_url, slash, certshift_ct_call_path(call)) >= (int)sizeof url)
        fail(log_url, "no room for the call");
    curl_easy_setopt(curl, CURLOPT_URL, url);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, stream);
    CURLcode result = curl_easy_perform(curl);
    if (fclose(stream) != 0 || result != CURLE_OK)
        fail(url, curl_easy_strerror(result ? result : CURLE_WRITE_ERROR));

    certshift_ct_reply *reply;
    must(certshift_ct_reply_parse(ct_log, call, (const uint8_t *)body, len, &reply));
    free(body);
    certshift_ct_call_free(call);
    return reply;
}

/* The reply with the proof between two heads; NULL if they need none. */
static certshift_ct_reply *ask_consistency(const certshift_ct_head *known, const certshift_ct_head *latest) {
    uint64_t a = certshift_ct_head_size(known), b = certshift_ct_head_size(latest);
    certshift_ct_call *call;
    /* A log whose tree has shrunk has no proof to give, and its two heads are evidence enough. */
    bool shrank = b < a && certshift_ct_head_timestamp_ms(latest) >= certshift_ct_head_timestamp_ms(known);
    if (a == 0 || b == 0 || a == b || shrank)
        return NULL;
    must(certshift_ct_call_get_sth_consistency(a < b ? a : b, a < b ? b : a, &call));
    return ask(call);
}

static void judge(certshift_status status, certshift_report **report) {
    for (size_t index = 0; index < certshift_report_evidence_count(*report); index++)
        fprintf(stderr, "evidence: %s\n", certshift_report_evidence(*report, index));
    certshift_report_free(*report);
    must(status);
}

static void print_entries(const certshift_ct_reply *reply) {
    for (size_t index = 0; index < certshift_ct_reply_entry_count(reply); index++) {
        const certshift_ct_entry *entry = certshift_ct_reply_entry(reply, index);
        size_t len;
        const uint8_t *der = certshift_ct_entry_der(entry, &len);
        certshift_cert *cert = NULL;
        bool is_precert = certshift_ct_entry_type(entry) == CERTSHIFT_CT_ENTRY_PRECERT;
        bool named = !is_precert && certshift_cert_parse(der, len, &cert) == CERTSHIFT_OK;
        printf("entry %" PRIu64 ": %s\n", certshift_ct_reply_leaf_index(reply) + index,
               named ? certshift_cert_subject(cert) : is_precert ? "a precertificate" : "unreadable");
        certshift_cert_free(cert);
    }
}

static certshift_buffer *run_monitor(const struct file *saved, const certshift_ct_head *head) {
    certshift_ct_monitor *monitor;
    certshift_report *report;
    must(saved ? certshift_ct_monitor_import(ct_log, saved->data, saved->len, &monitor) : certshift_ct_monitor_new(ct_log, &monitor));
    certshift_ct_reply *reply = ask_consistency(certshift_ct_monitor_head(monitor), head);
    size_t len;
    const uint8_t *proof = certshift_ct_reply_proof(reply, &len);
    judge(certshift_ct_monitor_update(monitor, head, proof, len, &report), &report);
    certshift_ct_reply_free(reply);

    uint64_t first, last;
    while (certshift_ct_monitor_wanted_entries(monitor, &first, &last)) {
        certshift_ct_call *call;
        must(certshift_ct_call_get_entries(first, last, &call));
        reply = ask(call);
        if (certshift_ct_reply_entry_count(reply) == 0)
            fail(log_url, "the log gives no entries");
        judge(certshift_ct_monitor_add_entries(monitor, reply, &report), &report);
        print_entries(reply);
        certshift_ct_reply_free(reply);
    }
    printf("verified %" PRIu64 " entries\n", certshift_ct_head_size(certshift_ct_monitor_head(monitor)));
    certshift_buffer *state;
    must(certshift_ct_monitor_export(monitor, &state));
    certshift_ct_monitor_free(monitor);
    return state;
}

static certshift_buffer *run_auditor(const struct file *saved, const certshift_ct_head *head) {
    certshift_ct_auditor *auditor;
    certshift_report *report;
    must(saved ? certshift_ct_auditor_import(ct_log, saved->data, saved->len, &auditor) : certshift_ct_auditor_new(ct_log, &auditor));
    certshift_ct_reply *reply = ask_consistency(certshift_ct_auditor_head(auditor), head);
    size_t len;
    const uint8_t *proof = certshift_ct_reply_proof(reply, &len);
    judge(certshift_ct_auditor_update(auditor, head, proof, len, &report), &report);
    certshift_ct_reply_free(reply);

    printf("consistent up to %" PRIu64 " entries\n", certshift_ct_head_size(certshift_ct_auditor_head(auditor)));
    certshift_buffer *state;
    must(certshift_ct_auditor_export(auditor, &state));
    certshift_ct_auditor_free(auditor);
    return state;
}

/* Through a rename, so that a crash leaves the old state or the new. */
static void save(const char *path, const certshift_buffer *state) {
    char temporary[4096];
    size_t len;
    const uint8_t *data = certshift_buffer_data(state, &len);
    FILE *out = snprintf(temporary, sizeof temporary, "%s.new", path) < (int)sizeof temporary ? fopen(temporary, "wb") : NULL;
    if (!out || fwrite(data, 1, len, out) != len || fflush(out) || fsync(fileno(out)) || fclose(out) || rename(temporary, path))
        fail(path, strerror(errno));
}

int main(int argc, char **argv) {
    bool audit = argc == 5 && strcmp(argv[4], "--audit") == 0;
    if (argc != 4 && !audit) {
        fprintf(stderr, "usage: %s URL LOG-PUBLIC-KEY STATE-FILE [--audit]\n", argv[0]);
        return 2;
    }
    log_url = argv[1];
    const struct file *key = read_file(argv[2]);
    must(certshift_ct_log_new(key->data, key->len, 24 * 60 * 60, &ct_log));
    if (!(curl = curl_easy_init()))
        fail("libcurl", "it does not start");
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, receive);
    curl_easy_setopt(curl, CURLOPT_FAILONERROR, 1L);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT, 120L);

    certshift_ct_call *call;
    must(certshift_ct_call_get_sth(&call));
    certshift_ct_reply *reply = ask(call);
    bool first_run = access(argv[3], F_OK) != 0 && errno == ENOENT;
    certshift_buffer *state = (audit ? run_auditor : run_monitor)(first_run ? NULL : read_file(argv[3]), certshift_ct_reply_head(reply));
    save(argv[3], state);

    certshift_buffer_free(state);
    certshift_ct_reply_free(reply);
    certshift_ct_log_free(ct_log);
    curl_easy_cleanup(curl);
    return 0;
}
