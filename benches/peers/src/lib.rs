//! rustls-webpki with aws-lc-rs, and bare Ed25519 and ECDSA. benches/peers.h declares these functions.

use std::time::Duration;

use aws_lc_rs::signature::{ECDSA_P256_SHA256_ASN1, ParsedPublicKey};
use ed25519_dalek::{Signature, VerifyingKey};
use rustls_pki_types::pem::PemObject;
use rustls_pki_types::{CertificateDer, ServerName, TrustAnchor, UnixTime};
use webpki::{EndEntityCert, KeyUsage};

/// Bytes in a struct, so that no raw pointer has to be read here.
#[repr(C)]
pub struct Held<const ROOM: usize> {
    len: usize,
    data: [u8; ROOM],
}

impl<const ROOM: usize> Held<ROOM> {
    fn bytes(&self) -> &[u8] {
        &self.data[..self.len]
    }
}

type Object = Held<8192>;
type Bundle = Held<{ 1 << 18 }>;

pub struct Anchors(Vec<TrustAnchor<'static>>);

fn anchor(root: CertificateDer) -> TrustAnchor<'static> {
    webpki::anchor_from_trusted_cert(&root).expect("the root parses").to_owned()
}

#[unsafe(no_mangle)]
pub extern "C" fn webpki_anchor(root: &Object) -> Box<Anchors> {
    Box::new(Anchors(vec![anchor(root.bytes().into())]))
}

#[unsafe(no_mangle)]
pub extern "C" fn webpki_anchors_from_pem(bundle: &Bundle) -> Box<Anchors> {
    let roots = CertificateDer::pem_slice_iter(bundle.bytes());
    Box::new(Anchors(roots.map(|root| anchor(root.expect("the PEM is whole"))).collect()))
}

#[unsafe(no_mangle)]
pub extern "C" fn webpki_anchors_free(_: Box<Anchors>) {}

#[unsafe(no_mangle)]
pub extern "C" fn webpki_verify(
    anchors: &Anchors,
    leaf: &Object,
    ca: &Object,
    second_ca: Option<&Object>,
    time: u64,
) -> bool {
    let (leaf, time) = (leaf.bytes().into(), UnixTime::since_unix_epoch(Duration::from_secs(time)));
    let (Ok(leaf), Ok(host)) = (EndEntityCert::try_from(&leaf), ServerName::try_from("www.example.com"))
    else {
        return false;
    };
    let cas = [ca, second_ca.unwrap_or(ca)].map(|ca| ca.bytes().into());
    let (cas, algorithms) = (&cas[..1 + usize::from(second_ca.is_some())], webpki::ALL_VERIFICATION_ALGS);
    leaf.verify_for_usage(algorithms, &anchors.0, cas, time, KeyUsage::server_auth(), None, None).is_ok()
        && leaf.verify_is_valid_for_subject_name(&host).is_ok()
}

#[unsafe(no_mangle)]
pub extern "C" fn ed25519_key(key: &Object) -> Box<VerifyingKey> {
    Box::new(key.bytes().try_into().expect("the key is valid"))
}

#[unsafe(no_mangle)]
pub extern "C" fn ed25519_verify(key: &VerifyingKey, message: &Object, signature: &Object) -> bool {
    Signature::from_slice(signature.bytes())
        .is_ok_and(|signature| key.verify_strict(message.bytes(), &signature).is_ok())
}

#[unsafe(no_mangle)]
pub extern "C" fn p256_key(point: &Object) -> Box<ParsedPublicKey> {
    Box::new(ParsedPublicKey::new(&ECDSA_P256_SHA256_ASN1, point.bytes()).expect("the key is valid"))
}

#[unsafe(no_mangle)]
pub extern "C" fn p256_verify(key: &ParsedPublicKey, message: &Object, signature: &Object) -> bool {
    key.verify_sig(message.bytes(), signature.bytes()).is_ok()
}
