//! New objects from ordinary templates, whose own signatures are discarded.

mod draft;
pub mod paired;
pub mod transparency;

use bytes::Bytes;

pub use draft::Signers;

use crate::asn1::{tag, write};
use crate::crypto::{Hash, PublicKey};
use crate::error::{Result, Status, Within};
use crate::hybrid::{self, AltMode};
use crate::input::{self, Kind};
use crate::verifier::signature;
use crate::x509::{self, Object};
use crate::{features, rollover};
use draft::{Draft, same_key};

/// One template; a second object in the file would be lost.
fn load_template(bytes: &[u8], kinds: &[Kind]) -> Result<Object> {
    match input::read(bytes, kinds).within("the template")?.as_slice() {
        [only] => Object::parse(only),
        several => bail!(Malformed, "the template holds {} objects, not one", several.len()),
    }
}

/// A public key, or the alternative key of the subject's own CSR, which proves possession of it.
fn load_subject_alt_key(bytes: &[u8], template: &Object, signers: Signers) -> Result<Bytes> {
    let subject_key = match template {
        Object::Certificate(certificate) => &certificate.key,
        Object::Csr(csr) => &csr.key,
        Object::Crl(_) => bail!(InvalidArgument, "a CRL has no alternative key of its own"),
    };
    let object = input::first(bytes, &[Kind::PublicKey, Kind::Csr])?;
    let key = match object.kind {
        Kind::PublicKey => object.der,
        _ => {
            signature::verify(&object.der, None, AltMode::Require, None)?;
            let csr = x509::first_csr(&object.der)?;
            ensure!(
                same_key(&csr.key, subject_key),
                InvalidArgument,
                "{csr} is for another key than {template}"
            );
            Bytes::copy_from_slice(hybrid::alt_key(&csr.signed)?.unwrap_or_default())
        }
    };
    ensure!(!same_key(&key, subject_key), InvalidArgument, "it is the subject's conventional key");
    let is_the_issuers = signers.alt.is_some_and(|alt| same_key(&key, &alt.key));
    ensure!(
        !is_the_issuers || same_key(subject_key, &signers.main.key),
        InvalidArgument,
        "it is the issuer's own"
    );
    // A key of a kind that we cannot verify with may still be certified.
    match PublicKey::parse(&key) {
        Err(error) if error.status != Status::UnsupportedAlgorithm => Err(error),
        _ => Ok(key),
    }
}

/// Sections 3.1, 4.1 and 5.1 of the hybrid draft.
pub fn hybrid(signers: Signers, template: &[u8], subject_alt_key: Option<&[u8]>) -> Result<Vec<u8>> {
    features::HYBRID.require()?;
    ensure!(signers.alt.is_some(), InvalidArgument, "alt_signer is NULL");
    let template = load_template(template, &Object::KINDS)?;
    let mut draft = Draft::new(&template, signers)?;
    if let Some(bytes) = subject_alt_key {
        draft.put(
            hybrid::ALT_KEY,
            &load_subject_alt_key(bytes, &template, signers).within("the subject's alternative key")?,
        );
    }
    draft.sign().within(&template)
}

/// RFC 8649, with SHA-256.
pub fn committed_root(signers: Signers, template: &[u8], next_key: &[u8]) -> Result<Vec<u8>> {
    features::ROLLOVER.require()?;
    let template = load_template(template, &[Kind::Certificate])?;
    let next = input::first(next_key, &[Kind::PublicKey]).within("the next key")?.der;
    // A commitment cannot be taken back, so the key has to be one that can sign the next root.
    PublicKey::parse(&next).within("the next key")?;
    let is_own = [Some(signers.main), signers.alt].iter().flatten().any(|own| same_key(&next, &own.key));
    ensure!(!is_own, RolloverInvalid, "the next key is the root's own");
    let mut draft = Draft::new(&template, signers)?;
    let is_root = matches!(&template, Object::Certificate(root) if root.is_ca()) && draft.signs_itself();
    ensure!(is_root, RolloverInvalid, "{template} is not a self-issued CA certificate for the signer's key");
    let hash = Hash::Sha256;
    let commitment = write::sequence(&[
        write::sequence(&[write::oid(hash.oid())]),
        write::element(tag::OCTET_STRING, &[&*hash.digest(&next)]),
    ]);
    draft.put_with(rollover::HASH_OF_ROOT_KEY, false, &commitment);
    draft.sign().within(&template)
}
