//! The certificates of a trust file. A system has well over a hundred and a chain needs one, so each is
//! read as far as its subject, and parsed when it is first asked for.

use alloc::sync::Arc;
use core::fmt;

use bytes::Bytes;
use once_cell::race::OnceBox;

use super::extensions::TrustSettings;
use super::{Certificate, Name};
use crate::asn1::{Element, decode, elements, tag};
use crate::base::error::{Error, Result, Within};
use crate::base::prelude::*;
use crate::base::text::hex;
use crate::crypto::Hash;
use crate::input::{self, Kind, Place};

/// One certificate of a trust file, which may turn out not to parse.
pub struct Anchor {
    pub der: Bytes,
    pub trust: TrustSettings,
    /// `None` only if the certificate does not parse.
    pub subject: Option<Name>,
    place: Place,
    parsed: OnceBox<Result<Arc<Certificate>>>,
}

impl Anchor {
    fn parse(&self) -> Result<Arc<Certificate>> {
        let certificate = Certificate::parse(self.der.clone()).within(self)?;
        Ok(Arc::new(Certificate { trust: self.trust.clone(), ..certificate }))
    }

    fn parsed(&self) -> &Result<Arc<Certificate>> {
        self.parsed.get_or_init(|| Box::new(self.place.locate(self.parse())))
    }

    pub fn certificate(&self) -> Option<&Arc<Certificate>> {
        self.parsed().as_ref().ok()
    }

    /// The parse error that keeps this certificate from being a trust anchor, if there is one.
    pub fn refusal(&self) -> Option<&Error> {
        self.parsed().as_ref().err()
    }

    /// Adds the name of the trust file to the parse error, if there is one.
    pub fn in_file(self, name: &str) -> Self {
        let parsed = OnceBox::with_value(Box::new(self.parsed().clone().within(name)));
        Self { parsed, ..self }
    }
}

/// Names the certificate by its fingerprint and any readable subject, so that one that does not parse can
/// be found.
impl fmt::Display for Anchor {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.subject {
            Some(subject) => write!(f, "certificate \"{subject}\"")?,
            None => write!(f, "the certificate")?,
        }
        write!(f, " with SHA-256 {}", hex(&Hash::Sha256.digest(&self.der)))
    }
}

/// Finds the subject by counting fields, without parsing the rest. `Certificate::parse` reads the same
/// field.
fn subject_of(der: &Bytes) -> Option<Name> {
    const FIELDS_BEFORE: usize = 4;
    let signed_part = elements(decode::<Element>(der, "the certificate").ok()?.value).next()?.ok()?;
    let mut fields =
        elements(signed_part.value).flatten().skip_while(|field| field.tag == tag::constructed(0));
    Name::parse(der.slice_ref(fields.nth(FIELDS_BEFORE)?.raw)).ok()
}

/// What a trust file holds.
pub struct TrustFile {
    /// The certificates of the file. There is at least one.
    pub anchors: Vec<Anchor>,
    pub has_crls: bool,
}

/// Reads a trust file. Systems ship a few certificates that do not parse, and leaving one out only takes
/// trust away, so it is no error. It is an error if that certificate's trust settings distrust its key,
/// since the distrust would be lost.
pub fn read_anchors(bytes: &[u8]) -> Result<TrustFile> {
    let read = |input::Object { der, trust, place, .. }| {
        let trust = place.locate(TrustSettings::parse(&trust))?;
        let anchor = Anchor { subject: subject_of(&der), der, trust, place, parsed: OnceBox::new() };
        if anchor.trust.distrusts() {
            place.locate(anchor.parse().within("its distrust cannot be applied"))?;
        }
        Ok(anchor)
    };
    input::refuse_p11_kit(bytes)?;
    let found = input::Found::search(bytes, &[Kind::Certificate])?;
    let has_crls = found.passed_over(Kind::Crl);
    Ok(TrustFile { anchors: found.into_objects()?.into_iter().map(read).collect::<Result<_>>()?, has_crls })
}

/// Reads a trust file like `read_anchors`, but fails if none of its certificates parses.
pub fn load_anchors(bytes: &[u8]) -> Result<TrustFile> {
    let file = read_anchors(bytes)?;
    match file.anchors[0].refusal() {
        Some(first) if file.anchors.iter().all(|anchor| anchor.refusal().is_some()) => Err(first.clone()),
        _ => Ok(file),
    }
}

#[cfg(all(test, feature = "path", feature = "sign"))]
mod tests {
    use super::*;

    #[test]
    fn whatever_parses_is_filed_under_its_own_subject() {
        let root = crate::testing::ca("Root").self_signed().certificate;
        let (mut random, mut parsed) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..20_000 {
            let mut der = root.der().to_vec();
            for _ in 0..random.usize(1..3) {
                der[random.usize(..160)] = random.u8(..);
            }
            let der = Bytes::from(der);
            if let Ok(certificate) = Certificate::parse(der.clone()) {
                assert_eq!(subject_of(&der).unwrap().der, certificate.subject.der);
                parsed += 1;
            }
        }
        assert!(parsed > 1000);
    }
}
