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
    struct span later_roots, chain, signature, alt_signature;
    /* A Sigsum proof that the image is in a public log. Needed only if there is a policy. */
    struct span proof;
    /* The image may be larger than the memory, so it is read in pieces. */
    size_t image_len;
    bool (*read_image)(size_t offset, uint8_t *piece, size_t len);
};

/* Stores the root for the next start. It has to leave the old root or the new, even if the power fails. */
typedef bool store_root(struct span root);

/* OK if the image may run. `root` is the stored one. docs/firmware.md says which `time`
 * to give without a clock. `policy` names the witnesses and the submitter, or is NULL to ask for no proof. */
certshift_status check_boot(struct span root, const certshift_tlog_policy *policy, int64_t time,
                            const struct package *package, store_root *store);

#endif
