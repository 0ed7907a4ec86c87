/* The options by which the SCION commands fill a store. */
#include "cli.h"

uint32_t flags_option(const struct args *args) {
    return option(args, "--strict") ? CERTSHIFT_SCION_STRICT : 0;
}

certshift_scion_trc *read_trc(const char *path) {
    struct file file = read_file(path);
    certshift_scion_trc *trc;
    check(certshift_scion_trc_parse(file.data, file.len, &trc), file.path);
    free_file(&file);
    return trc;
}

certshift_scion_store *new_store(const struct args *args) {
    certshift_scion_store *store;
    check(certshift_scion_store_new(SIZE_MAX, 0, flags_option(args), &store), NULL);
    return store;
}

certshift_scion_store *store_option(const struct args *args) {
    if (!option(args, "--trc") == !option(args, "--root"))
        usage_error("%s needs either --trc or --root", args->command->name);
    certshift_scion_store *store = new_store(args);
    certshift_report *report;
    struct paths trcs = option_paths(args, "--trc", ".trc", "certs");
    for (size_t i = 0; i < trcs.count; i++) {
        certshift_scion_trc *trc = read_trc(trcs.names[i]);
        certshift_scion_store_trust_trc(store, trc, &report);
        check_report(report);
        certshift_scion_trc_free(trc);
    }
    free_paths(&trcs);
    const char *path;
    for (size_t i = 0; (path = option_at(args, "--root", i)); i++) {
        struct file file = read_file(path);
        certshift_scion_store_trust_roots(store, file.data, file.len, &report);
        check_report(report);
        free_file(&file);
    }
    return store;
}

bool isd_as_option(const struct args *args, uint64_t *isd_as) {
    const char *text = option(args, "--isd-as");
    if (text && certshift_scion_isd_as_parse(text, isd_as) != CERTSHIFT_OK)
        usage_error("--isd-as: %s", certshift_last_error());
    return text != NULL;
}

struct paths chain_paths(const struct args *args) {
    return option_paths(args, "--chain", ".pem", "crypto/as");
}

/* Any directory of certificates has expired chains beside the valid ones. */
void add_chain_options(const certshift_scion_store *store, const struct args *args) {
    struct paths chains = chain_paths(args);
    for (size_t i = 0; i < chains.count; i++) {
        certshift_request *request = certshift_request_new();
        certshift_request_set_time(request, time_option(args));
        struct file file = read_file(chains.names[i]);
        if (certshift_request_add_certs(request, file.data, file.len) != CERTSHIFT_OK ||
            certshift_scion_store_add_chain(store, request, NULL) != CERTSHIFT_OK)
            warn("unusable-chain", file.path, certshift_last_error());
        free_file(&file);
        certshift_request_free(request);
    }
    free_paths(&chains);
}
