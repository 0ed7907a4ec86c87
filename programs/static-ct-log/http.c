/* HTTP, on libmicrohttpd. A submission's connection is suspended until its round, and holds no thread. */
#include "log.h"

#include <errno.h>
#include <fcntl.h>
#include <microhttpd.h>
#include <netdb.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* Bodies above the usual size share a budget, so they cannot crowd out the usual ones. */
enum { USUAL_BODY_BYTES = 32 << 10, MOST_BODY_BYTES = 2 << 20, LARGE_BODIES_BYTES = 32 << 20 };
/* Versions of libmicrohttpd name this status differently. */
enum { TOO_LARGE = 413 };

static atomic_size_t large_body_bytes, unanswered;

struct request {
    struct waiter waiter;
    certshift_ct_submission *submission;
    bool is_post;
    unsigned refusal; /* An HTTP status, once the body has been given up. */
    uint8_t *body;
    size_t len;
};

static size_t beyond_usual(size_t len) {
    return len > USUAL_BODY_BYTES ? len - USUAL_BODY_BYTES : 0;
}

static void drop_body(struct request *request) {
    large_body_bytes -= beyond_usual(request->len);
    free(request->body);
    request->body = NULL;
    request->len = 0;
}

static void add_to_body(struct request *request, const char *data, size_t more) {
    size_t len = request->len + more, charge = beyond_usual(len) - beyond_usual(request->len);
    bool fits = len <= MOST_BODY_BYTES && (charge == 0 || large_body_bytes + charge <= LARGE_BODIES_BYTES);
    uint8_t *body = fits ? realloc(request->body, len) : NULL;
    if (!body) {
        request->refusal = len > MOST_BODY_BYTES ? TOO_LARGE : MHD_HTTP_SERVICE_UNAVAILABLE;
        drop_body(request);
        return;
    }
    large_body_bytes += charge;
    memcpy(body + request->len, data, more);
    request->body = body;
    request->len = len;
}

static void *deadline_of(struct MHD_Connection *connection) {
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

static enum MHD_Result send_response(const struct request *request, unsigned status, struct MHD_Response *response,
                                     const char *content_type, const char *cache_control) {
    if (!response)
        return MHD_NO;
    MHD_add_response_header(response, "Content-Type", content_type);
    MHD_add_response_header(response, "Cache-Control", cache_control);
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    if (status == MHD_HTTP_SERVICE_UNAVAILABLE)
        MHD_add_response_header(response, "Retry-After", "1");
    count_response(request->is_post, status);
    enum MHD_Result result = MHD_queue_response(request->waiter.connection, status, response);
    MHD_destroy_response(response);
    return result;
}

static enum MHD_Result send_text(const struct request *request, unsigned status, const char *type, const char *text) {
    return send_response(request, status,
                         MHD_create_response_from_buffer(strlen(text), (void *)text, MHD_RESPMEM_MUST_COPY), type,
                         "no-store");
}

static enum MHD_Result send_refusal(const struct request *request, unsigned status) {
    char json[160];
    snprintf(json, sizeof json, "{\"status\":\"%s\",\"error_message\":\"%s\"}",
             status == MHD_HTTP_NOT_FOUND ? "INVALID_ARGUMENT" : "LIMIT_EXCEEDED", MHD_get_reason_phrase_for(status));
    return send_text(request, status, "application/json", json);
}

static enum MHD_Result send_json(const struct request *request, uint32_t status, certshift_buffer *json) {
    enum MHD_Result result =
        send_text(request, status, "application/json", (const char *)certshift_buffer_data(json, NULL));
    certshift_buffer_free(json);
    return result;
}

static enum MHD_Result send_file(const struct request *request, const char *root, const char *name) {
    char path[4096];
    struct stat about;
    uint8_t start[2] = {0};
    snprintf(path, sizeof path, "%s/%s", root, name);
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return send_refusal(request, errno == ENOENT || errno == ENOTDIR ? 404 : 503);
    bool is_file = fstat(file, &about) == 0 && pread(file, start, sizeof start, 0) > 0;
    struct MHD_Response *response = is_file ? MHD_create_response_from_fd((size_t)about.st_size, file) : NULL;
    if (!response) {
        close(file);
        return send_refusal(request, is_file ? 503 : 404);
    }
    if (is_gzipped_tile(name, start, sizeof start))
        MHD_add_response_header(response, "Content-Encoding", "gzip");
    const struct file_kind *kind = kind_of_file(name);
    return send_response(request, MHD_HTTP_OK, response, kind->content_type, kind->cache_control);
}

static enum MHD_Result send_metrics(const struct request *request) {
    char *text = metrics_text();
    enum MHD_Result result = text ? send_text(request, MHD_HTTP_OK, "text/plain; version=0.0.4", text) : MHD_NO;
    free(text);
    return result;
}

static enum MHD_Result ask_log(const struct site *site, struct request *request, const char *method, const char *path) {
    uint32_t status;
    certshift_buffer *json;
    if (certshift_ct_static_log_answer(site->log, method, path, request->body, request->len, &status, &json,
                                       &request->submission) != CERTSHIFT_OK)
        return MHD_NO;
    drop_body(request);
    if (!request->submission)
        return send_json(request, status, json);
    unanswered++;
    connection_restarts(deadline_of(request->waiter.connection), true);
    return wait_for_round(&request->waiter) ? MHD_YES : send_refusal(request, MHD_HTTP_SERVICE_UNAVAILABLE);
}

static enum MHD_Result route(const struct site *site, struct request *request, const char *method, const char *path) {
    /* With the prefix "/ct", "/ct/v1/get-roots" has been stripped already. */
    size_t prefix_len = strlen(site->prefix);
    if (strncmp(path, site->prefix, prefix_len) == 0 && path[prefix_len] == '/' &&
        strncmp(path + prefix_len, "/v1/", 4) != 0)
        path += prefix_len;
    bool is_get = strcmp(method, "GET") == 0 || strcmp(method, "HEAD") == 0;
    if (is_get && strcmp(path, "/health") == 0)
        return is_healthy() ? send_text(request, MHD_HTTP_OK, "text/plain", "ok\n")
                            : send_text(request, MHD_HTTP_SERVICE_UNAVAILABLE, "text/plain", "rounds fail\n");
    if (is_get && strcmp(path, "/metrics") == 0)
        return send_metrics(request);
    if (is_get && site->tiles && *path == '/' && kind_of_file(path + 1))
        return send_file(request, site->tiles, path + 1);
    return ask_log(site, request, is_get ? "GET" : method, path);
}

/* Called after the headers, for each piece of the body, at its end, and again after a suspension. */
static enum MHD_Result serve(void *context, struct MHD_Connection *connection, const char *path, const char *method,
                             const char *version, const char *data, size_t *len, void **state) {
    (void)version;
    const struct site *site = context;
    struct request *request = *state;
    if (!request) {
        if (!(*state = request = calloc(1, sizeof *request)))
            return MHD_NO;
        request->waiter.connection = connection;
        connection_restarts(deadline_of(connection), false);
        request->is_post = strcmp(method, "POST") == 0;
        const char *length = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Content-Length");
        bool is_too_long = length && strtoull(length, NULL, 10) > MOST_BODY_BYTES;
        return is_too_long ? send_refusal(request, TOO_LARGE) : MHD_YES;
    }
    if (*len > 0) {
        if (!request->refusal)
            add_to_body(request, data, *len);
        *len = 0;
        return MHD_YES;
    }
    if (!request->submission)
        return request->refusal ? send_refusal(request, request->refusal) : route(site, request, method, path);

    uint32_t status;
    certshift_buffer *json;
    connection_restarts(deadline_of(connection), false);
    return certshift_ct_static_log_finish(site->log, request->submission, &status, &json) == CERTSHIFT_OK
               ? send_json(request, status, json)
               : MHD_NO;
}

static void end_request(void *unused, struct MHD_Connection *connection, void **state,
                        enum MHD_RequestTerminationCode why) {
    (void)unused, (void)why;
    struct request *request = *state;
    connection_restarts(deadline_of(connection), false);
    if (request) {
        unanswered -= request->submission != NULL;
        certshift_ct_submission_free(request->submission);
        drop_body(request);
    }
    free(request);
    *state = NULL;
}

static void note_connection(void *unused, struct MHD_Connection *connection, void **deadline,
                            enum MHD_ConnectionNotificationCode what) {
    (void)unused;
    if (what == MHD_CONNECTION_NOTIFY_STARTED) {
        *deadline =
            connection_opened(MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd);
    } else {
        connection_closed(*deadline);
        *deadline = NULL;
    }
}

int listen_at(const char *address, char url[static 128]) {
    char host[96], port[8];
    struct addrinfo *found = NULL;
    const char *colon = strrchr(address, ':');
    int len = colon ? (int)(colon - address) : 0, in_brackets = len > 2 && *address == '[' && colon[-1] == ']';
    snprintf(host, sizeof host, "%.*s", len - 2 * in_brackets, address + in_brackets);
    struct addrinfo wanted = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    if (len == 0 || len >= (int)sizeof host || !colon[1] || strtoul(colon + 1, NULL, 10) > UINT16_MAX ||
        getaddrinfo(host, colon + 1, &wanted, &found) != 0) {
        fprintf(stderr, "certshift-log: --listen takes HOST:PORT, such as 127.0.0.1:6962 or [::1]:6962\n");
        exit(2);
    }
    int listener = socket(found->ai_family, SOCK_STREAM, 0);
    bool is_bound = listener >= 0 && setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
                    bind(listener, found->ai_addr, found->ai_addrlen) == 0 && listen(listener, 4096) == 0 &&
                    fcntl(listener, F_SETFL, O_NONBLOCK) == 0 &&
                    getsockname(listener, found->ai_addr, &found->ai_addrlen) == 0 &&
                    getnameinfo(found->ai_addr, found->ai_addrlen, NULL, 0, port, sizeof port, NI_NUMERICSERV) == 0;
    if (is_bound)
        snprintf(url, 128, "http://%.*s:%s", len, address, port);
    else
        fprintf(stderr, "certshift-log: %s: %s\n", address, strerror(errno));
    freeaddrinfo(found);
    return is_bound ? listener : -1;
}

bool start_serving(struct site *site, int listener) {
    long cores = sysconf(_SC_NPROCESSORS_ONLN);
    unsigned threads = cores < 2 ? 2 : cores > 16 ? 16 : (unsigned)cores;
    site->daemon = MHD_start_daemon(MHD_USE_AUTO_INTERNAL_THREAD | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL, serve, site,
                                    MHD_OPTION_LISTEN_SOCKET, listener, MHD_OPTION_THREAD_POOL_SIZE, threads,
                                    MHD_OPTION_CONNECTION_LIMIT, connection_limit(), MHD_OPTION_CONNECTION_MEMORY_LIMIT,
                                    (size_t)16 << 10, MHD_OPTION_NOTIFY_CONNECTION, note_connection, NULL,
                                    MHD_OPTION_NOTIFY_COMPLETED, end_request, NULL, MHD_OPTION_END);
    return site->daemon;
}

void stop_serving(struct site *site) {
    for (double until = seconds_now() + 2; unanswered > 0 && seconds_now() < until;)
        nanosleep(&(struct timespec){.tv_nsec = 5000000}, NULL);
    MHD_stop_daemon(site->daemon);
}
