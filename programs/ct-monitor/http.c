/* Fetching from a log with libcurl, as patiently as it asks. */
#include "monitor.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MOST_BODY_BYTES = 64 << 20, MOST_FAILURES = 8, MOST_WAITS = 100 };
/* A fetch waits this long in all, with the state locked. A log that asks for more is left alone, but not for ever. */
enum { FETCH_PATIENCE_SECONDS = 600, LONGEST_ABSENCE_SECONDS = 3600 };

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static void pause_for(double seconds) {
    struct timespec rest = {(time_t)seconds, (long)((seconds - (double)(time_t)seconds) * 1e9)};
    while (nanosleep(&rest, &rest) != 0)
        continue;
}

void back_off(unsigned failures) {
    /* The clock's microseconds are jitter enough to keep monitors from retrying in step. */
    double jitter = (double)((uint64_t)(seconds_now() * 1e6) % 1000) / 1000;
    pause_for(0.05 * (double)(1u << failures) * (1 + jitter));
}

static size_t receive(char *data, size_t size, size_t count, void *context) {
    struct client *client = context;
    size_t more = size * count;
    uint8_t *body = more <= MOST_BODY_BYTES - client->len ? realloc(client->body, client->len + more + 1) : NULL;
    if (!body)
        return 0;
    memcpy(body + client->len, data, more);
    client->body = body;
    client->len += more;
    return more;
}

bool client_open(struct client *client, const char *url) {
    *client = (struct client){.url = url};
    /* A list could name a file, or any other thing that libcurl reads. */
    if ((strncmp(url, "https://", 8) != 0 && strncmp(url, "http://", 7) != 0) || !(client->curl = curl_easy_init()))
        return false;
    curl_easy_setopt(client->curl, CURLOPT_WRITEFUNCTION, receive);
    curl_easy_setopt(client->curl, CURLOPT_WRITEDATA, client);
    curl_easy_setopt(client->curl, CURLOPT_USERAGENT, settings.user_agent);
    curl_easy_setopt(client->curl, CURLOPT_ACCEPT_ENCODING, "");
    curl_easy_setopt(client->curl, CURLOPT_TIMEOUT, 120L);
    curl_easy_setopt(client->curl, CURLOPT_MAXFILESIZE, (long)MOST_BODY_BYTES);
    curl_easy_setopt(client->curl, CURLOPT_NOSIGNAL, 1L);
    return true;
}

void client_close(struct client *client) {
    curl_easy_cleanup(client->curl);
    free(client->body);
}

bool client_fetch(void *context, const char *path, const uint8_t **body, size_t *len) {
    struct client *client = context;
    char url[4096];
    const char *slash = client->url[strlen(client->url) - 1] == '/' ? "" : "/";
    if (client->gave_up || snprintf(url, sizeof url, "%s%s%s", client->url, slash, path) >= (int)sizeof url)
        return false;
    curl_easy_setopt(client->curl, CURLOPT_URL, url);

    double patience_ends = seconds_now() + FETCH_PATIENCE_SECONDS;
    for (unsigned failures = 0, waits = 0; failures < MOST_FAILURES && waits < MOST_WAITS;) {
        long code = 0;
        curl_off_t wait = 0;
        client->len = 0;
        CURLcode result = curl_easy_perform(client->curl);
        curl_easy_getinfo(client->curl, CURLINFO_RESPONSE_CODE, &code);
        if (result == CURLE_OK && code == 200) {
            *body = client->body;
            *len = client->len;
            return true;
        }
        if (result == CURLE_FILESIZE_EXCEEDED || result == CURLE_WRITE_ERROR) {
            snprintf(client->problem, sizeof client->problem, "the reply is too large; the limit is 64 MiB");
            break;
        }
        if (result == CURLE_OK)
            snprintf(client->problem, sizeof client->problem, "HTTP status %ld", code);
        else
            snprintf(client->problem, sizeof client->problem, "%s", curl_easy_strerror(result));
        /* After a 404 the library may ask for the full tile in place of a partial one. */
        if (result == CURLE_OK && code != 429 && code != 408 && code < 500)
            return false;

        /* libcurl reads both forms of Retry-After: seconds, and a date. */
        curl_easy_getinfo(client->curl, CURLINFO_RETRY_AFTER, &wait);
        if (seconds_now() + (double)wait > patience_ends) {
            client->not_before =
                seconds_now() + (double)(wait < LONGEST_ABSENCE_SECONDS ? wait : LONGEST_ABSENCE_SECONDS);
            break;
        }
        if (wait > 0) {
            waits++;
            pause_for((double)wait);
        } else if (++failures < MOST_FAILURES) {
            back_off(failures);
        }
    }
    client->gave_up = true;
    return false;
}
