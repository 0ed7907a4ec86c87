/* What a device checks of its update: data in pieces, and witnessed proofs. */
#include "harness.h"

static void feed(certshift_stream *stream, struct blob data, size_t piece) {
    for (size_t done = 0; done < data.len; done += piece)
        CHECK_OK(certshift_stream_update(stream, data.data + done, data.len - done < piece ? data.len - done : piece));
}

/* The verifier and the request are gone before the data comes. */
static certshift_stream *checking(const char *root, certshift_status at_once) {
    certshift_verifier *verifier = finish_builder(builder_for(root));
    certshift_request *request = request_for("boot-signer.pem");
    certshift_stream *stream = certshift_stream_new();
    CHECK(certshift_stream_want_verdict(stream, verifier, request, NULL, FIXTURE("boot-image.sig"), NULL,
                                        FIXTURE("boot-image.alt-sig")) == at_once);
    certshift_request_free(request);
    certshift_verifier_free(verifier);
    return stream;
}

static void a_verdict_comes_only_at_the_end(void) {
    struct blob image = fixture("boot-image.bin");
    for (size_t piece = 1; piece < 2 * image.len; piece *= 7) {
        for (size_t missing = 0; missing < 2; missing++) {
            certshift_stream *stream = checking("boot-root-2.der", CERTSHIFT_OK);
            feed(stream, (struct blob){image.data, image.len - missing}, piece);
            CHECK(certshift_stream_verdict(stream, NULL) == (missing ? CERTSHIFT_BAD_SIGNATURE : CERTSHIFT_OK));
            CHECK_STATUS(certshift_stream_verdict(stream, NULL), INVALID_ARGUMENT);
            CHECK_STATUS(certshift_stream_update(stream, TEXT("more")), INVALID_ARGUMENT);
            certshift_stream_free(stream);
        }
    }
    certshift_stream *stream = checking("root.der", CERTSHIFT_NO_PATH);
    certshift_report *report;
    feed(stream, image, image.len);
    CHECK_STATUS(certshift_stream_verdict(stream, &report), NO_PATH);
    CHECK(certshift_report_path(report, CERTSHIFT_PAIRED_BASE) && !certshift_report_accepted_cert(report));
    certshift_report_free(report);
    certshift_stream_free(stream);
}

static void a_lost_piece_or_a_late_wish_poisons_the_stream(void) {
    for (int is_late = 0; is_late < 2; is_late++) {
        certshift_stream *stream = checking("boot-root-2.der", CERTSHIFT_OK);
        feed(stream, fixture("boot-image.bin"), 100);
        CHECK_STATUS(is_late ? certshift_stream_want_sha256(stream) : certshift_stream_update(stream, NULL, 1),
                     INVALID_ARGUMENT);
        CHECK_STATUS(certshift_stream_verdict(stream, NULL), INVALID_ARGUMENT);
        certshift_stream_free(stream);
    }
}

static void a_signature_in_pieces_is_that_of_the_whole(void) {
    static const char *const ALGORITHMS[] = {"p256", "p521", "ed25519"};
    for (size_t i = 0; i < sizeof ALGORITHMS / sizeof *ALGORITHMS; i++) {
        certshift_buffer *key, *whole, *in_pieces;
        certshift_signer *signer;
        size_t len, other_len;
        CHECK_OK(certshift_private_key_generate(ALGORITHMS[i], &key));
        const uint8_t *data = certshift_buffer_data(key, &len);
        CHECK_OK(certshift_signer_parse(data, len, &signer));
        CHECK_OK(certshift_signer_sign(signer, FIXTURE("boot-image.bin"), &whole));
        certshift_stream *stream = certshift_stream_new(), *unprepared = certshift_stream_new();
        CHECK_OK(certshift_stream_want_signature(stream, signer));
        feed(stream, fixture("boot-image.bin"), 33);
        CHECK_STATUS(certshift_stream_signature(unprepared, signer, &in_pieces), INVALID_ARGUMENT);
        CHECK_OK(certshift_stream_signature(stream, signer, &in_pieces));
        data = certshift_buffer_data(whole, &len);
        CHECK(memcmp(certshift_buffer_data(in_pieces, &other_len), data, len) == 0 && len == other_len);
        certshift_stream_free(stream);
        certshift_stream_free(unprepared);
        certshift_signer_free(signer);
        certshift_buffer_free(key);
        certshift_buffer_free(whole);
        certshift_buffer_free(in_pieces);
    }
}

static void a_tlog_proof(void) {
    certshift_tlog_policy *policy;
    certshift_report *report;
    uint8_t leaf[CERTSHIFT_HASH_SIZE];
    const uint8_t *root;
    uint64_t size, index;
    int64_t time;
    CHECK_OK(certshift_tlog_policy_parse(FIXTURE("tlog.policy"), NULL, &policy));
    CHECK_OK(certshift_tlog_verify_checkpoint(policy, FIXTURE("tlog.checkpoint"), CERTSHIFT_TIME_NOW, NULL));
    CHECK_STATUS(certshift_tlog_verify_proof(policy, FIXTURE("tlog.proof"), TEXT("2"), NOW, &report), PROOF_INVALID);
    CHECK(!certshift_report_tlog_checkpoint(report, &size, &root, NULL) && size == 0 && !root);
    certshift_report_free(report);

    CHECK_OK(certshift_merkle_leaf_hash(TEXT("1"), leaf));
    CHECK_OK(certshift_tlog_verify_proof_of_hash(policy, FIXTURE("tlog.proof"), leaf, NOW, &report));
    CHECK_TEXT(certshift_report_tlog_checkpoint(report, &size, &root, &index), "log.test");
    CHECK(size == 2 && index == 1 && equals_fixture(root, CERTSHIFT_HASH_SIZE, "tree-2.root"));
    CHECK_TEXT(certshift_report_tlog_witness(report, 1, &time), "b");
    CHECK(time == NOW - DAY && !certshift_report_tlog_witness(report, 2, NULL) &&
          !certshift_report_tlog_witness(report, SIZE_MAX, NULL));
    certshift_report_free(report);

    CHECK_OK(certshift_tlog_policy_set_max_age(policy, DAY));
    CHECK_STATUS(certshift_tlog_verify_proof(policy, FIXTURE("tlog.proof"), TEXT("1"), NOW + 1, NULL), QUORUM);
    /* Nothing in a tlog-proof says who submitted the entry. */
    CHECK_OK(certshift_tlog_policy_add_submitters(policy, FIXTURE("sigsum.submitter")));
    CHECK_STATUS(certshift_tlog_verify_proof(policy, FIXTURE("tlog.proof"), TEXT("1"), NOW, NULL), INVALID_ARGUMENT);
    certshift_tlog_policy_free(policy);
}

static void a_sigsum_proof(void) {
    certshift_tlog_policy *policy;
    uint8_t digest[CERTSHIFT_HASH_SIZE];
    CHECK_OK(certshift_tlog_policy_parse(FIXTURE("sigsum.policy"), NULL, &policy));
    CHECK_STATUS(certshift_tlog_verify_sigsum(policy, FIXTURE("sigsum.proof"), FIXTURE("boot-image.bin"), NOW, NULL),
                 INVALID_ARGUMENT);
    CHECK_OK(certshift_tlog_policy_add_submitters(policy, FIXTURE("sigsum.submitter")));
    CHECK_OK(certshift_tlog_verify_sigsum(policy, FIXTURE("sigsum.proof"), FIXTURE("boot-image.bin"), NOW, NULL));

    certshift_stream *stream = certshift_stream_new();
    CHECK_OK(certshift_stream_want_sha256(stream));
    feed(stream, fixture("boot-image.bin"), 100);
    CHECK_OK(certshift_stream_sha256(stream, digest));
    CHECK_OK(certshift_tlog_verify_sigsum_of_digest(policy, FIXTURE("sigsum.proof"), digest, NOW, NULL));
    digest[0] ^= 1;
    CHECK_STATUS(certshift_tlog_verify_sigsum_of_digest(policy, FIXTURE("sigsum.proof"), digest, NOW, NULL),
                 BAD_SIGNATURE);
    certshift_stream_free(stream);
    certshift_tlog_policy_free(policy);
}

void run_tests(void) {
    a_verdict_comes_only_at_the_end();
    a_lost_piece_or_a_late_wish_poisons_the_stream();
    a_signature_in_pieces_is_that_of_the_whole();
    a_tlog_proof();
    a_sigsum_proof();
}
