/* What the parts of certshift connect share. */
#ifndef CERTSHIFT_CONNECT_H
#define CERTSHIFT_CONNECT_H

#include "cli.h"

#if defined(CERTSHIFT_CLI_OPENSSL) && !defined(_WIN32)
#define CAN_CONNECT
#endif

struct server {
    char host[256], port[6];
    const char *name; /* What the leaf has to name. A DNS name is also sent as SNI. */
    int timeout_ms;
};

struct bytes {
    uint8_t *data;
    size_t len;
};

/* What a server sent, whether or not the handshake then completed. */
struct served {
    struct bytes *chain, staple, scts;
    size_t chain_length;
    char address[64];
    const char *version;
    bool wants_certificate;
    certshift_status status; /* OK only if the handshake completed, which proves the leaf's key. */
    char failure[256];
};

/* ---- connect_tls.c ---- */

/* Exits if the time runs out. The caller calls free_served. */
struct served ask_server(const struct server *server);
void free_served(struct served *served);

/* ---- connect_show.c ---- */

/* Prints it, or adds it to the coming JSON object. `scts` is a report that lists the SCTs. */
void show_served(const struct served *served, const certshift_report *scts, const certshift_report *verdict);

#endif
