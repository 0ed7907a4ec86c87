/* What peer.c asks of the end of a connection that one stack makes. */
#ifndef PEER_H
#define PEER_H

#include "harness.h"

#define IS(word) (strcmp(name, word) == 0)

extern certshift_verifier *verifier;
/* The socket of the next handshake. */
extern int descriptor;
extern int callback_calls;

/* Carries out one word of the command line. False if it does not know the word. */
bool obey(const char *name, const char *value);
void free_end(void);
void print_attached(certshift_status status, const char *message);
/* `wrote` is whether the stack took data afterwards, however the handshake ended. */
void print_outcome(int error, bool wrote, const certshift_report *report, const char *message);

#endif
