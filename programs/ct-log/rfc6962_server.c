/* A Certificate Transparency log on libmicrohttpd and SQLite. It prints its URL, and runs until
 * SIGINT or SIGTERM. It speaks plain HTTP: to reach it from outside, put a TLS proxy in front. */
#include "sqlite_records.h"
#include "example.h"

#include <arpa/inet.h>
#include <microhttpd.h>
#include <signal.h>
#include <string.h>
#include <time.h>

/* One byte more than the library takes, so that it is the library that refuses a larger body. */
enum { BODY_ROOM = (2 << 20) + 1 };
enum { MERGE_EVERY_MS = 250, IDLE_HEAD_EVERY_SECONDS = 600 };

struct request {
    bool started;
    uint8_t *body;
    size_t body_len;
    char path[];
};

/* The only place where libmicrohttpd shows the path with its query still escaped. */
static void *start_request(void *unused, const char *path, struct MHD_Connection *connection) {
    (void)unused, (void)connection;
    struct request *request = path ? calloc(1, sizeof *request + strlen(path) + 1) : NULL;
    if (request)
        strcpy(request->path, path);
    return request;
}

static void end_request(void *unused, struct MHD_Connection *connection, void **state,
                        enum MHD_RequestTerminationCode why) {
    (void)unused, (void)connection, (void)why;
    struct request *request = *state;
    if (request)
        free(request->body);
    free(request);
}

static bool add_to_body(struct request *request, const char *data, size_t len) {
    size_t taken = len < BODY_ROOM - request->body_len ? len : BODY_ROOM - request->body_len;
    uint8_t *body = realloc(request->body, request->body_len + taken);
    if (!body)
        return false;
    memcpy(body + request->body_len, data, taken);
    request->body = body;
    request->body_len += taken;
    return true;
}

static enum MHD_Result respond(struct MHD_Connection *connection, uint32_t status, const certshift_buffer *json) {
    size_t len;
    const uint8_t *text = certshift_buffer_data(json, &len);
    struct MHD_Response *response = MHD_create_response_from_buffer(len, (void *)text, MHD_RESPMEM_MUST_COPY);
    if (!response)
        return MHD_NO;
    MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, "application/json");
    enum MHD_Result result = MHD_queue_response(connection, status, response);
    MHD_destroy_response(response);
    return result;
}

/* Called after the headers, for each piece of the body, and at the end. */
static enum MHD_Result serve(void *server, struct MHD_Connection *connection, const char *url, const char *method,
                             const char *version, const char *data, size_t *len, void **state) {
    (void)url, (void)version;
    struct request *request = *state;
    if (!request || (*len > 0 && !add_to_body(request, data, *len)))
        return MHD_NO;
    if (!request->started || *len > 0) {
        request->started = true;
        *len = 0;
        return MHD_YES;
    }
    uint32_t status;
    certshift_buffer *json;
    if (certshift_ct_server_answer(server, method, request->path, request->body, request->body_len, CERTSHIFT_TIME_NOW,
                                   &status, &json) != CERTSHIFT_OK)
        return MHD_NO;
    enum MHD_Result result = respond(connection, status, json);
    certshift_buffer_free(json);
    return result;
}

static void sequence_until(const sigset_t *signals, const certshift_ct_server *server) {
    const struct timespec pause = {.tv_nsec = MERGE_EVERY_MS * 1000000L};
    time_t last_head = time(NULL);
    do {
        if (certshift_ct_server_pending(server) == 0 && llabs(time(NULL) - last_head) < IDLE_HEAD_EVERY_SECONDS)
            continue;
        if (certshift_ct_server_sequence(server, CERTSHIFT_TIME_NOW) == CERTSHIFT_OK)
            last_head = time(NULL);
        else
            fprintf(stderr, "no new tree head: %s\n", certshift_last_error());
    } while (sigtimedwait(signals, NULL, &pause) < 0);
}

int main(int argc, char **argv) {
    const char *host = argc > 5 ? argv[5] : "127.0.0.1";
    char *end = "";
    unsigned long port = argc > 4 ? strtoul(argv[4], &end, 10) : 6962;
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons((uint16_t)port)};
    if (argc < 4 || argc > 6 || *end || port > UINT16_MAX || inet_pton(AF_INET, host, &address.sin_addr) != 1) {
        fprintf(stderr, "usage: %s PRIVATE-KEY ROOTS DATABASE [PORT [IPV4-ADDRESS]]\n", argv[0]);
        return 2;
    }

    certshift_signer *signer;
    const struct file *file = read_file(argv[1]);
    must(certshift_signer_parse(file->data, file->len, &signer));
    file = read_file(argv[2]);
    certshift_ct_server *server = open_sqlite_log(argv[3], signer, file->data, file->len);
    certshift_signer_free(signer);
    if (!server)
        return 1;
    /* This commit also syncs whatever a crash left in SQLite's write-ahead log. */
    must(certshift_ct_server_sequence(server, CERTSHIFT_TIME_NOW));

    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    struct MHD_Daemon *daemon = MHD_start_daemon(
        MHD_USE_AUTO_INTERNAL_THREAD | MHD_USE_ERROR_LOG, 0, NULL, NULL, serve, server, MHD_OPTION_SOCK_ADDR, &address,
        MHD_OPTION_THREAD_POOL_SIZE, 4u, MHD_OPTION_CONNECTION_TIMEOUT, 30u, MHD_OPTION_URI_LOG_CALLBACK, start_request,
        NULL, MHD_OPTION_NOTIFY_COMPLETED, end_request, NULL, MHD_OPTION_END);
    if (daemon) {
        printf("http://%s:%u\n", host, MHD_get_daemon_info(daemon, MHD_DAEMON_INFO_BIND_PORT)->port);
        fflush(stdout);
        sequence_until(&signals, server);
        MHD_stop_daemon(daemon);
    }
    certshift_ct_server_free(server);
    return daemon ? 0 : 1;
}
