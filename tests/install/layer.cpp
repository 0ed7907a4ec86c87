// The parts of certshift.hpp that the example does not use. The arguments are a root and a chain.
#include <certshift.hpp>

#include <cassert>
#include <vector>

int main(int, char **argv) {
    std::string_view root = argv[1], chain = argv[2];
    certshift::Verifier copy;
    {
        certshift::Verifier verifier;
        assert(certshift::Builder().add_anchors(std::vector<uint8_t>(root.begin(), root.end())).build(verifier).ok());
        copy = verifier;
    }
    certshift::Request request;
    request.add_certs(chain).set_time(1767312000).set_purpose(CERTSHIFT_PURPOSE_SERVER);
    assert(copy.verify(request.set_host("www.example.com")).ok());
    assert(copy.verify(request.set_host(std::string("www.example.com\0.x", 18))).name() == "INVALID_ARGUMENT");
    assert(certshift::Builder().add_crls(root).build(copy).code == CERTSHIFT_MALFORMED && !copy);

    certshift::Bytes bytes = root;
    certshift::Handle<certshift_cert> cert;
    certshift::Buffer pem;
    assert(certshift_cert_parse(bytes.data, bytes.size, certshift::Out(cert)) == CERTSHIFT_OK);
    assert(certshift_cert_pem(cert.get(), certshift::Out(pem)) == CERTSHIFT_OK);
    assert(pem.bytes().size == root.size());
}
