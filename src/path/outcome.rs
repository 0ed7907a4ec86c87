//! A path as it was found, valid or not.

use alloc::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::prelude::*;
use crate::context::{At, Chain, Checked, Failure};
use crate::link::Link;
use crate::x509::Certificate;

/// Checks each certificate, from the anchor down.
pub(super) fn each<'a>(
    chain: &Chain<'a>,
    mut check: impl FnMut(usize, &'a Certificate) -> Result<()>,
) -> Checked {
    chain.iter().enumerate().rev().try_for_each(|(index, certificate)| check(index, certificate).at(index))
}

/// A certificate of a path, with what was learnt about it.
#[derive(Clone)]
pub struct Step {
    pub certificate: Arc<Certificate>,
    /// Its signatures under the next certificate, if the checks got that far.
    pub link: Option<Link>,
    /// Whether a CRL or an OCSP response vouched for it.
    pub not_revoked: bool,
}

/// A valid path, or else the attempt that got furthest. The leaf comes first.
#[derive(Clone)]
pub struct Path {
    pub steps: Vec<Step>,
    /// Whether the last step is a trust anchor.
    pub anchored: bool,
    pub failure: Option<Failure>,
    /// Whether the leaf signed data with no post-quantum key. That counts as one more link.
    pub has_conventional_data: bool,
}

impl Path {
    pub fn new(certificates: &Chain, anchored: bool) -> Self {
        let step = |certificate: &&Arc<_>| Step {
            certificate: Arc::clone(certificate),
            link: None,
            not_revoked: false,
        };
        Self {
            steps: certificates.iter().map(step).collect(),
            anchored,
            failure: None,
            has_conventional_data: false,
        }
    }

    /// Records a failure, under the name of the certificate.
    pub fn fail(&mut self, index: usize, error: Error) {
        let error = error.within(&self.steps[index].certificate);
        self.failure = Some(Failure { index, error });
    }

    pub fn certificates(&self) -> Vec<Arc<Certificate>> {
        self.steps.iter().map(|step| Arc::clone(&step.certificate)).collect()
    }

    pub fn result(&self) -> Result<()> {
        self.failure.as_ref().map_or(Ok(()), |failure| Err(failure.error.clone()))
    }

    /// Whether the path is valid, has links, and has a verified post-quantum signature on each.
    pub fn is_post_quantum(&self) -> bool {
        let linked = &self.steps[..self.steps.len() - 1];
        self.failure.is_none()
            && !self.has_conventional_data
            && !linked.is_empty()
            && linked.iter().all(|step| step.link.as_ref().is_some_and(Link::is_post_quantum))
    }
}
