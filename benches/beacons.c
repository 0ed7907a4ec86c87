/* A stream of SCION beacons that share their first entries, beside AWS-LC's bare check of each signature in it. */
#include "peers.h"

#include <stdlib.h>

/* As in make_inputs.py. A beacon has five entries, and each of those a key, signed bytes and a signature. */
enum { ENTRIES = 5, PARTS = 3 };

static struct inputs beacons, signatures;
static struct p256_key **keys;
static struct object *bare;
static certshift_scion_store *stores[2];

static certshift_scion_store *store_with_chains(uint32_t flags) {
    struct inputs chains = load("beacon-chains");
    certshift_scion_store *store;
    certshift_scion_trc *trc;
    EXPECT_OK(certshift_scion_store_new(1 << 20, 8 << 20, flags, &store));
    EXPECT_OK(certshift_scion_trc_parse(chains.items[0].data, chains.items[0].len, &trc));
    EXPECT_OK(certshift_scion_store_trust_trc(store, trc, NULL));
    for (size_t i = 1; i < chains.count; i++)
        EXPECT_OK(certshift_scion_store_add_chain(store, request_of(chains.items[i], NULL), NULL));
    return store;
}

static void verify(const certshift_scion_store *store, struct input beacon) {
    EXPECT_OK(certshift_scion_store_verify_segment(store, beacon.data, beacon.len, CERTSHIFT_SCION_KIND_BEACON, NOW,
                                                   NULL, NULL));
}

static void run_remembering(size_t index) {
    verify(stores[0], beacons.items[index]);
}

static void run_forgetting(size_t index) {
    verify(stores[1], beacons.items[index]);
}

static void run_bare(size_t index) {
    for (size_t entry = ENTRIES * index; entry < ENTRIES * (index + 1); entry++)
        EXPECT(p256_verify(keys[entry], &bare[PARTS * entry + 1], &bare[PARTS * entry + 2]));
}

int main(int argc, char **argv) {
    EXPECT(argc == 2);
    input_folder = argv[1];
    beacons = load("beacons");
    signatures = load("beacon-signatures");
    EXPECT(signatures.count == ENTRIES * PARTS * beacons.count);
    bare = objects_of(signatures);
    keys = calloc(ENTRIES * beacons.count, sizeof *keys);
    for (size_t entry = 0; entry < ENTRIES * beacons.count; entry++)
        keys[entry] = p256_key(&bare[PARTS * entry]);
    stores[0] = store_with_chains(CERTSHIFT_SCION_REMEMBER_ENTRIES);
    stores[1] = store_with_chains(0);
    double times[3];
    measure(3, (job *const[]){run_remembering, run_forgetting, run_bare}, CALLS, ROUNDS, times);
    print_beside_peer("scion-beacons", "aws-lc", times[0], times[2], times[0] / times[2]);
    print_beside_peer("scion-beacons-no-memory", "aws-lc", times[1], times[2], times[1] / times[2]);
    return 0;
}
