//! The check of one link: both signatures, under the verifier's rules.
//!
//! Only the results of signature checks are remembered. Time, revocation and policy never are.

use alloc::sync::{Arc, Weak};
use core::borrow::Borrow;
use core::hash::{Hash, Hasher};

use bytes::Bytes;

use crate::base::cache::Cache;
use crate::base::error::{Result, Status};
use crate::base::features;
use crate::base::prelude::*;
use crate::crypto::{Algorithm, KeyCache, PublicKey, Scheme};
use crate::delta;
use crate::hybrid::{self, AltMode};
use crate::input::Kind;
use crate::link::{Check, Link, LinkCheck, Origin};
use crate::mtc;
use crate::platform::{ForkSafeLock, HashMap};
use crate::x509::{Certificate, Crl, OcspResponse, Signed};

/// What a verifier asks of each link's signatures.
#[derive(Clone, Default)]
pub struct LinkRules {
    pub alt_mode: AltMode,
    /// Empty allows every supported scheme.
    pub allowed: Vec<Scheme>,
    pub require_post_quantum: bool,
    /// Certificate extensions that may be critical, as the caller acts on them.
    pub handled_by_caller: Vec<Vec<u8>>,
}

impl LinkRules {
    pub fn check(&self, issuer_key: &[u8], issuer: &Signed, object: &Signed) -> Link {
        self.check_with(issuer_key, issuer, object, None, false)
    }

    /// Whether the verdict or the report depends on what kind of signature this is, which only
    /// checking it shows.
    fn needs_scheme(&self, object: &Signed) -> bool {
        let claims_post_quantum = || matches!(Algorithm::parse(&object.algorithm), Ok(Algorithm::Pure(scheme)) if scheme.is_checkable_post_quantum());
        !self.allowed.is_empty() || self.require_post_quantum || claims_post_quantum()
    }

    /// `caller_checked`: another stack has checked the conventional signature, maybe of a kind
    /// that is weak or unknown here. One that is plainly wrong shows that it checked another issuer.
    fn check_with(
        &self,
        issuer_key: &[u8],
        issuer: &Signed,
        object: &Signed,
        keys: Option<&KeyCache>,
        caller_checked: bool,
    ) -> Link {
        let check_conventional = || {
            if features::MTC.built && mtc::has_proof(object) {
                bail!(
                    UnsupportedAlgorithm,
                    "it is a Merkle Tree Certificate, which needs that format and such a CA"
                );
            }
            Algorithm::parse(&object.algorithm).and_then(|algorithm| {
                self.verify(keys, issuer_key, algorithm, &object.tbs, &object.signature)
            })
        };
        let conventional = match self.alt_mode {
            _ if mtc::bypasses_log(issuer, object) => {
                Check::Failed(error!(KeyUsage, "a Merkle Tree CA's key may sign no certificate directly"))
            }
            AltMode::Only => Check::Skipped,
            _ if caller_checked && !self.needs_scheme(object) => match check_conventional() {
                Err(error) if error.status == Status::BadSignature => Check::Failed(error),
                _ => Check::Elsewhere,
            },
            _ => check_conventional().into(),
        };
        self.add_alternative(conventional, issuer, object, keys)
    }

    /// The proof stands for the conventional signature, and is checked in every mode.
    fn check_proof(
        &self,
        checker: &mtc::Checker,
        issuer: &Certificate,
        subject: &Certificate,
        keys: Option<&KeyCache>,
    ) -> Link {
        let proven = checker.check(issuer, subject, keys, &|scheme| self.check_allowed(scheme).is_ok());
        let scheme = proven
            .as_ref()
            .map_err(Clone::clone)
            .and_then(|proven| self.check_allowed(proven.authority_scheme).map(|_| proven.weakest_scheme));
        let link = self.add_alternative(scheme.into(), &issuer.signed, &subject.signed, keys);
        Link { cosigners: proven.ok().map(|proven| proven.cosigners.into()), ..link }
    }

    fn add_alternative(
        &self,
        conventional: Check,
        issuer: &Signed,
        object: &Signed,
        keys: Option<&KeyCache>,
    ) -> Link {
        let verify = |key: &[u8], algorithm, message: &[u8], signature: &[u8]| {
            self.verify(keys, key, algorithm, message, signature)
        };
        let alternative = match conventional {
            Check::Failed(_) => Check::Skipped,
            _ => hybrid::check(self.alt_mode, issuer, object, verify)
                .transpose()
                .map_or(Check::Skipped, Check::from),
        };
        self.conclude(conventional, alternative)
    }

    /// One signature, whose scheme has to be among those allowed.
    pub fn verify(
        &self,
        keys: Option<&KeyCache>,
        key: &[u8],
        algorithm: Algorithm,
        message: &[u8],
        signature: &[u8],
    ) -> Result<Scheme> {
        let scheme = match keys {
            Some(keys) => keys.verify(key, algorithm, message, signature)?,
            None => PublicKey::parse(key)?.verify(algorithm, message, signature)?,
        };
        self.check_allowed(scheme)
    }

    /// For the scheme of a signature that has verified.
    pub fn check_allowed(&self, scheme: Scheme) -> Result<Scheme> {
        ensure!(
            self.allowed.is_empty() || self.allowed.contains(&scheme),
            AlgorithmNotAllowed,
            "the algorithm {} is not among those allowed",
            scheme.name()
        );
        Ok(scheme)
    }

    /// Joins two checks, and applies the demand for a post-quantum signature.
    pub fn conclude(&self, conventional: Check, alternative: Check) -> Link {
        let mut link = Link { conventional, alternative, cosigners: None };
        if self.require_post_quantum && link.result().is_ok() && !link.is_post_quantum() {
            link.alternative =
                Check::Failed(error!(NotPostQuantum, "it has no verified post-quantum signature"));
        }
        link
    }
}

/// What the conventional signature alone shows of whether `issuer` signed the certificate.
pub fn conventional_link(issuer: &Certificate, certificate: &Certificate) -> Link {
    let conventional = LinkRules { alt_mode: AltMode::Ignore, ..LinkRules::default() };
    conventional.check(&issuer.key, &issuer.signed, &certificate.signed)
}

/// All the bytes of an issuer and of a certificate that it signed.
#[derive(PartialEq, Eq)]
struct Pair([Bytes; 2], Origin);

impl Hash for Pair {
    /// The end of the signature tells certificates apart; equality then compares them whole.
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0[1].rchunks(32).next().hash(hasher);
    }
}

/// A CRL's result under the keys of one signer.
struct CrlLink {
    /// Keeps another CRL from getting the same address.
    crl: Weak<Crl>,
    keys: SignerKeys,
    link: Link,
}

/// A signer's conventional key, and its alternative one.
type SignerKeys = (Bytes, Option<Bytes>);

/// How many signers' results are kept for one CRL. A CA has one key or two, so that is ample.
const SIGNERS_PER_CRL: usize = 8;

/// The rules, with the caches that spare checking a signature twice.
pub struct Links {
    pub rules: LinkRules,
    pub keys: Arc<KeyCache>,
    /// `None` unless Merkle Tree Certificates are accepted. It is behind `dyn`, so that firmware which never
    /// makes one is without the code to drop it.
    mtc: Option<Box<dyn Borrow<mtc::Checker> + Send + Sync>>,
    ca_links: Cache<Pair, Link>,
    /// It has a budget of its own, which may be 0, so that leaves never push issuers out.
    leaf_links: Cache<Pair, Link>,
    /// By the address of the CRL. Hashing a large CRL on every call would undo its index, so these
    /// are kept for as long as the CRL lives, whatever the budget.
    crl_links: ForkSafeLock<HashMap<usize, Vec<CrlLink>>>,
}

impl Links {
    /// `leaf_bytes` is in addition to `cache_bytes`.
    pub fn new(rules: LinkRules, cache_bytes: usize, leaf_bytes: usize) -> Self {
        let link_bytes = cache_bytes / 4;
        Self {
            rules,
            keys: Arc::new(KeyCache::new(cache_bytes - link_bytes)),
            mtc: None,
            ca_links: Cache::new(link_bytes),
            leaf_links: Cache::new(leaf_bytes),
            crl_links: ForkSafeLock::default(),
        }
    }

    /// A quarter of `cache_bytes` goes to cosignatures.
    pub fn with_mtc(
        rules: LinkRules,
        settings: mtc::Settings,
        cache_bytes: usize,
        leaf_bytes: usize,
    ) -> Self {
        let checker = mtc::Checker::new(settings, cache_bytes / 4);
        Self { mtc: Some(Box::new(checker)), ..Self::new(rules, cache_bytes - cache_bytes / 4, leaf_bytes) }
    }

    pub fn mtc(&self) -> Option<&mtc::Checker> {
        self.mtc.as_deref().filter(|_| features::MTC.built).map(Borrow::borrow)
    }

    /// The checker, if this link rests on a Merkle proof.
    pub fn mtc_for(&self, issuer: &Certificate, subject: &Certificate) -> Option<&mtc::Checker> {
        self.mtc().filter(|_| mtc::has_proof(&subject.signed) && mtc::is_authority(&issuer.signed))
    }

    pub fn cached_bytes(&self) -> usize {
        self.keys.bytes()
            + self.ca_links.bytes()
            + self.leaf_links.bytes()
            + self.mtc().map_or(0, mtc::Checker::cached_bytes)
    }

    fn remembered(&self, crl: usize, keys: &SignerKeys) -> Option<Link> {
        let known = self.crl_links.read();
        known.get(&crl)?.iter().find(|entry| entry.keys == *keys).map(|entry| entry.link.clone())
    }
}

impl LinkCheck for Links {
    fn check_certificate(&self, issuer: &Certificate, subject: &Certificate, origin: Origin) -> Link {
        let keys = (origin != Origin::Unknown).then_some(&*self.keys);
        if let Some(checker) = self.mtc_for(issuer, subject) {
            return self.rules.check_proof(checker, issuer, subject, keys);
        }
        let check = || {
            self.rules.check_with(
                &issuer.key,
                &issuer.signed,
                &subject.signed,
                keys,
                origin == Origin::Caller,
            )
        };
        // Only links that lead to an anchor are cached. Under `Only` none is: the conventional signature is
        // not checked then, so anyone could fill the cache with copies of a certificate that differ in it.
        let cache = if subject.is_ca() { &self.ca_links } else { &self.leaf_links };
        let bytes = issuer.der().len() + subject.der().len();
        if origin == Origin::Unknown || !cache.could_hold(bytes) || self.rules.alt_mode == AltMode::Only {
            return check();
        }
        let pair = Pair([issuer.der().clone(), subject.der().clone()], origin);
        cache.get(&pair, Link::clone).unwrap_or_else(|| {
            let link = check();
            if link.result().is_ok() {
                // Copies, as a certificate may be a slice of something larger.
                let kept = pair.0.map(|der| Bytes::copy_from_slice(&der));
                cache.insert(Pair(kept, origin), link.clone(), bytes);
            }
            link
        })
    }

    fn check_crl(&self, issuer: &Certificate, crl: &Arc<Crl>) -> Link {
        if let Err(error) = features::PATH.require() {
            return self.rules.conclude(Check::Failed(error), Check::Skipped);
        }
        let address = Arc::as_ptr(crl).addr();
        let keys = (issuer.key.clone(), issuer.signed.item(hybrid::ALT_KEY).map(|item| item.value.clone()));
        self.remembered(address, &keys).unwrap_or_else(|| {
            let link = self.rules.check(&issuer.key, &issuer.signed, &crl.signed);
            let mut known = self.crl_links.write();
            // Only when the table would otherwise grow, so that sweeping is rare.
            if known.len() == known.capacity() {
                known.retain(|_, entries| entries.iter().any(|entry| entry.crl.strong_count() > 0));
            }
            let entries = known.entry(address).or_default();
            entries.truncate(SIGNERS_PER_CRL - 1);
            entries.insert(0, CrlLink { crl: Arc::downgrade(crl), keys, link: link.clone() });
            link
        })
    }

    fn check_response(&self, signer: &Certificate, response: &OcspResponse) -> Link {
        // The signer is a CA of the path or its delegate, so its key may be worth remembering.
        let verify = |algorithm| {
            self.rules.verify(Some(&self.keys), &signer.key, algorithm, &response.tbs, &response.signature)
        };
        self.rules.conclude(Algorithm::parse(&response.algorithm).and_then(verify).into(), Check::Skipped)
    }

    fn signs_twice(&self, issuer: &Certificate) -> bool {
        self.rules.alt_mode != AltMode::Ignore && hybrid::has_alt_key(issuer)
    }

    fn check_further_keys(&self, certificate: &Certificate) -> Result<()> {
        if self.rules.alt_mode == AltMode::Ignore {
            Ok(())
        } else {
            hybrid::check_alt_key(&certificate.signed)
        }
    }

    fn adds_key(&self, other: &Certificate, known: &Certificate) -> bool {
        let [other, known] = [other, known].map(|certificate| certificate.signed.item(hybrid::ALT_KEY));
        self.rules.alt_mode != AltMode::Ignore
            && other.is_some_and(|other| known.is_none_or(|known| known.value != other.value))
    }

    fn understands(&self, kind: Kind, extension: &[u8]) -> bool {
        let hybrid = features::HYBRID.built && self.rules.alt_mode != AltMode::Ignore;
        (hybrid && hybrid::EXTENSIONS.contains(&extension))
            || (features::DELTA.built && kind == Kind::Certificate && extension == delta::DESCRIPTOR)
            || (self.mtc().is_some() && kind == Kind::Certificate && extension == mtc::AUTHORITY_EXTENSION)
            || (kind == Kind::Certificate
                && self.rules.handled_by_caller.iter().any(|known| known == extension))
    }
}
