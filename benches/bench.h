/* What the benchmark programs share. docs/performance.md describes the method. */
#ifndef BENCH_H
#define BENCH_H

#include <certshift.h>

#define NOW 1767312000
#define HOST "www.example.com"
enum { CALLS = 100, ROUNDS = 31 };

struct input {
    const uint8_t *data;
    size_t len;
};

struct inputs {
    struct input *items;
    size_t count;
};

extern const char *input_folder;
/* The objects of a file from make_inputs.py. They live as long as the program. */
struct inputs load(const char *name);

/* One call of a job. Each has an index that no earlier call had. */
typedef void job(size_t index);

double seconds_now(void);
/* The process's peak of resident memory. */
double peak_kib(void);
/* Runs the jobs in turn, `calls` at a time, for a warm-up and `rounds` rounds. Gives each one's
 * median over the rounds of its mean time for a call, in microseconds. */
void measure(size_t jobs, job *const *runs, size_t calls, size_t rounds, double *microseconds);
double measure_one(job *run, size_t calls, size_t rounds);

/* Ends the program unless it holds: a rejection would be quick, and worthless. */
void expect(bool holds, const char *what);
#define EXPECT(condition) expect(condition, #condition)
#define EXPECT_OK(call) expect((call) == CERTSHIFT_OK, #call)

certshift_verifier_builder *trusting(struct input root);
certshift_verifier *build(certshift_verifier_builder *builder);
/* From DER to a request. `ca` may be NULL. */
certshift_request *request_of(struct input leaf, const struct input *ca);
void verify_host(const certshift_verifier *verifier, struct input leaf, const struct input *ca);
certshift_scion_store *scion_store_of(struct input root);

#endif
