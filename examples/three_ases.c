/* The control services of three SCION ASes, in one process: 110 is the core and the CA, and a beacon
 * runs from it through 111 to 112. Where a real service would send a message, a buffer changes hands.
 * The sample keys are public, and good for nothing else. */
#include "example.h"

#include <inttypes.h>

#define HOUR 3600
#define ISD_AS(number) (UINT64_C(0x0001ff0000000000) | (number))

struct service {
    uint64_t isd_as;
    certshift_scion_store *store;
};

static const char *folder;
static int64_t now = SAMPLE_TIME;

/* A buffer as the two arguments that the library takes. */
#define BYTES(buffer) certshift_buffer_data(buffer, NULL), length_of(buffer)
static size_t length_of(const certshift_buffer *buffer) {
    size_t len;
    certshift_buffer_data(buffer, &len);
    return len;
}

static const struct file *sample(const char *name, const char *suffix) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s%s", folder, name, suffix);
    return read_file(path);
}

/* With an HSM, this would be certshift_signer_new. */
static certshift_signer *load_key(const char *name) {
    const struct file *file = sample(name, ".key");
    certshift_signer *key;
    must(certshift_signer_parse(file->data, file->len, &key));
    return key;
}

static certshift_scion_trc *load_trc(const char *name) {
    const struct file *file = sample(name, ".trc");
    certshift_scion_trc *trc;
    must(certshift_scion_trc_parse(file->data, file->len, &trc));
    return trc;
}

/* What an operator installs once: the base TRC. */
static certshift_scion_store *fresh_store(void) {
    certshift_scion_store *store;
    certshift_scion_trc *base = load_trc("ISD1-B1-S1");
    must(certshift_scion_store_new(16 << 20, 8 << 20, 0, &store));
    must(certshift_scion_store_trust_trc(store, base, NULL));
    certshift_scion_trc_free(base);
    return store;
}

static struct service start(uint64_t isd_as, const char *name) {
    struct service service = {isd_as, fresh_store()};
    certshift_signer *key = load_key(name);
    const struct file *chain = sample(name, ".pem");
    must(certshift_scion_store_add_signer(service.store, key, chain->data, chain->len, now, NULL));
    certshift_signer_free(key);
    return service;
}

/* One round: the TRCs first, as the chains may need them. */
static void fetch(const struct service *self, const struct service *sender, const certshift_report *report) {
    certshift_buffer *request, *response;
    uint16_t isd;
    uint64_t base, serial, last;
    for (size_t i = 0; certshift_report_missing_trcs(report, i, &isd, &base, &serial, &last); i++) {
        for (; serial <= last; serial++) {
            printf("  %03" PRIx64 " fetches TRC %" PRIu64 "\n", self->isd_as & 0xfff, serial);
            must(certshift_scion_trc_request(isd, base, serial, &request));
            must(certshift_scion_store_answer_trc(sender->store, BYTES(request), &response));
            must(certshift_scion_store_take_trc(self->store, BYTES(request), BYTES(response), NULL));
            certshift_buffer_free(request);
            certshift_buffer_free(response);
        }
    }
    uint64_t signer;
    for (size_t i = 0; (signer = certshift_report_missing_chain(report, i, NULL, NULL, NULL, NULL)); i++) {
        printf("  %03" PRIx64 " fetches a chain of %03" PRIx64 "\n", self->isd_as & 0xfff, signer & 0xfff);
        must(certshift_report_chains_request(report, i, &request));
        must(certshift_scion_store_answer_chains(sender->store, BYTES(request), now, &response));
        must(certshift_scion_store_take_chains(self->store, BYTES(request), BYTES(response), now, NULL));
        certshift_buffer_free(request);
        certshift_buffer_free(response);
    }
}

static void receive(const struct service *self, const struct service *sender, const certshift_buffer *beacon) {
    certshift_report *report;
    certshift_scion_store_verify_segment(self->store, BYTES(beacon), CERTSHIFT_SCION_KIND_BEACON, now, NULL, &report);
    fetch(self, sender, report);
    certshift_report_free(report);

    certshift_scion_segment *verified;
    must(certshift_scion_store_verify_segment(self->store, BYTES(beacon), CERTSHIFT_SCION_KIND_BEACON, now, &verified,
                                              NULL));
    /* Only the service knows over which link the beacon came. */
    size_t last = certshift_scion_segment_entry_count(verified) - 1;
    if (certshift_scion_segment_isd_as(verified, last) != sender->isd_as ||
        certshift_scion_segment_next_isd_as(verified, last) != self->isd_as)
        exit(1);
    certshift_scion_segment_free(verified);
}

/* Takes over the beacon, whose timestamp is `now`. */
static certshift_buffer *extend(const struct service *self, certshift_buffer *beacon, uint16_t ingress, uint64_t next) {
    uint32_t exp_time;
    must(certshift_scion_store_max_exp_time(self->store, self->isd_as, now, now, &exp_time));
    /* A real MAC is made with the AS's forwarding key, and covers exp_time. */
    const uint8_t mac[6] = {0};
    certshift_buffer *body, *extended;
    must(certshift_scion_entry_encode(self->isd_as, next, ingress, next ? 2 : 0, exp_time, mac, sizeof mac, 1472, 1472,
                                      &body));
    must(certshift_scion_store_extend_beacon(self->store, BYTES(beacon), BYTES(body), now, &extended));
    certshift_buffer_free(body);
    certshift_buffer_free(beacon);
    return extended;
}

static certshift_buffer *run_beacon(const struct service services[3]) {
    certshift_buffer *beacon;
    must(certshift_scion_beacon_new(now, 4711, &beacon));
    for (uint16_t i = 0; i < 2; i++) {
        beacon = extend(&services[i], beacon, i, services[i + 1].isd_as);
        receive(&services[i + 1], &services[i], beacon);
    }
    return extend(&services[2], beacon, 1, 0);
}

static certshift_status use(const certshift_scion_store *store, const certshift_buffer *segment) {
    certshift_report *report;
    certshift_status status =
        certshift_scion_store_verify_segment(store, BYTES(segment), CERTSHIFT_SCION_KIND_SEGMENT, now, NULL, &report);
    printf("  %s: %s\n", certshift_status_name(status), certshift_report_message(report));
    certshift_report_free(report);
    return status;
}

static void renew(const struct service *self, const struct service *ca_service, const char *ca_name) {
    certshift_buffer *secret, *request, *response, *chain;
    certshift_signer *new_key, *ca_key = load_key(ca_name);
    must(certshift_private_key_generate("p256", &secret));
    must(certshift_signer_parse(BYTES(secret), &new_key));
    must(certshift_scion_renewal_request(self->store, self->isd_as, new_key, now, &request));

    const struct file *file = sample(ca_name, ".pem");
    certshift_cert *ca;
    must(certshift_cert_parse(file->data, file->len, &ca));
    must(certshift_scion_renewal_issue(ca_service->store, ca, ca_key, BYTES(request), 0, now, &response, NULL));

    size_t len;
    const uint8_t *public_key = certshift_signer_public_key(new_key, &len);
    must(
        certshift_scion_renewal_accept(self->store, self->isd_as, public_key, len, BYTES(response), now, &chain, NULL));
    /* A real service saves the key and the chain here. The old key stays, for beacons from before now. */
    must(certshift_scion_store_add_signer(self->store, new_key, BYTES(chain), now, NULL));
    printf("  %03" PRIx64 " has a new chain from %s\n", self->isd_as & 0xfff, ca_name);

    certshift_buffer *buffers[] = {secret, request, response, chain};
    for (size_t i = 0; i < 4; i++)
        certshift_buffer_free(buffers[i]);
    certshift_signer_free(new_key);
    certshift_signer_free(ca_key);
    certshift_cert_free(ca);
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fprintf(stderr, "usage: %s FOLDER\n", argv[0]);
        return 2;
    }
    folder = argv[1];
    struct service services[] = {start(ISD_AS(0x110), "110"), start(ISD_AS(0x111), "111"), start(ISD_AS(0x112), "112")};
    struct service *core = &services[0], *leaf = &services[2];

    puts("A beacon becomes a segment:");
    certshift_buffer *first = run_beacon(services);
    must(use(leaf->store, first));

    puts("An hour later, 111 renews:");
    now += HOUR;
    renew(&services[1], core, "old-ca");
    certshift_buffer_free(run_beacon(services));

    puts("A TRC update replaces the root. The core has it first, and its beacon spreads it:");
    now += 2 * HOUR;
    certshift_scion_trc *update = load_trc("ISD1-B1-S2");
    must(certshift_scion_store_update_trc(core->store, update, NULL));
    certshift_scion_trc_free(update);
    certshift_buffer_free(run_beacon(services));
    for (size_t i = 0; i < 3; i++)
        renew(&services[i], core, "new-ca");
    certshift_buffer *second = run_beacon(services);

    puts("112 restarts after the grace period. The new segment holds, and the old root stays withdrawn:");
    certshift_buffer *saved;
    must(certshift_scion_store_export(leaf->store, &saved));
    certshift_scion_store_free(leaf->store);
    now += 12 * HOUR;
    leaf->store = fresh_store();
    must(certshift_scion_store_import(leaf->store, BYTES(saved), now, NULL));
    must(use(leaf->store, second));
    const struct file *old_chain = sample("110", ".pem");
    certshift_request *request = certshift_request_new();
    certshift_request_add_certs(request, old_chain->data, old_chain->len);
    certshift_request_set_time(request, now);
    bool is_withdrawn = certshift_scion_store_add_chain(leaf->store, request, NULL) == CERTSHIFT_NO_PATH &&
                        use(leaf->store, first) == CERTSHIFT_SCION_KEY_UNKNOWN;

    certshift_request_free(request);
    certshift_buffer_free(saved);
    certshift_buffer_free(first);
    certshift_buffer_free(second);
    for (size_t i = 0; i < 3; i++)
        certshift_scion_store_free(services[i].store);
    return is_withdrawn ? 0 : 1;
}
