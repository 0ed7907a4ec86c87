//! The keys of logs and witnesses, and the bytes that each kind of key signs (C2SP signed-note and
//! tlog-cosignature).

use alloc::sync::Arc;
use core::ops::Range;

use crate::asn1::write;
use crate::base::error::{Result, Within};
use crate::base::prelude::*;
use crate::base::text::{from_base64, from_hex, quote};
use crate::base::wire::{self, Reader};
use crate::crypto::{Algorithm, Curve, Hash, MlDsa, PublicKey, Scheme};
use crate::merkle::note::{self, Checkpoint};

/// The first byte of an encoded key.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Ed25519Log = 1,
    EcdsaLog = 2,
    Ed25519Witness = 4,
    /// Its signature is RFC 6962's, of a tree head.
    CtLog = 5,
    /// For logs and witnesses alike.
    MlDsa44 = 6,
}

/// A key, ready to verify.
#[derive(Clone)]
pub struct Key {
    /// Empty for a key in Sigsum's form, which is found by its hash.
    pub name: String,
    pub id: [u8; 4],
    pub kind: Kind,
    /// As it was given: raw, or a SubjectPublicKeyInfo.
    pub bytes: Vec<u8>,
    /// SHA-256 of those bytes.
    pub hash: [u8; 32],
    pub public: Arc<PublicKey>,
}

/// Times have to fit a signed 64-bit number.
pub fn check_time(seconds: u64) -> Result<u64> {
    ensure!(i64::try_from(seconds).is_ok(), BadSignature, "its time is out of range");
    Ok(seconds)
}

/// What a cosigner signs of a run of a log's entries. It covers no extension line of a checkpoint.
pub fn subtree_message(
    cosigner: &str,
    time: u64,
    origin: &str,
    entries: Range<u64>,
    hash: &[u8; 32],
) -> Result<Vec<u8>> {
    let mut message = b"subtree/v1\n\0".to_vec();
    wire::put_vector(&mut message, 1, cosigner.as_bytes()).within("its name")?;
    message.extend(check_time(time)?.to_be_bytes());
    wire::put_vector(&mut message, 1, origin.as_bytes()).within("the origin")?;
    Ok([&message[..], &entries.start.to_be_bytes(), &entries.end.to_be_bytes(), hash].concat())
}

impl Key {
    fn new(name: &str, kind: Kind, bytes: &[u8]) -> Result<Self> {
        let wrapped = |scheme| write::sequence(&[Algorithm::Pure(scheme).to_der(), write::bit_string(bytes)]);
        let public = match kind {
            Kind::Ed25519Log | Kind::Ed25519Witness => PublicKey::parse(&wrapped(Scheme::Ed25519))?,
            Kind::MlDsa44 => PublicKey::parse(&wrapped(Scheme::MlDsa(MlDsa::L44)))?,
            Kind::EcdsaLog | Kind::CtLog => PublicKey::parse(bytes)?,
        };
        let fits = match kind {
            Kind::EcdsaLog => matches!(public.scheme(), Scheme::Ecdsa(_)),
            Kind::CtLog => matches!(public.scheme(), Scheme::Ecdsa(Curve::P256) | Scheme::Rsa),
            _ => true,
        };
        ensure!(fits, Malformed, "a key of type {} cannot be {}", kind as u8, public.scheme().name());
        let hash = Hash::sha256(bytes);
        let named = |key: &[u8]| Hash::sha256(&[name.as_bytes(), &[b'\n', kind as u8], key].concat());
        let [a, b, c, d, ..] = match kind {
            Kind::EcdsaLog => hash,
            Kind::CtLog => named(&hash),
            _ => named(bytes),
        };
        Ok(Self {
            name: name.into(),
            id: [a, b, c, d],
            kind,
            bytes: bytes.into(),
            hash,
            public: Arc::new(public),
        })
    }

    /// An Ed25519 key without a name.
    pub fn from_raw(kind: Kind, bytes: &[u8]) -> Result<Self> {
        Self::new("", kind, bytes)
    }

    /// From a verifier key: `name+id+base64(type || key)`, with the id in hex.
    pub fn from_vkey(vkey: &str) -> Result<Self> {
        let mut parts = vkey.splitn(3, '+');
        let (name, id, encoded) =
            (parts.next(), parts.next().and_then(from_hex), parts.next().and_then(from_base64));
        let (Some(name), Some(id), Some([kind, bytes @ ..])) = (name, id, encoded.as_deref()) else {
            bail!(Malformed, "the key is neither name+id+base64 nor 64 hex digits");
        };
        ensure!(note::is_key_name(name), Malformed, "the key's name is empty, or has white space");
        let kinds = [Kind::Ed25519Log, Kind::EcdsaLog, Kind::Ed25519Witness, Kind::CtLog, Kind::MlDsa44];
        let Some(kind) = kinds.into_iter().find(|known| *known as u8 == *kind) else {
            bail!(UnsupportedAlgorithm, "keys of type {kind} are not supported");
        };
        let key = Self::new(name, kind, bytes)?;
        ensure!(
            key.id[..] == id,
            Malformed,
            "the id of the key {} is not the one for its bytes",
            quote(name)
        );
        Ok(key)
    }

    pub fn verify_ed25519(&self, message: &[u8], signature: &[u8]) -> Result<()> {
        self.public.verify(Algorithm::Pure(Scheme::Ed25519), message, signature).map(drop)
    }

    /// The cosignature of an Ed25519 witness, which covers all of the checkpoint's text.
    pub fn verify_cosignature(&self, text: &str, time: u64, signature: &[u8]) -> Result<()> {
        self.verify_ed25519(
            format!("cosignature/v1\ntime {}\n{text}", check_time(time)?).as_bytes(),
            signature,
        )
    }

    /// RFC 6962 3.5: a time in milliseconds, and a DigitallySigned of the tree head.
    fn verify_tree_head(&self, checkpoint: &Checkpoint, mut signature: Reader) -> Result<()> {
        ensure!(!checkpoint.has_extensions, Malformed, "a CT log's signature covers no extension line");
        let time: [u8; 8] = signature.array()?;
        let algorithm = match signature.array()? {
            [4, 1] => Algorithm::RsaPkcs1(Hash::Sha256),
            [4, 3] => Algorithm::Ecdsa(Hash::Sha256),
            _ => bail!(BadSignature, "its algorithm is not RSA or ECDSA with SHA-256"),
        };
        let bytes = signature.vector(2)?;
        signature.finish()?;
        let message = [&[0, 1][..], &time, &checkpoint.size.to_be_bytes(), &checkpoint.root].concat();
        self.public.verify(algorithm, &message, bytes).map(drop)
    }

    /// Checks what a signature line has after its key id. Gives the time of a cosignature, and 0 for any other.
    pub fn verify(&self, checkpoint: &Checkpoint, signature: &[u8]) -> Result<u64> {
        let (text, mut reader) = (checkpoint.text.as_bytes(), Reader::new(signature, "it"));
        let time =
            if matches!(self.kind, Kind::Ed25519Witness | Kind::MlDsa44) { reader.number(8)? } else { 0 };
        match self.kind {
            Kind::Ed25519Log => self.verify_ed25519(text, signature)?,
            Kind::EcdsaLog => _ = self.public.verify(Algorithm::Ecdsa(Hash::Sha256), text, signature)?,
            Kind::Ed25519Witness => self.verify_cosignature(checkpoint.text, time, reader.rest())?,
            Kind::CtLog => self.verify_tree_head(checkpoint, reader)?,
            Kind::MlDsa44 => {
                let message = subtree_message(
                    &self.name,
                    time,
                    checkpoint.origin,
                    0..checkpoint.size,
                    &checkpoint.root,
                )?;
                self.public.verify(Algorithm::Pure(self.public.scheme()), &message, reader.rest())?;
            }
        }
        Ok(time)
    }
}
