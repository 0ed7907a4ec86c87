#include "peer.h"

#include <certshift_mbedtls.h>
#include <mbedtls/ssl_cache.h>
#include <mbedtls/ssl_ticket.h>
#include <psa/crypto.h>
#include <sys/socket.h>
#include <unistd.h>

static mbedtls_ssl_config config;
static mbedtls_ssl_context ssl;
static mbedtls_ssl_session session;
static mbedtls_ssl_cache_context cache;
static mbedtls_ssl_ticket_context tickets;
static mbedtls_x509_crt roots, own_chain;
static mbedtls_pk_context own_key;
static certshift_mbedtls *attachment;
static bool stutters;

#if MBEDTLS_VERSION_MAJOR < 4
static int random_bytes(void *unused, unsigned char *bytes, size_t len) {
    (void)unused;
    return psa_generate_random(bytes, len);
}
#endif

static int send_bytes(void *unused, const unsigned char *bytes, size_t len) {
    (void)unused;
    return (int)write(descriptor, bytes, len);
}

static int receive_bytes(void *unused, unsigned char *bytes, size_t len) {
    static unsigned calls;
    (void)unused;
    return stutters && calls++ % 2 ? MBEDTLS_ERR_SSL_WANT_READ : (int)read(descriptor, bytes, len);
}

static int lenient(void *unused, mbedtls_x509_crt *certificate, int depth, uint32_t *flags) {
    (void)unused, (void)certificate, (void)depth;
    callback_calls++;
    *flags = 0;
    return 0;
}

static int refusing(void *unused, mbedtls_x509_crt *certificate, int depth, uint32_t *flags) {
    (void)unused, (void)certificate;
    *flags |= depth == 0 ? MBEDTLS_X509_BADCERT_OTHER : 0;
    return 0;
}

static int lax_virtual_host(void *unused, mbedtls_ssl_context *connection, const unsigned char *name, size_t len) {
    (void)unused, (void)name, (void)len;
    mbedtls_ssl_set_hs_authmode(connection, MBEDTLS_SSL_VERIFY_NONE);
    mbedtls_ssl_set_verify(connection, lenient, NULL);
    return 0;
}

static void configure(int endpoint) {
    CHECK(psa_crypto_init() == PSA_SUCCESS);
    mbedtls_ssl_config_init(&config);
    mbedtls_ssl_cache_init(&cache);
    mbedtls_ssl_ticket_init(&tickets);
    CHECK(!mbedtls_ssl_config_defaults(&config, endpoint, MBEDTLS_SSL_TRANSPORT_STREAM, MBEDTLS_SSL_PRESET_DEFAULT));
#if MBEDTLS_VERSION_MAJOR < 4
    mbedtls_ssl_conf_rng(&config, random_bytes, NULL);
#endif
#if MBEDTLS_VERSION_MAJOR == 3
    mbedtls_ssl_conf_tls13_enable_signal_new_session_tickets(&config, 1);
#endif
}

static void use_identity(const char *file) {
    CHECK(mbedtls_x509_crt_parse_file(&own_chain, file) == 0);
#if MBEDTLS_VERSION_MAJOR == 3
    CHECK(mbedtls_pk_parse_keyfile(&own_key, file, NULL, random_bytes, NULL) == 0);
#else
    CHECK(mbedtls_pk_parse_keyfile(&own_key, file, NULL) == 0);
#endif
    CHECK(mbedtls_ssl_conf_own_cert(&config, &own_chain, &own_key) == 0);
}

static void keep_sessions(void) {
#if MBEDTLS_VERSION_MAJOR < 4
    CHECK(mbedtls_ssl_ticket_setup(&tickets, random_bytes, NULL, MBEDTLS_CIPHER_AES_256_GCM, DAY) == 0);
#else
    CHECK(mbedtls_ssl_ticket_setup(&tickets, PSA_ALG_GCM, PSA_KEY_TYPE_AES, 256, DAY) == 0);
#endif
    mbedtls_ssl_conf_session_tickets_cb(&config, mbedtls_ssl_ticket_write, mbedtls_ssl_ticket_parse, &tickets);
    mbedtls_ssl_conf_session_cache(&config, &cache, mbedtls_ssl_cache_get, mbedtls_ssl_cache_set);
}

static void free_connection(void) {
    mbedtls_ssl_free(&ssl);
    certshift_mbedtls_free(attachment);
    attachment = NULL;
}

static void attach(void) {
    certshift_mbedtls *made;
    certshift_status status = certshift_mbedtls_attach(&ssl, verifier, &made);
    print_attached(status, certshift_mbedtls_message(made));
    if (attachment)
        certshift_mbedtls_free(made);
    else
        attachment = made;
}

/* It also takes in the tickets of TLS 1.3, which come before the answer. */
static void read_answer(void) {
    unsigned char answer;
    int got;
    do
        got = mbedtls_ssl_read(&ssl, &answer, 1);
#if MBEDTLS_VERSION_MAJOR > 2
    while (got == MBEDTLS_ERR_SSL_WANT_READ || got == MBEDTLS_ERR_SSL_RECEIVED_NEW_SESSION_TICKET);
#else
    while (got == MBEDTLS_ERR_SSL_WANT_READ);
#endif
}

static void shake_hands(bool through_adapter) {
    int error;
    mbedtls_ssl_set_bio(&ssl, NULL, send_bytes, receive_bytes, NULL);
    do
        error = through_adapter ? certshift_mbedtls_handshake(attachment) : mbedtls_ssl_handshake(&ssl);
    while (error == MBEDTLS_ERR_SSL_WANT_READ);
    if (through_adapter)
        CHECK(certshift_mbedtls_handshake(attachment) == error);
    /* A second try without the adapter must not wait for a peer that waits for us. */
    if (error)
        shutdown(descriptor, SHUT_RD);
    bool wrote = mbedtls_ssl_write(&ssl, TEXT("!")) > 0;
    if (wrote)
        read_answer();
    print_outcome(error, wrote, certshift_mbedtls_report(attachment), certshift_mbedtls_message(attachment));
    close(descriptor);
}

static bool set_up_config(const char *name, const char *value) {
    if (IS("client") || IS("server")) {
        configure(IS("client") ? MBEDTLS_SSL_IS_CLIENT : MBEDTLS_SSL_IS_SERVER);
    } else if (IS("trust")) {
        CHECK(mbedtls_x509_crt_parse_file(&roots, value) == 0);
        mbedtls_ssl_conf_ca_chain(&config, &roots, NULL);
    } else if (IS("identity")) {
        use_identity(value);
    } else if (IS("verify-none") || IS("optional")) {
        mbedtls_ssl_conf_authmode(&config, IS("optional") ? MBEDTLS_SSL_VERIFY_OPTIONAL : MBEDTLS_SSL_VERIFY_NONE);
    } else if (IS("lenient") || IS("refusing")) {
        mbedtls_ssl_conf_verify(&config, IS("lenient") ? lenient : refusing, NULL);
    } else if (IS("lax-virtual-host")) {
        mbedtls_ssl_conf_sni(&config, lax_virtual_host, NULL);
    } else if (IS("sessions")) {
        keep_sessions();
    } else if (IS("psk")) {
        CHECK(mbedtls_ssl_conf_psk(&config, TEXT(value), TEXT("Client_identity")) == 0);
    } else {
        return false;
    }
    return true;
}

bool obey(const char *name, const char *value) {
    if (IS("new")) {
        free_connection();
        mbedtls_ssl_init(&ssl);
        CHECK(mbedtls_ssl_setup(&ssl, &config) == 0);
    } else if (IS("host")) {
        CHECK(mbedtls_ssl_set_hostname(&ssl, value) == 0);
    } else if (IS("attach")) {
        attach();
    } else if (IS("connection-lenient")) {
        mbedtls_ssl_set_verify(&ssl, lenient, NULL);
    } else if (IS("save-session")) {
        CHECK(mbedtls_ssl_get_session(&ssl, &session) == 0);
    } else if (IS("offer-session")) {
        CHECK(mbedtls_ssl_set_session(&ssl, &session) == 0);
    } else if (IS("reset")) {
        CHECK(mbedtls_ssl_session_reset(&ssl) == 0);
    } else if (IS("stutter")) {
        stutters = true;
    } else if (IS("begin")) {
        mbedtls_ssl_set_bio(&ssl, NULL, send_bytes, receive_bytes, NULL);
        CHECK(certshift_mbedtls_handshake(attachment) == MBEDTLS_ERR_SSL_WANT_READ);
    } else if (IS("handshake") || IS("plain-handshake")) {
        shake_hands(attachment && IS("handshake"));
    } else {
        return set_up_config(name, value);
    }
    return true;
}

void free_end(void) {
    free_connection();
    mbedtls_ssl_session_free(&session);
    mbedtls_ssl_config_free(&config);
    mbedtls_ssl_cache_free(&cache);
    mbedtls_ssl_ticket_free(&tickets);
    mbedtls_x509_crt_free(&roots);
    mbedtls_x509_crt_free(&own_chain);
    mbedtls_pk_free(&own_key);
    mbedtls_psa_crypto_free();
}
