/* One end of one TLS connection on loopback, set up by arguments NAME=VALUE in their order. With
 * port=N it is the client; otherwise it listens and prints its port. It prints what became of the
 * handshake as lines NAME=VALUE. */
#include "harness.h"

#include <arpa/inet.h>
#include <certshift_openssl.h>
#include <openssl/ct.h>
#include <openssl/x509v3.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

static SSL_CTX *ctx;
static certshift_verifier_builder *builder;
static certshift_verifier *verifier;
static certshift_scion_store *store;
static int callback_calls, status_calls;

static int own_callback(int ok, X509_STORE_CTX *store_ctx) {
    return certshift_openssl_verify_callback(verifier, ok, store_ctx);
}

static int lenient_callback(int ok, X509_STORE_CTX *store_ctx) {
    (void)ok, (void)store_ctx;
    return ++callback_calls > 0;
}

static int pinning_callback(int ok, X509_STORE_CTX *store_ctx) {
    return ok && X509_STORE_CTX_get_error_depth(store_ctx) != 1;
}

static int status_callback(SSL *ssl, void *unused) {
    (void)ssl, (void)unused;
    return ++status_calls > 0;
}

static void set_mode(const char *mode) {
    verifier = finish_builder(builder);
    builder = NULL;
    if (strcmp(mode, "plain") == 0 || strcmp(mode, "callback") == 0)
        SSL_CTX_set_verify(ctx, SSL_VERIFY_PEER, mode[0] == 'c' ? own_callback : NULL);
    else if (strcmp(mode, "scion") == 0)
        CHECK_OK(certshift_openssl_attach_scion(ctx, store));
    else
        CHECK_OK(certshift_openssl_attach(ctx, verifier,
                                          mode[0] == 'a' ? CERTSHIFT_OPENSSL_AUGMENT : CERTSHIFT_OPENSSL_REPLACE));
}

#define IS(option) (strcmp(name, option) == 0)

static void set_up_certshift(const char *name, const char *value) {
    if (IS("trust")) {
        CHECK(SSL_CTX_load_verify_file(ctx, value));
    } else if (IS("anchors")) {
        CHECK_OK(certshift_verifier_builder_add_anchors(builder, FIXTURE(value)));
    } else if (IS("crl")) {
        CHECK_OK(certshift_verifier_builder_add_crls(builder, FIXTURE(value)));
    } else if (IS("alt")) {
        CHECK_OK(certshift_verifier_builder_set_alt_mode(builder, (uint32_t)atoi(value)));
    } else if (IS("paired")) {
        CHECK_OK(certshift_verifier_builder_set_paired(builder, (uint32_t)atoi(value)));
    } else if (IS("delta-anchors")) {
        CHECK_OK(certshift_verifier_builder_set_trust_delta_anchors(builder, true));
    } else if (IS("mtc")) {
        CHECK_OK(certshift_verifier_builder_set_mtc(builder, value));
    } else if (IS("log")) {
        certshift_ct_logs *logs = certshift_ct_logs_new();
        certshift_ct_logs_add_keys(logs, FIXTURE(value));
        CHECK_OK(certshift_verifier_builder_set_ct(builder, logs, CERTSHIFT_CT_POLICY_ONE));
        certshift_ct_logs_free(logs);
    } else if (IS("scion-root")) {
        CHECK_OK(certshift_scion_store_new(0, 0, 0, &store));
        CHECK_OK(certshift_scion_store_trust_roots(store, FIXTURE(value), NULL));
    } else if (IS("mode")) {
        set_mode(value);
    }
}

static void set_up_openssl(const char *name, const char *value) {
    X509_VERIFY_PARAM *parameters = SSL_CTX_get0_param(ctx);
    if (IS("identity"))
        CHECK(SSL_CTX_use_certificate_chain_file(ctx, value) &&
              SSL_CTX_use_PrivateKey_file(ctx, value, SSL_FILETYPE_PEM));
    else if (IS("host"))
        CHECK(X509_VERIFY_PARAM_add1_host(parameters, value, 0));
    else if (IS("ip"))
        CHECK(X509_VERIFY_PARAM_set1_ip_asc(parameters, value));
    else if (IS("no-wildcards"))
        X509_VERIFY_PARAM_set_hostflags(parameters, X509_CHECK_FLAG_NO_WILDCARDS);
    else if (IS("time"))
        X509_VERIFY_PARAM_set_time(parameters, (time_t)atoll(value));
    else if (IS("depth"))
        SSL_CTX_set_verify_depth(ctx, atoi(value));
    else if (IS("purpose"))
        CHECK(SSL_CTX_set_purpose(ctx, X509_PURPOSE_get_id(X509_PURPOSE_get0(X509_PURPOSE_get_by_sname(value)))));
    else if (IS("flags"))
        CHECK(X509_VERIFY_PARAM_set_flags(parameters, strtoul(value, NULL, 0)));
    else if (IS("level"))
        SSL_CTX_set_security_level(ctx, atoi(value));
    else if (IS("callback"))
        SSL_CTX_set_verify(ctx, SSL_VERIFY_PEER, value[0] == 'l' ? lenient_callback : pinning_callback);
    else if (IS("verify-peer"))
        SSL_CTX_set_verify(ctx, SSL_VERIFY_PEER, NULL);
    else if (IS("verify-none"))
        SSL_CTX_set_verify(ctx, SSL_VERIFY_NONE, NULL);
    else if (IS("status-callback"))
        SSL_CTX_set_tlsext_status_cb(ctx, status_callback);
    else if (IS("openssl-ct"))
        CHECK(SSL_CTX_set_ctlog_list_file(ctx, value) && SSL_CTX_enable_ct(ctx, SSL_CT_VALIDATION_STRICT));
    else if (IS("dane"))
        CHECK(SSL_CTX_dane_enable(ctx) > 0);
}

static void set_up_connection(SSL *ssl, const char *name, const char *value) {
    static const unsigned char HASH[32];
    uint64_t isd_as;
    if (IS("dane")) {
        CHECK(SSL_dane_enable(ssl, value) > 0 && SSL_dane_tlsa_add(ssl, 3, 1, 1, HASH, sizeof HASH) > 0);
    } else if (IS("isd-as")) {
        CHECK_OK(certshift_scion_isd_as_parse(value, &isd_as));
        CHECK_OK(certshift_openssl_set_isd_as(ssl, isd_as));
    }
}

static int open_socket(int port) {
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons((uint16_t)port)};
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    socklen_t size = sizeof address;
    int first = socket(AF_INET, SOCK_STREAM, 0);
    if (port) {
        CHECK(connect(first, (struct sockaddr *)&address, size) == 0);
        return first;
    }
    CHECK(bind(first, (struct sockaddr *)&address, size) == 0 && listen(first, 1) == 0);
    CHECK(getsockname(first, (struct sockaddr *)&address, &size) == 0);
    printf("port=%d\n", ntohs(address.sin_port));
    fflush(stdout);
    int accepted = accept(first, NULL, NULL);
    close(first);
    return accepted;
}

static void print_outcome(SSL *ssl, bool connected) {
    const certshift_report *report = certshift_openssl_report(ssl);
    const char *message = certshift_openssl_message(ssl);
    printf("connected=%d\nversion=%s\nresult=%ld\n", connected, SSL_get_version(ssl), SSL_get_verify_result(ssl));
    printf("status=%s\n", report ? certshift_status_name(certshift_report_status(report)) : "none");
    printf("message=%s\ncallback-calls=%d\nstatus-calls=%d\nchain=", message ? message : "", callback_calls,
           status_calls);
    for (int i = 0; i < sk_X509_num(SSL_get0_verified_chain(ssl)); i++) {
        char name[128];
        printf("%s", X509_NAME_oneline(X509_get_subject_name(sk_X509_value(SSL_get0_verified_chain(ssl), i)), name,
                                       sizeof name));
    }
    putchar('\n');
}

int main(int argc, char **argv) {
    signal(SIGPIPE, SIG_IGN);
    ctx = SSL_CTX_new(TLS_method());
    builder = certshift_verifier_builder_new();
    int port = 0;
    for (int i = 1; i < argc; i++) {
        const char *name = strtok(argv[i], "="), *value = name + strlen(name) + 1;
        set_up_certshift(name, value);
        set_up_openssl(name, value);
        port = IS("port") ? atoi(value) : port;
    }
    SSL *ssl = SSL_new(ctx);
    for (int i = 1; i < argc; i++)
        set_up_connection(ssl, argv[i], argv[i] + strlen(argv[i]) + 1);

    int descriptor = open_socket(port);
    CHECK(SSL_set_fd(ssl, descriptor));
    print_outcome(ssl, (port ? SSL_connect(ssl) : SSL_accept(ssl)) == 1);
    SSL_shutdown(ssl);
    SSL_free(ssl);
    close(descriptor);
    SSL_CTX_free(ctx);
    certshift_verifier_free(verifier);
    certshift_scion_store_free(store);
    free_fixtures();
    return 0;
}
