//! The certificates and CRLs in a PKCS#7 bundle (RFC 5652 5.1).

use super::kind::Kind;
use crate::asn1::cms::SignedData;
use crate::asn1::{Named, elements};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::prelude::*;

fn split<'a>(content: &'a [u8], what: &str) -> Result<Vec<&'a [u8]>> {
    let spans = elements(content).zip(1..).map(|(element, count)| {
        limits::INPUT_OBJECTS.check(count)?;
        Ok(element.named(what)?.raw)
    });
    spans.collect()
}

/// The members, undecoded. The bundle's other fields are not used, but must not be damaged.
pub fn members(bundle: &[u8]) -> Result<Vec<(Kind, &[u8])>> {
    let (data, _) = SignedData::parse(bundle)?;
    split(data.digest_algorithms.content, "digestAlgorithms")?;
    split(data.encap_content_info.content, "encapContentInfo")?;
    split(data.signer_infos.content, "signerInfos")?;
    let certificates = split(data.certificates.map_or(&[], |list| list.content), "a certificate")?;
    let crls = split(data.crls.map_or(&[], |list| list.content), "a CRL")?;
    let certificates = certificates.into_iter().map(|der| (Kind::Certificate, der));
    Ok(certificates.chain(crls.into_iter().map(|der| (Kind::Crl, der))).collect())
}
