#include <certshift_wolfssl.h>

#include "peer.h"

#include <sys/socket.h>
#include <unistd.h>

static WOLFSSL_CTX *ctx;
static WOLFSSL *ssl;
static WOLFSSL_SESSION *session;
static certshift_wolfssl *attachment;
static const char *host;
static bool stutters;

static int receive_bytes(WOLFSSL *connection, char *bytes, int len, void *unused) {
    static unsigned calls;
    (void)connection, (void)unused;
    if (stutters && calls++ % 2)
        return WOLFSSL_CBIO_ERR_WANT_READ;
    int got = (int)read(descriptor, bytes, (size_t)len);
    return got > 0 ? got : WOLFSSL_CBIO_ERR_CONN_CLOSE;
}

static int lenient(int ok, WOLFSSL_X509_STORE_CTX *store) {
    (void)ok, (void)store;
    return ++callback_calls > 0;
}

static int refusing(int ok, WOLFSSL_X509_STORE_CTX *store) {
    return ok && store->error_depth != 0;
}

/* Before there is a connection it is the context's setting. */
static void set_verify(int mode, VerifyCallback callback) {
    if (ssl)
        wolfSSL_set_verify(ssl, mode, callback);
    else
        wolfSSL_CTX_set_verify(ctx, mode, callback);
}

static void free_connection(void) {
    wolfSSL_free(ssl);
    certshift_wolfssl_free(attachment);
    attachment = NULL;
}

static void attach(void) {
    certshift_wolfssl *made;
    certshift_status status = certshift_wolfssl_attach(ssl, verifier, host, &made);
    print_attached(status, certshift_wolfssl_message(made));
    if (attachment)
        certshift_wolfssl_free(made);
    else
        attachment = made;
}

static bool must_wait(int result) {
    return result <= 0 && wolfSSL_get_error(ssl, result) == WOLFSSL_ERROR_WANT_READ;
}

static void shake_hands(void) {
    int result;
    char answer;
    CHECK(wolfSSL_set_fd(ssl, descriptor) == WOLFSSL_SUCCESS);
    do
        result = wolfSSL_negotiate(ssl);
    while (must_wait(result));
    int error = result == WOLFSSL_SUCCESS ? 0 : wolfSSL_get_error(ssl, result);
    /* A second try must not wait for a peer that waits for us. */
    if (error)
        shutdown(descriptor, SHUT_RD);
    bool wrote = wolfSSL_write(ssl, "!", 1) > 0;
    while (wrote && must_wait(wolfSSL_read(ssl, &answer, 1)))
        continue;
    print_outcome(error, wrote, certshift_wolfssl_report(attachment), certshift_wolfssl_message(attachment));
    close(descriptor);
}

static bool set_up_context(const char *name, const char *value) {
    if (IS("client") || IS("server")) {
        CHECK(wolfSSL_Init() == WOLFSSL_SUCCESS);
        ctx = wolfSSL_CTX_new(IS("client") ? wolfSSLv23_client_method() : wolfSSLv23_server_method());
        wolfSSL_CTX_SetIORecv(ctx, receive_bytes);
    } else if (IS("trust")) {
        CHECK(wolfSSL_CTX_load_verify_locations(ctx, value, NULL) == WOLFSSL_SUCCESS);
    } else if (IS("identity")) {
        CHECK(wolfSSL_CTX_use_certificate_chain_file(ctx, value) == WOLFSSL_SUCCESS);
        CHECK(wolfSSL_CTX_use_PrivateKey_file(ctx, value, WOLFSSL_FILETYPE_PEM) == WOLFSSL_SUCCESS);
    } else if (IS("verify-none") || IS("optional")) {
        set_verify(IS("optional") ? WOLFSSL_VERIFY_PEER : WOLFSSL_VERIFY_NONE, NULL);
    } else if (IS("lenient") || IS("connection-lenient") || IS("refusing")) {
        set_verify(WOLFSSL_VERIFY_PEER, IS("refusing") ? refusing : lenient);
    } else if (IS("no-cache")) {
        wolfSSL_CTX_set_session_cache_mode(ctx, WOLFSSL_SESS_CACHE_OFF);
    } else if (IS("sessions")) {
        CHECK(wolfSSL_CTX_UseSessionTicket(ctx) == WOLFSSL_SUCCESS);
    } else {
        return false;
    }
    return true;
}

bool obey(const char *name, const char *value) {
    if (IS("new")) {
        free_connection();
        CHECK((ssl = wolfSSL_new(ctx)) != NULL);
    } else if (IS("host")) {
        host = value;
    } else if (IS("domain")) {
        CHECK(wolfSSL_check_domain_name(ssl, value) == WOLFSSL_SUCCESS);
    } else if (IS("attach")) {
        attach();
    } else if (IS("save-session")) {
        CHECK((session = wolfSSL_get1_session(ssl)) != NULL);
    } else if (IS("offer-session")) {
        wolfSSL_set_session(ssl, session);
    } else if (IS("reset")) {
        CHECK(wolfSSL_clear(ssl) == WOLFSSL_SUCCESS);
    } else if (IS("stutter")) {
        stutters = true;
    } else if (IS("handshake")) {
        shake_hands();
    } else {
        return set_up_context(name, value);
    }
    return true;
}

void free_end(void) {
    free_connection();
    wolfSSL_SESSION_free(session);
    wolfSSL_CTX_free(ctx);
    wolfSSL_Cleanup();
}
