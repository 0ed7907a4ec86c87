/* The web's mix of chains under a system's roots, beside webpki. A job's row is the mean over the
 * chains. With a second argument, each chain gets a row too. */
#include "peers.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* As in make_web_inputs.py. */
enum { CHAINS = 14, WEB_CALLS = 20 };
/* The items of a chain's file. SECOND_CA may be empty. */
enum { CA, SECOND_CA, FIRST_LEAF };

static struct input roots;
static struct bundle peers_roots;
static struct inputs chain;
static struct object *objects;
static certshift_verifier *verifier;
static struct anchors *anchors;

static void run_ours(size_t index) {
    certshift_request *request = request_of(chain.items[FIRST_LEAF + index], &chain.items[CA]);
    if (chain.items[SECOND_CA].len)
        certshift_request_add_certs(request, chain.items[SECOND_CA].data, chain.items[SECOND_CA].len);
    certshift_request_set_host(request, HOST);
    EXPECT_OK(certshift_verify(verifier, request, NULL));
    certshift_request_free(request);
}

static void run_webpki(size_t index) {
    const struct object *second_ca = objects[SECOND_CA].len ? &objects[SECOND_CA] : NULL;
    EXPECT(webpki_verify(anchors, &objects[FIRST_LEAF + index], &objects[CA], second_ca, NOW));
}

static void start_ours(size_t index) {
    verifier = build(trusting(roots));
    run_ours(index);
    certshift_verifier_free(verifier);
}

static void start_webpki(size_t index) {
    anchors = webpki_anchors_from_pem(&peers_roots);
    run_webpki(index);
    webpki_anchors_free(anchors);
}

/* A client that comes back to the same few servers. */
static void run_ours_again(size_t index) {
    run_ours(index % WEB_CALLS);
}

enum row { KNOWN, FIRST, AGAIN, START, ROWS };

static void measure_warm(enum row row, double times[2]) {
    certshift_verifier_builder *builder = trusting(roots);
    if (row == FIRST)
        certshift_verifier_builder_set_cache_size(builder, 0);
    certshift_verifier_builder_set_remember_leaves(builder, row == AGAIN);
    verifier = build(builder);
    anchors = webpki_anchors_from_pem(&peers_roots);
    /* A key gets its table after up to 384 uses. */
    for (size_t index = 0; row == KNOWN && index < 400; index++)
        run_ours(index);
    measure(2, (job *const[]){row == AGAIN ? run_ours_again : run_ours, run_webpki}, WEB_CALLS, ROUNDS, times);
    certshift_verifier_free(verifier);
    webpki_anchors_free(anchors);
}

int main(int argc, char **argv) {
    static const char *const names[ROWS] = {"web-known", "web-first", "web-again", "web-start"};
    double ours[ROWS] = {0}, theirs[ROWS] = {0}, ratios[ROWS] = {0};
    EXPECT(argc >= 2);
    input_folder = argv[1];
    roots = load("web-roots").items[0];
    EXPECT(roots.len <= sizeof peers_roots.data);
    memcpy(peers_roots.data, roots.data, peers_roots.len = roots.len);
    for (int number = 0; number < CHAINS; number++) {
        char name[32];
        snprintf(name, sizeof name, "web-%d", number);
        chain = load(name);
        objects = objects_of(chain);
        double times[ROWS][2];
        for (enum row row = KNOWN; row < START; row++)
            measure_warm(row, times[row]);
        measure(2, (job *const[]){start_ours, start_webpki}, 3, ROUNDS, times[START]);
        for (size_t i = 0; i < ROWS; i++) {
            ours[i] += times[i][0] / CHAINS;
            theirs[i] += times[i][1] / CHAINS;
            ratios[i] += times[i][0] / times[i][1] / CHAINS;
            if (argc > 2)
                print_beside_peer(names[i], name, times[i][0], times[i][1], times[i][0] / times[i][1]);
        }
        free(objects);
    }
    for (size_t i = 0; i < ROWS; i++)
        print_beside_peer(names[i], "webpki", ours[i], theirs[i], ratios[i]);
    return 0;
}
