// The parts of certshift.hpp that the example does not use. The argument is the folder of samples.
#include <certshift.hpp>

#include <cassert>
#include <fstream>
#include <vector>

static std::string samples;

static std::string sample(const char *name) {
    std::ifstream in(samples + "/" + name, std::ios::binary);
    return {std::istreambuf_iterator<char>(in), {}};
}

static void signed_data() {
    certshift::Verifier verifier;
    assert(certshift::Builder().add_anchors(sample("image/root.pem")).build(verifier).ok());
    certshift::Request request;
    request.add_certs(sample("image/signer.pem")).set_time(1767312000);
    std::string image = sample("image/image.bin"), signature = sample("image/image.sig");
    assert(verifier.verify_data(request, image, signature, sample("image/image.alt-sig")).ok());
    assert(verifier.verify_data(request, image, signature, {}).code == CERTSHIFT_ALT_SIGNATURE_MISSING);
    assert(verifier.verify(request.set_purpose_oid("1.2.3")).code == CERTSHIFT_PURPOSE);

    certshift::Signer key;
    certshift::Cert cert;
    certshift::Buffer made;
    assert(key.parse(sample("isd1/110.key")).ok() && key.rekey(sample("ct-root.pem"), {}, {}, made).ok());
    assert(cert.parse(made.bytes()).ok() && key.sign(image, made).ok());
    // A root's key is for certificates, not for data.
    assert(cert.view().verify_data(CERTSHIFT_SIGNATURE_CONVENTIONAL, image, made.bytes()).code == CERTSHIFT_KEY_USAGE);
}

static void fields(certshift::CertView leaf) {
    assert(leaf.alt_name(0).kind == CERTSHIFT_NAME_DNS && leaf.alt_name(0).text == "www.example.com");
    assert(leaf.alt_name(9).kind == 0 && leaf.address(CERTSHIFT_ADDRESS_OCSP).empty());
    assert(leaf.key_algorithm() == "p256" && leaf.serial().size > 0 && leaf.extension("2.5.29.17").size > 0);
}

int main(int, char **argv) {
    samples = argv[1];
    signed_data();
    std::string root = sample("hybrid-root.pem"), chain = sample("hybrid-chain.pem");

    certshift::Verifier copy;
    {
        certshift::Verifier verifier;
        assert(certshift::Builder().add_anchors(std::vector<uint8_t>(root.begin(), root.end())).build(verifier).ok());
        copy = verifier;
    }
    certshift::Request request;
    request.add_certs(chain).set_time(1767312000).set_purpose(CERTSHIFT_PURPOSE_SERVER);
    certshift::Report report;
    assert(copy.verify(request.set_host("www.example.com"), report).ok());
    fields(report.accepted());

    assert(copy.verify(request.set_host(std::string("www.example.com\0.x", 18))).name() == "INVALID_ARGUMENT");
    assert(certshift::Builder().add_crls(root).build(copy).code == CERTSHIFT_MALFORMED && !copy);

    certshift::Bytes bytes = root;
    certshift::Handle<certshift_cert> cert;
    certshift::Buffer pem;
    assert(certshift_cert_parse(bytes.data, bytes.size, certshift::Out(cert)) == CERTSHIFT_OK);
    assert(certshift_cert_pem(cert.get(), certshift::Out(pem)) == CERTSHIFT_OK);
    assert(pem.bytes().size == root.size());
}
