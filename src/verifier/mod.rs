//! Composes path validation and the specifications into one verdict.

mod augment;
mod builder;
mod fingerprint;
mod links;
mod paired;
mod request;
pub mod rollover;
pub mod scion;
pub mod signature;
pub mod transparency;

use std::borrow::Cow;
use std::sync::Arc;

use once_cell::race::OnceBox;

pub use builder::Builder;
pub use paired::Paired;
pub use request::Request;

use crate::ct::{Logs, Policy};
use crate::delta;
use crate::error::{Result, Within};
use crate::findings::Finding;
use crate::hybrid::AltMode;
use crate::input::Kind;
use crate::path::{Goal, LinkCheck, Path, PolicyInputs, Revocation, Search, Store};
use crate::report::{Report, Role};
use crate::x509::{Certificate, Name};
use crate::{features, limits};
use links::Links;

/// Immutable, so threads share it.
pub struct Verifier {
    store: Store,
    /// As `store`, with the deltas of the intermediates. Empty if no delta path is wanted.
    delta_store: Store,
    policy: PolicyInputs,
    revocation: Revocation,
    paired: Paired,
    trust_delta_anchors: bool,
    ct: Option<(Logs, Policy)>,
    links: Links,
    /// The subjects of the anchors that could not be parsed.
    passed_over: Vec<Name>,
    /// About its set-up.
    pub warnings: Vec<Finding>,
    /// Worked out when it is first asked for.
    fingerprint: OnceBox<[u8; 32]>,
}

/// The certificates of a valid path, leaf first.
type Chain = Vec<Arc<Certificate>>;

/// One verification.
struct Run<'a> {
    verifier: &'a Verifier,
    request: &'a Request,
    goal: Goal<'a>,
    augmenting: bool,
    report: Option<&'a mut Report>,
}

impl Verifier {
    pub fn verify(&self, request: &Request, report: Option<&mut Report>) -> Result<()> {
        self.run(request, false, report)
    }

    /// The request's certificates are a path that the caller has validated, anchor included.
    pub fn augment(&self, request: &Request, report: Option<&mut Report>) -> Result<()> {
        limits::PATH_CERTIFICATES.check(request.certificates.len())?;
        self.run(request, true, report)
    }

    pub fn checks(&self, feature: &str) -> bool {
        match feature {
            "hybrid" => self.links.rules.alt_mode != AltMode::Ignore,
            "delta" => self.paired != Paired::Base,
            "ct" => self.ct.is_some(),
            _ => false,
        }
    }

    pub fn cached_bytes(&self) -> usize {
        self.links.cached_bytes()
    }

    pub fn handles_extension(&self, oid: &[u8]) -> bool {
        self.links.understands(Kind::Certificate, oid)
    }

    fn run(&self, request: &Request, augmenting: bool, mut report: Option<&mut Report>) -> Result<()> {
        features::PATH.require()?;
        if let Some(report) = &mut report {
            report.warn_of_setup(&self.warnings);
        }
        ensure!(request.isd_as.is_none(), InvalidArgument, "a request with an ISD-AS is for a SCION store");
        let goal = Goal {
            time: request.time()?,
            purpose: request.purpose(),
            hosts: &request.hosts,
            policy: &self.policy,
            revocation: self.revocation.max(request.revocation()),
            most_intermediates: request.most_intermediates.unwrap_or(usize::MAX),
        };
        Run { verifier: self, request, goal, augmenting, report }.decide(request.leaf()?)
    }
}

impl Run<'_> {
    fn decide(mut self, leaf: &Arc<Certificate>) -> Result<()> {
        let paired = self.verifier.paired;
        let wanted = if self.augmenting || self.request.require_base { paired.with_base() } else { paired };
        let base = (wanted != Paired::Delta)
            .then(|| self.check_base(leaf).and_then(|chain| self.check_transparency(chain)));
        let settled = match &base {
            Some(Ok(_)) => wanted == Paired::Either,
            Some(Err(_)) => wanted == Paired::Both,
            None => false,
        };
        // A report shows both paths, even where one decides.
        let delta =
            (wanted != Paired::Base && (!settled || self.report.is_some())).then(|| self.check_delta(leaf));
        let mut logged_delta = |delta: Result<Chain>| delta.and_then(|chain| self.check_transparency(chain));
        let (role, accepted) = match (wanted, base, delta) {
            (Paired::Both, Some(base), Some(delta)) => {
                let (base, delta) = (base?, delta?);
                if let Some(report) = &mut self.report {
                    paired::warn_of_other_subject(&base, &delta[0], report);
                }
                (Role::Both, base)
            }
            (Paired::Either, Some(Err(base)), Some(delta)) => {
                (Role::Delta, logged_delta(delta).map_err(|delta| paired::neither(&base, &delta))?)
            }
            (_, Some(base), _) => (Role::Base, base?),
            (_, None, Some(delta)) => (Role::Delta, logged_delta(delta)?),
            (_, None, None) => bail!(Internal, "no path was looked for"),
        };
        if let Some(report) = self.report {
            report.accept(role, &accepted);
        }
        Ok(())
    }

    /// The policy binds the certificate that is accepted, with the issuer of its verified path.
    fn check_transparency(&mut self, chain: Chain) -> Result<Arc<Certificate>> {
        if let Some((logs, policy)) = &self.verifier.ct {
            transparency::check(
                logs,
                *policy,
                &chain,
                self.request,
                self.goal.time,
                self.report.as_deref_mut(),
            )?;
        }
        Ok(Arc::clone(&chain[0]))
    }

    fn check_base(&mut self, leaf: &Arc<Certificate>) -> Result<Chain> {
        let (Verifier { store, links, .. }, certificates) = (self.verifier, &self.request.certificates);
        let mut search = Search::new(store, certificates, links).with_crls(&self.request.crls);
        let path = match self.augmenting {
            true => self.verifier.check_callers_path(&mut search, certificates, 1, self.goal),
            false => search.find(leaf, self.goal),
        };
        self.conclude(Role::Base, path)
    }

    /// A delta gains nothing from its base: it needs a whole path of its own.
    fn check_delta(&mut self, base: &Certificate) -> Result<Chain> {
        let leaf = delta::reconstruct_parsed(base).inspect_err(|error| {
            if let Some(report) = &mut self.report {
                report.warn("delta-unavailable", error.message.to_string());
            }
        })?;
        let others = &self.request.certificates[1..];
        let offered: Vec<_> = paired::deltas(others.iter()).chain(others.iter().cloned()).collect();
        let mut store = Cow::Borrowed(&self.verifier.delta_store);
        if self.augmenting {
            for anchor in self.verifier.callers_anchors(&self.request.certificates) {
                store.to_mut().anchors.add(&anchor)?;
            }
        }
        let path = Search::new(&store, &offered, &self.verifier.links)
            .with_crls(&self.request.crls)
            .find(&leaf, self.goal);
        self.conclude(Role::Delta, path).within("the delta's path")
    }

    fn conclude(&mut self, role: Role, path: Path) -> Result<Chain> {
        let outcome =
            path.result().map(|()| path.steps.iter().map(|step| Arc::clone(&step.certificate)).collect());
        if let Some(report) = &mut self.report {
            report.add_path(role, path);
        }
        outcome
    }
}
