/* Each job of one algorithm beside its peers. */
#include "peers.h"

/* For SHA256_Init, which is quicker than OpenSSL 3's newer calls. */
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/sha.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { HASH = CERTSHIFT_HASH_SIZE, DEPTH = 30, LEAVES = 10000000, BATCH = 1000 };

/* In these, item 0 is the root, and each leaf is followed by its CA. */
static struct inputs ours, theirs;
static struct object *objects;
static certshift_verifier *verifier;
static certshift_scion_store *scion_store;
static struct anchors *anchor;
static struct x509_store_st *openssl_store;
static const char *host;

static void row(const char *name, const char *peer, double ours_us, double peer_us) {
    print_beside_peer(name, peer, ours_us, peer_us, ours_us / peer_us);
}

static void run_ours(size_t index) {
    verify_host(verifier, ours.items[1 + 2 * index], &ours.items[2 + 2 * index]);
}

static void run_ours_scion(size_t index) {
    certshift_request *request = request_of(ours.items[1 + 2 * index], &ours.items[2 + 2 * index]);
    certshift_request_set_isd_as(request, UINT64_C(0x0001ff0000000111));
    EXPECT_OK(certshift_scion_store_verify_chain(scion_store, request, NULL));
    certshift_request_free(request);
}

static void run_webpki(size_t index) {
    EXPECT(webpki_verify(anchor, &objects[1 + 2 * index], &objects[2 + 2 * index], NULL, NOW));
}

static void run_openssl(size_t index) {
    openssl_verify(openssl_store, theirs.items[1 + 2 * index], theirs.items[2 + 2 * index], host);
}

static void load_chains(const char *file, const char *peers_file) {
    ours = load(file);
    theirs = load(peers_file);
    openssl_store = openssl_trusting(theirs.items[0]);
}

static void chains(const char *name, const char *file, const char *peers_file) {
    load_chains(file, peers_file);
    free(objects);
    objects = objects_of(theirs);
    anchor = webpki_anchor(objects);
    verifier = build(trusting(ours.items[0]));
    host = HOST;
    double times[3];
    measure(3, (job *const[]){run_ours, run_webpki, run_openssl}, CALLS, ROUNDS, times);
    row(name, "webpki", times[0], times[1]);
    row(name, "openssl", times[0], times[2]);
}

static void run_mtc(size_t index) {
    verify_host(verifier, ours.items[3 + index % 100], NULL);
}

/* Beside webpki on the chains that were loaded last. */
static void merkle_tree_certificates(const char *name, bool is_subtree_trusted) {
    ours = load(name);
    certshift_verifier_builder *builder = trusting(ours.items[0]);
    certshift_tlog_policy *mirrors;
    EXPECT_OK(certshift_tlog_policy_parse(ours.items[1].data, ours.items[1].len, NULL, &mirrors));
    certshift_verifier_builder_set_mtc(builder, "plants-07");
    certshift_verifier_builder_set_mtc_cosigners(builder, mirrors);
    certshift_tlog_policy_free(mirrors);
    if (is_subtree_trusted)
        certshift_verifier_builder_add_mtc_subtree(builder, "32473.1", 1, 0, 4096, ours.items[2].data);
    verifier = build(builder);
    double times[2];
    measure(2, (job *const[]){run_mtc, run_webpki}, CALLS, ROUNDS, times);
    row(name, "webpki", times[0], times[1]);
}

static void *run_many(void *run) {
    for (size_t index = 0; index < 5 * CALLS; index++)
        (*(job **)run)(index);
    return NULL;
}

static void run_in_threads(job *run, bool two) {
    pthread_t other;
    EXPECT(!two || pthread_create(&other, NULL, run_many, &run) == 0);
    run_many(&run);
    EXPECT(!two || pthread_join(other, NULL) == 0);
}

#define THREADED(name, run, two)                                                                   \
    static void name(size_t index) {                                                               \
        (void)index;                                                                               \
        run_in_threads(run, two);                                                                  \
    }
THREADED(ours_once, run_ours, false)
THREADED(ours_twice, run_ours, true)
THREADED(webpki_once, run_webpki, false)
THREADED(webpki_twice, run_webpki, true)

/* What two threads get done, as a multiple of one, on the chains that were loaded last. */
static void two_threads(void) {
    double times[4];
    measure(4, (job *const[]){ours_once, ours_twice, webpki_once, webpki_twice}, 1, ROUNDS, times);
    row("two-threads-gain", "webpki", 2 * times[0] / times[1], 2 * times[2] / times[3]);
}

static void scion_chains(const char *name) {
    load_chains(name, name);
    scion_store = scion_store_of(ours.items[0]);
    host = NULL;
    double times[2];
    measure(2, (job *const[]){run_ours_scion, run_openssl}, CALLS, ROUNDS, times);
    row(name, "openssl", times[0], times[1]);
}

static uint8_t proof[DEPTH][HASH], proof_leaves[CALLS][HASH], proof_roots[CALLS][HASH];

static uint64_t leaf_index(size_t call) {
    return call * UINT64_C(2654435761) % (UINT64_C(1) << DEPTH);
}

static void run_inclusion(size_t index) {
    index %= CALLS;
    EXPECT_OK(certshift_merkle_verify_inclusion(leaf_index(index), UINT64_C(1) << DEPTH, proof_leaves[index],
                                                proof_roots[index], (const uint8_t *)proof, sizeof proof));
}

/* Each input starts with the hash before it. */
static void openssl_hashes(size_t count, size_t len) {
    static uint8_t input[1 + 2 * HASH];
    for (size_t i = 0; i < count; i++) {
        SHA256_CTX context;
        SHA256_Init(&context);
        SHA256_Update(&context, input, len);
        SHA256_Final(input + 1, &context);
    }
}

static void run_inclusion_hashes(size_t index) {
    (void)index;
    openssl_hashes(DEPTH, 1 + 2 * HASH);
}

static void run_root(size_t index) {
    static uint8_t hashes[BATCH][HASH];
    uint64_t leaf[4] = {0, index, 0, 0};
    certshift_merkle_range *range;
    EXPECT_OK(certshift_merkle_range_new(0, &range));
    while (leaf[0] < LEAVES) {
        for (size_t i = 0; i < BATCH; i++, leaf[0]++)
            certshift_merkle_leaf_hash((const uint8_t *)leaf, sizeof leaf, hashes[i]);
        EXPECT_OK(certshift_merkle_range_append(range, (const uint8_t *)hashes, sizeof hashes));
    }
    EXPECT_OK(certshift_merkle_range_root(range, hashes[0]));
    certshift_merkle_range_free(range);
}

static void run_root_hashes(size_t index) {
    (void)index;
    openssl_hashes(LEAVES, 1 + HASH);
    openssl_hashes(LEAVES - 1, 1 + 2 * HASH);
}

static void merkle(void) {
    memset(proof, 7, sizeof proof);
    for (size_t call = 0; call < CALLS; call++) {
        uint8_t *node = proof_roots[call];
        certshift_merkle_leaf_hash((const uint8_t *)&call, sizeof call, proof_leaves[call]);
        memcpy(node, proof_leaves[call], HASH);
        for (size_t level = 0; level < DEPTH; level++) {
            bool on_right = leaf_index(call) >> level & 1;
            certshift_merkle_node_hash(on_right ? proof[level] : node, on_right ? node : proof[level], node);
        }
    }
    double times[2];
    measure(2, (job *const[]){run_inclusion, run_inclusion_hashes}, 20 * CALLS, ROUNDS, times);
    row("merkle-inclusion", "openssl", times[0], times[1]);
    measure(2, (job *const[]){run_root, run_root_hashes}, 1, 3, times);
    row("merkle-root", "openssl", times[0], times[1]);
}

/* A log and eight witnesses. */
enum { SIGNERS = 9 };
static certshift_tlog_policy *policy;
static struct object *bare;
static struct ed25519_key *signer_keys[SIGNERS];

static void run_witnessed(size_t index) {
    (void)index;
    EXPECT_OK(certshift_tlog_verify_proof(policy, ours.items[1].data, ours.items[1].len, ours.items[2].data,
                                          ours.items[2].len, NOW, NULL));
}

static void run_bare_signatures(size_t index) {
    (void)index;
    for (size_t i = 0; i < SIGNERS; i++)
        EXPECT(ed25519_verify(signer_keys[i], &bare[4 + 3 * i], &bare[5 + 3 * i]));
}

static void witnessed(void) {
    ours = load("witnessed");
    bare = objects_of(ours);
    EXPECT_OK(certshift_tlog_policy_parse(ours.items[0].data, ours.items[0].len, NULL, &policy));
    for (size_t i = 0; i < SIGNERS; i++)
        signer_keys[i] = ed25519_key(&bare[3 + 3 * i]);
    double times[2];
    measure(2, (job *const[]){run_witnessed, run_bare_signatures}, CALLS / 4, ROUNDS, times);
    row("witnessed-proof", "dalek", times[0], times[1]);
    certshift_tlog_policy_free(policy);
    free(bare);
}

int main(int argc, char **argv) {
    EXPECT(argc == 2);
    input_folder = argv[1];
    chains("p256-known", "p256-known", "p256-known");
    two_threads();
    merkle_tree_certificates("mtc-landmark", true);
    merkle_tree_certificates("mtc-standalone", false);
    chains("p384-known", "p384-known", "p384-known");
    chains("rsa2048-known", "rsa2048-known", "rsa2048-known");
    chains("p256-new", "p256-new", "p256-new");
    chains("hybrid-known-vs-p256", "hybrid-known", "p256-known");
    scion_chains("scion-p256-known");
    merkle();
    witnessed();
    return 0;
}
