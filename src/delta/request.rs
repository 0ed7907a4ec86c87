//! A CSR that also asks for a Delta Certificate.

use bytes::Bytes;

use super::form::{self, Differences, Form, Layout, Part};
use crate::asn1::oid::oid;
use crate::asn1::{Element, SequenceOf, WholeBytes, decode};
use crate::base::error::{Result, Status};
use crate::base::features;
use crate::base::prelude::*;
use crate::crypto::{Algorithm, PublicKey, Scheme};
use crate::x509::{Csr, Item, Name, Splice};

pub const REQUEST: &[u8] = oid!("2.16.840.1.114027.80.6.2");
pub const REQUEST_SIGNATURE: &[u8] = oid!("2.16.840.1.114027.80.6.3");

/// The fields of the request attribute in each form. This is form D; see the draft's section on the delta
/// certificate request.
///
/// ```text
/// DeltaCertificateRequestValue ::= SEQUENCE {
///     subject            [0] EXPLICIT Name OPTIONAL,
///     subjectPKInfo          SubjectPublicKeyInfo,
///     extensions         [1] EXPLICIT Extensions OPTIONAL,
///     signatureAlgorithm [2] EXPLICIT AlgorithmIdentifier OPTIONAL }
/// ```
///
/// A second attribute holds the signature by the delta's key, as a BIT STRING.
pub(super) fn layout(form: Form) -> Layout {
    use Part::{Algorithm, Extensions, Key, Subject};
    match form {
        Form::A => &[(Key, Some(0)), (Extensions, Some(1)), (Algorithm, Some(2))],
        Form::B => &[(Subject, Some(1)), (Key, Some(1)), (Extensions, Some(2)), (Algorithm, Some(3))],
        Form::C | Form::D => &[(Subject, Some(0)), (Key, None), (Extensions, Some(1)), (Algorithm, Some(2))],
    }
}

/// The requested Delta Certificate. A field that the request attribute leaves out has the CSR's own value.
pub struct Request {
    pub form: Form,
    pub subject: Name,
    pub key: Bytes,
    pub extensions: Vec<Item>,
    pub algorithm: Bytes,
    signature: Bytes,
}

impl Request {
    /// Reads the delta request of a CSR, or returns `None` if it has none. No signature is checked.
    pub fn of(csr: &Csr) -> Result<Option<Self>> {
        match (csr.signed.item(REQUEST), csr.signed.item(REQUEST_SIGNATURE)) {
            (None, None) => Ok(None),
            (Some(request), Some(signature)) => {
                features::DELTA.require()?;
                Self::parse(csr, request, signature)
                    .map(Some)
                    .map_err(|error| form::invalid(error, "its delta request"))
            }
            _ => bail!(DeltaInvalid, "it has only one of the delta request and its signature"),
        }
    }

    fn parse(csr: &Csr, request: &Item, signature: &Item) -> Result<Self> {
        let fields = decode::<SequenceOf<Element>>(&request.value, "the value")?.read("a field", Ok)?;
        let differences = Differences::parse(&fields, layout)?;
        differences.check_key_differs(&csr.key)?;
        let changed = &differences.extensions;
        let of_base = csr.extensions.iter().map(|item| Item::find(changed, &item.oid).unwrap_or(item));
        let added = changed.iter().filter(|item| Item::find(&csr.extensions, &item.oid).is_none());
        let or_base = |part, base: &Bytes| differences.get(part).unwrap_or(base).clone();
        Ok(Self {
            form: differences.form,
            subject: Name::parse(or_base(Part::Subject, &csr.subject.der))?,
            key: or_base(Part::Key, &csr.key),
            extensions: of_base.chain(added).cloned().collect(),
            algorithm: or_base(Part::Algorithm, &csr.signed.algorithm),
            signature: signature.value.slice_ref(decode::<WholeBytes>(&signature.value, "its signature")?.0),
        })
    }

    /// Checks the proof of possession of the delta's key.
    pub fn verify(&self, csr: &Csr) -> Result<Scheme> {
        let mut splice = Splice::new(&csr.signed)?;
        splice.remove_item(REQUEST_SIGNATURE);
        let verdict = Algorithm::parse(&self.algorithm).and_then(|algorithm| {
            PublicKey::parse(&self.key)?.verify(algorithm, &splice.to_tbs(), &self.signature)
        });
        verdict.map_err(|error| {
            error.recast(Status::BadSignature, Status::DeltaSignatureBad).within("its delta signature")
        })
    }
}
