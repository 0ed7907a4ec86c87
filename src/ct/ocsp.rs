//! The SCTs in an OCSP response (RFC 6960 4.2.1). The response itself is not judged: each SCT
//! carries its own signature.

use sha1::{Digest, Sha1};

use crate::asn1::oid::oid;
use crate::asn1::{Reader, tag};
use crate::crypto::{AlgorithmId, Hash, KeyInfo};
use crate::error::Result;
use crate::input::{self, Kind};
use crate::x509::{Certificate, Item};

const BASIC_RESPONSE: &[u8] = oid!("1.3.6.1.5.5.7.48.1.1");
const SCT_LIST: &[u8] = oid!("1.3.6.1.4.1.11129.2.4.5");

/// The SCT extension of each SingleResponse that names the certificate.
pub fn sct_extensions(
    response: &[u8],
    certificate: &Certificate,
    issuer: Option<&Certificate>,
) -> Result<Vec<Item>> {
    let der = input::first(response, &[Kind::Ocsp])?.der;
    let mut outer = Reader::open(&der, "the OCSP response")?;
    let status = outer.expect(tag::ENUMERATED, "responseStatus")?.unsigned()?;
    let Some(body) = outer.explicit(0, tag::SEQUENCE, "responseBytes")?.filter(|_| status == 0) else {
        return Ok(Vec::new());
    };
    let mut body = body.children();
    ensure!(body.oid("responseType")? == BASIC_RESPONSE, Malformed, "the OCSP response is not a basic one");
    let mut data =
        Reader::open(body.octets("response")?, "BasicOCSPResponse")?.sequence("tbsResponseData")?;
    data.optional(tag::constructed(0), "the version")?;
    data.any("responderID")?;
    data.expect(tag::GENERALIZED_TIME, "producedAt")?;

    let mut found = Vec::new();
    for mut single in data.sequence("responses")?.list(|list| list.sequence("a SingleResponse"))? {
        if !names(single.sequence("certID")?, certificate, issuer)? {
            continue;
        }
        single.any("certStatus")?;
        single.expect(tag::GENERALIZED_TIME, "thisUpdate")?;
        single.optional(tag::constructed(0), "nextUpdate")?;
        if let Some(list) = single.explicit(1, tag::SEQUENCE, "singleExtensions")? {
            found.extend(Item::find(&Item::parse_extensions(&der, list.children())?, SCT_LIST).cloned());
        }
    }
    Ok(found)
}

/// Without the issuer its key is not compared, which is safe as the SCT signs the whole certificate.
fn names(mut id: Reader, certificate: &Certificate, issuer: Option<&Certificate>) -> Result<bool> {
    let algorithm = AlgorithmId::parse(id.any("hashAlgorithm")?.raw)?;
    let (name_hash, key_hash) = (id.octets("issuerNameHash")?, id.octets("issuerKeyHash")?);
    let hashes_to = |bytes: &[u8], hash: &[u8]| match algorithm.oid {
        Hash::SHA1_OID => *Sha1::digest(bytes) == *hash,
        _ => Hash::from_id(algorithm).is_ok_and(|known| *known.digest(bytes) == *hash),
    };
    let issuer_key = issuer.map(|issuer| KeyInfo::parse(&issuer.key)).transpose()?;
    Ok(id.expect(tag::INTEGER, "serialNumber")?.value == certificate.serial
        && hashes_to(&certificate.issuer.der, name_hash)
        && issuer_key.is_none_or(|info| hashes_to(info.key, key_hash)))
}
