/* What a command has made, as the outputs that its options ask for. */
#include "cli.h"

#include <string.h>

struct output binary_output(const char *path, const certshift_buffer *buffer) {
    struct output output = {path, NULL, 0, NULL, PUBLIC};
    output.data = certshift_buffer_data(buffer, &output.len);
    return output;
}

struct output object_output(const struct args *args, const char *name, const certshift_buffer *pem, const uint8_t *der,
                            size_t der_len) {
    const char *path = option(args, name);
    struct output output = binary_output(path && strcmp(path, "-") != 0 ? path : NULL, pem);
    output.pem = (const char *)output.data;
    if (option(args, "--der")) {
        output.data = der;
        output.len = der_len;
    }
    return output;
}

void write_buffer(const char *path, certshift_buffer *buffer) {
    struct output output = binary_output(path, buffer);
    write_outputs(&output, NULL);
    certshift_buffer_free(buffer);
}

int conclude_with_outputs(const struct output *first, const struct output *second) {
    write_outputs(first, second);
    return json_output && !stdout_is_taken ? conclude(CERTSHIFT_OK, "written", first->path) : EXIT_ACCEPTED;
}

int conclude_with_forms(const struct args *args, const certshift_buffer *pem, const uint8_t *der, size_t der_len) {
    /* The result may be the next version of any of these. */
    allow_update(args->operands[0]);
    allow_update(option(args, "--current"));
    allow_update(option(args, "--issuer"));
    allow_update(option(args, "--delta"));
    struct output output = object_output(args, "--out", pem, der, der_len);
    return conclude_with_outputs(&output, NULL);
}

int conclude_with_object(const struct args *args, certshift_buffer *object) {
    size_t len;
    const uint8_t *der = certshift_buffer_data(object, &len);
    certshift_buffer *pem;
    check(certshift_pem_encode(der, len, &pem), NULL);
    int exit_status = conclude_with_forms(args, pem, der, len);
    certshift_buffer_free(pem);
    certshift_buffer_free(object);
    return exit_status;
}
