/* The public files in an S3-compatible store. libcurl signs the requests. */
#include "log.h"

#include <curl/curl.h>
#include <stdlib.h>
#include <string.h>

struct bucket {
    CURL *curl;
    const char *url, *token;
    char target[4096], outcome[128]; /* Of the last request. */
    char *body;
    size_t len;
};

static size_t receive(char *data, size_t size, size_t count, void *context) {
    struct bucket *self = context;
    size_t more = size * count;
    char *body = more <= MOST_FILE_BYTES - self->len ? realloc(self->body, self->len + more + 1) : NULL;
    if (!body)
        return 0;
    memcpy(body + self->len, data, more);
    self->body = body;
    body[self->len += more] = '\0';
    return more;
}

static bool add_header(struct curl_slist **headers, const char *name, const char *value) {
    char line[8192];
    struct curl_slist *longer = snprintf(line, sizeof line, "%s: %s", name, value) < (int)sizeof line
                                    ? curl_slist_append(*headers, line)
                                    : NULL;
    if (longer)
        *headers = longer;
    return longer;
}

/* The HTTP status, or 0 if there is none. */
static long request(struct bucket *self, const char *method, const char *path, const uint8_t *data, size_t len) {
    struct curl_slist *headers = NULL;
    const struct file_kind *kind = kind_of_file(path);
    const char *slash = self->url[strlen(self->url) - 1] == '/' ? "" : "/";
    bool is_ready =
        snprintf(self->target, sizeof self->target, "%s%s%s", self->url, slash, path) < (int)sizeof self->target &&
        add_header(&headers, "x-amz-content-sha256", "UNSIGNED-PAYLOAD") &&
        (!self->token || add_header(&headers, "x-amz-security-token", self->token));
    curl_easy_setopt(self->curl, CURLOPT_HTTPGET, 1L);
    if (data) {
        is_ready = is_ready && add_header(&headers, "Content-Type", kind->content_type) &&
                   add_header(&headers, "Cache-Control", kind->cache_control) &&
                   (!is_gzipped_tile(path, data, len) || add_header(&headers, "Content-Encoding", "gzip"));
        curl_easy_setopt(self->curl, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)len);
        curl_easy_setopt(self->curl, CURLOPT_POSTFIELDS, data);
    }
    curl_easy_setopt(self->curl, CURLOPT_CUSTOMREQUEST, method);
    curl_easy_setopt(self->curl, CURLOPT_URL, self->target);
    curl_easy_setopt(self->curl, CURLOPT_HTTPHEADER, headers);
    self->len = 0;
    long status = 0;
    CURLcode result = is_ready ? curl_easy_perform(self->curl) : CURLE_OUT_OF_MEMORY;
    if (result == CURLE_OK)
        curl_easy_getinfo(self->curl, CURLINFO_RESPONSE_CODE, &status);
    curl_slist_free_all(headers);

    const char *code = status >= 300 && self->len > 0 ? strstr(self->body, "<Code>") : NULL;
    code = code ? code + strlen("<Code>") : "";
    snprintf(self->outcome, sizeof self->outcome, "HTTP status %ld %.*s", status,
             (int)strspn(code, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789"), code);
    if (result != CURLE_OK)
        snprintf(self->outcome, sizeof self->outcome, "%s", curl_easy_strerror(result));
    return status;
}

static bool read_object(void *context, const char *path, const uint8_t **data, size_t *len) {
    struct bucket *self = context;
    long status = request(self, "GET", path, NULL, 0);
    if (status == 200) {
        *data = self->len > 0 ? (const uint8_t *)self->body : (const uint8_t *)"";
        *len = self->len;
    }
    /* A missing bucket, or a proxy's 404, says nothing about the file. */
    bool is_known = status == 200 || (status == 404 && self->len > 0 && strstr(self->body, "<Code>NoSuchKey<"));
    return is_known || storage_fails(self->target, self->outcome);
}

static bool write_object(void *context, const char *path, const uint8_t *data, size_t len) {
    struct bucket *self = context;
    long status = request(self, data ? "PUT" : "DELETE", path, data, len);
    return status == 200 || (!data && status == 204) || storage_fails(self->target, self->outcome);
}

static void close_bucket(void *context) {
    struct bucket *self = context;
    curl_easy_cleanup(self->curl);
    free(self->body);
    free(self);
    curl_global_cleanup();
}

bool open_bucket(const char *url, struct tiles *tiles) {
    const char *id = getenv("AWS_ACCESS_KEY_ID"), *secret = getenv("AWS_SECRET_ACCESS_KEY");
    const char *region = getenv("AWS_REGION");
    char scheme[128];
    if (strncmp(url, "https://", 8) != 0 && strncmp(url, "http://", 7) != 0)
        return storage_is_refused(url, "this is no http or https URL");
    if (!id || !secret)
        return storage_is_refused(url, "AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY have to be set");
    struct bucket *self = calloc(1, sizeof *self);
    snprintf(scheme, sizeof scheme, "aws:amz:%s:s3", region ? region : "us-east-1");
    if (!self || curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK || !(self->curl = curl_easy_init()) ||
        curl_easy_setopt(self->curl, CURLOPT_AWS_SIGV4, scheme) != CURLE_OK) {
        free(self);
        return storage_is_refused(url, "libcurl does not start, or cannot sign for S3");
    }
    self->url = url;
    self->token = getenv("AWS_SESSION_TOKEN");
    curl_easy_setopt(self->curl, CURLOPT_USERNAME, id);
    curl_easy_setopt(self->curl, CURLOPT_PASSWORD, secret);
    curl_easy_setopt(self->curl, CURLOPT_WRITEFUNCTION, receive);
    curl_easy_setopt(self->curl, CURLOPT_WRITEDATA, self);
    curl_easy_setopt(self->curl, CURLOPT_TIMEOUT, (long)STORAGE_TIMEOUT_SECONDS);
    curl_easy_setopt(self->curl, CURLOPT_NOSIGNAL, 1L);
    *tiles = (struct tiles){self, read_object, write_object, close_bucket};
    return true;
}
