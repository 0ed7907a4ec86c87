/* Every kind of signature is verified on the harness's 128 KiB stack, cold and with a prepared key. */
#include "harness.h"

#include <stdio.h>

/* An ECDSA key gets its table after 48 valid signatures, or after 384 with AWS-LC. */
#define ROUNDS (certshift_has_feature("aws-lc") ? 400 : 60)

static void verify_often(const char *kind, certshift_status wanted) {
    char root[64], leaf[64];
    snprintf(root, sizeof root, "stack-%s.root", kind);
    snprintf(leaf, sizeof leaf, "stack-%s.leaf", kind);
    certshift_verifier *verifier = finish_builder(builder_for(root));
    certshift_request *request = request_for(leaf);
    for (int round = 0; round < (wanted == CERTSHIFT_OK ? ROUNDS : 1); round++) {
        certshift_report *report;
        check_status(certshift_verify(verifier, request, &report), wanted, kind, round);
        certshift_report_free(report);
    }
    certshift_request_free(request);
    certshift_verifier_free(verifier);
}

void run_tests(void) {
    const char *kinds[] = {"p521", "rsa2048", "ed25519", "ml-dsa-44", "ml-dsa-65", "ml-dsa-87", "composite"};
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        verify_often(kinds[i], CERTSHIFT_OK);
    /* SLH-DSA does all its work before it can tell that a signature is wrong. */
    for (int arc = 20; arc < 32; arc++) {
        char kind[16];
        snprintf(kind, sizeof kind, "slh-%d", arc);
        verify_often(kind, CERTSHIFT_BAD_SIGNATURE);
    }
}
