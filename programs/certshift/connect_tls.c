/* One TLS handshake, which gathers what the server sends and judges none of it. */
#include "connect.h"

#ifdef CAN_CONNECT

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

/* OpenSSL's own 100 KiB is too little for SLH-DSA. */
#define MOST_CHAIN_BYTES (1L << 20)

struct attempt {
    const struct server *server;
    struct served served;
    int done[2]; /* A pipe, which is closed when the attempt ends. */
};

static void fail(struct served *served, const char *step, const char *reason) {
    snprintf(served->failure, sizeof served->failure, "%s: %s", step, reason);
}

/* Gives 0 or an errno, and leaves the socket blocking. */
static int connect_within(int fd, const struct addrinfo *address, int timeout_ms) {
    int flags = fcntl(fd, F_GETFL), error = 0;
    socklen_t size = sizeof error;
    if (flags < 0 || fcntl(fd, F_SETFL, flags | O_NONBLOCK) != 0)
        return errno;
    if (connect(fd, address->ai_addr, address->ai_addrlen) != 0 && errno != EINPROGRESS)
        return errno;
    int ready = poll(&(struct pollfd){fd, POLLOUT, 0}, 1, timeout_ms);
    if (ready == 0)
        return ETIMEDOUT;
    if (ready < 0 || getsockopt(fd, SOL_SOCKET, SO_ERROR, &error, &size) != 0 || fcntl(fd, F_SETFL, flags) != 0)
        return errno;
    return error;
}

/* Gives a socket, or -1. The addresses share the time, so that a silent one does not hide the others. */
static int dial(const struct server *server, struct served *served) {
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *addresses;
    int error = getaddrinfo(server->host, server->port, &hints, &addresses), count = 0, fd = -1;
    if (error) {
        fail(served, "cannot find the host", gai_strerror(error));
        return -1;
    }
    for (const struct addrinfo *address = addresses; address; address = address->ai_next)
        count++;
    for (const struct addrinfo *address = addresses; address && fd < 0; address = address->ai_next) {
        getnameinfo(address->ai_addr, address->ai_addrlen, served->address, sizeof served->address, NULL, 0,
                    NI_NUMERICHOST);
        fd = socket(address->ai_family, address->ai_socktype, address->ai_protocol);
        error = fd < 0 ? errno : connect_within(fd, address, server->timeout_ms / count);
        if (error && fd >= 0) {
            close(fd);
            fd = -1;
        }
    }
    freeaddrinfo(addresses);
    if (fd < 0)
        fail(served, "cannot connect", strerror(error));
    return fd;
}

static struct bytes copy_of(const uint8_t *data, size_t len) {
    return (struct bytes){memcpy(resize(NULL, len + 1), data, len), len};
}

/* Lets every chain pass: it is judged afterwards, when the staple has come too. */
static int keep_chain(X509_STORE_CTX *store_ctx, void *argument) {
    struct served *served = argument;
    STACK_OF(X509) *chain = X509_STORE_CTX_get0_untrusted(store_ctx);
    for (int i = 0; i < sk_X509_num(chain); i++) {
        unsigned char *der = NULL;
        int len = i2d_X509(sk_X509_value(chain, i), &der);
        if (len <= 0)
            return 0;
        served->chain = resize(served->chain, (served->chain_length + 1) * sizeof *served->chain);
        served->chain[served->chain_length++] = copy_of(der, (size_t)len);
        OPENSSL_free(der);
    }
    return 1;
}

/* As bytes, since OpenSSL's own parser would drop a malformed list in silence. */
static int keep_scts(SSL *ssl, unsigned type, unsigned context, const unsigned char *data, size_t len, X509 *cert,
                     size_t depth, int *alert, void *argument) {
    (void)ssl, (void)type, (void)context, (void)cert, (void)alert;
    struct served *served = argument;
    if (depth == 0 && len > 0 && !served->scts.data)
        served->scts = copy_of(data, len);
    return 1;
}

static int note_certificate_request(SSL *ssl, void *argument) {
    (void)ssl;
    ((struct served *)argument)->wants_certificate = true;
    return 1;
}

/* RFC 6066 section 3 allows neither an address nor a final dot. */
static bool set_server_name(SSL *ssl, const char *name) {
    char bare[256];
    struct in_addr address;
    size_t len = strlen(name);
    if (strchr(name, ':') || inet_pton(AF_INET, name, &address) == 1)
        return true;
    snprintf(bare, sizeof bare, "%.*s", (int)len - (len > 0 && name[len - 1] == '.'), name);
    return SSL_set_tlsext_host_name(ssl, bare);
}

/* NULL on failure. */
static SSL *new_client(const struct server *server, struct served *served) {
    SSL_CTX *ctx = SSL_CTX_new(TLS_client_method());
    if (!ctx)
        return NULL;
    SSL_CTX_set_verify(ctx, SSL_VERIFY_PEER, NULL);
    SSL_CTX_set_cert_verify_callback(ctx, keep_chain, served);
    SSL_CTX_set_cert_cb(ctx, note_certificate_request, served);
    SSL_CTX_set_max_cert_list(ctx, MOST_CHAIN_BYTES);
    unsigned messages = SSL_EXT_CLIENT_HELLO | SSL_EXT_TLS1_2_SERVER_HELLO | SSL_EXT_TLS1_3_CERTIFICATE;
    bool asks = SSL_CTX_set_tlsext_status_type(ctx, TLSEXT_STATUSTYPE_ocsp) &&
                SSL_CTX_add_custom_ext(ctx, TLSEXT_TYPE_signed_certificate_timestamp, messages, NULL, NULL, NULL,
                                       keep_scts, served);
    SSL *ssl = asks ? SSL_new(ctx) : NULL;
    SSL_CTX_free(ctx);
    if (ssl && set_server_name(ssl, server->name))
        return ssl;
    SSL_free(ssl);
    return NULL;
}

static void explain_failure(struct served *served) {
    const char *reason = errno ? strerror(errno) : "the server closed the connection";
    for (unsigned long error; (error = ERR_get_error());) {
        if (ERR_GET_LIB(error) == ERR_LIB_SSL && ERR_GET_REASON(error) == SSL_R_BAD_SIGNATURE)
            served->status = CERTSHIFT_BAD_SIGNATURE;
        if (ERR_reason_error_string(error))
            reason = ERR_reason_error_string(error);
    }
    fail(served,
         served->status == CERTSHIFT_BAD_SIGNATURE ? "the server did not prove that it has its certificate's key"
         : served->wants_certificate               ? "the server wants a client certificate, and the handshake failed"
                                                   : "the handshake failed",
         reason);
}

static void shake_hands(const struct server *server, int fd, struct served *served) {
    SSL *ssl = new_client(server, served);
    errno = 0;
    if (!ssl || !SSL_set_fd(ssl, fd) || SSL_connect(ssl) != 1) {
        explain_failure(served);
    } else if (served->chain_length == 0) {
        fail(served, "the handshake failed", "the server sent no certificate");
    } else {
        served->status = CERTSHIFT_OK;
        SSL_shutdown(ssl);
    }
    if (served->chain_length > 0) {
        unsigned char *staple = NULL;
        long len = SSL_get_tlsext_status_ocsp_resp(ssl, &staple);
        if (staple && len > 0)
            served->staple = copy_of(staple, (size_t)len);
        served->version = SSL_get_version(ssl);
    }
    SSL_free(ssl);
}

static void *run_attempt(void *argument) {
    struct attempt *attempt = argument;
    sigset_t broken_pipe;
    sigemptyset(&broken_pipe);
    sigaddset(&broken_pipe, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &broken_pipe, NULL);
    int fd = dial(attempt->server, &attempt->served);
    if (fd >= 0) {
        shake_hands(attempt->server, fd, &attempt->served);
        close(fd);
    }
    close(attempt->done[1]);
    return NULL;
}

/* In a thread, since getaddrinfo has no timeout, and SSL_connect need not return while a server keeps sending. */
struct served ask_server(const struct server *server) {
    struct attempt attempt = {.server = server, .served.status = CERTSHIFT_INVALID_ARGUMENT};
    pthread_t thread;
    int error = pipe(attempt.done) != 0 ? errno : pthread_create(&thread, NULL, run_attempt, &attempt);
    if (error)
        usage_error("cannot connect: %s", strerror(error));
    if (poll(&(struct pollfd){attempt.done[0], POLLIN, 0}, 1, server->timeout_ms) != 1) {
        char message[64];
        snprintf(message, sizeof message, "timed out after %d s; see --timeout", server->timeout_ms / 1000);
        int exit_status = conclude(CERTSHIFT_INVALID_ARGUMENT, server->host, message);
        fflush(stdout);
        /* exit would tear OpenSSL down under the thread. */
        _Exit(exit_status);
    }
    pthread_join(thread, NULL);
    close(attempt.done[0]);
    return attempt.served;
}

void free_served(struct served *served) {
    for (size_t i = 0; i < served->chain_length; i++)
        free(served->chain[i].data);
    free(served->chain);
    free(served->staple.data);
    free(served->scts.data);
}

#endif
