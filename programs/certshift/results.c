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

static void append_pem(struct file *text, const uint8_t *der, size_t len) {
    certshift_buffer *pem;
    check(certshift_pem_encode(der, len, &pem), NULL);
    const uint8_t *data = certshift_buffer_data(pem, &len);
    append_bytes(text, data, len);
    certshift_buffer_free(pem);
}

void write_pem(const char *path, const certshift_buffer *der, const certshift_cert *issuer, enum secrecy secrecy) {
    struct file text = {path, NULL, 0};
    size_t len;
    const uint8_t *data = certshift_buffer_data(der, &len);
    append_pem(&text, data, len);
    if ((data = certshift_cert_der(issuer, &len)))
        append_pem(&text, data, len);
    write_outputs(&(struct output){path, text.data, text.len, NULL, secrecy}, NULL);
    free_file(&text);
}

int conclude_with_outputs(const struct output *first, const struct output *second) {
    write_outputs(first, second);
    return json_output && !stdout_is_taken ? conclude(CERTSHIFT_OK, "written", first->path) : EXIT_ACCEPTED;
}

int conclude_with_forms(const struct args *args, const certshift_buffer *pem, const uint8_t *der, size_t der_len) {
    /* The result may be the next version of any of these. */
    allow_update(args->operand_count ? args->operands[0] : NULL);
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
