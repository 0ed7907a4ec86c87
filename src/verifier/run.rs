//! One verification: which paths it needs, and which certificate it accepts.

use alloc::borrow::Cow;
use alloc::sync::Arc;

use super::paired::{self, Paired};
use super::request::Part;
use super::{Request, Verifier, transparency};
use crate::base::error::{Result, Within};
use crate::base::findings::Finding;
use crate::base::prelude::*;
use crate::base::{features, limits};
use crate::context::Context;
use crate::delta;
use crate::path::{self, Goal, Path, Purpose};
use crate::report::{Report, Role};
use crate::revocation::Revocation;
use crate::store::Stapling;
use crate::x509::Certificate;

/// Checks a path that the caller has built. It is passed as a value, so that the linker can leave it
/// out of a program that never augments.
type CheckPath = for<'a> fn(&'a Verifier, &mut Context<'a>, &'a [Arc<Certificate>], Goal) -> Path;

/// One verification.
struct Run<'a> {
    verifier: &'a Verifier,
    request: &'a Request,
    goal: Goal<'a>,
    /// Only when augmenting.
    check_callers_path: Option<CheckPath>,
    /// How many certificates the base's path has, once it is checked.
    base_length: usize,
    report: Option<&'a mut Report>,
}

impl Verifier {
    pub fn verify(&self, request: &Request, report: Option<&mut Report>) -> Result<()> {
        self.run(request, request.purpose(), None, report).map(drop)
    }

    /// The request's certificates are a path that the caller has validated, anchor included.
    pub fn augment(&self, request: &Request, report: Option<&mut Report>) -> Result<()> {
        limits::PATH_CERTIFICATES.check(request.certificates.len())?;
        self.run(request, request.purpose(), Some(Self::check_callers_path), report).map(drop)
    }

    /// Gives the certificate that is accepted.
    pub(super) fn run(
        &self,
        request: &Request,
        purpose: Purpose,
        check_callers_path: Option<CheckPath>,
        mut report: Option<&mut Report>,
    ) -> Result<Arc<Certificate>> {
        features::PATH.require()?;
        let revocation = self.revocation.max(request.revocation());
        if let Some(report) = &mut report {
            report.warn_of_setup(self.warnings());
            let has_no_use_for = |part| match part {
                Part::Scts => self.ct.is_none(),
                Part::Status => revocation == Revocation::None && request.stapling == Stapling::NotAsked,
                _ => false,
            };
            request.warn_of_unused(has_no_use_for, report);
            for error in &request.ocsp.unreadable {
                report.warn("ocsp-unreadable", format!("an OCSP response was not used: {}", error.message));
            }
        }
        ensure!(request.isd_as.is_none(), InvalidArgument, "a request with an ISD-AS is for a SCION store");
        let goal = Goal {
            time: request.time()?,
            purpose,
            hosts: &request.hosts,
            policy: &self.policy,
            revocation,
            greatest_ocsp_age: self.greatest_ocsp_age,
            most_intermediates: request.most_intermediates.unwrap_or(usize::MAX),
        };
        Run { verifier: self, request, goal, check_callers_path, base_length: 0, report }
            .decide(request.leaf()?)
    }
}

impl Run<'_> {
    fn decide(mut self, leaf: &Arc<Certificate>) -> Result<Arc<Certificate>> {
        // A peer that has proved the base's key, as in TLS, gains nothing from a valid delta alone.
        let needs_base = self.check_callers_path.is_some()
            || self.request.require_base
            || self.request.stapling != Stapling::NotAsked;
        let wanted = if needs_base { self.verifier.paired.with_base() } else { self.verifier.paired };
        let (role, accepted) = match wanted {
            Paired::Base => (Role::Base, self.accept_base(leaf)?),
            Paired::Delta => (Role::Delta, self.accept_delta(leaf)?),
            Paired::Both => (Role::Both, self.accept_both(leaf)?),
            Paired::Either => self.accept_either(leaf)?,
        };
        if let Some(report) = self.report {
            report.accept(role, &accepted);
        }
        Ok(accepted)
    }

    fn accept_base(&mut self, leaf: &Arc<Certificate>) -> Result<Arc<Certificate>> {
        self.check_base(leaf).and_then(|chain| self.check_transparency(chain))
    }

    fn accept_delta(&mut self, base: &Certificate) -> Result<Arc<Certificate>> {
        self.check_delta(base).and_then(|chain| self.check_transparency(chain))
    }

    /// The base is the certificate that is accepted, so only it needs SCTs.
    fn accept_both(&mut self, leaf: &Arc<Certificate>) -> Result<Arc<Certificate>> {
        let base = self.accept_base(leaf).inspect_err(|_| self.show_delta(leaf))?;
        let delta = self.check_delta(leaf)?;
        if let Some(report) = &mut self.report {
            paired::warn_of_other_subject(&base, &delta[0], report);
        }
        Ok(base)
    }

    fn accept_either(&mut self, leaf: &Arc<Certificate>) -> Result<(Role, Arc<Certificate>)> {
        match self.accept_base(leaf) {
            Ok(base) => {
                self.show_delta(leaf);
                Ok((Role::Base, base))
            }
            Err(base_error) => {
                let base_error = base_error.unless_fatal()?;
                match self.accept_delta(leaf) {
                    Ok(delta) => Ok((Role::Delta, delta)),
                    Err(delta_error) => Err(paired::neither(&base_error, &delta_error.unless_fatal()?)),
                }
            }
        }
    }

    /// A report has both paths, even where the base's has settled the verdict.
    fn show_delta(&mut self, base: &Certificate) {
        if self.report.is_some() {
            _ = self.check_delta(base);
        }
    }

    /// The policy binds the certificate that is accepted, with the issuer of its verified path.
    /// A Merkle Tree Certificate has no SCTs. Its CA has to be the anchor to be excused, since any CA
    /// could otherwise escape the policy by issuing such a CA for itself.
    fn check_transparency(&mut self, chain: Vec<Arc<Certificate>>) -> Result<Arc<Certificate>> {
        if let Some((logs, policy)) = &self.verifier.ct
            && !matches!(&chain[..], [leaf, anchor] if self.verifier.links.mtc_for(anchor, leaf).is_some())
        {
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

    fn check_base(&mut self, leaf: &Arc<Certificate>) -> Result<Vec<Arc<Certificate>>> {
        let (Verifier { store, links, .. }, certificates) = (self.verifier, &self.request.certificates);
        let mut context = Context::new(store, certificates, links).with_status(
            &self.request.crls,
            &self.request.ocsp,
            self.request.stapling,
        );
        let path = match self.check_callers_path {
            Some(check) => check(self.verifier, &mut context, certificates, self.goal),
            None => path::find(&mut context, leaf, self.goal),
        };
        self.base_length = path.steps.len();
        self.conclude(Role::Base, path, context.warnings)
    }

    /// A delta gains nothing from its base: it needs a whole path of its own.
    fn check_delta(&mut self, base: &Certificate) -> Result<Vec<Arc<Certificate>>> {
        features::DELTA.require()?;
        let leaf = delta::reconstruct_parsed(base).inspect_err(|error| {
            if let Some(report) = &mut self.report {
                report.warn("delta-unavailable", error.message.to_string());
            }
        })?;
        let others = &self.request.certificates[1..];
        let offered: Vec<_> = paired::deltas(others.iter()).chain(others.iter().cloned()).collect();
        let mut store = Cow::Borrowed(&self.verifier.delta_store);
        if self.check_callers_path.is_some() {
            for anchor in self.verifier.callers_anchors(&self.request.certificates, self.base_length) {
                store.to_mut().anchors.add(&anchor)?;
            }
        }
        // A server staples for the certificate that it sent, which is the base.
        let stapling = if self.request.stapling == Stapling::NotAsked {
            Stapling::NotAsked
        } else {
            Stapling::ForAnother
        };
        let mut context = Context::new(&store, &offered, &self.verifier.links).with_status(
            &self.request.crls,
            &self.request.ocsp,
            stapling,
        );
        let path = path::find(&mut context, &leaf, self.goal);
        self.conclude(Role::Delta, path, context.warnings).within("the delta's path")
    }

    fn conclude(&mut self, role: Role, path: Path, warnings: Vec<Finding>) -> Result<Vec<Arc<Certificate>>> {
        let outcome = path.result().map(|()| path.certificates());
        if let Some(report) = &mut self.report {
            report.add_path(role, path);
            report.findings.warnings.extend(warnings);
        }
        outcome
    }
}
