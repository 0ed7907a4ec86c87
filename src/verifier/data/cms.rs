//! Finds the signers of a CMS signature on data, as `openssl cms -sign -binary` makes it.

use alloc::sync::Arc;

use bytes::Bytes;

use super::link::Detached;
use crate::asn1::cms::SignedData;
use crate::base::error::{Result, Within};
use crate::base::findings::Finding;
use crate::base::limits;
use crate::base::prelude::*;
use crate::input;
use crate::store::Store;
use crate::verifier::Request;
use crate::x509::Certificate;
use crate::x509::cms::{Parts, Signature, SignerInfo};

pub(super) struct Signers {
    /// For each certificate that a SignerInfo names, the request for its chain, and its signature. At least one.
    pub requests: Vec<(Request, Result<Detached>)>,
    pub enclosed: Option<Bytes>,
    pub warnings: Vec<Finding>,
}

fn signature_of(info: &SignerInfo, given: &Detached) -> Result<Detached> {
    let Signature { algorithm, bytes, attributes } = info.signature().within("the CMS signature")?;
    // By name, since a caller cannot say how long a PSS salt is.
    if let Some(wanted) = given.algorithm.filter(|wanted| wanted.to_string() != algorithm.to_string()) {
        bail!(BadSignature, "the CMS signature has the algorithm {algorithm}, and not {wanted}");
    }
    Ok(Detached { algorithm: Some(algorithm), bytes, is_from_cms: true, attributes })
}

/// `given` is the whole CMS file. The request's certificates count like those that it encloses. If the first
/// is not a CA it is the only signer, as for a bare signature: the file must not choose another.
pub(super) fn signers(store: &Store, request: &Request, given: &Detached) -> Result<Signers> {
    let parse = || {
        let der = input::cms(&given.bytes)?;
        let (data, _) = SignedData::parse(&der)?;
        Ok((Parts::of(&der, &data)?, data.crls.is_some_and(|crls| !crls.content.is_empty())))
    };
    let (Parts { content, certificates, signers }, has_crls) = parse().within("the CMS signature")?;
    ensure!(
        !signers.is_empty(),
        BadSignature,
        "the CMS signature has no signer; it is a bundle of certificates"
    );
    limits::CMS_SIGNERS.check(signers.len())?;
    limits::REQUEST_CERTIFICATES.check(request.certificates.len() + certificates.len())?;
    let mut known = request.certificates.clone();
    // Other kinds, such as attribute certificates, have a tag of their own.
    for der in certificates.into_iter().filter(|der| der[0] == 0x30) {
        if !known.iter().any(|other| *other.der() == der) {
            known.push(Arc::new(Certificate::parse(der).within("a certificate in the CMS signature")?));
        }
    }

    let is_pinned = request.certificates.first().is_some_and(|first| !first.is_ca());
    let (candidates, mut requests) = (if is_pinned { &known[..1] } else { &known[..] }, Vec::new());
    for info in &signers {
        let mut named: Vec<_> = candidates.iter().filter(|certificate| info.names(certificate)).collect();
        if named.is_empty() && !is_pinned {
            named
                .extend(store.intermediates.iter().chain(store.anchors.iter()).filter(|own| info.names(own)));
        }
        for signer in named {
            limits::CMS_SIGNERS.check(requests.len() + 1)?;
            let others = known.iter().filter(|other| !Arc::ptr_eq(other, signer));
            let certificates = [signer].into_iter().chain(others).cloned().collect();
            requests.push((Request { certificates, ..request.clone() }, signature_of(info, given)));
        }
    }
    if is_pinned && requests.is_empty() {
        bail!(BadSignature, "the CMS signature does not name {} as a signer", known[0]);
    }
    ensure!(
        !requests.is_empty(),
        NoPath,
        "the certificate of the CMS signature's signer is neither enclosed nor given"
    );
    let unused = "the CMS signature encloses CRLs, which are not used; give the verifier the current ones";
    let warnings = has_crls.then(|| Finding::new("setting-unused", unused.into())).into_iter().collect();
    Ok(Signers { requests, enclosed: content, warnings })
}
