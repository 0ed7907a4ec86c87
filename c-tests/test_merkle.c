/* Hashes, proofs, ranges and trees. The fixtures' tree has the leaves "0", "1" and so on. */
#include "harness.h"

#include <stdio.h>

enum { SIZE = 600, HASH = CERTSHIFT_HASH_SIZE };

static uint8_t leaves[SIZE][HASH];

static void hashes(void) {
    for (int i = 0; i < SIZE; i++) {
        char text[16];
        snprintf(text, sizeof text, "%d", i);
        CHECK_OK(certshift_merkle_leaf_hash(TEXT(text), leaves[i]));
    }
    uint8_t node[HASH], parsed[HASH];
    memcpy(node, leaves[0], HASH);
    CHECK_OK(certshift_merkle_node_hash(node, leaves[1], node));
    CHECK(equals_fixture(node, HASH, "tree-2.root"));

    CHECK_OK(certshift_merkle_leaf_hash(NULL, 0, node));
    CHECK_OK(certshift_merkle_hash_parse("bjQLnP+zepicpUTmu3gKLHiQHT+zNzh2hRGjBhevoB0=", parsed));
    CHECK(memcmp(node, parsed, HASH) == 0);
    CHECK_STATUS(certshift_merkle_hash_parse("00", parsed), MALFORMED);
}

static void a_tree_gives_the_specifications_proofs(void) {
    certshift_merkle_tree *tree;
    certshift_buffer *proof;
    uint8_t old[HASH], root[HASH];
    CHECK_OK(certshift_merkle_tree_new(&tree));
    CHECK_OK(certshift_merkle_tree_append(tree, (const uint8_t *)leaves, sizeof leaves));
    CHECK_STATUS(certshift_merkle_tree_append(tree, leaves[0], HASH - 1), MALFORMED);
    CHECK(certshift_merkle_tree_size(tree) == SIZE);
    CHECK_OK(certshift_merkle_tree_root(tree, 300, old));
    CHECK_STATUS(certshift_merkle_tree_root(tree, SIZE + 1, root), INVALID_ARGUMENT);
    CHECK_OK(certshift_merkle_tree_root(tree, SIZE, root));
    CHECK(equals_fixture(root, HASH, "tree-600.root"));
    CHECK_OK(certshift_merkle_tree_inclusion_proof(tree, 299, SIZE, &proof));
    CHECK(buffer_equals_fixture(proof, "tree-299-in-600.proof"));
    CHECK_OK(certshift_merkle_tree_consistency_proof(tree, 300, SIZE, &proof));
    CHECK(buffer_equals_fixture(proof, "tree-300-to-600.proof"));
    certshift_merkle_tree_free(tree);

    CHECK_OK(certshift_merkle_verify_inclusion(299, SIZE, leaves[299], root, FIXTURE("tree-299-in-600.proof")));
    CHECK_STATUS(certshift_merkle_verify_inclusion(299, SIZE, leaves[298], root, FIXTURE("tree-299-in-600.proof")),
                 PROOF_INVALID);
    CHECK_OK(certshift_merkle_verify_consistency(300, SIZE, old, root, FIXTURE("tree-300-to-600.proof")));
    CHECK_STATUS(certshift_merkle_verify_consistency(300, SIZE, root, root, FIXTURE("tree-300-to-600.proof")),
                 PROOF_INVALID);
}

static void shards_travel_and_merge(void) {
    certshift_merkle_range *left, *right;
    certshift_buffer *state;
    uint8_t root[HASH];
    CHECK_OK(certshift_merkle_range_new(0, &left));
    CHECK_OK(certshift_merkle_range_new(37, &right));
    CHECK_OK(certshift_merkle_range_append(right, (const uint8_t *)(leaves + 37), (SIZE - 37) * HASH));
    CHECK_STATUS(certshift_merkle_range_root(right, root), INVALID_ARGUMENT);
    CHECK_STATUS(certshift_merkle_range_merge(left, right), INVALID_ARGUMENT);
    CHECK_STATUS(certshift_merkle_range_merge(left, left), INVALID_ARGUMENT);
    CHECK_OK(certshift_merkle_range_append(left, (const uint8_t *)leaves, 37 * HASH));

    CHECK_OK(certshift_merkle_range_export(right, &state));
    certshift_merkle_range_free(right);
    size_t len;
    const uint8_t *data = certshift_buffer_data(state, &len);
    CHECK_STATUS(certshift_merkle_range_import(data, len - 1, &right), MALFORMED);
    CHECK_OK(certshift_merkle_range_import(data, len, &right));
    certshift_buffer_free(state);

    CHECK_OK(certshift_merkle_range_merge(left, right));
    CHECK(certshift_merkle_range_start(right) == 37 && certshift_merkle_range_end(left) == SIZE);
    CHECK_OK(certshift_merkle_range_root(left, root));
    CHECK(equals_fixture(root, HASH, "tree-600.root"));
    certshift_merkle_range_free(left);
    certshift_merkle_range_free(right);
}

enum server { HONEST, DAMAGED, DOWN };

/* The log has grown since, so of level 0 it has only the full tiles. */
static bool fetch(void *context, const char *path, uint8_t *tile, size_t len) {
    static const char *const TILES[][2] = {
        {"tile/0/001", "tile-0-1"}, {"tile/0/002", "tile-0-2"}, {"tile/1/000.p/2", "tile-1-0"}};
    for (size_t i = 0; i < 3 && *(enum server *)context != DOWN; i++) {
        if (strcmp(path, TILES[i][0]) == 0 && fixture(TILES[i][1]).len == len) {
            memcpy(tile, fixture(TILES[i][1]).data, len);
            tile[0] ^= *(enum server *)context == DAMAGED;
            return true;
        }
    }
    return false;
}

static void proofs_from_tiles(void) {
    certshift_ct_log *log;
    certshift_ct_head *head;
    certshift_buffer *proof;
    CHECK_OK(certshift_ct_log_new(FIXTURE("log.spki"), 60, &log));
    CHECK_STATUS(certshift_ct_head_verify_checkpoint(log, "other.test", FIXTURE("checkpoint"), &head), BAD_SIGNATURE);
    CHECK_OK(certshift_ct_head_verify_checkpoint(log, "log.test", FIXTURE("checkpoint"), &head));
    CHECK(equals_fixture(certshift_ct_head_root_hash(head), HASH, "tree-600.root"));

    enum server server = HONEST;
    CHECK_OK(certshift_ct_tiles_inclusion_proof(head, 299, fetch, &server, &proof));
    CHECK(buffer_equals_fixture(proof, "tree-299-in-600.proof"));
    CHECK_OK(certshift_ct_tiles_consistency_proof(head, 300, fetch, &server, &proof));
    CHECK(buffer_equals_fixture(proof, "tree-300-to-600.proof"));
    CHECK_STATUS(certshift_ct_tiles_inclusion_proof(head, SIZE, fetch, &server, &proof), INVALID_ARGUMENT);
    server = DAMAGED;
    CHECK_STATUS(certshift_ct_tiles_inclusion_proof(head, 299, fetch, &server, &proof), PROOF_INVALID);
    CHECK_STATUS(certshift_ct_tiles_consistency_proof(head, 300, fetch, &server, &proof), PROOF_INVALID);
    server = DOWN;
    CHECK_STATUS(certshift_ct_tiles_inclusion_proof(head, 299, fetch, &server, &proof), CALLBACK_FAILED);
    certshift_ct_head_free(head);
    certshift_ct_log_free(log);
}

void run_tests(void) {
    hashes();
    a_tree_gives_the_specifications_proofs();
    shards_travel_and_merge();
    proofs_from_tiles();
}
