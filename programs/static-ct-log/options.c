/* The command line. */
#include "log.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char USAGE[] =
    "usage: certshift-log [options] --key FILE --roots FILE --url URL [DIRECTORY]\n"
    "Serves a Static CT log, with its files in DIRECTORY/tiles and its state in DIRECTORY/log.sqlite.\n"
    "  --key FILE             The log's private key: P-256, or RSA.\n"
    "  --roots FILE           The roots under which it takes chains.\n"
    "  --url URL              Where CAs submit. It names the log, and can never change.\n"
    "  --new                  Start a new log. Refused once the log has an entry.\n"
    "  --listen HOST:PORT     Default: 127.0.0.1:6962. It speaks plain HTTP.\n"
    "  --window START/END     Take only certificates that expire from START to before END, such as\n"
    "                         2027-01-01/2027-07-01.\n"
    "  --monitoring-url URL   Where the files are served, for the metadata. Default: the URL, or the bucket's.\n"
    "  --s3 URL               Keep the files in this bucket. Set AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY\n"
    "                         and AWS_REGION.\n"
    "  --postgres CONNECTION  Keep the state in this database. With --s3 too, give no DIRECTORY.\n"
    "  --pool N               How many submissions may wait. Default: 2000.\n"
    "  --period MILLISECONDS  The least time from one checkpoint to the next. Default: 10, with --s3 200.\n"
    "  --moved                The SQLite file is a copy, and the log has not run since it was made.\n"
    "It exits with 0 after SIGTERM, 1 if storage or the port failed, 2 for a wrong command line, and 3 if\n"
    "starting it again will not help, or another instance has taken over.\n";

static _Noreturn void usage_error(const char *what, const char *why) {
    fprintf(stderr, "certshift-log: %s %s; see --help\n", what, why);
    exit(2);
}

static unsigned number(const char *name, const char *text, unsigned least, unsigned most) {
    unsigned long value = strtoul(text, NULL, 10);
    if (!*text || text[strspn(text, "0123456789")] || value < least || value > most) {
        fprintf(stderr, "certshift-log: %s takes a number from %u to %u\n", name, least, most);
        exit(2);
    }
    return (unsigned)value;
}

static void read_window(char *text, struct options *options) {
    char *slash = strchr(text, '/');
    if (slash)
        *slash = '\0';
    if (!slash || certshift_time_parse(text, &options->window_start) != CERTSHIFT_OK ||
        certshift_time_parse(slash + 1, &options->window_end) != CERTSHIFT_OK ||
        options->window_start >= options->window_end)
        usage_error("--window", "takes two dates in order, with a slash between them");
}

struct options read_options(int argc, char **argv) {
    static const struct option OPTIONS[] = {
        {"key", 1, NULL, 'k'},    {"roots", 1, NULL, 'r'},  {"url", 1, NULL, 'u'},   {"new", 0, NULL, 'n'},
        {"listen", 1, NULL, 'l'}, {"window", 1, NULL, 'w'}, {"s3", 1, NULL, 's'},    {"postgres", 1, NULL, 'g'},
        {"pool", 1, NULL, 'o'},   {"period", 1, NULL, 'p'}, {"moved", 0, NULL, 'm'}, {"monitoring-url", 1, NULL, 'M'},
        {"help", 0, NULL, 'h'},   {NULL, 0, NULL, 0}};
    struct options options = {.listen = "127.0.0.1:6962", .pool_size = 2000};
    bool given[sizeof OPTIONS / sizeof *OPTIONS] = {false};
    for (int letter, which = 0; (letter = getopt_long(argc, argv, "", OPTIONS, &which)) != -1; given[which] = true) {
        if (letter == '?')
            exit(2);
        if (given[which])
            usage_error(OPTIONS[which].name, "is given twice");
        switch (letter) {
        case 'k': options.key = optarg; break;
        case 'r': options.roots = optarg; break;
        case 'u': options.url = optarg; break;
        case 'n': options.is_new = true; break;
        case 'l': options.listen = optarg; break;
        case 'w': read_window(optarg, &options); break;
        case 's': options.bucket = optarg; break;
        case 'g': options.postgres = optarg; break;
        case 'o': options.pool_size = number("--pool", optarg, 1, 100000); break;
        case 'p': options.period_ms = number("--period", optarg, 1, 10000); break;
        case 'm': options.was_moved = true; break;
        case 'M': options.monitoring_url = optarg; break;
        default: fputs(USAGE, stdout); exit(0);
        }
    }
    if (!options.key || !options.roots || !options.url)
        usage_error("--key, --roots and --url", "are needed");
    bool needs_directory = !options.bucket || !options.postgres;
    if (argc - optind != needs_directory || (needs_directory && !*argv[optind]))
        usage_error(needs_directory ? "one DIRECTORY" : "no DIRECTORY", "is needed");
    if (options.was_moved && (options.postgres || options.is_new))
        usage_error("--moved", "is for an SQLite file that exists");
    options.directory = argv[optind];
    if (!options.monitoring_url)
        options.monitoring_url = options.bucket ? options.bucket : options.url;
    /* A store in the cloud charges for each file that is written. */
    if (!options.period_ms)
        options.period_ms = options.bucket ? 200 : 10;
    return options;
}
