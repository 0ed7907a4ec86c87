//! A link is an issuer and a certificate or CRL that it signed.

use alloc::sync::Arc;

use crate::base::error::{Error, Result, Status};
use crate::base::features;
use crate::base::prelude::*;
use crate::crypto::Scheme;
use crate::input::Kind;
use crate::x509::{Certificate, Crl, OcspResponse};

/// What became of one signature.
#[derive(Clone)]
pub enum Check {
    /// The mode did not ask for it, or there was nothing to check.
    Skipped,
    /// The caller's own stack has checked it.
    Elsewhere,
    Valid(Scheme),
    Failed(Error),
}

impl From<Result<Scheme>> for Check {
    fn from(result: Result<Scheme>) -> Self {
        result.map_or_else(Self::Failed, Self::Valid)
    }
}

/// The two signatures that an issuer may have put on an object.
#[derive(Clone)]
pub struct Link {
    pub conventional: Check,
    pub alternative: Check,
    /// If a Merkle proof held in place of the conventional signature: whose cosignatures verified.
    pub cosigners: Option<Arc<[String]>>,
}

impl Link {
    pub fn result(&self) -> Result<()> {
        match (&self.conventional, &self.alternative) {
            (Check::Failed(error), _) | (_, Check::Failed(error)) => Err(error.clone()),
            (Check::Skipped, Check::Skipped) => bail!(Internal, "no signature was checked"),
            _ => Ok(()),
        }
    }

    /// Whether the issuer's key is shown to have made the object, even if a rule refuses the link.
    pub fn proves_issuer(&self) -> bool {
        let verified = |check: &Check| match check {
            Check::Valid(_) | Check::Elsewhere => true,
            // The list of algorithms is looked at only after the signature has verified.
            Check::Failed(error) => error.status == Status::AlgorithmNotAllowed,
            Check::Skipped => false,
        };
        verified(&self.conventional) || verified(&self.alternative)
    }

    /// Whether it is shown not to have. A weak or unknown algorithm shows neither.
    pub fn disproves_issuer(&self) -> bool {
        matches!(&self.conventional, Check::Failed(error) if error.status == Status::BadSignature)
    }

    /// Constantly `None` in a build without Merkle Tree Certificates, which then has no code to show them.
    pub fn cosigners(&self) -> Option<&[String]> {
        self.cosigners.as_deref().filter(|_| features::MTC.built)
    }

    pub fn is_post_quantum(&self) -> bool {
        let post_quantum = |check: &Check| matches!(check, Check::Valid(scheme) if scheme.is_post_quantum());
        post_quantum(&self.conventional) || post_quantum(&self.alternative)
    }
}

/// How far the issuer of a link is trusted when the link is checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// It is a CA whose signatures lead through CAs to an anchor, so it may be worth remembering.
    Anchored,
    /// The caller's own stack has validated it, and this link's conventional signature.
    Caller,
    /// Anyone may have made it.
    Unknown,
}

/// How links are judged. The verifier provides it, so that the rules of RFC 5280 need not know of
/// alternative signatures, allowed algorithms or caches.
pub trait LinkCheck {
    fn check_certificate(&self, issuer: &Certificate, subject: &Certificate, origin: Origin) -> Link;

    fn check_crl(&self, issuer: &Certificate, crl: &Arc<Crl>) -> Link;

    /// A response has only the one signature.
    fn check_response(&self, signer: &Certificate, response: &OcspResponse) -> Link;

    /// Whether all that this issuer signs needs an alternative signature.
    fn signs_twice(&self, issuer: &Certificate) -> bool;

    /// A certificate's keys other than its conventional one are sound.
    fn check_further_keys(&self, certificate: &Certificate) -> Result<()>;

    /// For two certificates of one name and key: whether `other` has a further key that `known` lacks.
    fn adds_key(&self, other: &Certificate, known: &Certificate) -> bool;

    /// Whether an extension from outside RFC 5280 is handled, and so may be critical.
    fn understands(&self, kind: Kind, extension: &[u8]) -> bool;
}
