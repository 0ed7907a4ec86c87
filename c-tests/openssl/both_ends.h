/* TLS handshakes with both ends in this process. */
#ifndef BOTH_ENDS_H
#define BOTH_ENDS_H

#include "harness.h"

#include <certshift_openssl.h>

/* What `context` and `attached` use. */
extern uint32_t mode;
extern int version;
extern certshift_verifier *verifier;

/* Runs the tests in each mode and protocol version, with a verifier for the hybrid root. */
void in_each_setting(void (*tests)(void));
bool is_datagram(void);

const char *fixture_path(const char *name, char path[4096]);
void add_to_store(SSL_CTX *ctx, const char *certificate);
/* For either end, at NOW, with this root in OpenSSL's store. Both may be NULL. */
SSL_CTX *context_trusting(const char *root, const char *chain);
/* The same with the hybrid root. */
SSL_CTX *context(const char *chain);
SSL_CTX *attached_to(const certshift_verifier *own, SSL_CTX *ctx);
SSL_CTX *attached(SSL_CTX *ctx);
certshift_verifier *verifier_with_mode(uint32_t alt_mode);

/* Takes over the context. */
SSL *connection(SSL_CTX *ctx);
/* Whether both ends completed it. */
bool handshake(SSL *client, SSL *server);
/* These take over both contexts. The second says whether `checker`, one of the two, refuses with that message. */
bool connects(SSL_CTX *client_ctx, SSL_CTX *server_ctx);
enum end { CLIENT, SERVER };
bool refuses(enum end checker, SSL_CTX *checking_ctx, SSL_CTX *other_ctx, const char *saying);

#endif
