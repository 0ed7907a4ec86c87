// verify_chain.c in C++17. It needs no exceptions.
#include <certshift.hpp>

#include <fstream>
#include <iostream>

// 2026-01-02, when the sample files are valid. A real program leaves the time alone.
constexpr int64_t sample_time = 1767312000;

static std::string read_file(const char *path) {
    std::ifstream in(path, std::ios::binary);
    return {std::istreambuf_iterator<char>(in), {}};
}

int main(int argc, char **argv) {
    if (argc != 4) {
        std::cerr << "usage: " << argv[0] << " ROOTS CHAIN HOST\n";
        return 2;
    }
    certshift::Builder builder;
    builder.add_anchors(read_file(argv[1])).set_alt_mode(CERTSHIFT_ALT_REQUIRE);
    certshift::Verifier verifier;
    if (!builder.build(verifier).ok()) {
        std::cerr << certshift::last_error() << '\n';
        return 2;
    }

    certshift::Request request;
    request.add_certs(read_file(argv[2])).set_host(argv[3]).set_time(sample_time);
    certshift::Report report;
    certshift::Status status = verifier.verify(request, report);
    std::cout << report.text();
    return status.ok() ? 0 : 1;
}
