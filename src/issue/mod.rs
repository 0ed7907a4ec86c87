//! New objects from ordinary templates, whose own signatures are discarded.

mod draft;
pub mod paired;
pub mod rekeyed;
pub mod transparency;

use bytes::Bytes;

pub use draft::Signers;

use crate::asn1::{tag, write};
use crate::base::error::{Result, Within};
use crate::base::features;
use crate::base::findings::{Finding, Warned};
use crate::base::prelude::*;
use crate::checks::{self, signature};
use crate::crypto::{Hash, PublicKey, same_key};
use crate::hybrid::{self, AltMode};
use crate::input::{self, Kind};
use crate::rollover::{self, Commitment};
use crate::x509::{self, Certificate, Object};
use draft::Draft;

/// The DER of a new object.
pub type Issued = Warned<Vec<u8>>;

/// One template; a second object in the file would be lost.
fn load_template(bytes: &[u8], kinds: &[Kind]) -> Result<Object> {
    match input::read(bytes, kinds).within("the template")?.as_slice() {
        [only] => Object::parse(only),
        several => bail!(Malformed, "the template holds {} objects, not one", several.len()),
    }
}

/// The alternative key of the subject's own CSR, whose signatures prove possession of it.
fn proven_alt_key(request: &[u8], template: &Object) -> Result<Bytes> {
    signature::verify(request, None, AltMode::Require, None)?;
    let csr = x509::first_csr(request)?;
    let is_the_subjects = match template {
        Object::Certificate(certificate) => same_key(&csr.key, &certificate.key),
        Object::Csr(other) => same_key(&csr.key, &other.key),
        Object::Crl(_) => bail!(InvalidArgument, "a CRL has no alternative key of its own"),
    };
    ensure!(is_the_subjects, InvalidArgument, "{csr} is for another key than {template}");
    Ok(Bytes::copy_from_slice(hybrid::alt_key(&csr.signed)?.unwrap_or_default()))
}

/// Sections 3.1, 4.1 and 5.1 of the hybrid draft. `subject_alt_key` is a public key or a CSR.
pub fn hybrid(signers: Signers, template: &[u8], subject_alt_key: Option<&[u8]>) -> Result<Issued> {
    const WHAT: &str = "the subject's alternative key";
    features::HYBRID.require()?;
    ensure!(signers.alt.is_some(), InvalidArgument, "alt_signer is NULL");
    let template = load_template(template, &Object::KINDS)?;
    let mut draft = Draft::new(&template, signers)?;
    if let Some(bytes) = subject_alt_key {
        let given = input::first_of(WHAT, bytes, &[Kind::PublicKey, Kind::Csr], &mut draft.warnings)?;
        draft.alt_key_is_proven = given.kind == Kind::Csr;
        let key = if given.kind == Kind::Csr {
            proven_alt_key(&given.der, &template).within(WHAT)?
        } else {
            given.der
        };
        draft.put(hybrid::ALT_KEY, &key);
    }
    draft.sign().within(&template)
}

/// RFC 8649, with SHA-256.
pub fn committed_root(signers: Signers, template: &[u8], next_key: &[u8]) -> Result<Issued> {
    features::ROLLOVER.require()?;
    let template = load_template(template, &[Kind::Certificate])?;
    let mut warnings = Vec::new();
    let next = input::first_of("the next key", next_key, &[Kind::PublicKey], &mut warnings)?.der;
    // A commitment cannot be taken back, so the key has to be one that can sign the next root.
    PublicKey::parse(&next).within("the next key")?;
    let is_own = [Some(signers.main), signers.alt].iter().flatten().any(|own| same_key(&next, &own.key));
    ensure!(!is_own, RolloverInvalid, "the next key is the root's own");
    let mut draft = Draft::new(&template, signers)?;
    draft.warnings.extend(warnings);
    let is_root = matches!(&template, Object::Certificate(root) if root.is_ca()) && draft.signs_itself();
    ensure!(is_root, RolloverInvalid, "{template} is not a self-issued CA certificate for the signer's key");
    let hash = Hash::Sha256;
    let commitment = write::sequence(&[
        write::sequence(&[write::oid(hash.oid())]),
        write::element(tag::OCTET_STRING, &[&*hash.digest(&next)]),
    ]);
    if let Object::Certificate(root) = &template
        && root.signed.item(rollover::HASH_OF_ROOT_KEY).is_some()
        && !Commitment::of(root).is_ok_and(|earlier| earlier.is_to_key(&next))
    {
        let message = format!(
            "{root} already commits to another key; a device that has it will never follow the new one, and one that sees both refuses the fork"
        );
        draft.warnings.push(Finding::new("commitment-replaced", message));
    }
    draft.put_with(rollover::HASH_OF_ROOT_KEY, false, &commitment);
    let issued = draft.sign().within(&template)?;
    checks::rollover::check_root(&Certificate::parse(issued.value.clone().into())?).within(&template)?;
    Ok(issued)
}
