/* Watches CT logs of both kinds for certificates of your domains, from the state that its last run
 * left. It fails if a log misbehaves, and prints the signed evidence. See docs/ct-monitor.md. */
#include "monitor.h"
#include "example.h"

#include <errno.h>
#include <getopt.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

static const char USAGE[] =
    "usage: certshift-monitor [options] URL LOG-PUBLIC-KEY STATE-FILE\n"
    "       certshift-monitor [options] --ct-logs LIST STATE-DIRECTORY\n"
    "  --domain NAME      Print the entries of this domain and those below it. Default: every entry.\n"
    "  --domains FILE     The same for each line of a file.\n"
    "  --from N|end       Where to start a log that has no state. Default: 0, or with a list end.\n"
    "  --origin NAME      The URL is that of a Static CT log, whose checkpoints have this origin.\n"
    "  --json             Print each entry as a line of JSON.\n"
    "  --interval SECONDS Keep running, and look again so often.\n"
    "  --max-age SECONDS  Fail if a log's newest head is older; 0 for never. Default: its merge delay\n"
    "                     and ten minutes, or an hour for a long one. Without a list the delay is a day.\n"
    "  --contact TEXT     Your e-mail address or URL, for the User-Agent. Some logs are faster with one.\n"
    "  --audit            Read no entries: check only that each tree extends the last.\n";

struct settings settings = {.max_age = AGE_BY_MERGE_DELAY, .user_agent = "certshift-ct-monitor"};

static void usage_error(void) {
    fputs(USAGE, stderr);
    exit(2);
}

static uint64_t number(const char *text) {
    if (!*text || text[strspn(text, "0123456789")] || strlen(text) > 18)
        usage_error();
    return strtoull(text, NULL, 10);
}

/* A list of domains may be too long for read_file. */
static void add_domain_file(const char *path) {
    struct stat about;
    FILE *in = fopen(path, "rb");
    uint8_t *data = in && fstat(fileno(in), &about) == 0 ? malloc((size_t)about.st_size + 1) : NULL;
    if (!data || fread(data, 1, (size_t)about.st_size + 1, in) != (size_t)about.st_size) {
        fprintf(stderr, "cannot read %s\n", path);
        exit(2);
    }
    must(certshift_ct_domains_add_list(settings.domains, data, (size_t)about.st_size));
    free(data);
    fclose(in);
}

static void set_state_path(struct job *job, const char *path, const char *name) {
    if (snprintf(job->state_path, sizeof job->state_path, "%s%s", path, name) >= (int)sizeof job->state_path)
        usage_error();
}

/* Says whether a listed log is worth following: browsers take its SCTs, or it has been followed so far. */
static bool plan_job(struct job *job, const char *directory) {
    char name[2 * CERTSHIFT_HASH_SIZE + 2] = "/";
    for (size_t i = 0; i < CERTSHIFT_HASH_SIZE; i++)
        snprintf(name + 1 + 2 * i, 3, "%02x", certshift_ct_log_id(job->log)[i]);
    set_state_path(job, directory, name);
    job->url = certshift_ct_log_text(job->log, CERTSHIFT_CT_LOG_URL);
    job->origin = certshift_ct_log_text(job->log, CERTSHIFT_CT_LOG_ORIGIN);
    if (!job->url)
        job->url = "(a log without an address)";

    /* A log whose certificates have all expired may stop before the list says so. */
    int64_t end;
    const char *state = certshift_ct_log_text(job->log, CERTSHIFT_CT_LOG_STATE);
    if (!state || (certshift_ct_log_interval(job->log, NULL, &end) && end < time(NULL)))
        state = "";
    job->is_live = strcmp(state, "usable") == 0 || strcmp(state, "qualified") == 0;
    return job->is_live || strcmp(state, "readonly") == 0 || access(job->state_path, F_OK) == 0;
}

/* Each log has a thread, so that a slow one holds up no other. */
static int run(struct job *jobs, size_t count) {
    bool failed = count == 0;
    if (count == 0)
        fputs("the list has no log to follow\n", stderr);
    /* With CURLOPT_NOSIGNAL libcurl leaves this to us: a log that hangs up must not end the program. */
    signal(SIGPIPE, SIG_IGN);
    if (curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK)
        return 1;
    for (size_t i = 0; i < count; i++)
        if ((errno = pthread_create(&jobs[i].thread, NULL, follow_log, &jobs[i])) != 0) {
            perror("a thread");
            exit(1);
        }
    for (size_t i = 0; i < count; i++) {
        pthread_join(jobs[i].thread, NULL);
        failed = failed || jobs[i].failed;
        certshift_ct_log_free(jobs[i].log);
    }
    clear_progress();
    curl_global_cleanup();
    return failed;
}

static int run_listed(const certshift_ct_logs *logs, const char *directory) {
    struct job *jobs = calloc(certshift_ct_logs_count(logs) + 1, sizeof *jobs);
    size_t count = 0;
    if (!jobs || (mkdir(directory, 0777) != 0 && errno != EEXIST)) {
        perror(directory);
        exit(2);
    }
    for (size_t i = 0; i < certshift_ct_logs_count(logs); i++) {
        must(certshift_ct_logs_get(logs, i, &jobs[count].log));
        if (plan_job(&jobs[count], directory))
            count++;
        else
            certshift_ct_log_free(jobs[count].log);
    }
    int status = run(jobs, count);
    free(jobs);
    return status;
}

static int run_one(char **operands, const char *origin) {
    struct job job = {.url = operands[0], .origin = origin, .is_live = true};
    const struct file *key = read_file(operands[1]);
    must(certshift_ct_log_new(key->data, key->len, 24 * 60 * 60, &job.log));
    set_state_path(&job, operands[2], "");
    return run(&job, 1);
}

int main(int argc, char **argv) {
    static const struct option OPTIONS[] = {
        {"domain", 1, NULL, 'd'}, {"domains", 1, NULL, 'D'},  {"from", 1, NULL, 'f'},    {"origin", 1, NULL, 'o'},
        {"json", 0, NULL, 'j'},   {"interval", 1, NULL, 'i'}, {"max-age", 1, NULL, 'm'}, {"contact", 1, NULL, 'c'},
        {"audit", 0, NULL, 'a'},  {"ct-logs", 1, NULL, 'l'},  {"help", 0, NULL, 'h'},    {NULL, 0, NULL, 0}};
    certshift_ct_logs *logs = certshift_ct_logs_new();
    const char *origin = NULL, *from = NULL;
    const struct file *list;
    for (int letter; (letter = getopt_long(argc, argv, "", OPTIONS, NULL)) != -1;) {
        if ((letter == 'd' || letter == 'D') && !settings.domains)
            settings.domains = certshift_ct_domains_new();
        switch (letter) {
        case 'd': must(certshift_ct_domains_add(settings.domains, optarg)); break;
        case 'D': add_domain_file(optarg); break;
        case 'f': from = optarg; break;
        case 'o': origin = optarg; break;
        case 'j': settings.json = true; break;
        case 'i': settings.interval = number(optarg); break;
        case 'm': settings.max_age = number(optarg); break;
        case 'c': snprintf(settings.user_agent, sizeof settings.user_agent, "certshift-ct-monitor (%s)", optarg); break;
        case 'a': settings.audit = true; break;
        case 'l':
            list = read_file(optarg);
            must(certshift_ct_logs_add_list(logs, list->data, list->len));
            settings.many_logs = true;
            break;
        case 'h': fputs(USAGE, stdout); exit(0);
        default: usage_error();
        }
    }
    if (argc - optind != (settings.many_logs ? 1 : 3) || (settings.many_logs && origin) ||
        (settings.audit && (settings.domains || from)))
        usage_error();
    /* If it were closed, the matches would go to whichever file took its place. */
    sync_output();
    from = from ? from : settings.many_logs ? "end" : "0";
    settings.from = strcmp(from, "end") == 0 ? CERTSHIFT_CT_END : number(from);

    int status = settings.many_logs ? run_listed(logs, argv[optind]) : run_one(argv + optind, origin);
    certshift_ct_logs_free(logs);
    certshift_ct_domains_free(settings.domains);
    return status;
}
