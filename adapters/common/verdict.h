/* The verdict on one connection's peer, for the stacks that hand over a chain as DER: Mbed TLS and wolfSSL.
 * Nothing here needs more of the C library than memcmp. */
#ifndef CERTSHIFT_ADAPTERS_VERDICT_H
#define CERTSHIFT_ADAPTERS_VERDICT_H

#include <certshift.h>

#pragma GCC visibility push(hidden)

/* All zero is "no verdict yet". */
struct verdict {
    certshift_report *report;
    /* Why the adapter or the stack refused, as a static string. */
    const char *objection;
};

/* A request that holds the leaf. `host` may be NULL only for a client's chain. Gives NULL, and objects,
 * if the chain cannot be accepted whatever else it holds. */
certshift_request *certshift_verdict_begin(struct verdict *verdict, bool peer_is_server, const char *host,
                                           const uint8_t *leaf, size_t leaf_len);
/* Verifies and frees the request, which may be NULL. */
void certshift_verdict_reach(struct verdict *verdict, const certshift_verifier *verifier, certshift_request *request);
/* Refuses the connection. If it has been refused already, the first reason stays. */
void certshift_verdict_object(struct verdict *verdict, const char *objection);
bool certshift_verdict_accepts(const struct verdict *verdict);
bool certshift_verdict_accepts_leaf(const struct verdict *verdict, const uint8_t *leaf, size_t leaf_len);
const char *certshift_verdict_message(const struct verdict *verdict);
void certshift_verdict_forget(struct verdict *verdict);

#pragma GCC visibility pop

#endif
