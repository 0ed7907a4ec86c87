/* Reloads a module as nginx and Apache do: a thread that has used it ends only after dlclose.
 * It must not link the library, which would keep that loaded. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <malloc.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

enum { WARM_UP = 2, LOADS = 20, MOST_GROWTH = 32 << 10 };

static void *(*module_run)(void);
static void *library_code;
static pthread_barrier_t barrier;

static void *work(void *unused) {
    library_code = module_run();
    pthread_barrier_wait(&barrier);
    pthread_barrier_wait(&barrier);
    return unused;
}

/* Whether the library's code is still there afterwards. */
static bool load_and_unload(const char *path) {
    pthread_t thread;
    void *module = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!module || !(*(void **)&module_run = dlsym(module, "module_run")) ||
        pthread_create(&thread, NULL, work, NULL) != 0) {
        fprintf(stderr, "cannot run %s\n", path);
        exit(2);
    }
    pthread_barrier_wait(&barrier);
    dlclose(module);
    pthread_barrier_wait(&barrier);
    pthread_join(thread, NULL);
    Dl_info found;
    return dladdr(library_code, &found) != 0;
}

/* Keys are numbered from the lowest that is free. */
static long keys_in_use(void) {
    pthread_key_t key;
    if (pthread_key_create(&key, NULL) != 0 || pthread_key_delete(key) != 0)
        exit(2);
    return (long)key;
}

static long heap_in_use(void) {
#if defined(__GLIBC__) && __GLIBC_MINOR__ >= 33
    struct mallinfo2 heap = mallinfo2();
    return (long)(heap.uordblks + heap.hblkhd);
#else
    return 0;
#endif
}

int main(int argc, char **argv) {
    if (argc != 2 || pthread_barrier_init(&barrier, NULL, 2) != 0)
        return 2;
    for (int i = 0; i < WARM_UP; i++)
        load_and_unload(argv[1]);
    long keys = keys_in_use(), heap = heap_in_use();
    bool stays = true;
    for (int i = 0; i < LOADS; i++)
        stays = load_and_unload(argv[1]) && stays;
    keys = keys_in_use() - keys;
    heap = heap_in_use() - heap;
    printf("%d loads took %ld keys and %ld bytes; the library %s\n", LOADS, keys, heap,
           stays ? "stays" : "was unmapped");
    return stays && keys == 0 && heap < MOST_GROWTH ? 0 : 1;
}
