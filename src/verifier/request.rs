//! One peer's certificates, and what they are wanted for.

use alloc::sync::Arc;

use crate::base::error::{Result, Within};
use crate::base::limits;
use crate::base::prelude::*;
use crate::base::time::Time;
use crate::ct::check::Delivered;
use crate::path::{Host, Purpose};
use crate::report::Report;
use crate::revocation::Revocation;
use crate::scion::IsdAs;
use crate::store::{CrlStore, Responses, Stapling};
use crate::x509::{self, Certificate};

/// What differs from one verification to the next.
#[derive(Clone, Default)]
pub struct Request {
    /// The leaf, then the others in any order.
    pub certificates: Vec<Arc<Certificate>>,
    /// With the repeats, which `certificates` leaves out.
    pub certificates_given: usize,
    pub hosts: Vec<Host>,
    pub purpose: Option<Purpose>,
    pub time: Option<Time>,
    pub most_intermediates: Option<usize>,
    /// Whether the base has to be valid, whatever the verifier's mode.
    pub require_base: bool,
    pub scts: Delivered,
    /// Besides the verifier's.
    pub crls: CrlStore,
    pub ocsp: Responses,
    /// Whether responses were given as such, and not only as a staple.
    pub has_ocsp: bool,
    pub stapling: Stapling,
    /// Unless set, it follows from whether there are CRLs or responses. It can only add to the verifier's.
    pub revocation: Option<Revocation>,
    pub isd_as: Option<IsdAs>,
}

/// A part of a request that some checks have no use for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Hosts,
    Purpose,
    Depth,
    Scts,
    /// CRLs, OCSP responses, and the demand for them.
    Status,
    IsdAs,
}

impl Request {
    pub fn add_certificates(&mut self, bytes: &[u8]) -> Result<()> {
        for certificate in x509::load_certificates(bytes).within("the chain")? {
            self.certificates_given += 1;
            limits::REQUEST_CERTIFICATES.check(self.certificates_given)?;
            if !self.certificates.iter().any(|known| known.der() == certificate.der()) {
                self.certificates.push(Certificate::without_trust(certificate));
            }
        }
        Ok(())
    }

    pub fn add_ocsp_response(&mut self, file: &[u8]) -> Result<()> {
        self.has_ocsp = true;
        self.ocsp.add(file)
    }

    /// `response` is empty if the server sent none.
    pub fn add_staple(&mut self, response: &[u8], required: bool) -> Result<()> {
        self.stapling = self.stapling.max(if required { Stapling::Required } else { Stapling::Asked });
        if response.is_empty() { crate::base::features::PATH.require() } else { self.ocsp.add(response) }
    }

    pub fn add_host(&mut self, host: &str) -> Result<()> {
        self.hosts.push(Host::parse(host)?);
        limits::REQUEST_HOSTS.check(self.hosts.len())
    }

    pub fn leaf(&self) -> Result<&Arc<Certificate>> {
        self.certificates.first().ok_or_else(|| error!(InvalidArgument, "the request has no certificate"))
    }

    pub fn purpose(&self) -> Purpose {
        self.purpose.unwrap_or(if self.hosts.is_empty() { Purpose::Any } else { Purpose::Server })
    }

    pub fn revocation(&self) -> Revocation {
        self.revocation.unwrap_or(match (self.crls.is_empty(), self.has_ocsp) {
            (false, _) => Revocation::All,
            (true, true) => Revocation::Leaf,
            (true, false) => Revocation::None,
        })
    }

    /// Warns of each part that was set, if the check has no use for it.
    pub fn warn_of_unused(&self, has_no_use_for: impl Fn(Part) -> bool, report: &mut Report) {
        let has_status = !self.crls.is_empty()
            || self.has_ocsp
            || self.stapling != Stapling::NotAsked
            || self.revocation() != Revocation::None;
        for (part, is_set, name) in [
            (Part::Hosts, !self.hosts.is_empty(), "hosts"),
            (Part::Purpose, self.purpose.is_some_and(|purpose| purpose != Purpose::Any), "purpose"),
            (Part::Depth, self.most_intermediates.is_some(), "greatest depth"),
            (Part::Scts, !self.scts.is_empty(), "SCTs"),
            (Part::Status, has_status, "CRLs, OCSP responses or revocation mode"),
            (Part::IsdAs, self.isd_as.is_some(), "ISD-AS"),
        ] {
            if is_set && has_no_use_for(part) {
                report.warn("setting-unused", format!("this check made no use of the request's {name}"));
            }
        }
    }

    pub fn time(&self) -> Result<Time> {
        self.time.map_or_else(Time::now, Ok)
    }
}
