#include "bench.h"
#include "peers.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

const char *input_folder;

void expect(bool holds, const char *what) {
    if (!holds) {
        fprintf(stderr, "failed: %s\n%s\n", what, certshift_last_error());
        exit(1);
    }
}

struct inputs load(const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", input_folder, name);
    FILE *in = fopen(path, "rb");
    expect(in != NULL, path);
    struct inputs inputs = {NULL, 0};
    for (uint8_t head[4]; fread(head, 1, 4, in) == 4; inputs.count++) {
        size_t len = (size_t)head[0] << 24 | (size_t)head[1] << 16 | (size_t)head[2] << 8 | head[3];
        uint8_t *data = malloc(len);
        inputs.items = realloc(inputs.items, (inputs.count + 1) * sizeof *inputs.items);
        EXPECT(data && inputs.items && fread(data, 1, len, in) == len);
        inputs.items[inputs.count] = (struct input){data, len};
    }
    fclose(in);
    return inputs;
}

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static int by_value(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

void measure(size_t jobs, job *const *runs, size_t calls, size_t rounds, double *microseconds) {
    double means[4][ROUNDS + 1];
    EXPECT(jobs <= 4 && rounds <= ROUNDS);
    for (size_t round = 0; round <= rounds; round++) {
        for (size_t turn = 0; turn < jobs; turn++) {
            size_t which = (turn + round) % jobs;
            double start = seconds_now();
            for (size_t call = 0; call < calls; call++)
                runs[which](round * calls + call);
            means[which][round] = (seconds_now() - start) * 1e6 / (double)calls;
        }
    }
    for (size_t which = 0; which < jobs; which++) {
        qsort(means[which] + 1, rounds, sizeof(double), by_value);
        microseconds[which] = means[which][1 + rounds / 2];
    }
}

double measure_one(job *run, size_t calls, size_t rounds) {
    double microseconds;
    measure(1, &run, calls, rounds, &microseconds);
    return microseconds;
}

certshift_verifier_builder *trusting(struct input root) {
    certshift_verifier_builder *builder = certshift_verifier_builder_new();
    certshift_verifier_builder_add_anchors(builder, root.data, root.len);
    return builder;
}

certshift_verifier *build(certshift_verifier_builder *builder) {
    certshift_verifier *verifier;
    EXPECT_OK(certshift_verifier_builder_build(builder, &verifier));
    certshift_verifier_builder_free(builder);
    return verifier;
}

certshift_request *request_of(struct input leaf, const struct input *ca) {
    certshift_request *request = certshift_request_new();
    certshift_request_add_certs(request, leaf.data, leaf.len);
    if (ca)
        certshift_request_add_certs(request, ca->data, ca->len);
    certshift_request_set_time(request, NOW);
    return request;
}

void verify_host(const certshift_verifier *verifier, struct input leaf, const struct input *ca) {
    certshift_request *request = request_of(leaf, ca);
    certshift_request_set_host(request, HOST);
    EXPECT_OK(certshift_verify(verifier, request, NULL));
    certshift_request_free(request);
}

certshift_scion_store *scion_store_of(struct input root) {
    certshift_scion_store *store;
    EXPECT_OK(certshift_scion_store_new(1 << 20, 8 << 20, 0, &store));
    EXPECT_OK(certshift_scion_store_trust_roots(store, root.data, root.len, NULL));
    return store;
}

double peak_kib(void) {
    char line[256];
    double kib = 0;
    FILE *status = fopen("/proc/self/status", "r");
    while (status && fgets(line, sizeof line, status))
        kib = strncmp(line, "VmHWM:", 6) == 0 ? atof(line + 6) : kib;
    EXPECT(status && fclose(status) == 0);
    return kib;
}

struct object *objects_of(struct inputs inputs) {
    struct object *objects = calloc(inputs.count, sizeof *objects);
    for (size_t i = 0; i < inputs.count; i++) {
        EXPECT(objects && inputs.items[i].len <= sizeof objects->data);
        memcpy(objects[i].data, inputs.items[i].data, objects[i].len = inputs.items[i].len);
    }
    return objects;
}

void print_beside_peer(const char *name, const char *peer, double ours_us, double peer_us, double ratio) {
    const char *build = certshift_has_feature("aws-lc") ? "aws-lc" : "default";
    printf("%s\t%s\t%s\t%.2f\t%.2f\t%.2f\n", build, name, peer, ours_us, peer_us, ratio);
    fflush(stdout);
}
