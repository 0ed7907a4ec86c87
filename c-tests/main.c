/* Runs a test program's run_tests on a small stack. Its argument is the folder of fixtures. */
#include "harness.h"

static void run_all(void *unused) {
    (void)unused;
    run_tests();
}

int main(int argc, char **argv) {
    CHECK(argc == 2);
    fixture_folder = argv[1];
    run_threads(1, run_all, NULL);
    free_fixtures();
    return 0;
}
