//! The state of one verification: the links that it has checked, and the work that it may still spend.
//!
//! Path building and revocation both draw on one `Context`. So the paths of CRL signers share the
//! budgets of the path that needs them, and no link is checked twice.

mod failure;

use alloc::sync::Arc;

pub use failure::{At, Checked, Failure};

use crate::base::error::Result;
use crate::base::findings::Finding;
use crate::base::limits::{self, Budget, credit};
use crate::base::prelude::*;
use crate::link::{Link, LinkCheck, Origin};
use crate::platform::HashMap;
use crate::store::{CrlStore, Crls, Responses, Stapling, Store};
use crate::x509::{Certificate, Crl, Name, OcspResponse};

/// A certificate and its issuers, in that order.
pub type Chain<'a> = [&'a Arc<Certificate>];

/// Where a certificate came from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Anchor,
    /// The verifier's intermediates.
    Known,
    /// The request, and so maybe a peer.
    Offered,
}

/// The state of one verification.
pub struct Context<'a> {
    pub store: &'a Store,
    pub crls: Crls<'a>,
    pub ocsp: &'a Responses,
    pub stapling: Stapling,
    /// The certificates that came with the request.
    pub offered: &'a [Arc<Certificate>],
    pub link_check: &'a dyn LinkCheck,
    /// Links checked so far, by the addresses of issuer and signed object.
    links: HashMap<(usize, usize), Link>,
    link_budget: Budget,
    pub steps: Budget,
    pub comparisons: Budget,
    /// The CRL signers whose paths are being looked for, outermost first.
    pub crl_signers: Vec<&'a Arc<Certificate>>,
    key_id_doubts_left: usize,
    /// About what was supplied, and had no effect on the verdict.
    pub warnings: Vec<Finding>,
}

/// Tells objects apart within one verification, which borrows them all.
pub fn address<T>(object: &T) -> usize {
    core::ptr::from_ref(object).addr()
}

impl<'a> Context<'a> {
    pub fn new(store: &'a Store, offered: &'a [Arc<Certificate>], link_check: &'a dyn LinkCheck) -> Self {
        static NONE: CrlStore = CrlStore::EMPTY;
        static NO_RESPONSES: Responses = Responses::EMPTY;
        let context = Self {
            store,
            crls: Crls([&store.crls, &NONE]),
            ocsp: &NO_RESPONSES,
            stapling: Stapling::NotAsked,
            offered,
            link_check,
            links: HashMap::default(),
            link_budget: Budget::new(limits::PATH_LINKS),
            steps: Budget::new(limits::PATH_STEPS),
            comparisons: Budget::new(limits::PATH_COMPARISONS),
            crl_signers: Vec::new(),
            key_id_doubts_left: limits::KEY_ID_DOUBTS,
            warnings: Vec::new(),
        };
        context.with_credit(store.anchors.len() + store.intermediates.len(), store.crls.len())
    }

    /// Adds what came with the request.
    pub fn with_status(self, crls: &'a CrlStore, ocsp: &'a Responses, stapling: Stapling) -> Self {
        Self { crls: Crls([&self.store.crls, crls]), ocsp, stapling, ..self }
            .with_credit(0, crls.len() + ocsp.readable.len())
    }

    /// `statements` counts CRLs and OCSP responses.
    fn with_credit(mut self, certificates: usize, statements: usize) -> Self {
        self.link_budget.add_credit(statements * credit::LINKS);
        self.steps.add_credit(certificates * credit::STEPS);
        self.comparisons.add_credit((certificates + statements) * credit::COMPARISONS);
        self
    }

    /// Several paths may come upon the same thing, which is said once.
    pub fn warn(&mut self, rule: &'static str, message: String) {
        const MOST: usize = 16;
        if self.warnings.len() < MOST && self.warnings.iter().all(|known| known.message != message) {
            self.warnings.push(Finding::new(rule, message));
        }
    }

    /// Fails if any budget has run out. A spent budget stays spent.
    pub fn check_budgets(&mut self) -> Result<()> {
        [&mut self.steps, &mut self.link_budget, &mut self.comparisons]
            .into_iter()
            .try_for_each(|budget| budget.spend(0))
    }

    /// Every certificate with this subject: anchors, then the request's, then the verifier's others.
    pub fn named(&self, subject: &'a Name) -> impl Iterator<Item = (&'a Arc<Certificate>, Source)> + use<'a> {
        let from = |source| move |certificate| (certificate, source);
        let offered = self.offered.iter().filter(move |certificate| certificate.subject == *subject);
        (self.store.anchors.named(subject).iter().map(from(Source::Anchor)))
            .chain(offered.map(from(Source::Offered)))
            .chain(self.store.intermediates.named(subject).iter().map(from(Source::Known)))
    }

    /// Charges the budget for considering one certificate as an issuer.
    pub fn look_at(&mut self, source: Source) -> Result<()> {
        if source == Source::Offered { self.steps.spend(1) } else { self.steps.spend_on_supplied(1) }
    }

    /// Whether `subject` was signed by an issuer whose key identifier says otherwise.
    pub fn signed_despite_key_id(
        &mut self,
        (issuer, source): (&'a Certificate, Source),
        subject: &'a Certificate,
    ) -> Result<bool> {
        let origin = if source == Source::Anchor { Origin::Anchored } else { Origin::Unknown };
        let key = (address(issuer), address(subject));
        if source != Source::Offered && !self.links.contains_key(&key) {
            // The first such checks are free. A peer can use them up, so after that an issuer is skipped only
            // if the verifier has very many of that name. Otherwise the peer could hide a CRL's signer.
            let Store { anchors, intermediates, .. } = self.store;
            let namesakes = anchors.named(&issuer.subject).len() + intermediates.named(&issuer.subject).len();
            if self.key_id_doubts_left > 0 {
                self.key_id_doubts_left -= 1;
                self.links.insert(key, self.link_check.check_certificate(issuer, subject, origin));
            } else if namesakes > limits::KEY_ID_DOUBTS {
                return Ok(false);
            }
        }
        Ok(self.certificate_link(issuer, subject, origin)?.proves_issuer())
    }

    /// Whether this link has been checked already, and failed.
    pub fn is_known_broken(&self, issuer: &Certificate, subject: &Certificate) -> bool {
        self.links.get(&(address(issuer), address(subject))).is_some_and(|link| link.result().is_err())
    }

    pub fn certificate_link(
        &mut self,
        issuer: &'a Certificate,
        subject: &'a Certificate,
        origin: Origin,
    ) -> Result<Link> {
        self.link(issuer, subject, Budget::spend, |check| check.check_certificate(issuer, subject, origin))
    }

    /// The link of an OCSP responder's certificate, which is paid for as a part of its response.
    pub fn delegate_link(&mut self, issuer: &'a Certificate, delegate: &'a Certificate) -> Result<Link> {
        self.link(issuer, delegate, Budget::spend_on_supplied, |check| {
            check.check_certificate(issuer, delegate, Origin::Unknown)
        })
    }

    pub fn crl_link(&mut self, signer: &'a Certificate, crl: &'a Arc<Crl>) -> Result<Link> {
        self.link(signer, &**crl, Budget::spend_on_supplied, |check| check.check_crl(signer, crl))
    }

    pub fn response_link(&mut self, signer: &'a Certificate, response: &'a OcspResponse) -> Result<Link> {
        self.link(signer, response, Budget::spend_on_supplied, |check| check.check_response(signer, response))
    }

    fn link<T>(
        &mut self,
        issuer: &'a Certificate,
        object: &'a T,
        pay: fn(&mut Budget, usize) -> Result<()>,
        check: impl FnOnce(&dyn LinkCheck) -> Link,
    ) -> Result<Link> {
        let key = (address(issuer), address(object));
        if let Some(link) = self.links.get(&key) {
            return Ok(link.clone());
        }
        pay(&mut self.link_budget, 1)?;
        Ok(self.links.entry(key).or_insert(check(self.link_check)).clone())
    }
}
