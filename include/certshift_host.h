/* What a program defines if certshift is built without Rust's standard library (CERTSHIFT_STD=OFF).
 * The ordinary build calls none of these. No hook may call certshift. See docs/firmware.md.
 * SPDX-License-Identifier: Apache-2.0 OR MIT */
#ifndef CERTSHIFT_HOST_H
#define CERTSHIFT_HOST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* `size` is not 0, and `alignment` is a power of two. NULL ends in certshift_host_fatal. If threads use
 * the library, these two have to be safe for threads. */
void *certshift_host_alloc(size_t size, size_t alignment);
void certshift_host_free(void *memory, size_t size);

/* One lock, which its holder has to be able to take again. Without threads both may be empty. */
void certshift_host_lock(void);
void certshift_host_unlock(void);

/* Stores the seconds since 1970, UTC. Without a clock that can be trusted it returns false: then
 * a call that is given no time fails. */
bool certshift_host_time(int64_t *seconds);

/* Memory has run out, or the library has found a fault in itself. It should reset or halt the device,
 * and must not jump out. If it returns, it is called again: no verdict ever follows. */
void certshift_host_fatal(const char *message);

#ifdef __cplusplus
}
#endif

#endif
