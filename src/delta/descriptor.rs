//! The extension of a Base Certificate, and the Delta Certificate that it describes.

use alloc::sync::Arc;

use der::DecodeValue;
use der::asn1::IntRef;

use super::form::{self, Differences, Form, Layout, Part};
use crate::asn1::oid::{self, oid};
use crate::asn1::{self, Remainder, WholeBytes, decode, elements, write};
use crate::base::error::{Result, Within};
use crate::base::features;
use crate::base::prelude::*;
use crate::x509::{Certificate, Splice, TbsField};

pub const DESCRIPTOR: &[u8] = oid!("2.16.840.1.114027.80.6.1");

/// The value of the extension. This is form D; `layout` has the fields of the others. See the draft's
/// section on the delta certificate descriptor extension.
///
/// ```text
/// DeltaCertificateDescriptor ::= SEQUENCE {
///     serialNumber         CertificateSerialNumber,
///     signature        [0] EXPLICIT AlgorithmIdentifier OPTIONAL,
///     issuer           [1] EXPLICIT Name OPTIONAL,
///     validity         [2] EXPLICIT Validity OPTIONAL,
///     subject          [3] EXPLICIT Name OPTIONAL,
///     subjectPublicKeyInfo SubjectPublicKeyInfo,
///     extensions       [4] EXPLICIT Extensions OPTIONAL,
///     signatureValue       BIT STRING }
/// ```
#[derive(DecodeValue)]
struct DeltaCertificateDescriptor<'a> {
    serial_number: asn1::Field<'a, IntRef<'a>>,
    /// The fields of `layout`, and then `signatureValue BIT STRING`.
    rest: Remainder<'a>,
}
impl<'a> der::Sequence<'a> for DeltaCertificateDescriptor<'a> {}

pub(super) fn layout(form: Form) -> Layout {
    use Part::{Algorithm, Extensions, Issuer, Key, Subject, Validity};
    match form {
        Form::A => &[(Algorithm, Some(0)), (Issuer, Some(1)), (Key, Some(2)), (Extensions, Some(3))],
        Form::B => &[
            (Algorithm, Some(0)),
            (Issuer, Some(1)),
            (Subject, Some(2)),
            (Key, Some(3)),
            (Extensions, Some(4)),
        ],
        Form::C | Form::D => &[
            (Algorithm, Some(0)),
            (Issuer, Some(1)),
            (Validity, Some(2)),
            (Subject, Some(3)),
            (Key, None),
            (Extensions, Some(4)),
        ],
    }
}

/// The field of a certificate that each part replaces, with its name in reports.
pub(super) const FIELDS: [(Part, TbsField, &str); 5] = [
    (Part::Algorithm, TbsField::Algorithm, "signature_algorithm"),
    (Part::Issuer, TbsField::Issuer, "issuer"),
    (Part::Validity, TbsField::Validity, "validity"),
    (Part::Subject, TbsField::Subject, "subject"),
    (Part::Key, TbsField::Key, "key"),
];

/// A descriptor that is well formed and fits its Base Certificate. The delta's signature has not been
/// checked.
pub struct Descriptor<'a> {
    base: &'a Certificate,
    serial: &'a [u8],
    differences: Differences,
    signature: &'a [u8],
}

impl<'a> Descriptor<'a> {
    pub fn of(base: &'a Certificate) -> Result<Self> {
        features::DELTA.require()?;
        let Some(extension) = base.signed.item(DESCRIPTOR) else {
            bail!(DeltaAbsent, "it has no delta certificate descriptor");
        };
        Self::parse(base, &extension.value)
            .map_err(|error| form::invalid(error, "its delta certificate descriptor"))
    }

    fn parse(base: &'a Certificate, der: &'a [u8]) -> Result<Self> {
        let DeltaCertificateDescriptor { serial_number: serial, rest } = decode(der, "the value")?;
        serial.get("the serial number")?;
        let mut fields = elements(rest.0).read("a field", Ok)?;
        let signature = fields.pop().map_or(&[][..], |last| last.raw);
        decode::<WholeBytes>(signature, "signatureValue, its last field,")?;

        let differences = Differences::parse(&fields, layout)?;
        ensure!(!differences.is_empty(), DeltaInvalid, "it lists no difference");
        differences.check_key_differs(&base.key)?;
        let mut later_in_base = base.signed.items.iter();
        for extension in &differences.extensions {
            let name = || oid::to_dotted(&extension.oid);
            ensure!(extension.oid != DESCRIPTOR, DeltaInvalid, "it lists another descriptor");
            ensure!(
                base.signed.item(&extension.oid).is_some(),
                DeltaInvalid,
                "it lists the extension {}, which the base lacks",
                name()
            );
            ensure!(
                later_in_base.any(|item| item.oid == extension.oid),
                DeltaInvalid,
                "it lists the extension {} out of the base's order",
                name()
            );
        }
        Ok(Self { base, serial: serial.raw, differences, signature })
    }

    pub fn form(&self) -> Form {
        self.differences.form
    }

    /// The names of the fields that really differ; a descriptor may also repeat the base's.
    pub fn differing_fields(&self) -> Result<Vec<&'static str>> {
        let base = Splice::new(&self.base.signed)?;
        let serial = (base.get(TbsField::Serial) != self.serial).then_some("serial");
        let fields = FIELDS.iter().filter(|(part, field, _)| {
            self.differences.get(*part).is_some_and(|der| der != base.get(*field))
        });
        let extensions = self.differing_extensions().next().map(|_| "extensions");
        Ok(serial.into_iter().chain(fields.map(|(.., name)| *name)).chain(extensions).collect())
    }

    pub fn differing_extensions(&self) -> impl Iterator<Item = &[u8]> {
        let listed = self.differences.extensions.iter();
        listed
            .filter(|item| self.base.signed.item(&item.oid).is_some_and(|base| base.raw != item.raw))
            .map(|item| &*item.oid)
    }

    pub fn to_certificate(&self) -> Result<Vec<u8>> {
        let mut splice = Splice::new(&self.base.signed)?;
        splice.remove_item(DESCRIPTOR);
        splice.replace(TbsField::Serial, self.serial);
        for (part, field, _) in FIELDS {
            if let Some(der) = self.differences.get(part) {
                splice.replace(field, der);
            }
        }
        for extension in &self.differences.extensions {
            splice.put_item(&extension.oid, &extension.raw);
        }
        Ok(write::sequence(&[&splice.to_tbs()[..], splice.get(TbsField::Algorithm), self.signature]))
    }
}

/// The Delta Certificate's DER. No signature is checked.
pub fn reconstruct(base: &Certificate) -> Result<Vec<u8>> {
    Descriptor::of(base).and_then(|descriptor| descriptor.to_certificate()).within(base)
}

/// The Delta Certificate, under the base's trust settings.
pub fn reconstruct_parsed(base: &Certificate) -> Result<Arc<Certificate>> {
    let delta = Certificate::parse(reconstruct(base)?.into());
    let delta = delta.map_err(|error| form::invalid(error, "its delta certificate").within(base))?;
    Ok(Arc::new(delta.trusted_like(base)))
}

#[cfg(all(test, feature = "delta"))]
mod tests;
