/* The hooks of certshift_host.h, for a program with a C library, one thread, and no clock that it trusts. */
#include <certshift_host.h>
#include <stdlib.h>

void *certshift_host_alloc(size_t size, size_t alignment) {
    /* Two pointers is what malloc aligns to in glibc, musl and newlib. */
    return alignment <= 2 * sizeof(void *) ? malloc(size) : NULL;
}

void certshift_host_free(void *memory, size_t size) {
    (void)size;
    free(memory);
}

void certshift_host_lock(void) {}

void certshift_host_unlock(void) {}

bool certshift_host_time(int64_t *seconds) {
    (void)seconds;
    return false;
}

void certshift_host_fatal(const char *message) {
    (void)message;
    abort();
}
