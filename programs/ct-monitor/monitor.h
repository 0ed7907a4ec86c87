/* What the parts of the CT monitor share. */
#ifndef CT_MONITOR_H
#define CT_MONITOR_H

#include <certshift.h>
#include <curl/curl.h>
#include <pthread.h>

#define AGE_BY_MERGE_DELAY UINT64_MAX

/* The command line. It does not change once the threads run. */
extern struct settings {
    certshift_ct_domains *domains; /* NULL for every entry. */
    uint64_t from, max_age, interval;
    bool audit, json, many_logs;
    char user_agent[256];
} settings;

/* ---- http.c ---- */

struct client {
    CURL *curl;
    const char *url;
    uint8_t *body;
    size_t len;
    bool gave_up;
    double not_before;             /* The end of a Retry-After that was too long to wait for. */
    char problem[CURL_ERROR_SIZE]; /* Why the last fetch failed. */
};

bool client_open(struct client *client, const char *url);
void client_close(struct client *client);
/* A certshift_ct_fetch, whose context is a client. */
bool client_fetch(void *context, const char *path, const uint8_t **body, size_t *len);
/* Waits about twice as long after each failure. */
void back_off(unsigned failures);
double seconds_now(void);

/* ---- follow.c ---- */

/* One log, and the thread that follows it. */
struct job {
    certshift_ct_log *log;
    const char *url, *origin;
    char state_path[4096];
    bool is_live; /* Whether it still has to sign fresh heads. */
    bool failed;
    pthread_t thread;
    uint64_t remaining; /* For the progress line, under its lock. */
};

void *follow_log(void *job);

/* ---- output.c ---- */

void print_entry(const struct job *job, const certshift_ct_entry *entry, const char *domain);
void print_summary(const struct job *job, uint64_t size);
void print_problem(const struct job *job, const char *what, const char *why);
/* Ends the program unless all that was printed has been written. */
void sync_output(void);
void show_progress(struct job *job, uint64_t newly_read, uint64_t remaining);
void clear_progress(void);

#endif
