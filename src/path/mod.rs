//! RFC 5280 path building, validation and revocation.
//!
//! The check of one link is a parameter, so that a path which fails it makes the search go on.

mod authority;
mod crl_scope;
mod crl_signer;
mod domain;
mod host;
mod link;
mod name_constraints;
mod policy;
mod pool;
mod purpose;
mod revocation;
mod search;
mod validate;

use std::sync::Arc;

pub use authority::may_issue;
pub use host::Host;
pub use link::{Check, Link, LinkCheck, Origin};
pub use policy::PolicyInputs;
pub use pool::{CrlStore, Pool};
pub use purpose::Purpose;
pub use search::Search;

use crate::error::{Error, Result};
use crate::time::Time;
use crate::x509::Certificate;

/// Which certificates need a CRL, from the laxest to the strictest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Revocation {
    None,
    Leaf,
    All,
}

/// What a verifier trusts and knows.
#[derive(Clone, Default)]
pub struct Store {
    pub anchors: Pool,
    pub intermediates: Pool,
    pub crls: CrlStore,
}

/// What one path has to satisfy.
#[derive(Clone, Copy)]
pub struct Goal<'a> {
    pub time: Time,
    pub purpose: Purpose,
    /// The leaf has to name one of them, if there are any.
    pub hosts: &'a [Host],
    pub policy: &'a PolicyInputs,
    pub revocation: Revocation,
    pub most_intermediates: usize,
}

/// A certificate of a path, with what was learnt about it.
#[derive(Clone)]
pub struct Step {
    pub certificate: Arc<Certificate>,
    /// Its signatures under the next certificate, if the checks got that far.
    pub link: Option<Link>,
    /// Whether CRLs vouched for it.
    pub not_revoked: bool,
}

#[derive(Clone)]
pub struct Failure {
    /// The step that failed.
    pub index: usize,
    pub error: Error,
}

/// A valid path, or else the attempt that got furthest. The leaf comes first.
#[derive(Clone)]
pub struct Path {
    pub steps: Vec<Step>,
    /// Whether the last step is a trust anchor.
    pub anchored: bool,
    pub failure: Option<Failure>,
}

impl Path {
    pub fn new(certificates: &[&Arc<Certificate>], anchored: bool) -> Self {
        let step = |certificate: &&Arc<_>| Step {
            certificate: Arc::clone(certificate),
            link: None,
            not_revoked: false,
        };
        Self { steps: certificates.iter().map(step).collect(), anchored, failure: None }
    }

    /// Records a failure, under the name of the certificate.
    pub fn fail(&mut self, index: usize, error: Error) {
        let error = error.within(&self.steps[index].certificate);
        self.failure = Some(Failure { index, error });
    }

    pub fn result(&self) -> Result<()> {
        self.failure.as_ref().map_or(Ok(()), |failure| Err(failure.error.clone()))
    }

    /// Whether the path is valid, has links, and has a verified post-quantum signature on each.
    pub fn is_post_quantum(&self) -> bool {
        let linked = &self.steps[..self.steps.len() - 1];
        self.failure.is_none()
            && !linked.is_empty()
            && linked.iter().all(|step| step.link.as_ref().is_some_and(Link::is_post_quantum))
    }
}
