/* What a server sent, as text or as JSON. The library has escaped every name. */
#include "connect.h"

#ifdef CAN_CONNECT

#include <inttypes.h>
#include <openssl/evp.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static const char *date_text(int64_t seconds, char text[32]) {
    time_t moment = (time_t)seconds;
    struct tm parts;
    if (moment != seconds || !gmtime_r(&moment, &parts) || !strftime(text, 32, "%Y-%m-%dT%H:%M:%SZ", &parts))
        snprintf(text, 32, "%" PRId64 " s", seconds);
    return text;
}

/* What inspect says of the object, without the verdict around it. */
static void print_inspected(FILE *out, struct bytes object) {
    certshift_report *report;
    bool readable = certshift_inspect(object.data, object.len, &report) == CERTSHIFT_OK;
    const char *text = certshift_report_text(report), *whole = json_output ? certshift_report_json(report) : text;
    /* A staple may be any bytes, even a file of several objects. */
    readable = readable && text && !strstr(text, "\nobject 2:\n");
    const char *opening = json_output ? "\"objects\":[" : "\nobject 1:\n";
    const char *start = readable && whole ? strstr(whole, opening) : NULL;
    start = start ? start + strlen(opening) : NULL;
    const char *end = start && json_output ? strstr(start, "],\"violations\":") : NULL;
    if (end)
        fprintf(out, "%.*s", (int)(end - start), start);
    else if (json_output)
        fputs("{\"type\":\"unreadable\"}", out);
    else
        fputs(start ? start : "  unreadable\n", out);
    certshift_report_free(report);
}

static void print_certificate(struct bytes der) {
    certshift_cert *cert;
    if (certshift_cert_parse(der.data, der.len, &cert) != CERTSHIFT_OK) {
        puts("  unreadable");
        return;
    }
    char from[32], until[32];
    const char *name, *key = certshift_cert_key_algorithm(cert, CERTSHIFT_SIGNATURE_CONVENTIONAL),
                      *alt_key = certshift_cert_key_algorithm(cert, CERTSHIFT_SIGNATURE_ALTERNATIVE);
    uint32_t kind;
    printf("  subject: %s\n  issuer: %s\n", certshift_cert_subject(cert), certshift_cert_issuer(cert));
    for (size_t i = 0; (name = certshift_cert_alt_name(cert, i, &kind)); i++)
        printf("  name: %s\n", name);
    printf("  valid: %s to %s\n", date_text(certshift_cert_not_before(cert), from),
           date_text(certshift_cert_not_after(cert), until));
    printf("  key: %s\n", key ? key : "unknown");
    if (alt_key)
        printf("  alt key: %s\n", alt_key);
    certshift_cert_free(cert);
}

static void print_sct(FILE *out, const certshift_ct_sct *sct) {
    uint32_t source = certshift_ct_sct_source(sct);
    const char *route = source == CERTSHIFT_SCT_SOURCE_TLS    ? "tls"
                        : source == CERTSHIFT_SCT_SOURCE_OCSP ? "ocsp"
                                                              : "embedded";
    const uint8_t *id = certshift_ct_sct_log_id(sct);
    uint64_t timestamp = certshift_ct_sct_timestamp_ms(sct);
    char log[2 * CERTSHIFT_HASH_SIZE], date[32];
    if (!id) {
        fprintf(out, json_output ? "{\"source\":\"%s\",\"log_id\":null,\"timestamp_ms\":null}" : "  %s: unreadable\n",
                route);
        return;
    }
    EVP_EncodeBlock((unsigned char *)log, id, CERTSHIFT_HASH_SIZE);
    if (json_output)
        fprintf(out, "{\"source\":\"%s\",\"log_id\":\"%s\",\"timestamp_ms\":%" PRIu64 "}", route, log, timestamp);
    else
        fprintf(out, "  %s: log %s at %s\n", route, log, date_text((int64_t)(timestamp / 1000), date));
}

static void show_text(const struct served *served, const certshift_report *scts) {
    printf("server: %s, %s\n", served->address, served->version);
    for (size_t i = 0; i < served->chain_length; i++) {
        printf("certificate %zu:\n", i + 1);
        print_certificate(served->chain[i]);
    }
    puts(served->staple.data ? "staple:" : "staple: none");
    if (served->staple.data)
        print_inspected(stdout, served->staple);
    puts(certshift_report_sct_count(scts) > 0 ? "SCTs:" : "SCTs: none");
    for (size_t i = 0; i < certshift_report_sct_count(scts); i++)
        print_sct(stdout, certshift_report_sct(scts, i));
    putchar('\n');
}

static void show_json(const struct served *served, const certshift_report *scts, const certshift_report *verdict) {
    FILE *out = further_members();
    fprintf(out, "\"served\":{\"address\":\"%s\",\"version\":\"%s\",\"handshake_completed\":%s,", served->address,
            served->version, served->status == CERTSHIFT_OK ? "true" : "false");
    fprintf(out, "\"chain_status\":\"%s\",\"chain\":[", certshift_status_name(certshift_report_status(verdict)));
    for (size_t i = 0; i < served->chain_length; i++) {
        fputs(i > 0 ? "," : "", out);
        print_inspected(out, served->chain[i]);
    }
    fputs("],\"staple\":", out);
    if (served->staple.data)
        print_inspected(out, served->staple);
    else
        fputs("null", out);
    fputs(",\"scts\":[", out);
    for (size_t i = 0; i < certshift_report_sct_count(scts); i++) {
        fputs(i > 0 ? "," : "", out);
        print_sct(out, certshift_report_sct(scts, i));
    }
    fputs("]}", out);
}

void show_served(const struct served *served, const certshift_report *scts, const certshift_report *verdict) {
    if (json_output)
        show_json(served, scts, verdict);
    else
        show_text(served, scts);
}

#endif
