/* From a chain with an embedded SCT to the proof that the log has published it. A real program
 * sends each call over HTTP; this one reads the replies from files. */
#include "example.h"

#include <inttypes.h>

static certshift_ct_reply *ask(const certshift_ct_log *log, certshift_ct_call *call, const char *path) {
    printf("%s %s\n", certshift_ct_call_method(call), certshift_ct_call_path(call));
    const struct file *body = read_file(path);
    certshift_ct_reply *reply;
    must(certshift_ct_reply_parse(log, call, body->data, body->len, &reply));
    certshift_ct_call_free(call);
    return reply;
}

static certshift_report *verify(const certshift_ct_logs *logs, const char *roots, const char *chain) {
    const struct file *file = read_file(roots);
    certshift_verifier *verifier;
    certshift_verifier_builder *builder = certshift_verifier_builder_new();
    certshift_verifier_builder_add_anchors(builder, file->data, file->len);
    certshift_verifier_builder_set_ct(builder, logs, CERTSHIFT_CT_POLICY_ONE);
    must(certshift_verifier_builder_build(builder, &verifier));

    file = read_file(chain);
    certshift_report *report;
    certshift_request *request = certshift_request_new();
    certshift_request_add_certs(request, file->data, file->len);
    certshift_request_set_time(request, SAMPLE_TIME);
    must(certshift_verify(verifier, request, &report));
    certshift_request_free(request);
    certshift_verifier_free(verifier);
    certshift_verifier_builder_free(builder);
    return report;
}

int main(int argc, char **argv) {
    if (argc != 6) {
        fprintf(stderr, "usage: %s LOG-KEY ROOTS CHAIN STH-REPLY PROOF-REPLY\n", argv[0]);
        return 2;
    }
    const struct file *key = read_file(argv[1]);
    certshift_ct_logs *logs = certshift_ct_logs_new();
    certshift_ct_logs_add_keys(logs, key->data, key->len);

    /* The chain was accepted, so one of its SCTs is valid. */
    certshift_report *report = verify(logs, argv[2], argv[3]);
    const certshift_ct_sct *sct = NULL;
    for (size_t i = 0; certshift_ct_sct_status(sct) != CERTSHIFT_OK; i++)
        sct = certshift_report_sct(report, i);
    const uint8_t *leaf_hash = certshift_ct_sct_leaf_hash(sct);
    certshift_ct_log *log;
    must(certshift_ct_logs_find(logs, certshift_ct_sct_log_id(sct), &log));

    certshift_ct_call *call;
    must(certshift_ct_call_get_sth(&call));
    certshift_ct_reply *sth = ask(log, call, argv[4]);
    const certshift_ct_head *head = certshift_ct_reply_head(sth);
    uint64_t size = certshift_ct_head_size(head);

    must(certshift_ct_call_get_proof_by_hash(leaf_hash, size, &call));
    certshift_ct_reply *found = ask(log, call, argv[5]);
    uint64_t index = certshift_ct_reply_leaf_index(found);
    size_t len;
    const uint8_t *proof = certshift_ct_reply_proof(found, &len);
    must(certshift_merkle_verify_inclusion(index, size, leaf_hash, certshift_ct_head_root_hash(head), proof, len));
    printf("%zu hashes prove that it is entry %" PRIu64 " of %" PRIu64 ".\n", len / CERTSHIFT_HASH_SIZE, index, size);

    certshift_ct_reply_free(found);
    certshift_ct_reply_free(sth);
    certshift_ct_log_free(log);
    certshift_report_free(report);
    certshift_ct_logs_free(logs);
    return 0;
}
