//! New objects from ordinary templates, whose own signatures are discarded.

mod draft;
pub mod paired;
pub mod transparency;

use bytes::Bytes;

pub use draft::Signers;

use crate::asn1::{tag, write};
use crate::crypto::{Hash, KeyInfo, PublicKey};
use crate::error::{Result, Within};
use crate::hybrid::{self, AltMode};
use crate::input::{self, Kind};
use crate::verifier::signature;
use crate::x509::{self, Object};
use crate::{features, rollover};
use draft::Draft;

/// One template; a second object in the file would be lost.
fn load_template(bytes: &[u8], kinds: &[Kind]) -> Result<Object> {
    match input::read(bytes, kinds).within("the template")?.as_slice() {
        [only] => Object::parse(only),
        several => bail!(Malformed, "the template holds {} objects, not one", several.len()),
    }
}

/// A public key, or the alternative key of a CSR that proves possession of it.
fn load_subject_alt_key(bytes: &[u8]) -> Result<Bytes> {
    let object = input::first(bytes, &[Kind::PublicKey, Kind::Csr])?;
    let key = match object.kind {
        Kind::PublicKey => object.der,
        _ => {
            signature::verify(&object.der, None, AltMode::Require, None)?;
            Bytes::copy_from_slice(
                hybrid::alt_key(&x509::first_csr(&object.der)?.signed)?.unwrap_or_default(),
            )
        }
    };
    PublicKey::check_usable(&key).map(|()| key)
}

/// Sections 3.1, 4.1 and 5.1 of the hybrid draft.
pub fn hybrid(signers: Signers, template: &[u8], subject_alt_key: Option<&[u8]>) -> Result<Vec<u8>> {
    features::HYBRID.require()?;
    let alt_signer = signers.alt.ok_or_else(|| error!(InvalidArgument, "alt_signer is NULL"))?;
    let template = load_template(template, &Object::KINDS)?;
    let mut draft = Draft::new(&template, signers)?;
    let given =
        subject_alt_key.map(load_subject_alt_key).transpose().within("the subject's alternative key")?;
    ensure!(
        given.is_none() || !matches!(template, Object::Crl(_)),
        InvalidArgument,
        "a CRL has no alternative key of its own"
    );
    if let Some(key) = given.as_deref().or(draft.signs_itself().then_some(&alt_signer.key)) {
        draft.put(hybrid::ALT_KEY, key);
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
    ensure!(
        !KeyInfo::parse(&next)?.is_same_key(KeyInfo::parse(&signers.main.key)?),
        RolloverInvalid,
        "the next key is the root's own"
    );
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
