//! The three extensions (section 2.3), and the bytes that the alternative signature covers. A CSR has the
//! same values as attributes (section 2.2).
//!
//! ```text
//! SubjectAltPublicKeyInfoExt ::= SEQUENCE {
//!     algorithm           AlgorithmIdentifier,
//!     subjectAltPublicKey BIT STRING }
//! AltSignatureAlgorithmExt ::= AlgorithmIdentifier
//! AltSignatureValueExt ::= BIT STRING
//! ```

use crate::asn1::oid::oid;
use crate::asn1::{WholeBytes, decode};
use crate::base::error::{Result, Within};
use crate::base::features;
use crate::base::prelude::*;
use crate::crypto::{AlgorithmId, KeyInfo, PublicKey};
use crate::input::Kind;
use crate::x509::{Certificate, Signed, Splice, TbsField};

pub const ALT_KEY: &[u8] = crate::x509::oids::ALT_KEY;
pub const ALT_ALGORITHM: &[u8] = oid!("2.5.29.73");
pub const ALT_SIGNATURE: &[u8] = oid!("2.5.29.74");
pub const EXTENSIONS: [&[u8]; 3] = [ALT_KEY, ALT_ALGORITHM, ALT_SIGNATURE];

/// The alternative SubjectPublicKeyInfo of a certificate or CSR.
pub fn alt_key(signed: &Signed) -> Result<Option<&[u8]>> {
    signed.parse_item(ALT_KEY, |der| KeyInfo::parse(der).map(|_| der)).within("subjectAltPublicKeyInfo")
}

/// Whether the certificate has the extension for an alternative key. A malformed one counts, or it would
/// lift the need for alternative signatures.
pub fn has_alt_key(certificate: &Certificate) -> bool {
    certificate.signed.item(ALT_KEY).is_some()
}

/// A certified alternative key is held to the same rules as a conventional one.
pub fn check_alt_key(signed: &Signed) -> Result<()> {
    alt_key(signed)?.map(PublicKey::check_usable).transpose().map(drop).within("its alternative key")
}

/// The bytes that the alternative signature covers: the PreCertificationRequestInfo, PreTBSCertificate or
/// PreTBSCertList (sections 3, 4 and 5). Each is the signed part without altSignatureValue and without any
/// `signature` field.
pub fn pre_tbs(signed: &Signed) -> Result<Vec<u8>> {
    features::HYBRID.require()?;
    let mut splice = Splice::new(signed)?;
    splice.remove(TbsField::Algorithm);
    splice.remove_item(ALT_SIGNATURE);
    Ok(splice.to_tbs())
}

/// The AlgorithmIdentifier and the bits of an alternative signature.
pub(super) struct AltSignature<'a> {
    pub algorithm: &'a [u8],
    pub value: &'a [u8],
}

pub(super) fn alt_signature(signed: &Signed) -> Result<Option<AltSignature<'_>>> {
    let [key, algorithm, value] = EXTENSIONS.map(|id| signed.item(id));
    // A CSR has all three attributes or none (section 2.2).
    ensure!(
        signed.kind != Kind::Csr
            || (key.is_some() == value.is_some() && key.is_some() == algorithm.is_some()),
        AltIncomplete,
        "it has only some of the three alternative attributes"
    );
    ensure!(signed.kind != Kind::Crl || key.is_none(), Malformed, "a CRL has no alternative key of its own");
    alt_key(signed)?;
    // The algorithm and the value of the signature come together (section 4.2).
    match (algorithm, value) {
        (None, None) => Ok(None),
        (Some(_), None) => bail!(AltIncomplete, "it has altSignatureAlgorithm but no altSignatureValue"),
        (None, Some(_)) => bail!(AltIncomplete, "it has altSignatureValue but no altSignatureAlgorithm"),
        (Some(algorithm), Some(value)) => {
            AlgorithmId::parse(&algorithm.value).within("altSignatureAlgorithm")?;
            let value = decode::<WholeBytes>(&value.value, "altSignatureValue")?.0;
            Ok(Some(AltSignature { algorithm: &algorithm.value, value }))
        }
    }
}
