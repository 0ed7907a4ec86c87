/* The functions of peers/src/lib.rs. */
#ifndef PEERS_H
#define PEERS_H

#include "bench.h"

struct object {
    size_t len;
    uint8_t data[8192];
};

struct bundle {
    size_t len;
    uint8_t data[1 << 18];
};

struct anchors *webpki_anchor(const struct object *root);
struct anchors *webpki_anchors_from_pem(const struct bundle *bundle);
void webpki_anchors_free(struct anchors *anchors);
/* `second_ca` may be NULL. */
bool webpki_verify(const struct anchors *anchors, const struct object *leaf, const struct object *ca,
                   const struct object *second_ca, uint64_t time);

/* The key lives as long as the program. */
struct ed25519_key *ed25519_key(const struct object *key);
bool ed25519_verify(const struct ed25519_key *key, const struct object *message, const struct object *signature);

/* These are in bench.c. A copy of the inputs for the peer, to be freed. */
struct object *objects_of(struct inputs inputs);
/* Prints build, job, peer, ours_us, peer_us and ratio. */
void print_beside_peer(const char *name, const char *peer, double ours_us, double peer_us, double ratio);

#endif
