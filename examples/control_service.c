/* A small SCION control service. It starts from a base TRC, and fetches an update and a chain
 * when a message needs them. Here "fetching" reads a file. */
#include "example.h"

static const char *update_path, *chain_path;

static certshift_scion_trc *read_trc(const char *path) {
    const struct file *file = read_file(path);
    certshift_scion_trc *trc;
    must(certshift_scion_trc_parse(file->data, file->len, &trc));
    return trc;
}

static void print(certshift_report *report) {
    fputs(certshift_report_text(report), stdout);
    certshift_report_free(report);
}

static void fetch_trc(const certshift_scion_store *store) {
    certshift_scion_trc *trc = read_trc(update_path);
    certshift_report *report;
    certshift_scion_store_update_trc(store, trc, &report);
    print(report);
    certshift_scion_trc_free(trc);
}

static void fetch_chain(const certshift_scion_store *store, uint64_t isd_as) {
    const struct file *file = read_file(chain_path);
    certshift_request *request = certshift_request_new();
    certshift_request_add_certs(request, file->data, file->len);
    certshift_request_set_isd_as(request, isd_as);
    certshift_request_set_time(request, SAMPLE_TIME);
    certshift_report *report;
    certshift_scion_store_add_chain(store, request, &report);
    print(report);
    certshift_request_free(request);
}

static bool receive(const certshift_scion_store *store, const char *path) {
    const struct file *file = read_file(path);
    certshift_scion_message *message;
    must(certshift_scion_message_parse(file->data, file->len, &message));
    uint64_t sender = certshift_scion_message_isd_as(message);

    /* The sender decides what is asked for, so the number of fetches is bounded. */
    certshift_status status = CERTSHIFT_INTERNAL;
    for (int attempt = 0; attempt < 3; attempt++) {
        status = certshift_scion_store_verify_message(store, message, NULL, 0, sender, SAMPLE_TIME, NULL);
        printf("\n%s: %s\n", path, status == CERTSHIFT_OK ? "accepted" : certshift_last_error());
        if (status == CERTSHIFT_SCION_TRC_NEEDED)
            fetch_trc(store);
        else if (status == CERTSHIFT_SCION_KEY_UNKNOWN)
            fetch_chain(store, sender);
        else
            break;
    }
    certshift_scion_message_free(message);
    return status == CERTSHIFT_OK;
}

int main(int argc, char **argv) {
    if (argc != 6) {
        fprintf(stderr, "usage: %s BASE-TRC UPDATE-TRC CHAIN MESSAGE CHANGED-MESSAGE\n", argv[0]);
        return 2;
    }
    update_path = argv[2];
    chain_path = argv[3];

    certshift_scion_store *store;
    must(certshift_scion_store_new(16 << 20, 8 << 20, 0, &store));
    certshift_scion_trc *base = read_trc(argv[1]);
    must(certshift_scion_trc_verify_base(base, 0, NULL));
    must(certshift_scion_store_trust_trc(store, base, NULL));
    certshift_scion_trc_free(base);

    bool as_expected = receive(store, argv[4]) && !receive(store, argv[5]);
    certshift_scion_store_free(store);
    return as_expected ? 0 : 1;
}
