//! The check of one link: both signatures, under the verifier's rules.

use std::collections::HashMap;
use std::sync::{PoisonError, RwLock};

use bytes::Bytes;

use crate::crypto::{Algorithm, PublicKey, Scheme};
use crate::hybrid::{self, AltMode};
use crate::input::Kind;
use crate::path::{Check, Link, LinkCheck, Origin};
use crate::x509::{Certificate, Signed};
use crate::{delta, features};

#[derive(Clone, Default)]
pub struct LinkRules {
    pub alt_mode: AltMode,
    /// Empty allows every supported scheme.
    pub allowed: Vec<Scheme>,
    pub require_post_quantum: bool,
    /// Whether the caller has checked the conventional signatures, maybe of kinds unknown to us.
    pub caller_checked: bool,
}

impl LinkRules {
    pub fn check(&self, issuer_key: &[u8], issuer: &Signed, object: &Signed) -> Link {
        let verify = |key: &[u8], algorithm, message: &[u8], signature: &[u8]| {
            let scheme = PublicKey::parse(key)?.verify(algorithm, message, signature)?;
            ensure!(
                self.allowed.is_empty() || self.allowed.contains(&scheme),
                AlgorithmNotAllowed,
                "the algorithm {} is not among those allowed",
                scheme.name()
            );
            Ok(scheme)
        };
        let conventional = match self.alt_mode {
            AltMode::Only => Check::Skipped,
            _ if self.caller_checked
                && self.allowed.is_empty()
                && !self.require_post_quantum
                && object.kind == Kind::Certificate =>
            {
                Check::Elsewhere
            }
            _ => Algorithm::parse(&object.algorithm)
                .and_then(|algorithm| verify(issuer_key, algorithm, &object.tbs, &object.signature))
                .into(),
        };
        let alternative = match conventional {
            Check::Failed(_) => Check::Skipped,
            _ => hybrid::check(self.alt_mode, issuer, object, verify)
                .transpose()
                .map_or(Check::Skipped, Check::from),
        };
        let mut link = Link { conventional, alternative };
        if self.require_post_quantum && link.result().is_ok() && !link.is_post_quantum() {
            link.alternative =
                Check::Failed(error!(NotPostQuantum, "it has no verified post-quantum signature"));
        }
        link
    }
}

/// A CRL's result under the keys of one signer.
struct CrlLink {
    keys: SignerKeys,
    link: Link,
}

type SignerKeys = (Bytes, Option<Bytes>);

/// A CA has one key or two; more would only be candidates that failed.
const SIGNERS_PER_CRL: usize = 8;

pub struct Links {
    pub rules: LinkRules,
    /// By the address of the CRL, which the verifier owns. Hashing a large CRL on every call would
    /// undo its index.
    crl_links: RwLock<HashMap<usize, Vec<CrlLink>>>,
}

impl Links {
    pub fn new(rules: LinkRules) -> Self {
        Self { rules, crl_links: RwLock::default() }
    }

    fn remembered(&self, crl: usize, keys: &SignerKeys) -> Option<Link> {
        let known = self.crl_links.read().unwrap_or_else(PoisonError::into_inner);
        known.get(&crl)?.iter().find(|entry| entry.keys == *keys).map(|entry| entry.link.clone())
    }
}

impl LinkCheck for Links {
    fn check_certificate(&self, issuer: &Certificate, subject: &Certificate, _: Origin) -> Link {
        self.rules.check(&issuer.key, &issuer.signed, &subject.signed)
    }

    fn check_crl(&self, issuer: &Certificate, crl: &Signed) -> Link {
        let address = std::ptr::from_ref(crl).addr();
        let keys = (issuer.key.clone(), issuer.signed.item(hybrid::ALT_KEY).map(|item| item.value.clone()));
        self.remembered(address, &keys).unwrap_or_else(|| {
            let link = self.rules.check(&issuer.key, &issuer.signed, crl);
            let mut known = self.crl_links.write().unwrap_or_else(PoisonError::into_inner);
            let entries = known.entry(address).or_default();
            entries.truncate(SIGNERS_PER_CRL - 1);
            entries.insert(0, CrlLink { keys, link: link.clone() });
            link
        })
    }

    fn understands(&self, kind: Kind, extension: &[u8]) -> bool {
        let hybrid = features::HYBRID.built && self.rules.alt_mode != AltMode::Ignore;
        (hybrid && hybrid::EXTENSIONS.contains(&extension))
            || (features::DELTA.built && kind == Kind::Certificate && extension == delta::DESCRIPTOR)
    }
}
