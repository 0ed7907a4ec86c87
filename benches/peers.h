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

/* A key lives as long as the program. */
struct ed25519_key *ed25519_key(const struct object *key);
bool ed25519_verify(const struct ed25519_key *key, const struct object *message, const struct object *signature);

struct p256_key *p256_key(const struct object *point);
bool p256_verify(const struct p256_key *key, const struct object *message, const struct object *signature);

/* These are in openssl_peer.c. `host` may be NULL. A rejection ends the program. */
struct x509_store_st *openssl_trusting(struct input root);
void openssl_verify(struct x509_store_st *store, struct input leaf, struct input ca, const char *host);

/* These are in bench.c. A copy of the inputs for the peer, to be freed. */
struct object *objects_of(struct inputs inputs);
/* Prints build, job, peer, ours_us, peer_us and ratio. */
void print_beside_peer(const char *name, const char *peer, double ours_us, double peer_us, double ratio);

#endif
