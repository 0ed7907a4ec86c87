// certshift for C++17: owning types over certshift.h. Nothing here throws.
// SPDX-License-Identifier: Apache-2.0 OR MIT
//
// Handle<T> owns any handle, so the whole C API can be used without a _free. The classes below it
// cover the main job. Each is a Handle, so get() passes it to any C function.
#ifndef CERTSHIFT_HPP
#define CERTSHIFT_HPP

#include <certshift.h>

#include <iterator>
#include <array>
#include <memory>

#include <string>
#include <string_view>

#include <type_traits>

namespace certshift {

struct Free {
#define CERTSHIFT_FREES(noun) \
    void operator()(certshift_##noun *handle) const noexcept { certshift_##noun##_free(handle); }
    CERTSHIFT_FREES(buffer)
    CERTSHIFT_FREES(cert)
    CERTSHIFT_FREES(verifier_builder)
    CERTSHIFT_FREES(verifier)
    CERTSHIFT_FREES(request)
    CERTSHIFT_FREES(crls)
    CERTSHIFT_FREES(report)
    CERTSHIFT_FREES(delta_csr)
    CERTSHIFT_FREES(merkle_range)
    CERTSHIFT_FREES(merkle_tree)
    CERTSHIFT_FREES(ct_logs)
    CERTSHIFT_FREES(ct_log)
    CERTSHIFT_FREES(ct_head)
    CERTSHIFT_FREES(ct_call)
    CERTSHIFT_FREES(ct_reply)
    CERTSHIFT_FREES(ct_auditor)
    CERTSHIFT_FREES(ct_monitor)
    CERTSHIFT_FREES(ct_reader)
    CERTSHIFT_FREES(ct_domains)
    CERTSHIFT_FREES(ct_server)
    CERTSHIFT_FREES(ct_static_log)
    CERTSHIFT_FREES(ct_submission)
    CERTSHIFT_FREES(scion_trc)
    CERTSHIFT_FREES(scion_message)
    CERTSHIFT_FREES(scion_segment)
    CERTSHIFT_FREES(scion_segments)
    CERTSHIFT_FREES(scion_store)
    CERTSHIFT_FREES(signer)
    CERTSHIFT_FREES(stream)
    CERTSHIFT_FREES(tlog_policy)
#undef CERTSHIFT_FREES
};

template <class T> using Handle = std::unique_ptr<T, Free>;

// For an output parameter: certshift_cert_parse(data, len, certshift::Out(cert)). The handle is
// filled at the end of the full expression.
template <class T> class Out {
public:
    explicit Out(Handle<T> &handle) noexcept : handle_(handle) {}
    Out(const Out &) = delete;
    Out &operator=(const Out &) = delete;
    ~Out() { handle_.reset(made_); }
    operator T **() noexcept { return &made_; }

private:
    Handle<T> &handle_;
    T *made_ = nullptr;
};

// A view of any contiguous bytes: a string, a vector, an array or a span.
struct Bytes {
    const uint8_t *data = nullptr;
    size_t size = 0;

    Bytes() = default;
    Bytes(const void *start, size_t count) noexcept : data(static_cast<const uint8_t *>(start)), size(count) {}
    template <class C, class = std::enable_if_t<sizeof(*std::data(std::declval<const C &>())) == 1>>
    Bytes(const C &bytes) noexcept : Bytes(std::data(bytes), std::size(bytes)) {}
};

namespace detail {
inline std::string_view view(const char *text) noexcept {
    return text ? text : "";
}
// C would read a name only up to a NUL in it. NULL fails, and poisons the handle.
inline const char *whole(const std::string &text) noexcept {
    return text.find('\0') == std::string::npos ? text.c_str() : nullptr;
}
} // namespace detail

// Has no conversion to bool, which 0 for success would make a trap.
struct [[nodiscard]] Status {
    certshift_status code;

    bool ok() const noexcept { return code == CERTSHIFT_OK; }
    std::string_view name() const noexcept { return certshift_status_name(code); }
};

inline std::string_view last_error() noexcept {
    return certshift_last_error();
}

struct Buffer : Handle<certshift_buffer> {
    Bytes bytes() const noexcept {
        Bytes bytes;
        bytes.data = certshift_buffer_data(get(), &bytes.size);
        return bytes;
    }
};

// A certificate that a Cert or a Report owns. Text is escaped, and empty if there is none.
struct CertView {
    const certshift_cert *cert = nullptr;

    // `kind` is a CERTSHIFT_NAME_*, or 0 past the last name.
    struct Name {
        uint32_t kind;
        std::string_view text;
    };

    std::string_view subject() const noexcept { return detail::view(certshift_cert_subject(cert)); }
    std::string_view subject_attribute(const std::string &type, size_t index = 0) const noexcept {
        return detail::view(certshift_cert_subject_attribute(cert, detail::whole(type), index));
    }
    Name alt_name(size_t index) const noexcept {
        uint32_t kind;
        const char *text = certshift_cert_alt_name(cert, index, &kind);
        return {kind, detail::view(text)};
    }
    Bytes serial() const noexcept {
        Bytes bytes;
        bytes.data = certshift_cert_serial(cert, &bytes.size);
        return bytes;
    }
    std::array<uint8_t, CERTSHIFT_HASH_SIZE> fingerprint() const noexcept {
        std::array<uint8_t, CERTSHIFT_HASH_SIZE> hash{};
        certshift_cert_fingerprint(cert, hash.data());
        return hash;
    }
    std::string_view key_algorithm(uint32_t which = CERTSHIFT_SIGNATURE_CONVENTIONAL) const noexcept {
        return detail::view(certshift_cert_key_algorithm(cert, which));
    }
    uint32_t key_usage() const noexcept { return certshift_cert_key_usage(cert); }
    std::string_view purpose(size_t index) const noexcept { return detail::view(certshift_cert_purpose(cert, index)); }
    Bytes extension(const std::string &oid, bool *critical = nullptr) const noexcept {
        Bytes bytes;
        bytes.data = certshift_cert_extension(cert, detail::whole(oid), critical, &bytes.size);
        return bytes;
    }
    std::string_view address(uint32_t kind, size_t index = 0) const noexcept {
        return detail::view(certshift_cert_address(cert, kind, index));
    }
    Status verify_data(uint32_t which, Bytes data, Bytes signature, const char *algorithm = nullptr) const noexcept {
        return {
            certshift_cert_verify_data(cert, which, data.data, data.size, algorithm, signature.data, signature.size)};
    }
    Status ocsp_request(CertView issuer, Buffer &request) const noexcept {
        return {certshift_ocsp_request(cert, issuer.cert, Out<certshift_buffer>(request))};
    }
};

struct Cert : Handle<certshift_cert> {
    Status parse(Bytes file) noexcept {
        return {certshift_cert_parse(file.data, file.size, Out<certshift_cert>(*this))};
    }
    CertView view() const noexcept { return {get()}; }
};

struct Signer : Handle<certshift_signer> {
    Status parse(Bytes file) noexcept {
        return {certshift_signer_parse(file.data, file.size, Out<certshift_signer>(*this))};
    }
    Status sign(Bytes data, Buffer &signature) const noexcept {
        return {certshift_signer_sign(get(), data.data, data.size, Out<certshift_buffer>(signature))};
    }
    // certshift_issue_rekeyed. For a root, leave `subject_key` and `issuer` empty.
    Status rekey(Bytes template_file, Bytes subject_key, CertView issuer, Buffer &issued,
                 const Signer *alt = nullptr) const noexcept {
        return {certshift_issue_rekeyed(get(), alt ? alt->get() : nullptr, template_file.data, template_file.size,
                                        subject_key.data, subject_key.size, issuer.cert,
                                        Out<certshift_buffer>(issued))};
    }
};

struct Report : Handle<certshift_report> {
    Status status() const noexcept { return {certshift_report_status(get())}; }
    bool ok() const noexcept { return status().ok(); }
    std::string_view message() const noexcept { return detail::view(certshift_report_message(get())); }
    std::string_view json() const noexcept { return detail::view(certshift_report_json(get())); }
    std::string_view text() const noexcept { return detail::view(certshift_report_text(get())); }
    CertView accepted() const noexcept { return {certshift_report_accepted_cert(get())}; }
    // `if (report)` would ask whether there is a report, not whether it accepts.
    explicit operator bool() const = delete;
};

// A failed setter poisons the request, so only the verification needs checking.
struct Request : Handle<certshift_request> {
    Request() noexcept : Handle<certshift_request>(certshift_request_new()) {}

    Request &add_certs(Bytes file) noexcept { return after(certshift_request_add_certs(get(), file.data, file.size)); }
    Request &add_scts(Bytes scts) noexcept { return after(certshift_request_add_scts(get(), scts.data, scts.size)); }
    Request &add_ocsp_response(Bytes file) noexcept {
        return after(certshift_request_add_ocsp_response(get(), file.data, file.size));
    }
    Request &add_staple(Bytes response, bool required) noexcept {
        return after(certshift_request_add_staple(get(), response.data, response.size, required));
    }
    Request &set_purpose_oid(const std::string &oid) noexcept {
        return after(certshift_request_set_purpose_oid(get(), detail::whole(oid)));
    }
    Request &set_host(const std::string &host) noexcept {
        return after(certshift_request_set_host(get(), detail::whole(host)));
    }
    Request &set_purpose(uint32_t purpose) noexcept { return after(certshift_request_set_purpose(get(), purpose)); }
    Request &set_time(int64_t time) noexcept { return after(certshift_request_set_time(get(), time)); }

private:
    Request &after(certshift_status) noexcept { return *this; }
};

// Copies share one verifier.
struct Verifier : Handle<certshift_verifier> {
    Verifier() = default;
    Verifier(const Verifier &other) noexcept : Handle<certshift_verifier>(certshift_verifier_clone(other.get())) {}
    Verifier(Verifier &&) = default;
    Verifier &operator=(Verifier other) noexcept {
        swap(other);
        return *this;
    }

    Status verify(const Request &request) const noexcept { return {certshift_verify(get(), request.get(), nullptr)}; }
    Status verify(const Request &request, Report &report) const noexcept {
        return {certshift_verify(get(), request.get(), Out<certshift_report>(report))};
    }
    // With each key's usual algorithm. `alt_signature` may be empty.
    Status verify_data(const Request &request, Bytes data, Bytes signature, Bytes alt_signature) const noexcept {
        return {certshift_verify_data(get(), request.get(), data.data, data.size, nullptr, signature.data,
                                      signature.size, nullptr, alt_signature.data, alt_signature.size, nullptr)};
    }
};

// A failed setter poisons the builder, so only build needs checking.
struct Builder : Handle<certshift_verifier_builder> {
    Builder() noexcept : Handle<certshift_verifier_builder>(certshift_verifier_builder_new()) {}

    Builder &add_anchors(Bytes file) noexcept { return add(certshift_verifier_builder_add_anchors, file); }
    Builder &add_system_anchors() noexcept { return set(certshift_verifier_builder_add_system_anchors); }
    Builder &add_anchor_directory(const std::string &path) noexcept {
        return set(certshift_verifier_builder_add_anchor_directory, detail::whole(path));
    }
    Builder &add_intermediates(Bytes file) noexcept { return add(certshift_verifier_builder_add_intermediates, file); }
    Builder &add_crls(Bytes file) noexcept { return add(certshift_verifier_builder_add_crls, file); }
    Builder &set_alt_mode(uint32_t mode) noexcept { return set(certshift_verifier_builder_set_alt_mode, mode); }
    Builder &set_paired(uint32_t mode) noexcept { return set(certshift_verifier_builder_set_paired, mode); }
    Builder &set_revocation(uint32_t mode) noexcept { return set(certshift_verifier_builder_set_revocation, mode); }

    Status build(Verifier &verifier) const noexcept {
        return {certshift_verifier_builder_build(get(), Out<certshift_verifier>(verifier))};
    }

private:
    template <class Setter, class... Values> Builder &set(Setter setter, Values... values) noexcept {
        setter(get(), values...);
        return *this;
    }
    template <class Adder> Builder &add(Adder adder, Bytes file) noexcept { return set(adder, file.data, file.size); }
};

} // namespace certshift

#endif
