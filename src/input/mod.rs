//! Files as people have them: DER, PEM, bare base64 or PKCS#7, in any common text encoding.

mod cms;
mod encoding;
pub mod key_file;
mod kind;
pub mod pem;
#[cfg(test)]
mod pem_tests;
mod pkcs7;
mod place;
mod salvage;
#[cfg(test)]
mod tests;

use bytes::Bytes;

pub use cms::{cms, is_cms};
pub use encoding::decode as decode_text;
pub use kind::Kind;
pub use place::Place;
pub use salvage::read_each;

use crate::asn1::{Element, read_first};
use crate::base::error::{Result, Within};
use crate::base::findings::Finding;
use crate::base::limits;
use crate::base::prelude::*;

/// One DER object out of an input.
pub struct Object {
    pub kind: Kind,
    pub der: Bytes,
    /// OpenSSL's trust settings, which follow the certificate in a TRUSTED CERTIFICATE.
    pub trust: Bytes,
    /// A PKCS#7 bundle is a set: its order means nothing.
    pub bundled: bool,
    /// Where the object stands in the input, for messages.
    pub place: Place,
}

/// The objects of the `wanted` kinds, in order; at least one. Other kinds are passed over, but
/// nothing that is damaged.
pub fn read(bytes: &[u8], wanted: &[Kind]) -> Result<Vec<Object>> {
    Found::search(bytes, wanted)?.into_objects()
}

/// The first object of the `wanted` kinds.
pub fn first(bytes: &[u8], wanted: &[Kind]) -> Result<Object> {
    Ok(read(bytes, wanted)?.swap_remove(0))
}

/// As `first`, with a warning if that leaves others unused. `what` names the file.
pub fn first_of(what: &str, bytes: &[u8], wanted: &[Kind], warnings: &mut Vec<Finding>) -> Result<Object> {
    let mut objects = read(bytes, wanted).within(what)?;
    warnings.extend(Finding::further_objects(what, objects.len()));
    Ok(objects.swap_remove(0))
}

/// Whether a file has these words, in whichever text encoding.
pub fn mentions(bytes: &[u8], words: &[u8]) -> bool {
    pem::find(bytes, words).is_some()
        || matches!(encoding::decode(bytes), Ok(encoding::Text::Converted(text)) if pem::find(&text, words).is_some())
}

/// Errs towards yes: a damaged PEM block counts if its label does, and DER whatever follows it.
pub fn holds_private_key(bytes: &[u8]) -> bool {
    const SECRET: &[Kind] = &[Kind::PrivateKey, Kind::EncryptedKey, Kind::Pkcs12];
    mentions(bytes, b"PRIVATE KEY-----")
        || kind::leading_kinds(bytes).any(|kind| SECRET.contains(&kind))
        || read(bytes, SECRET).is_ok()
}

/// DER starts with "0", and so may text. But in UTF-8 no long length can follow it, and text has none of
/// the control characters that are the tags of INTEGER and OBJECT IDENTIFIER, which every object has early on.
/// Deciding this first means that PEM hidden inside a DER object is never read.
pub fn is_binary(bytes: &[u8]) -> bool {
    /// Three nested headers with the longest lengths, and a tag.
    const WITHIN: usize = 19;
    match bytes {
        [b'0', 0x80..=0x84, ..] => true,
        // UTF-16.
        [b'0', 0, ..] => false,
        [b'0', ..] => bytes.iter().take(WITHIN).any(|byte| *byte < b'\t'),
        _ => false,
    }
}

/// What fills the rest of a flash page or of a TPM's index.
fn is_filler(bytes: &[u8]) -> bool {
    matches!(bytes, [filler @ (0x00 | 0xff), rest @ ..] if rest.iter().all(|byte| byte == filler))
}

/// p11-kit's own format has PEM blocks, but says beside each whether it is trusted, for what, and until when.
pub fn refuse_p11_kit(bytes: &[u8]) -> Result<()> {
    let marks = [&b"[p11-kit-object-"[..], b"-distrusted: true"];
    ensure!(
        is_binary(bytes) || !marks.iter().any(|mark| mentions(bytes, mark)),
        Malformed,
        "p11-kit's trust settings are not read; use the file that `trust extract --format=openssl-bundle` writes"
    );
    Ok(())
}

/// The object at the start of `bytes`, and what follows it. The error gives no sizes: the bytes may be a
/// bare private key, and the sizes then made of its secret.
fn split_object(bytes: &[u8]) -> Result<(&[u8], &[u8])> {
    let (object, rest) = read_first::<Element>(bytes)
        .map_err(|_| error!(Malformed, "the DER object is cut off, or its start is damaged"))?;
    Ok((object.raw, rest))
}

/// The objects of the wanted kinds that an input has, and which other kinds it has.
pub struct Found<'a> {
    wanted: &'a [Kind],
    objects: Vec<Object>,
    /// One bit for each kind.
    others: u16,
    /// For the message if nothing is wanted.
    first_other: Option<Kind>,
}

impl<'a> Found<'a> {
    /// The first half of `read`.
    pub fn search(bytes: &[u8], wanted: &'a [Kind]) -> Result<Self> {
        limits::INPUT_BYTES.check(bytes.len())?;
        let mut found = Self { wanted, objects: Vec::new(), others: 0, first_other: None };
        if is_binary(bytes) {
            found.add_binary(bytes)?;
        } else {
            found.add_text(&encoding::decode(bytes)?)?;
        }
        Ok(found)
    }

    pub fn passed_over(&self, kind: Kind) -> bool {
        self.others & 1 << kind as u16 != 0
    }

    /// At least one.
    pub fn into_objects(self) -> Result<Vec<Object>> {
        if self.objects.is_empty() {
            let wanted: Vec<_> = self.wanted.iter().map(|kind| kind.description()).collect();
            let other = self.first_other.map_or("nothing", Kind::description);
            let advice = match (self.first_other, self.wanted) {
                (Some(Kind::Pkcs12), [Kind::Certificate, ..]) => {
                    " (convert it with `openssl pkcs12 -nokeys`)"
                }
                _ => "",
            };
            bail!(Malformed, "expected {}, but found {other}{advice}", wanted.join(" or "));
        }
        Ok(self.objects)
    }

    fn note_other(&mut self, kind: Kind) {
        self.others |= 1 << kind as u16;
        self.first_other.get_or_insert(kind);
    }

    fn wants(&mut self, kind: Kind) -> bool {
        let wanted = self.wanted.contains(&kind);
        if !wanted {
            self.note_other(kind);
        }
        wanted
    }

    fn push(&mut self, object: Object) -> Result<()> {
        self.objects.push(object);
        limits::INPUT_OBJECTS.check(self.objects.len())
    }

    fn push_copy(&mut self, kind: Kind, der: &[u8], bundled: bool, place: Place) -> Result<()> {
        match self.wants(kind) {
            true => self.push(Object {
                kind,
                der: encoding::copy(der, kind),
                trust: Bytes::new(),
                bundled,
                place,
            }),
            false => Ok(()),
        }
    }

    fn add_binary(&mut self, bytes: &[u8]) -> Result<()> {
        if let Some(kind) = Kind::of_container(bytes) {
            return self.add(kind, bytes, Place::Whole);
        }
        let (mut rest, mut number) = (bytes, 0);
        while !rest.is_empty() {
            number += 1;
            limits::INPUT_OBJECTS.check(number)?;
            let mut place = if number == 1 { Place::Whole } else { Place::Element(number) };
            let (der, after) = place.locate(split_object(rest))?;
            let kind = Kind::of(der);
            rest = if kind.is_some_and(Kind::may_have_filler) && is_filler(after) { &[] } else { after };
            if !rest.is_empty() {
                place = Place::Element(number);
            }
            let kind =
                kind.ok_or_else(|| error!(Malformed, "the DER object is damaged, or of no known kind"));
            self.add(place.locate(kind)?, der, place)?;
        }
        Ok(())
    }

    fn add(&mut self, kind: Kind, der: &[u8], place: Place) -> Result<()> {
        if kind != Kind::Bundle {
            return self.push_copy(kind, der, false, place);
        }
        let members = place.locate(pkcs7::members(der).within("PKCS#7 bundle"))?;
        if members.is_empty() {
            self.note_other(kind);
        }
        (1..)
            .zip(members)
            .try_for_each(|(number, (kind, der))| self.push_copy(kind, der, true, Place::Element(number)))
    }

    fn add_text(&mut self, text: &[u8]) -> Result<()> {
        let blocks = pem::blocks(text)?;
        if blocks.is_empty() {
            ensure!(!text.trim_ascii().is_empty(), Malformed, "the input is empty");
            let der = pem::decode_base64(text).filter(|der| is_binary(der));
            return self
                .add_binary(&der.ok_or_else(|| error!(Malformed, "the input is not DER, PEM or base64"))?);
        }
        blocks.iter().try_for_each(|block| self.add_block(block))
    }

    /// Other software keeps its own blocks in the same files. But what is wanted must not get lost,
    /// or be trusted, under a label that means something else.
    fn pass_over(&mut self, block: &pem::Block) -> Result<()> {
        let is_wanted = |kind: &Kind| match kind {
            Kind::Bundle => self.wanted.contains(&Kind::Certificate) || self.wanted.contains(&Kind::Crl),
            _ => self.wanted.contains(kind),
        };
        if let Some(kind) = block.content_kinds().into_iter().find(is_wanted) {
            let content = if kind == Kind::Bundle { "a PKCS#7 bundle" } else { kind.description() };
            bail!(Malformed, "it holds {content} under the unknown label {}", block.quoted_label());
        }
        self.note_other(Kind::Foreign);
        Ok(())
    }

    fn add_block(&mut self, block: &pem::Block) -> Result<()> {
        let place = block.place;
        let Some(labelled) = block.kind() else {
            return place.locate(self.pass_over(block));
        };
        // A key that nobody asked for is not even copied.
        if labelled.is_key_material() && !self.wants(labelled) {
            return Ok(());
        }
        let bytes = place.locate(block.decode())?;
        if labelled == Kind::Bundle {
            return self.add(Kind::of_container(&bytes).unwrap_or(labelled), &bytes, place);
        }
        if labelled == Kind::PrivateKey && Kind::of(&bytes).is_none() {
            return place.locate(Err(error!(Malformed, "the private key is cut off or damaged")));
        }
        let (der, trust) = place.locate(split_object(&bytes))?;
        if !block.has_trust_settings() && !trust.is_empty() {
            return place.locate(Err(error!(Malformed, "the block has unexpected bytes at its end")));
        }
        if let Some(kind) = Kind::of(der).filter(|kind| *kind != labelled) {
            let (label, content) = (labelled.description(), kind.description());
            return place.locate(Err(error!(Malformed, "it is labelled as {label}, but holds {content}")));
        }
        if !self.wants(labelled) {
            return Ok(());
        }
        let (der, trust) = (bytes.slice_ref(der), bytes.slice_ref(trust));
        self.push(Object { kind: labelled, der, trust, bundled: false, place })
    }
}
