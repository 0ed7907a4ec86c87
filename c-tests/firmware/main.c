/* A build without Rust's standard library: each area accepts and rejects, or says that it is not built.
 * It prints each area's peak of heap and stack. With a second argument, memory runs out. */
#include "boot_loader.h"
#include "harness.h"

#include <certshift_host.h>
#include <stdio.h>
#include <stdlib.h>

static size_t heap, peak_heap, heap_limit = SIZE_MAX;
static int lock_depth, locks;
static bool has_clock;

void *certshift_host_alloc(size_t size, size_t alignment) {
    CHECK(size > 0 && alignment <= 2 * sizeof(void *));
    heap += size;
    peak_heap = heap > peak_heap ? heap : peak_heap;
    return heap <= heap_limit ? malloc(size) : NULL;
}

void certshift_host_free(void *memory, size_t size) {
    heap -= size;
    free(memory);
}

void certshift_host_lock(void) {
    lock_depth++;
    locks++;
}

void certshift_host_unlock(void) {
    lock_depth--;
}

bool certshift_host_time(int64_t *seconds) {
    *seconds = NOW;
    return has_clock;
}

void certshift_host_fatal(const char *message) {
    printf("fatal: %s\n", message);
    exit(heap > heap_limit && strstr(message, "memory") ? 0 : 1);
}

void lock_fixtures(bool locking) {
    (void)locking;
}

/* Frees the request. */
static certshift_status verdict(const char *root, certshift_request *request, uint32_t paired,
                                const certshift_ct_logs *logs) {
    certshift_verifier_builder *builder = certshift_verifier_builder_new();
    certshift_verifier_builder_add_anchors(builder, FIXTURE(root));
    certshift_verifier_builder_set_cache_size(builder, 0);
    certshift_verifier_builder_set_paired(builder, paired);
    if (logs)
        certshift_verifier_builder_set_ct(builder, logs, CERTSHIFT_CT_POLICY_CHROME);
    certshift_verifier *verifier;
    certshift_status status = certshift_verifier_builder_build(builder, &verifier);
    certshift_verifier_builder_free(builder);
    status = status == CERTSHIFT_OK ? certshift_verify(verifier, request, NULL) : status;
    certshift_verifier_free(verifier);
    certshift_request_free(request);
    return status;
}

static certshift_status plain_verdict(const char *root, const char *chain, int64_t time) {
    return verdict(root, request_of(FIXTURE(chain), time), CERTSHIFT_PAIRED_BASE, NULL);
}

static certshift_status verdict_with_crls(const char *file) {
    certshift_crls *crls;
    CHECK_OK(certshift_crls_parse(FIXTURE(file), &crls));
    certshift_request *request = request_for("spelling-leaf.der");
    certshift_request_add_crls(request, crls);
    certshift_crls_free(crls);
    return verdict("spelling-root.der", request, CERTSHIFT_PAIRED_BASE, NULL);
}

/* Each area gives the status of a case that is valid, and checks the others only if that is OK. */
#define ACCEPTS(call)                                                                              \
    for (certshift_status status_ = (call); status_ != CERTSHIFT_OK;)                              \
    return status_

static certshift_status paths(void) {
    ACCEPTS(plain_verdict("ct-root.der", "ct-plain.der", NOW));
    CHECK_STATUS(plain_verdict("ct-root.der", "ct-plain.der", 0), NOT_YET_VALID);
    CHECK_STATUS(plain_verdict("g1.der", "ct-plain.der", NOW), NO_PATH);
    CHECK_HAS(certshift_last_error(), "a.test");
    CHECK(plain_verdict("ct-root.der", "ct-plain.der", CERTSHIFT_TIME_NOW) != CERTSHIFT_OK);
    CHECK_HAS(certshift_last_error(), "clock");
    has_clock = true;
    CHECK_OK(plain_verdict("ct-root.der", "ct-plain.der", CERTSHIFT_TIME_NOW));
    has_clock = false;
    CHECK_OK(verdict_with_crls("spelling-clean.crl"));
    CHECK_STATUS(verdict_with_crls("spelling-both.crl"), REVOCATION_UNKNOWN);
    CHECK(certshift_has_feature("p521") ||
          plain_verdict("stack-p521.root", "stack-p521.leaf", NOW) == CERTSHIFT_UNSUPPORTED_ALGORITHM);
    return CERTSHIFT_OK;
}

static certshift_status hybrid(void) {
    ACCEPTS(plain_verdict("boot-root-2.der", "boot-signer.pem", NOW));
    CHECK_STATUS(plain_verdict("boot-root-2.der", "boot-stripped.der", NOW), ALT_SIGNATURE_MISSING);
    return CERTSHIFT_OK;
}

static certshift_status delta(void) {
    ACCEPTS(verdict("delta-root.der", request_of(FIXTURE("paired-chain.pem"), NOW), CERTSHIFT_PAIRED_DELTA, NULL));
    CHECK_STATUS(verdict("paired-root.der", request_for("paired-chain.pem"), CERTSHIFT_PAIRED_DELTA, NULL), NO_PATH);
    return CERTSHIFT_OK;
}

static int roots_stored;

static bool keep_root(struct span root) {
    roots_stored++;
    return equals_fixture(root.data, root.len, "boot-root-2.pem");
}

static bool read_image(size_t offset, uint8_t *piece, size_t len) {
    memcpy(piece, fixture("boot-image.bin").data + offset, len);
    return true;
}

static certshift_status sigsum_policy(certshift_tlog_policy **policy) {
    ACCEPTS(certshift_tlog_policy_parse(FIXTURE("sigsum.policy"), NULL, policy));
    return certshift_tlog_policy_add_submitters(*policy, FIXTURE("sigsum.submitter"));
}

static certshift_status witnessed(void) {
    certshift_tlog_policy *policy;
    ACCEPTS(sigsum_policy(&policy));
    CHECK_OK(certshift_tlog_verify_sigsum(policy, FIXTURE("sigsum.proof"), FIXTURE("boot-image.bin"),
                                          CERTSHIFT_TIME_NOW, NULL));
    CHECK_STATUS(certshift_tlog_verify_sigsum(policy, FIXTURE("sigsum.proof"), TEXT("other"), NOW, NULL),
                 BAD_SIGNATURE);
    certshift_tlog_policy_free(policy);
    CHECK_OK(certshift_tlog_policy_parse(FIXTURE("tlog.policy"), NULL, &policy));
    CHECK_OK(certshift_tlog_verify_proof(policy, FIXTURE("tlog.proof"), TEXT("1"), CERTSHIFT_TIME_NOW, NULL));
    CHECK_STATUS(certshift_tlog_verify_proof(policy, FIXTURE("tlog.proof"), TEXT("0"), NOW, NULL), PROOF_INVALID);
    certshift_tlog_policy_free(policy);
    return CERTSHIFT_OK;
}

static certshift_status boot_loader(void) {

    struct span root = {FIXTURE("boot-root-1.der")};
    const struct package good = {{FIXTURE("boot-root-2.der")},
                                 {FIXTURE("boot-signer.pem")},
                                 {FIXTURE("boot-image.sig")},
                                 {FIXTURE("boot-image.alt-sig")},
                                 {FIXTURE("sigsum.proof")},
                                 fixture("boot-image.bin").len,
                                 read_image};
    struct package changed = good, stripped = good, foreign = good;
    changed.image_len--;
    stripped.alt_signature.len = 0;
    foreign.later_roots = (struct span){FIXTURE("g2.der")};
    roots_stored = 0;
    ACCEPTS(check_boot(root, NULL, NOW, &good, keep_root));
    CHECK_STATUS(check_boot(root, NULL, NOW, &changed, keep_root), BAD_SIGNATURE);
    CHECK_STATUS(check_boot(root, NULL, NOW, &stripped, keep_root), ALT_SIGNATURE_MISSING);
    CHECK_STATUS(check_boot(root, NULL, NOW, &foreign, keep_root), NO_PATH);
    CHECK(roots_stored == 1);
    /* The next start, from the root that was stored. */
    CHECK_OK(check_boot((struct span){FIXTURE("boot-root-2.pem")}, NULL, NOW, &good, keep_root));
    certshift_tlog_policy *policy;
    if (sigsum_policy(&policy) == CERTSHIFT_OK) {
        struct package unlogged = good;
        unlogged.proof.len = 0;
        CHECK_OK(check_boot(root, policy, NOW, &good, keep_root));
        CHECK_STATUS(check_boot(root, policy, NOW, &unlogged, keep_root), MALFORMED);
        certshift_tlog_policy_free(policy);
    }
    return CERTSHIFT_OK;
}

static certshift_status transparency(void) {
    uint8_t leaf[CERTSHIFT_HASH_SIZE], sibling[CERTSHIFT_HASH_SIZE];
    ACCEPTS(certshift_merkle_leaf_hash(TEXT("0"), leaf));
    CHECK_OK(certshift_merkle_leaf_hash(TEXT("1"), sibling));
    CHECK_OK(certshift_merkle_verify_inclusion(0, 2, leaf, fixture("tree-2.root").data, sibling, sizeof sibling));
    CHECK_STATUS(certshift_merkle_verify_inclusion(1, 2, leaf, fixture("tree-2.root").data, sibling, sizeof sibling),
                 PROOF_INVALID);
    certshift_ct_logs *logs = certshift_ct_logs_new();
    CHECK_OK(certshift_ct_logs_add_list(logs, FIXTURE("logs.json")));
    CHECK_OK(verdict("ct-root.der", request_for("ct-final.pem"), CERTSHIFT_PAIRED_BASE, logs));
    CHECK_STATUS(verdict("ct-root.der", request_for("ct-plain.pem"), CERTSHIFT_PAIRED_BASE, logs), CT_POLICY);
    certshift_ct_logs_free(logs);
    return CERTSHIFT_OK;
}

static certshift_status offer(const certshift_scion_store *store, const char *name, bool from_operator) {
    certshift_scion_trc *trc;
    CHECK_OK(certshift_scion_trc_parse(FIXTURE(name), &trc));
    certshift_status status =
        (from_operator ? certshift_scion_store_trust_trc : certshift_scion_store_update_trc)(store, trc, NULL);
    certshift_scion_trc_free(trc);
    return status;
}

static certshift_status segment_verdict(const certshift_scion_store *store, const char *name) {
    return certshift_scion_store_verify_segment(store, FIXTURE(name), CERTSHIFT_SCION_KIND_SEGMENT, NOW, NULL, NULL);
}

static certshift_status scion(void) {
    certshift_scion_store *store;
    ACCEPTS(certshift_scion_store_new(32 << 10, 0, 0, &store));
    CHECK_OK(offer(store, "service-1.trc", true));
    CHECK(offer(store, "service-2-unsigned.trc", false) != CERTSHIFT_OK);
    CHECK_OK(offer(store, "service-2.trc", false));
    CHECK_STATUS(segment_verdict(store, "segment"), SCION_KEY_UNKNOWN);
    for (int i = 0; i < 2; i++) {
        certshift_request *request = request_for(i ? "service-leaf.pem" : "service-core.pem");
        CHECK_OK(certshift_scion_store_add_chain(store, request, NULL));
        certshift_request_free(request);
    }
    CHECK_OK(segment_verdict(store, "segment"));
    CHECK_STATUS(segment_verdict(store, "segment-forged"), BAD_SIGNATURE);
    certshift_scion_store_free(store);
    return CERTSHIFT_OK;
}

static certshift_status needs_a_system(void) {
    certshift_verifier_builder *builder = certshift_verifier_builder_new();
    certshift_buffer *key;
    CHECK_STATUS(certshift_verifier_builder_add_system_anchors(builder), NOT_BUILT);
    certshift_verifier_builder_free(builder);
    return certshift_private_key_generate("p256", &key);
}

enum { PAINTED = 256 << 10, PAINT = 0xa5 };

/* Paints the stack below its caller, or says how much of that paint is gone. */
__attribute__((noinline)) static size_t paint_stack(bool painting) {
    uint8_t room[PAINTED];
    volatile uint8_t *volatile below = room;
    size_t untouched = 0;
    for (size_t i = 0; painting && i < PAINTED; i++)
        below[i] = PAINT;
    while (untouched < PAINTED && below[untouched] == PAINT)
        untouched++;
    return PAINTED - untouched;
}

static void run_area(const char *name, certshift_status (*volatile area)(void), const char *feature) {
    bool is_built = certshift_has_feature(feature);
    peak_heap = 0;
    paint_stack(true);
    certshift_status status = area();
    size_t stack = paint_stack(false);
    check_status(status, is_built ? CERTSHIFT_OK : CERTSHIFT_NOT_BUILT, name, 0);
    CHECK(heap == 0 && lock_depth == 0);
    if (is_built)
        printf("%-12s heap %6lu, stack %6lu\n", name, (unsigned long)peak_heap, (unsigned long)stack);
}

int main(int argc, char **argv) {
    CHECK(argc >= 2);
    fixture_folder = argv[1];
    heap_limit = argc > 2 ? 2000 : SIZE_MAX;
    run_area("paths", paths, "path");
    run_area("hybrid", hybrid, "hybrid");
    run_area("boot loader", boot_loader, "rollover");
    run_area("delta", delta, "delta");
    run_area("ct", transparency, "ct");
    run_area("witnessed", witnessed, "tlog");
    run_area("scion", scion, "scion");
    run_area("system", needs_a_system, "std");
    CHECK((locks > 0 || !(certshift_has_feature("path") || certshift_has_feature("scion"))) && argc == 2);
    return 0;
}
