/* connect: the verdict on what a TLS server sends. */
#include "connect.h"

#include <stdlib.h>
#include <string.h>

#ifdef CAN_CONNECT

enum { USUAL_TIMEOUT = 10, LONGEST_TIMEOUT = 86400 };

static struct server server_option(const struct args *args) {
    struct server server = {0};
    const char *operand = args->operands[0], *colon = strrchr(operand, ':');
    bool bracketed = operand[0] == '[';
    const char *host = operand + bracketed, *port = colon ? colon + 1 : "";
    size_t len = strcspn(host, bracketed ? "]" : ":");
    bool has_digits = strlen(port) < sizeof server.port && !port[strspn(port, "0123456789")];
    long number = has_digits ? atol(port) : 0;
    if (len == 0 || len >= sizeof server.host || !host[len] || host + len + bracketed != colon || number < 1 ||
        number > 65535 || (bracketed && !memchr(host, ':', len)))
        usage_error("a server is NAME:PORT, IPV4:PORT or [IPV6]:PORT, not \"%s\"", operand);
    memcpy(server.host, host, len);
    strcpy(server.port, port);

    uint64_t seconds = option(args, "--timeout") ? number_option(args, "--timeout") : USUAL_TIMEOUT;
    if (seconds < 1 || seconds > LONGEST_TIMEOUT)
        usage_error("--timeout is from 1 to %d seconds", LONGEST_TIMEOUT);
    server.timeout_ms = (int)seconds * 1000;
    return server;
}

/* Here and below, a request remembers a failure, and verifying it then fails. */
static void add_chain(certshift_request *request, const struct served *served) {
    for (size_t i = 0; i < served->chain_length; i++)
        certshift_request_add_certs(request, served->chain[i].data, served->chain[i].len);
}

static void add_scts(certshift_request *request, const struct served *served) {
    if (served->scts.data)
        certshift_request_add_scts(request, served->scts.data, served->scts.len);
    if (served->staple.data)
        certshift_request_add_ocsp_scts(request, served->staple.data, served->staple.len);
}

/* The verdict lists SCTs only under a CT policy. This report lists them all, and trusts no log. */
static certshift_report *list_scts(const struct served *served) {
    certshift_ct_logs *logs = certshift_ct_logs_new();
    certshift_request *request = certshift_request_new();
    certshift_report *report;
    certshift_request_add_certs(request, served->chain[0].data, served->chain[0].len);
    add_scts(request, served);
    certshift_ct_verify_scts(logs, request, &report);
    certshift_request_free(request);
    certshift_ct_logs_free(logs);
    return report;
}

static int judge(const certshift_verifier *verifier, certshift_request *request, const struct served *served) {
    add_chain(request, served);
    /* The server proves the key of the certificate that it sent, so a valid delta alone is not enough. */
    certshift_request_set_require_base(request, true);
    certshift_request_add_staple(request, served->staple.data, served->staple.len, false);
    if (certshift_verifier_checks(verifier, "ct"))
        add_scts(request, served);
    certshift_report *verdict, *scts = list_scts(served);
    certshift_status status = certshift_verify(verifier, request, &verdict);
    show_served(served, scts, verdict);
    certshift_report_free(scts);
    fflush(stdout);

    if (served->status != CERTSHIFT_OK && status == CERTSHIFT_OK) {
        warn_of(verdict);
        certshift_report_free(verdict);
        char message[sizeof served->failure + 32];
        snprintf(message, sizeof message, "the chain is trusted, but %s", served->failure);
        return conclude(served->status, NULL, message);
    }
    if (served->status != CERTSHIFT_OK)
        warn("handshake-failed", NULL, served->failure);
    else if (served->wants_certificate)
        warn("client-certificate-wanted", NULL, "the server asked for a client certificate, and got none");
    return conclude_with(verdict);
}

static int connect_to_server(const struct args *args) {
    struct server server = server_option(args);
    server.name = option(args, "--host") ? option(args, "--host") : server.host;
    certshift_verifier *verifier = verifier_option(args);
    certshift_request *request = request_option(args, NULL);
    check(certshift_request_set_host(request, server.name), args->operands[0]);

    struct served served = ask_server(&server);
    int exit_status = served.chain_length > 0 ? judge(verifier, request, &served)
                                              : conclude(served.status, args->operands[0], served.failure);
    free_served(&served);
    certshift_request_free(request);
    certshift_verifier_free(verifier);
    return exit_status;
}

#else

static int connect_to_server(const struct args *args) {
    return conclude(CERTSHIFT_NOT_BUILT, args->command->name, "it needs a build with OpenSSL, on a POSIX system");
}

#endif

static const struct option_spec CONNECT_OPTIONS[] = {
    VERIFIER_OPTIONS,
    {"--host", "NAME", ONCE, "The name to ask for, which the leaf has to have. Default: HOST."},
    {"--purpose", "PURPOSE", ONCE, "server (default), client, code-signing, any, or an OID."},
    CT_OPTIONS,
    CT_POLICY_OPTION,
    {"--timeout", "SECONDS", ONCE, "For the look-up, connecting and the handshake together. Default: 10."},
    {NULL, NULL, ONCE, NULL},
};

const struct command connect_command = {"connect",
                                        "(--trust PATH | --trust-system)... [options] HOST:PORT",
                                        "Show and check the chain, staple and SCTs of a TLS server.",
                                        CONNECT_OPTIONS,
                                        1,
                                        1,
                                        connect_to_server};
