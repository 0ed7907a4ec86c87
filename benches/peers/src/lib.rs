//! rustls-webpki with aws-lc-rs, and the bare SHA-256 calls of a Merkle proof or root.

use std::hint::black_box;
use std::time::Duration;

use rustls_pki_types::{CertificateDer, ServerName, TrustAnchor, UnixTime};
use sha2::{Digest, Sha256};
use webpki::{EndEntityCert, KeyUsage};

/// `struct object` of bench.h.
#[repr(C)]
pub struct Object {
    len: usize,
    data: [u8; 8192],
}

impl Object {
    fn der(&self) -> CertificateDer<'_> {
        self.data[..self.len].into()
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn webpki_anchor(root: &Object) -> Box<TrustAnchor<'static>> {
    Box::new(webpki::anchor_from_trusted_cert(&root.der()).expect("the root parses").to_owned())
}

#[unsafe(no_mangle)]
pub extern "C" fn webpki_verify(
    anchor: &TrustAnchor<'static>,
    leaf: &Object,
    ca: &Object,
    time: u64,
) -> bool {
    let (leaf, time) = (leaf.der(), UnixTime::since_unix_epoch(Duration::from_secs(time)));
    let (Ok(leaf), Ok(host)) = (EndEntityCert::try_from(&leaf), ServerName::try_from("www.example.com"))
    else {
        return false;
    };
    let (anchors, algorithms) = (std::slice::from_ref(anchor), webpki::ALL_VERIFICATION_ALGS);
    leaf.verify_for_usage(algorithms, anchors, &[ca.der()], time, KeyUsage::server_auth(), None, None).is_ok()
        && leaf.verify_is_valid_for_subject_name(&host).is_ok()
}

/// Hashes `leaves` inputs of 33 bytes, and `nodes` of 65 bytes that each depend on the one before.
#[unsafe(no_mangle)]
pub extern "C" fn bare_sha256(leaves: u64, nodes: u64) {
    let mut node = [1; 65];
    for _ in 0..leaves {
        black_box(Sha256::digest(black_box([0; 33])));
    }
    for _ in 0..nodes {
        let hash = Sha256::digest(black_box(&node));
        node[1..33].copy_from_slice(&hash);
    }
    black_box(node);
}
