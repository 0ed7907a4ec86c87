//! The SCTs in an OCSP response (RFC 6960 4.2.1). The response itself is not judged: each SCT
//! carries its own signature.

use crate::asn1::oid::oid;
use crate::base::error::Result;
use crate::base::prelude::*;
use crate::input::{self, Kind};
use crate::x509::ocsp::BasicResponse;
use crate::x509::{Certificate, Item};

const SCT_LIST: &[u8] = oid!("1.3.6.1.4.1.11129.2.4.5");

/// Returns the SCT extension of each SingleResponse for the certificate. `issuer` may be `None`: these
/// SCTs sign the whole certificate, so one for another certificate fails to verify.
pub fn sct_extensions(
    file: &[u8],
    certificate: &Certificate,
    issuer: Option<&Certificate>,
) -> Result<Vec<Item>> {
    let mut found = Vec::new();
    for object in input::read(file, &[Kind::Ocsp])? {
        let Ok(basic) = BasicResponse::parse(&object.der)? else { continue };
        for single in
            basic.tbs_response_data.get("tbsResponseData")?.responses.read("a SingleResponse", Ok)?
        {
            if single.cert_id.get("certID")?.names(certificate, issuer)? {
                let extensions = Item::parse_optional_extensions(&object.der, single.single_extensions)?;
                found.extend(Item::find(&extensions, SCT_LIST).cloned());
            }
        }
    }
    Ok(found)
}
