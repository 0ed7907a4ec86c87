/* Post-quantum chains beside peers that check as many signatures. It is linked with OpenSSL 4, which has ML-DSA. */
#include "peers.h"

#include <stdlib.h>

/* In each file, item 0 is the root, and each leaf is followed by its CA. */
static struct inputs ours;
static certshift_verifier *verifier;
static struct x509_store_st *openssl_store;

static struct webpki_chains {
    struct object *objects;
    struct anchors *anchor;
} classical, post_quantum;

static void load_for_webpki(struct webpki_chains *chains, const char *file) {
    free(chains->objects);
    chains->objects = objects_of(load(file));
    chains->anchor = webpki_anchor(chains->objects);
}

static void check_with_webpki(const struct webpki_chains *chains, size_t index) {
    EXPECT(webpki_verify(chains->anchor, &chains->objects[1 + 2 * index], &chains->objects[2 + 2 * index], NULL, NOW));
}

static void run_ours(size_t index) {
    verify_host(verifier, ours.items[1 + 2 * index], &ours.items[2 + 2 * index]);
}

static void run_webpki(size_t index) {
    check_with_webpki(&post_quantum, index);
}

static void run_webpki_twice(size_t index) {
    check_with_webpki(&classical, index);
    check_with_webpki(&post_quantum, index);
}

static void run_openssl(size_t index) {
    openssl_verify(openssl_store, ours.items[1 + 2 * index], ours.items[2 + 2 * index], HOST);
}

static void load_ours(const char *file) {
    ours = load(file);
    verifier = build(trusting(ours.items[0]));
}

static void hybrid(const char *name, const char *classical_file, const char *post_quantum_file) {
    load_ours(name);
    load_for_webpki(&classical, classical_file);
    load_for_webpki(&post_quantum, post_quantum_file);
    double times[2];
    measure(2, (job *const[]){run_ours, run_webpki_twice}, CALLS, ROUNDS, times);
    print_beside_peer(name, "webpki", times[0], times[1], times[0] / times[1]);
}

static void pure(const char *name) {
    load_ours(name);
    load_for_webpki(&post_quantum, name);
    openssl_store = openssl_trusting(ours.items[0]);
    double times[3];
    measure(3, (job *const[]){run_ours, run_webpki, run_openssl}, CALLS, ROUNDS, times);
    print_beside_peer(name, "webpki", times[0], times[1], times[0] / times[1]);
    print_beside_peer(name, "openssl4", times[0], times[2], times[0] / times[2]);
}

int main(int argc, char **argv) {
    EXPECT(argc == 2);
    input_folder = argv[1];
    hybrid("hybrid-known", "p256-known", "ml-dsa-65-known");
    hybrid("hybrid-new", "p256-new", "ml-dsa-65-new");
    pure("ml-dsa-65-known");
    return 0;
}
