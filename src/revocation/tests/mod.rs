//! Revocation, on generated certificates, CRLs and OCSP responses.

mod crl_signers;
mod crls;
mod ocsp;
mod trusted;

use super::Revocation;
use crate::base::error::{Status, status_of};
use crate::base::prelude::*;
use crate::report::Report;
use crate::testing::crl::CrlPlan;
use crate::testing::{Party, ca, leaf, request, trusting};
use crate::verifier::{Builder, Request};

/// A root, an intermediate CA and a leaf.
struct Pki {
    root: Party,
    middle: Party,
    end: Party,
}

impl Pki {
    fn new() -> Self {
        let root = ca("root").self_signed();
        let middle = ca("middle").identified().under(&root);
        Self { end: leaf("end").under(&middle), middle, root }
    }

    /// The verification of the leaf under the root, in which only the leaf needs a status.
    fn case(&self) -> Case {
        Case::new(&[&self.root], &[&self.end, &self.middle]).mode(Revocation::Leaf)
    }
}

/// One verification, put together step by step.
struct Case {
    builder: Builder,
    request: Request,
}

impl Case {
    fn new(anchors: &[&Party], chain: &[&Party]) -> Self {
        Self { builder: trusting(anchors), request: request(chain) }
    }

    fn mode(mut self, mode: Revocation) -> Self {
        self.builder.revocation = Some(mode);
        self
    }

    fn crls(mut self, crls: &[CrlPlan]) -> Self {
        crls.iter().for_each(|crl| self.builder.add_crls(&crl.der()).unwrap());
        self
    }

    fn responses(mut self, responses: &[Vec<u8>]) -> Self {
        responses.iter().for_each(|response| self.request.add_ocsp_response(response).unwrap());
        self
    }

    /// Further certificates from the peer.
    fn sent(mut self, others: &[&Party]) -> Self {
        self.request.certificates.extend(others.iter().map(|other| other.certificate.clone()));
        self
    }

    /// An intermediate of the verifier's.
    fn known(mut self, other: &Party) -> Self {
        self.builder.add_intermediates(other.der()).unwrap();
        self
    }

    fn report(&self) -> Report {
        let mut report = Report::default();
        report.outcome = self.builder.build().unwrap().verify(&self.request, Some(&mut report));
        report
    }

    fn status(&self) -> Status {
        status_of(&self.report().outcome)
    }

    #[track_caller]
    fn is_unknown_because(&self, cause: &str) {
        let report = self.report();
        assert_eq!(report.status(), Status::RevocationUnknown, "{}", report.message());
        assert!(report.message().contains(cause), "{}", report.message());
    }
}
