/* ct entries and ct logs: what a monitor's operator asks for. */
#include "cli.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* A copy of a log's files, and the one that the library is reading. */
struct copy {
    const char *directory;
    struct file file;
};

static bool fetch_file(void *context, const char *path, const uint8_t **body, size_t *len) {
    struct copy *copy = context;
    struct text name;
    struct stat found;
    open_text(&name);
    fprintf(name.stream, "%s/%s", copy->directory, path);
    /* A tile may be absent. For any other failure read_file gives the cause. */
    bool is_there = stat(close_text(&name), &found) == 0 || errno != ENOENT || strcmp(path, "checkpoint") == 0;
    if (is_there) {
        free(copy->file.data);
        copy->file = read_file(name.data);
        *body = copy->file.data;
        *len = copy->file.len;
    }
    free(name.data);
    return is_there;
}

struct indexes {
    struct text list;
    uint64_t count;
};

static void note(struct indexes *indexes, const certshift_ct_entry *entry, const char *verb, const char *object) {
    uint64_t index = certshift_ct_entry_index(entry);
    fprintf(indexes->list.stream, "%s%" PRIu64, indexes->count++ ? "," : "", index);
    if (json_output)
        return;
    printf("entry %" PRIu64 " %s %s:", index, verb, object);
    for (size_t i = 0; certshift_ct_entry_name(entry, i); i++)
        printf(" %s", certshift_ct_entry_name(entry, i));
    putchar('\n');
}

static const struct option_spec ENTRIES_OPTIONS[] = {
    HEAD_OPTIONS,
    ORIGIN_OPTION,
    {"--from", "N", ONCE, "The first entry to check. Default: 0."},
    {"--domain", "NAME", REPEATS, "List the entries that name this domain, or one below it."},
    {"--domains", "FILE", REPEATS, "The same for each line of a file."},
    {NULL, NULL, ONCE, NULL},
};

static int entries(const struct args *args) {
    const char *origin = required_option(args, "--origin");
    uint64_t from = option(args, "--from") ? number_option(args, "--from") : 0;
    if (from == CERTSHIFT_CT_END)
        usage_error("no log has an entry %" PRIu64, from);
    certshift_ct_domains *domains = certshift_ct_domains_new();
    for (size_t i = 0; option_at(args, "--domain", i); i++)
        check(certshift_ct_domains_add(domains, option_at(args, "--domain", i)), "--domain");
    ADD_OPTION_FILES(certshift_ct_domains_add_list, domains, args, "--domains");

    struct copy copy = {args->operands[0], {NULL, NULL, 0}};
    certshift_ct_log *log = log_option(args);
    certshift_ct_reader *reader;
    certshift_ct_head *head;
    certshift_ct_monitor *monitor;
    certshift_report *report;
    check(certshift_ct_reader_new(log, origin, fetch_file, &copy, &reader), NULL);
    check(certshift_ct_reader_head(reader, &head), copy.directory);
    check_age_option(args, head);
    check(certshift_ct_monitor_new(log, &monitor), NULL);
    certshift_ct_monitor_start_at(monitor, reader, head, from, &report);
    check_report(report);

    struct indexes matches = {0}, unreadable = {0};
    uint64_t checked = 0;
    open_text(&matches.list);
    open_text(&unreadable.list);
    while (certshift_ct_monitor_wanted_entries(monitor, NULL, NULL)) {
        certshift_ct_reply *batch;
        certshift_ct_monitor_read(monitor, reader, CERTSHIFT_CT_READ_STRICT, &batch, &report);
        check_report(report);
        for (size_t i = 0; i < certshift_ct_reply_entry_count(batch); i++, checked++) {
            const certshift_ct_entry *entry = certshift_ct_reply_entry(batch, i);
            const char *domain = certshift_ct_domains_match(domains, entry);
            if (domain)
                note(&matches, entry, "matches", domain);
            if (!certshift_ct_entry_is_readable(entry))
                note(&unreadable, entry, "is", "unreadable");
        }
        certshift_ct_reply_free(batch);
    }

    char message[160];
    struct text members;
    open_text(&members);
    fprintf(members.stream, "\"size\":%" PRIu64 ",\"checked\":%" PRIu64 ",\"matches\":[%s],\"unreadable\":[%s]",
            certshift_ct_head_size(head), checked, close_text(&matches.list), close_text(&unreadable.list));
    snprintf(message, sizeof message,
             "checked %" PRIu64 " of %" PRIu64 " entries; matches: %" PRIu64 ", unreadable: %" PRIu64, checked,
             certshift_ct_head_size(head), matches.count, unreadable.count);
    int status = conclude_with_members(close_text(&members), message);
    free(members.data);
    free(matches.list.data);
    free(unreadable.list.data);
    free(copy.file.data);
    certshift_ct_monitor_free(monitor);
    certshift_ct_head_free(head);
    certshift_ct_reader_free(reader);
    certshift_ct_log_free(log);
    certshift_ct_domains_free(domains);
    return status;
}

const struct command ct_entries_command = {"ct entries",
                                           "--log-key FILE --origin NAME [options] DIRECTORY",
                                           "Check a copy of a Static CT log's files, and find domains in it.",
                                           ENTRIES_OPTIONS,
                                           1,
                                           1,
                                           entries};

static void print_log(const certshift_ct_log *log) {
    const char *state = certshift_ct_log_text(log, CERTSHIFT_CT_LOG_STATE),
               *url = certshift_ct_log_text(log, CERTSHIFT_CT_LOG_URL);
    printf("%-9s  %-7s  %s  %s\n", state ? state : "-",
           certshift_ct_log_text(log, CERTSHIFT_CT_LOG_ORIGIN) ? "static" : "rfc6962", url ? url : "-",
           certshift_ct_log_text(log, CERTSHIFT_CT_LOG_DESCRIPTION));
}

static int logs(const struct args *args) {
    certshift_ct_logs *all = certshift_ct_logs_new();
    for (size_t i = 0; i < args->operand_count; i++)
        ADD_FILE(certshift_ct_logs_add_list, all, args->operands[i]);
    struct text members;
    open_text(&members);
    fputs("\"logs\":[", members.stream);
    for (size_t i = 0; i < certshift_ct_logs_count(all); i++) {
        certshift_ct_log *log;
        certshift_buffer *json;
        check(certshift_ct_logs_get(all, i, &log), NULL);
        check(certshift_ct_log_json(log, &json), NULL);
        fprintf(members.stream, "%s%s", i ? "," : "", (const char *)certshift_buffer_data(json, NULL));
        if (!json_output)
            print_log(log);
        certshift_buffer_free(json);
        certshift_ct_log_free(log);
    }
    fputc(']', members.stream);
    char message[48];
    snprintf(message, sizeof message, "logs: %zu", certshift_ct_logs_count(all));
    int status = conclude_with_members(close_text(&members), message);
    free(members.data);
    certshift_ct_logs_free(all);
    return status;
}

static const struct option_spec NO_OPTIONS[] = {{NULL, NULL, ONCE, NULL}};

const struct command ct_logs_command = {"ct logs", "LIST...", "List the logs of v3 log lists.", NO_OPTIONS, 1,
                                        SIZE_MAX,  logs};
