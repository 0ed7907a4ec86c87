/* A monitor reading a Static CT log from memory, with 100,000 domains. Its arguments are the inputs'
 * folder and the log's size. It prints rows of build, job, value and unit. */
#include "bench.h"

#include <openssl/evp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { HASH = CERTSHIFT_HASH_SIZE, WIDTH = 256, DOMAINS = 100000, LEVELS = 3 };

/* The items of the input. An entry is its hashed part, and what follows that in a tile. */
enum { KEY, CERTIFICATE, CERTIFICATE_REST, PRECERTIFICATE, PRECERTIFICATE_REST };
static struct inputs parts;
static uint8_t (*hashes[LEVELS])[HASH], tile[1 << 20];
static size_t size;

/* Writes an entry with its own leaf_index, and gives the length of its hashed part. */
static size_t write_entry(uint8_t *out, size_t index, size_t *len) {
    const struct input *hashed = &parts.items[index % 2 ? PRECERTIFICATE : CERTIFICATE], *rest = hashed + 1;
    memcpy(out, hashed->data, hashed->len);
    memcpy(out + hashed->len, rest->data, rest->len);
    for (size_t i = 0; i < 5; i++)
        out[hashed->len - 1 - i] = (uint8_t)((uint64_t)index >> 8 * i);
    *len = hashed->len + rest->len;
    return hashed->len;
}

static bool fetch(void *unused, const char *path, const uint8_t **body, size_t *len) {
    (void)unused;
    size_t number = 0, width = strstr(path, ".p/") ? (size_t)atoi(strrchr(path, '/') + 1) : WIDTH;
    for (const char *c = strchr(path + strlen("tile/"), '/'); *c && *c != '.'; c++)
        number = *c >= '0' && *c <= '9' ? number * 10 + (size_t)(*c - '0') : number;
    bool is_data = strstr(path, "data") != NULL;
    *body = is_data ? tile : hashes[path[strlen("tile/")] - '0'][number * WIDTH];
    *len = is_data ? 0 : width * HASH;
    for (size_t i = 0, one; is_data && i < width; i++, *len += one)
        write_entry(tile + *len, number * WIDTH + i, &one);
    return true;
}

static void root_of(uint8_t (*leaves)[HASH], size_t count, uint8_t *root) {
    certshift_merkle_range *range;
    EXPECT_OK(certshift_merkle_range_new(0, &range));
    EXPECT_OK(certshift_merkle_range_append(range, *leaves, count * HASH));
    EXPECT_OK(certshift_merkle_range_root(range, root));
    certshift_merkle_range_free(range);
}

static void run_hashing(size_t unused) {
    (void)unused;
    tile[0] = tile[1] = 0;
    for (size_t index = 0, len; index < size; index++)
        certshift_merkle_leaf_hash(tile, 2 + write_entry(tile + 2, index, &len), hashes[0][index]);
}

static certshift_ct_log *ct_log;
static certshift_ct_head *head;
static certshift_ct_domains *domains;

static void sign_head(void) {
    uint8_t signed_part[50] = {0, 1}, signature[100] = {4, 3, 0}, root_text[48], signature_text[140];
    for (size_t i = 0; i < 8; i++) {
        signed_part[9 - i] = (uint8_t)(NOW * UINT64_C(1000) >> 8 * i);
        signed_part[17 - i] = (uint8_t)((uint64_t)size >> 8 * i);
    }
    root_of(hashes[0], size, signed_part + 18);
    certshift_signer *key;
    certshift_buffer *made;
    size_t len;
    EXPECT_OK(certshift_signer_parse(parts.items[KEY].data, parts.items[KEY].len, &key));
    EXPECT_OK(certshift_signer_sign(key, signed_part, sizeof signed_part, &made));
    const uint8_t *bytes = certshift_buffer_data(made, &len);
    signature[3] = (uint8_t)len;
    memcpy(signature + 4, bytes, len);
    EVP_EncodeBlock(root_text, signed_part + 18, HASH);
    EVP_EncodeBlock(signature_text, signature, (int)len + 4);
    char json[400];
    snprintf(json, sizeof json,
             "{\"tree_size\":%zu,\"timestamp\":%d000,\"sha256_root_hash\":\"%s\",\"tree_head_signature\":\"%s\"}", size,
             NOW, root_text, signature_text);
    bytes = certshift_signer_public_key(key, &len);
    EXPECT_OK(certshift_ct_log_new(bytes, len, 60, &ct_log));
    EXPECT_OK(certshift_ct_head_verify(ct_log, (const uint8_t *)json, strlen(json), &head));
}

static void run_monitor(size_t unused) {
    (void)unused;
    certshift_ct_reader *reader;
    certshift_ct_monitor *monitor;
    EXPECT_OK(certshift_ct_reader_new(ct_log, "log.test", fetch, NULL, &reader));
    EXPECT_OK(certshift_ct_monitor_new(ct_log, &monitor));
    EXPECT_OK(certshift_ct_monitor_start_at(monitor, reader, head, 0, NULL));
    while (certshift_ct_monitor_wanted_entries(monitor, NULL, NULL)) {
        certshift_ct_reply *batch;
        EXPECT_OK(certshift_ct_monitor_read(monitor, reader, CERTSHIFT_CT_READ_STRICT, &batch, NULL));
        for (size_t i = 0; i < certshift_ct_reply_entry_count(batch); i++) {
            const certshift_ct_entry *entry = certshift_ct_reply_entry(batch, i);
            EXPECT(!certshift_ct_domains_match(domains, entry) && certshift_ct_entry_is_readable(entry));
        }
        certshift_ct_reply_free(batch);
    }
    certshift_ct_monitor_free(monitor);
    certshift_ct_reader_free(reader);
}

int main(int argc, char **argv) {
    EXPECT(argc == 3);
    input_folder = argv[1];
    size = (size_t)atol(argv[2]);
    parts = load("log-entries");
    for (size_t level = 0; level < LEVELS; level++)
        hashes[level] = malloc(((size >> 8 * level) + 1) * HASH);
    run_hashing(0);
    for (size_t level = 1; level < LEVELS; level++)
        for (size_t i = 0; i < size >> 8 * level; i++)
            root_of(hashes[level - 1] + i * WIDTH, WIDTH, hashes[level][i]);
    sign_head();
    domains = certshift_ct_domains_new();
    for (int i = 0; i < DOMAINS; i++) {
        char name[32];
        snprintf(name, sizeof name, "domain%d.com", i);
        EXPECT_OK(certshift_ct_domains_add(domains, name));
    }

    double before = peak_kib(), times[2];
    measure(2, (job *const[]){run_monitor, run_hashing}, 1, 3, times);
    const char *build = certshift_has_feature("aws-lc") ? "aws-lc" : "default";
    printf("%s\tmonitor-%zu\t%.0f\tentries a second\n", build, size, (double)size * 1e6 / times[0]);
    printf("%s\tmonitor-%zu\t%.2f\ttimes hashing\n", build, size, times[0] / times[1]);
    printf("%s\tmonitor-%zu\t%.0f\tKiB more at the peak\n", build, size, peak_kib() - before);
    return 0;
}
