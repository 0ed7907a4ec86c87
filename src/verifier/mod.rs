//! Composes path validation and the specifications into one verdict.

mod builder;
mod links;
mod request;
pub mod signature;

pub use builder::Builder;
pub use request::Request;

use crate::error::Result;
use crate::path::{Goal, PolicyInputs, Revocation, Search, Store};
use crate::report::{Report, Role};
use links::Links;

/// Immutable, so threads share it.
pub struct Verifier {
    store: Store,
    policy: PolicyInputs,
    revocation: Revocation,
    links: Links,
}

impl Verifier {
    pub fn verify(&self, request: &Request, report: Option<&mut Report>) -> Result<()> {
        let leaf = request.leaf()?;
        let goal = Goal {
            time: request.time()?,
            purpose: request.purpose(),
            hosts: &request.hosts,
            policy: &self.policy,
            revocation: self.revocation,
            most_intermediates: request.most_intermediates.unwrap_or(usize::MAX),
        };
        let path = Search::new(&self.store, &request.certificates, &self.links).find(leaf, goal);
        let outcome = path.result();
        if let Some(report) = report {
            report.accept(Role::Base, leaf);
            report.add_path(Role::Base, path);
        }
        outcome
    }
}
