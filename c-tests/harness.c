#include "harness.h"

#include <stdio.h>
#include <stdlib.h>

struct loaded {
    struct loaded *next;
    char name[1024], path[4096];
    uint8_t *data;
    size_t len;
};

const char *fixture_folder = "";

static struct loaded *loaded;

void check_that(bool holds, const char *what, const char *file, int line) {
    if (holds)
        return;
    printf("%s:%d: failed: %s\nlast error: %s\n", file, line, what, certshift_last_error());
    exit(1);
}

void check_status(certshift_status got, certshift_status wanted, const char *file, int line) {
    if (got != wanted)
        printf("got %s\n", certshift_status_name(got));
    check_that(got == wanted, certshift_status_name(wanted), file, line);
}

static struct loaded *load(const char *name) {
    lock_fixtures(true);
    struct loaded *file = loaded;
    while (file && strcmp(file->name, name) != 0)
        file = file->next;
    if (!file) {
        file = calloc(1, sizeof *file);
        CHECK(file);
        snprintf(file->name, sizeof file->name, "%s", name);
        snprintf(file->path, sizeof file->path, "%s/%s", fixture_folder, name);
        FILE *in = fopen(file->path, "rb");
        check_that(in && fseek(in, 0, SEEK_END) == 0, file->path, __FILE__, __LINE__);
        file->len = (size_t)ftell(in);
        rewind(in);
        /* No spare byte, so that a memory checker sees any read past the end. */
        file->data = malloc(file->len);
        CHECK(file->data && fread(file->data, 1, file->len, in) == file->len);
        fclose(in);
        file->next = loaded;
        loaded = file;
    }
    lock_fixtures(false);
    return file;
}

struct blob fixture(const char *name) {
    const struct loaded *file = load(name);
    return (struct blob){file->data, file->len};
}

bool equals_fixture(const uint8_t *data, size_t len, const char *name) {
    struct blob wanted = fixture(name);
    return data && len == wanted.len && memcmp(data, wanted.data, len) == 0;
}

bool buffer_equals_fixture(certshift_buffer *buffer, const char *name) {
    size_t len;
    const uint8_t *data = certshift_buffer_data(buffer, &len);
    bool equal = equals_fixture(data, len, name) && data[len] == 0;
    certshift_buffer_free(buffer);
    return equal;
}

certshift_cert *cert_fixture(const char *name) {
    certshift_cert *cert;
    CHECK_OK(certshift_cert_parse(FIXTURE(name), &cert));
    return cert;
}

certshift_verifier_builder *builder_for(const char *anchors) {
    certshift_verifier_builder *builder = certshift_verifier_builder_new();
    CHECK_OK(certshift_verifier_builder_add_anchors(builder, FIXTURE(anchors)));
    return builder;
}

certshift_verifier *finish_builder(certshift_verifier_builder *builder) {
    certshift_verifier *verifier;
    CHECK_OK(certshift_verifier_builder_build(builder, &verifier));
    certshift_verifier_builder_free(builder);
    return verifier;
}

certshift_request *request_for(const char *chain) {
    certshift_request *request = certshift_request_new();
    CHECK_OK(certshift_request_add_certs(request, FIXTURE(chain)));
    CHECK_OK(certshift_request_set_time(request, NOW));
    return request;
}

certshift_request *request_of(const uint8_t *chain, size_t len, int64_t time) {
    certshift_request *request = certshift_request_new();
    certshift_request_add_certs(request, chain, len);
    certshift_request_set_time(request, time);
    return request;
}

void free_fixtures(void) {
    while (loaded) {
        struct loaded *next = loaded->next;
        free(loaded->data);
        free(loaded);
        loaded = next;
    }
}
