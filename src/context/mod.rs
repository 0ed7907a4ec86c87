//! What one verification knows, and the work that it may spend.
//!
//! Path building and revocation both draw on one `Context`. So the paths of CRL signers share the
//! budgets of the path that needs them, and no link is checked twice.

mod link;
mod ocsp;
mod pool;

use alloc::sync::Arc;

pub use link::{Check, Link, LinkCheck, Origin};
pub use ocsp::{Responses, Stapling};
pub use pool::{CrlStore, Crls, Pool, Store};

use crate::error::Fatal;
use crate::limits::{self, Budget};
use crate::platform::HashMap;
use crate::prelude::*;
use crate::x509::{Certificate, Crl, Name, OcspResponse};

/// A certificate and its issuers, in that order.
pub type Chain<'a> = [&'a Arc<Certificate>];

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
}

/// Tells objects apart within one verification, which borrows them all.
pub fn address<T>(object: &T) -> usize {
    core::ptr::from_ref(object).addr()
}

impl<'a> Context<'a> {
    pub fn new(store: &'a Store, offered: &'a [Arc<Certificate>], link_check: &'a dyn LinkCheck) -> Self {
        static NONE: CrlStore = CrlStore::EMPTY;
        static NO_RESPONSES: Responses = Responses::EMPTY;
        Self {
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
        }
    }

    /// Adds what came with the request.
    pub fn with_status(self, crls: &'a CrlStore, ocsp: &'a Responses, stapling: Stapling) -> Self {
        Self { crls: Crls([&self.store.crls, crls]), ocsp, stapling, ..self }
    }

    /// Fails if any budget has run out. A spent budget stays spent.
    pub fn check_budgets(&mut self) -> Result<(), Fatal> {
        [&mut self.steps, &mut self.link_budget, &mut self.comparisons]
            .into_iter()
            .try_for_each(|budget| budget.spend(0))
    }

    /// Untrusted certificates with this subject: the request's, then the verifier's.
    pub fn untrusted(&self, subject: &'a Name) -> impl Iterator<Item = &'a Arc<Certificate>> + use<'a> {
        let offered = self.offered.iter().filter(move |certificate| certificate.subject == *subject);
        offered.chain(self.store.intermediates.named(subject))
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
    ) -> Result<Link, Fatal> {
        self.link(issuer, subject, |check| check.check_certificate(issuer, subject, origin))
    }

    pub fn crl_link(&mut self, signer: &'a Certificate, crl: &'a Arc<Crl>) -> Result<Link, Fatal> {
        self.link(signer, &**crl, |check| check.check_crl(signer, crl))
    }

    pub fn response_link(
        &mut self,
        signer: &'a Certificate,
        response: &'a OcspResponse,
    ) -> Result<Link, Fatal> {
        self.link(signer, response, |check| check.check_response(signer, response))
    }

    fn link<T>(
        &mut self,
        issuer: &'a Certificate,
        object: &'a T,
        check: impl FnOnce(&dyn LinkCheck) -> Link,
    ) -> Result<Link, Fatal> {
        let key = (address(issuer), address(object));
        if let Some(link) = self.links.get(&key) {
            return Ok(link.clone());
        }
        self.link_budget.spend(1)?;
        Ok(self.links.entry(key).or_insert(check(self.link_check)).clone())
    }
}
