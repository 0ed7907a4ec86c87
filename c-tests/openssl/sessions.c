/* Which sessions resume, and a new verifier for a running context. */
#include "both_ends.h"

enum outcome { FAILED, FULL, RESUMED };

static certshift_verifier *lax, *revoking;
/* The client's latest session, which each visit offers. */
static SSL_SESSION *session;
static bool uses_tickets;

static enum outcome visit(SSL_CTX *client_ctx, SSL_CTX *server_ctx, const char *name) {
    SSL *client = SSL_new(client_ctx), *server = SSL_new(server_ctx);
    CHECK(SSL_set_session(client, session) && (!name || SSL_set_tlsext_host_name(client, name)));
    enum outcome outcome = !handshake(client, server) ? FAILED : SSL_session_reused(client) ? RESUMED : FULL;
    CHECK(outcome != RESUMED || !(certshift_openssl_report(server) || certshift_openssl_message(client)));
    SSL_SESSION_free(session);
    session = outcome == FAILED ? NULL : SSL_get1_session(client);
    SSL_free(client);
    SSL_free(server);
    return outcome;
}

/* Contexts live until the end of a test. */
static SSL_CTX *kept[16];
static size_t kept_count;

static SSL_CTX *keep(SSL_CTX *ctx) {
    CHECK(kept_count < 16);
    return kept[kept_count++] = ctx;
}

static void run(void (*test)(void)) {
    test();
    while (kept_count > 0)
        SSL_CTX_free(kept[--kept_count]);
    SSL_SESSION_free(session);
    session = NULL;
}

/* All share their ticket keys, as a server's workers do. */
static SSL_CTX *server_with(const certshift_verifier *own, const char *id_context) {
    unsigned char ticket_keys[80] = {1};
    SSL_CTX *ctx = keep(context("chain.pem"));
    CHECK(SSL_CTX_set_tlsext_ticket_keys(ctx, ticket_keys, sizeof ticket_keys));
    CHECK(SSL_CTX_set_session_id_context(ctx, (const unsigned char *)id_context, (unsigned)strlen(id_context)));
    SSL_CTX_set_options(ctx, uses_tickets ? 0 : SSL_OP_NO_TICKET);
    return own ? attached_to(own, ctx) : ctx;
}

static void workers_resume_each_others_sessions_if_they_trust_the_same(void) {
    SSL_CTX *client = keep(context("chain.pem"));
    certshift_verifier *rebuilt = finish_builder(builder_for("root.der"));
    CHECK(visit(client, server_with(verifier, "web"), NULL) == FULL);
    CHECK(visit(client, server_with(rebuilt, "web"), NULL) == RESUMED);
    CHECK(visit(client, server_with(verifier, "mail"), NULL) == FULL);
    CHECK(visit(client, server_with(lax, "mail"), NULL) == FULL);
    CHECK(visit(client, server_with(NULL, "mail"), NULL) == FULL);
    CHECK(visit(client, server_with(verifier, "mail"), NULL) == FULL);
    CHECK(visit(client, server_with(verifier, ""), NULL) == FULL);
    CHECK(visit(client, server_with(verifier, ""), NULL) == RESUMED);
    SSL_CTX *other_store = server_with(NULL, "");
    add_to_store(other_store, "g1.der");
    CHECK(visit(client, attached(other_store), NULL) == FULL);
    certshift_verifier_free(rebuilt);
}

static void a_client_offers_only_what_the_same_trust_verified(void) {
    SSL_CTX *server = server_with(NULL, "");
    CHECK(visit(keep(context(NULL)), server, NULL) == FULL);
    CHECK(visit(keep(attached_to(lax, context(NULL))), server, NULL) == FULL);
    CHECK(visit(keep(attached(context(NULL))), server, NULL) == FULL);
    CHECK(visit(keep(attached(context(NULL))), server, NULL) == RESUMED);
    CHECK(visit(keep(context(NULL)), server, NULL) == RESUMED);
    CHECK(visit(keep(attached_to(revoking, context(NULL))), server, NULL) == FAILED);
}

static const char *routed_name;

static int route(SSL *ssl, int *alert, void *second) {
    (void)alert;
    if (strcmp(SSL_get_servername(ssl, TLSEXT_NAMETYPE_host_name), routed_name) == 0) {
        CHECK(SSL_set_SSL_CTX(ssl, second));
        SSL_set_verify(ssl, SSL_CTX_get_verify_mode(second), NULL);
    }
    return SSL_TLSEXT_ERR_OK;
}

static SSL_CTX *in_front_of(SSL_CTX *second, SSL_CTX *first) {
    routed_name = "strict.test";
    SSL_CTX_set_tlsext_servername_callback(first, route);
    SSL_CTX_set_tlsext_servername_arg(first, second);
    return first;
}

static void each_virtual_host_has_its_own_sessions(void) {
    SSL_CTX *strict = server_with(verifier, ""), *front = in_front_of(strict, server_with(lax, ""));
    SSL_CTX *stripped = keep(context("stripped.pem")), *honest = keep(context("chain.pem"));
    CHECK(visit(stripped, front, "lax.test") == FULL && visit(stripped, front, "lax.test") == RESUMED);
    CHECK(visit(stripped, front, "strict.test") == FAILED);
    CHECK(visit(honest, front, "lax.test") == FULL && visit(honest, front, "strict.test") == FULL);
    CHECK(visit(honest, front, "strict.test") == RESUMED);
    CHECK_OK(certshift_openssl_set_verifier(strict, lax));
    CHECK(visit(honest, front, "strict.test") == FULL && visit(honest, front, "strict.test") == RESUMED);
}

static void a_name_that_moves_to_a_stricter_host_takes_no_session_along(void) {
    SSL_CTX *stripped = keep(context("stripped.pem"));
    for (int is_attached = 0; is_attached < 2; is_attached++) {
        SSL_CTX *front = in_front_of(server_with(verifier, "web"), server_with(is_attached ? lax : NULL, "web"));
        CHECK(visit(stripped, front, "moving.test") == FULL);
        routed_name = "moving.test";
        CHECK(visit(stripped, front, "moving.test") == FAILED);
    }
}

static int route_late(SSL *ssl, void *second) {
    return SSL_set_SSL_CTX(ssl, second) != NULL;
}

static void a_certificate_callback_may_choose_the_context(void) {
    SSL_CTX *client = keep(context("chain.pem"));
    for (int is_lax = 0; is_lax < 2; is_lax++) {
        SSL_CTX *front = server_with(is_lax ? lax : verifier, "web"), *second = server_with(verifier, "web");
        SSL_CTX_set_cert_cb(front, route_late, second);
        CHECK(visit(client, front, "late.test") == FULL);
        CHECK(!is_lax || (visit(client, front, "late.test") == FAILED && visit(client, front, "late.test") == FULL));
        CHECK(visit(client, front, "late.test") == RESUMED && visit(client, front, "late.test") == RESUMED);
        CHECK_OK(certshift_openssl_set_verifier(second, revoking));
        CHECK(visit(client, front, "late.test") == FAILED);
    }
}

static void ignore_news(const SSL *ssl, int where, int value) {
    (void)ssl, (void)where, (void)value;
}

static int route_and_listen(SSL *ssl, int *alert, void *second) {
    SSL_set_info_callback(ssl, ignore_news);
    return route(ssl, alert, second);
}

static void an_info_callback_set_in_the_handshake_changes_nothing(void) {
    SSL_CTX *client = keep(context("chain.pem")), *second = server_with(verifier, "web");
    SSL_CTX *front = in_front_of(second, server_with(verifier, "web"));
    SSL_CTX_set_tlsext_servername_callback(front, route_and_listen);
    CHECK(visit(client, front, "strict.test") == FULL && visit(client, front, "strict.test") == RESUMED);
    CHECK_OK(certshift_openssl_set_verifier(second, revoking));
    CHECK(visit(client, front, "strict.test") == FAILED);
}

static int set_id_context(SSL *ssl, int *alert, void *unused) {
    (void)alert, (void)unused;
    return SSL_set_session_id_context(ssl, (const unsigned char *)"own", 3);
}

static void a_second_hello_does_not_bring_in_an_unchecked_session(void) {
    SSL_CTX *stripped = keep(context("stripped.pem")), *servers[] = {server_with(NULL, ""), server_with(verifier, "")};
    SSL_CTX_set_verify(servers[0], SSL_VERIFY_PEER, NULL);
    CHECK(SSL_CTX_set1_groups_list(stripped, "X25519:P-256"));
    for (int i = 0; i < 2; i++) {
        SSL_CTX_set_client_hello_cb(servers[i], set_id_context, NULL);
        CHECK(SSL_CTX_set1_groups_list(servers[i], "P-256") &&
              visit(stripped, servers[i], NULL) == (i ? FAILED : FULL));
    }
}

static void a_session_does_not_stand_in_for_an_expected_name(void) {
    for (enum end end = CLIENT; end <= SERVER; end++) {
        SSL_CTX *client = keep(attached(context("chain.pem"))), *server = server_with(verifier, "web");
        CHECK(visit(client, server, NULL) == FULL);
        CHECK(X509_VERIFY_PARAM_set1_host(SSL_CTX_get0_param(end == CLIENT ? client : server), "wrong.test", 0));
        CHECK(visit(client, server, NULL) == FAILED);
    }
}

static void where_openssl_checks_crls_any_new_verifier_ends_old_sessions(void) {
    SSL_CTX *client = keep(context("chain.pem")), *server = server_with(NULL, "web");
    char path[4096];
    X509_LOOKUP *lookup = X509_STORE_add_lookup(SSL_CTX_get_cert_store(server), X509_LOOKUP_file());
    CHECK(X509_load_crl_file(lookup, fixture_path("ca.crl", path), X509_FILETYPE_ASN1));
    CHECK(X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(server), X509_V_FLAG_CRL_CHECK));
    CHECK(visit(client, attached(server), NULL) == FULL && visit(client, server, NULL) == RESUMED);
    CHECK(certshift_openssl_set_verifier(server, verifier) == CERTSHIFT_OK && visit(client, server, NULL) == FULL);
}

static void a_new_verifier_ends_old_sessions(void) {
    SSL_CTX *client = keep(attached(context("chain.pem"))), *server = server_with(verifier, "web");
    CHECK(visit(client, server, NULL) == FULL);
    for (enum end end = CLIENT; end <= SERVER; end++) {
        SSL_CTX *ctx = end == CLIENT ? client : server;
        CHECK(certshift_openssl_set_verifier(ctx, verifier) == CERTSHIFT_OK && visit(client, server, NULL) == RESUMED);
        CHECK(certshift_openssl_set_verifier(ctx, revoking) == CERTSHIFT_OK && visit(client, server, NULL) == FAILED);
        CHECK(certshift_openssl_set_verifier(ctx, verifier) == CERTSHIFT_OK && visit(client, server, NULL) == FULL);
    }
    CHECK_STATUS(certshift_openssl_set_verifier(server_with(NULL, ""), verifier), INVALID_ARGUMENT);
    CHECK_STATUS(certshift_openssl_set_verifier(server, NULL), INVALID_ARGUMENT);
    CHECK_STATUS(certshift_openssl_set_verifier(NULL, verifier), INVALID_ARGUMENT);
}

static void a_cleared_connection_resumes_and_has_no_report(void) {
    SSL *client = connection(context("chain.pem")), *server = SSL_new(server_with(verifier, "web"));
    CHECK(handshake(client, server) && certshift_openssl_report(server));
    CHECK(SSL_clear(client) && SSL_clear(server) && handshake(client, server) && SSL_session_reused(server));
    CHECK(!certshift_openssl_report(server) && !certshift_openssl_message(server));
    SSL_free(client);
    SSL_free(server);
}

static void shake_hands_and_swap(void *server) {
    for (int round = 0; round < 4; round++) {
        certshift_verifier *fresh = verifier_with_mode(round % 2 ? CERTSHIFT_ALT_REQUIRE : CERTSHIFT_ALT_ENFORCE);
        CHECK_OK(certshift_openssl_set_verifier(server, fresh));
        certshift_verifier_free(fresh);
        CHECK(SSL_CTX_up_ref(server) &&
              connects(context(round % 2 ? "chain.pem" : "stripped.pem"), server) == round % 2);
    }
}

static void threads_swap_while_others_shake_hands(void) {
    run_threads(4, shake_hands_and_swap, server_with(verifier, ""));
}

static void tests(void) {
    for (int tickets = 0; tickets < 2; tickets++) {
        uses_tickets = tickets;
        run(a_client_offers_only_what_the_same_trust_verified);
        run(each_virtual_host_has_its_own_sessions);
        run(a_name_that_moves_to_a_stricter_host_takes_no_session_along);
        run(a_new_verifier_ends_old_sessions);
        run(a_certificate_callback_may_choose_the_context);
        run(an_info_callback_set_in_the_handshake_changes_nothing);
        run(a_session_does_not_stand_in_for_an_expected_name);
    }
    run(workers_resume_each_others_sessions_if_they_trust_the_same);
    run(a_second_hello_does_not_bring_in_an_unchecked_session);
    run(where_openssl_checks_crls_any_new_verifier_ends_old_sessions);
    if (!is_datagram()) {
        run(a_cleared_connection_resumes_and_has_no_report);
        run(threads_swap_while_others_shake_hands);
    }
}

void run_tests(void) {
    certshift_verifier_builder *builder = builder_for("root.der");
    certshift_verifier_builder_add_crls(builder, FIXTURE("root.crl"));
    certshift_verifier_builder_add_crls(builder, FIXTURE("revoking.crl"));
    revoking = finish_builder(builder);
    lax = verifier_with_mode(CERTSHIFT_ALT_IGNORE);
    in_each_setting(tests);
    certshift_verifier_free(lax);
    certshift_verifier_free(revoking);
}
