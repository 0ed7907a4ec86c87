//! The fields in which a Delta Certificate differs from its Base Certificate.
//!
//! The draft changed the ASN.1 of these fields three times and kept its object identifiers. So they are
//! read by a table for each form, and not by one derived structure. Where a value parses in two forms it
//! means the same in both, and the later form is reported.

use bytes::Bytes;

use crate::asn1::{Element, decode, tag, write};
use crate::base::error::{Error, Result, Status};
use crate::base::prelude::*;
use crate::crypto::{AlgorithmId, KeyInfo};
use crate::x509::{Item, Name, Validity};

/// The four generations of the syntax, oldest first. docs/paired.md says how they differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    A,
    B,
    C,
    D,
}

/// A part of a certificate that a delta may replace.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Algorithm,
    Issuer,
    Validity,
    Subject,
    Key,
    Extensions,
}

/// The fields of one form in their order, each with its context-specific tag number. A field without a
/// number is required.
pub type Layout = &'static [(Part, Option<u8>)];

/// The parts in which a delta differs, each as the DER that a certificate would hold.
pub struct Differences {
    pub form: Form,
    parts: Vec<(Part, Bytes)>,
    pub extensions: Vec<Item>,
}

impl Differences {
    pub fn parse(fields: &[Element], layout: fn(Form) -> Layout) -> Result<Self> {
        let has_untagged_key = fields.iter().any(|field| field.tag == tag::SEQUENCE);
        let [later, earlier] = if has_untagged_key { [Form::D, Form::C] } else { [Form::B, Form::A] };
        Self::parse_as(later, layout(later), fields).or_else(|as_later| {
            Self::parse_as(earlier, layout(earlier), fields).map_err(|as_earlier| {
                error!(
                    Malformed,
                    "it fits neither form {later:?} ({}) nor form {earlier:?} ({})",
                    as_later.message,
                    as_earlier.message
                )
            })
        })
    }

    fn parse_as(form: Form, layout: Layout, mut fields: &[Element]) -> Result<Self> {
        let mut differences = Self { form, parts: Vec::new(), extensions: Vec::new() };
        let mut refusal = None;
        for (part, number) in layout {
            let wanted = number.map_or(tag::SEQUENCE, tag::constructed);
            match fields.first().filter(|field| field.tag == wanted) {
                // In a form B request the subject and the key have the same tag, so a field that fails as
                // this part may still parse as the next.
                Some(field) => match differences.add(*part, field) {
                    Ok(()) => (fields, refusal) = (&fields[1..], None),
                    Err(error) => refusal = Some(error),
                },
                None if number.is_none() => {
                    return Err(
                        refusal.unwrap_or_else(|| error!(Malformed, "the key is missing or out of place"))
                    );
                }
                None => {}
            }
        }
        match fields.first() {
            Some(field) => Err(refusal.unwrap_or_else(|| {
                error!(Malformed, "the field with the tag {:#04x} is unknown or out of place", field.tag)
            })),
            None => Ok(differences),
        }
    }

    fn add(&mut self, part: Part, field: &Element) -> Result<()> {
        // A Name cannot be tagged implicitly, so most writers of the implicit forms wrap it.
        let wrapped_name =
            matches!(part, Part::Issuer | Part::Subject) && field.value.starts_with(&[tag::SEQUENCE]);
        let der: Bytes = match field.tag {
            tag::SEQUENCE => Bytes::copy_from_slice(field.raw),
            _ if self.form == Form::D || wrapped_name => Bytes::copy_from_slice(field.value),
            _ => write::sequence(&[field.value]).into(),
        };
        match part {
            Part::Algorithm => drop(AlgorithmId::parse(&der)?),
            Part::Issuer | Part::Subject => drop(Name::parse(der.clone())?),
            Part::Validity => drop(Validity::parse(&der)?),
            Part::Key => drop(KeyInfo::parse(&der)?),
            Part::Extensions => {
                self.extensions = Item::parse_extensions(&der, decode(&der, "the extensions")?)?;
                ensure!(!self.extensions.is_empty(), Malformed, "the list of extensions is empty");
            }
        }
        self.parts.push((part, der));
        Ok(())
    }

    pub fn get(&self, part: Part) -> Option<&Bytes> {
        self.parts.iter().find(|(known, _)| *known == part).map(|(_, der)| der)
    }

    pub fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    /// From form C on, the two certificates are for different keys.
    pub fn check_key_differs(&self, base_key: &[u8]) -> Result<()> {
        match (self.form, self.get(Part::Key)) {
            (Form::C | Form::D, Some(key)) if KeyInfo::parse(key)?.is_same_key(KeyInfo::parse(base_key)?) => {
                bail!(DeltaInvalid, "it has the base's own key")
            }
            _ => Ok(()),
        }
    }
}

/// Reports a parse error inside a descriptor or delta request as an invalid delta, since the certificate
/// or CSR around it is still well formed.
pub fn invalid(error: Error, what: &str) -> Error {
    error.recast(Status::Malformed, Status::DeltaInvalid).within(what)
}
