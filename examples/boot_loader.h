/* The check that a boot loader makes. It needs no operating system: see docs/firmware.md. */
#ifndef BOOT_LOADER_H
#define BOOT_LOADER_H

#include <certshift.h>

struct span {
    const uint8_t *data;
    size_t len;
};

/* What comes with an image. None of it is trusted. */
struct package {
    struct span later_roots, chain, image, signature, alt_signature;
};

/* Stores the root for the next start. It has to leave the old root or the new, even if the power fails. */
typedef bool store_root(struct span root);

/* OK if the image may run. `root` is the stored one. docs/firmware.md says which `time`
 * to give without a clock. */
certshift_status check_boot(struct span root, int64_t time, const struct package *package, store_root *store);

#endif
