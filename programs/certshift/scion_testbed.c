/* scion testbed: a whole ISD to try things on, with the folders and file names of the Go reference implementation. */
#include "cli.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { DAY = 86400, FIRST_AS = 0x110, MOST_ASES = 1000, PATH_ROOM = 4096 };
#define BYTES(buffer) certshift_buffer_data(buffer, NULL), length_of(buffer)

struct testbed {
    const char *folder;
    unsigned isd;
    int64_t start;
    /* In seconds; 0 for the usual ones. */
    uint32_t as_lifetime, ca_lifetime;
};

/* Where each type's key and certificate go, in an AS's folder. */
static const struct role {
    uint32_t type;
    const char *folder, *key, *suffix;
} SENSITIVE = {CERTSHIFT_SCION_TYPE_SENSITIVE_VOTING, "voting", "sensitive-voting", "sensitive.crt"},
  REGULAR = {CERTSHIFT_SCION_TYPE_REGULAR_VOTING, "voting", "regular-voting", "regular.crt"},
  ROOT = {CERTSHIFT_SCION_TYPE_ROOT, "ca", "cp-root", "root.crt"},
  CA = {CERTSHIFT_SCION_TYPE_CA, "ca", "cp-ca", "ca.crt"}, AS = {CERTSHIFT_SCION_TYPE_AS, "as", "cp-as", "pem"};

struct party {
    certshift_signer *key;
    certshift_cert *cert;
};

static size_t length_of(const certshift_buffer *buffer) {
    size_t len;
    certshift_buffer_data(buffer, &len);
    return len;
}

/* A path in the testbed, whose folders are made. It is valid until the next call. */
PRINTF_LIKE(2, 3) static const char *place(const struct testbed *bed, const char *format, ...) {
    static char path[PATH_ROOM];
    size_t start = (size_t)snprintf(path, sizeof path, "%s/", bed->folder);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(path + start, sizeof path - start, format, arguments);
    va_end(arguments);
    for (char *slash = strchr(path + start, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(path, 0777) != 0 && errno != EEXIST)
            usage_error("cannot make %s: %s", path, strerror(errno));
        *slash = '/';
    }
    return path;
}

/* Makes and writes a key and its certificate. `issuer` is NULL for one that signs itself. */
static struct party create(const struct testbed *bed, unsigned as, const struct role *role,
                           const struct party *issuer) {
    struct party party;
    certshift_buffer *secret, *der;
    check(certshift_private_key_generate("p256", &secret), NULL);
    check(certshift_signer_parse(BYTES(secret), &party.key), NULL);
    certshift_buffer *csr =
        scion_csr(party.key, NULL, (uint64_t)bed->isd << 48 | UINT64_C(0xff00) << 32 | as, role->type);
    uint32_t lifetime = role == &AS ? bed->as_lifetime : role == &CA ? bed->ca_lifetime : 0;
    check(certshift_scion_issue(issuer ? issuer->key : party.key, issuer ? issuer->cert : NULL, role->type, BYTES(csr),
                                lifetime, bed->start, 0, &der, NULL),
          NULL);
    check(certshift_cert_parse(BYTES(der), &party.cert), NULL);

    write_pem(place(bed, "ASff00_0_%x/crypto/%s/%s.key", as, role->folder, role->key), secret, NULL, SECRET);
    write_pem(place(bed, "ASff00_0_%x/crypto/%s/ISD%u-ASff00_0_%x.%s", as, role->folder, bed->isd, as, role->suffix),
              der, role == &AS ? issuer->cert : NULL, PUBLIC);
    certshift_buffer_free(secret);
    certshift_buffer_free(csr);
    certshift_buffer_free(der);
    return party;
}

static void free_party(struct party party) {
    certshift_signer_free(party.key);
    certshift_cert_free(party.cert);
}

/* The founders are two voters, and then the root. */
static certshift_buffer *hold_ceremony(const struct testbed *bed, const struct party founders[3]) {
    char plan[128];
    snprintf(plan, sizeof plan, "isd = %u\ndescription = Test ISD %u\ncore = ff00:0:%x\nquorum = 1\nvalidity = 1825d\n",
             bed->isd, bed->isd, FIRST_AS);
    struct file certificates = {NULL, NULL, 0}, parts = {NULL, NULL, 0};
    for (size_t i = 0, len; i < 3; i++) {
        const uint8_t *der = certshift_cert_der(founders[i].cert, &len);
        append_bytes(&certificates, der, len);
    }
    certshift_buffer *payload, *part, *trc;
    check(certshift_scion_trc_draft((const uint8_t *)plan, strlen(plan), certificates.data, certificates.len, NULL,
                                    bed->start, 0, &payload, NULL),
          NULL);
    for (size_t i = 0; i < 2; i++) {
        check(certshift_scion_trc_sign(founders[i].key, BYTES(payload), NULL, bed->start, 0, &part, NULL), NULL);
        append_bytes(&parts, BYTES(part));
        certshift_buffer_free(part);
    }
    check(certshift_scion_trc_combine(parts.data, parts.len, NULL, 0, &trc, NULL), NULL);
    certshift_buffer_free(payload);
    free_file(&certificates);
    free_file(&parts);
    return trc;
}

static unsigned count_option(const struct args *args, const char *name, unsigned absent, unsigned most) {
    uint64_t count = option(args, name) ? number_option(args, name) : absent;
    if (option(args, name) && (count == 0 || count > most))
        usage_error("%s takes a number from 1 to %u", name, most);
    return (unsigned)count;
}

static const struct option_spec OPTIONS[] = {
    {"--isd", "N", ONCE, "The ISD's number. Default: 1."},
    {"--ases", "N", ONCE, "How many ASes, from ff00:0:110 on. The first is core, CA and voter. Default: 3."},
    {"--days", "N", ONCE, "How long the ASes' certificates last; the CA's lasts 8 days more. Default: 3."},
    {"--time", "TIME", ONCE, "When all of it begins. Default: now."},
    {NULL, NULL, ONCE, NULL},
};

static int testbed(const struct args *args) {
    unsigned ases = count_option(args, "--ases", 3, MOST_ASES), days = count_option(args, "--days", 0, 1800);
    struct testbed bed = {args->operands[0], count_option(args, "--isd", 1, UINT16_MAX),
                          option(args, "--time") ? time_option(args) : (int64_t)time(NULL), days * DAY,
                          days ? (days + 8) * DAY : 0};
    if (!certshift_has_feature("scion-sign") || !certshift_has_feature("sign"))
        return conclude(CERTSHIFT_NOT_BUILT, NULL, "this build leaves out the feature \"scion-sign\" or \"sign\"");
    /* A new folder, so that no key of an earlier ISD is mixed in. */
    if (strlen(bed.folder) > PATH_ROOM / 2 || mkdir(bed.folder, 0777) != 0)
        usage_error("cannot make the new folder %s: %s", bed.folder,
                    strerror(strlen(bed.folder) > PATH_ROOM / 2 ? ENAMETOOLONG : errno));

    struct party founders[] = {create(&bed, FIRST_AS, &SENSITIVE, NULL), create(&bed, FIRST_AS, &REGULAR, NULL),
                               create(&bed, FIRST_AS, &ROOT, NULL)};
    struct party ca = create(&bed, FIRST_AS, &CA, &founders[2]);
    certshift_buffer *trc = hold_ceremony(&bed, founders);
    write_pem(place(&bed, "trcs/ISD%u-B1-S1.trc", bed.isd), trc, NULL, PUBLIC);
    write_pem(place(&bed, "ISD%u/trcs/ISD%u-B1-S1.trc", bed.isd, bed.isd), trc, NULL, PUBLIC);
    for (unsigned as = FIRST_AS; as < FIRST_AS + ases; as++) {
        free_party(create(&bed, as, &AS, &ca));
        write_pem(place(&bed, "ASff00_0_%x/certs/ISD%u-B1-S1.trc", as, bed.isd), trc, NULL, PUBLIC);
    }
    certshift_buffer_free(trc);
    free_party(ca);
    for (size_t i = 0; i < 3; i++)
        free_party(founders[i]);

    char summary[96];
    snprintf(summary, sizeof summary, "ISD %u, with the ASes ff00:0:%x to ff00:0:%x", bed.isd, FIRST_AS,
             FIRST_AS + ases - 1);
    return conclude(CERTSHIFT_OK, bed.folder, summary);
}

const struct command scion_testbed_command = {
    "scion testbed", "[options] FOLDER", "Lay out a new test ISD, with all its keys.", OPTIONS, 1, 1, testbed};
