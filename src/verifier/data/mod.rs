//! Signatures over data of the caller's, such as a firmware image.
//!
//! `Verifier::prepare_data` checks the signer's chain, before any of the data is needed. The `DataCheck`
//! that it gives then checks the signatures, over the whole data or over its digests.

mod cms;
mod link;

use alloc::sync::Arc;

use bytes::Bytes;
pub use link::{Detached, verify_with};

use super::links::LinkRules;
use super::paired::Paired;
use super::{Request, Verifier};
use crate::base::error::{Result, Status};
use crate::base::prelude::*;
use crate::base::{features, limits};
use crate::crypto::Hash;
use crate::crypto::pieces::{Message, Pieces};
use crate::hybrid::{self, AltMode};
use crate::link::{Check, Link};
use crate::path::Purpose;
use crate::report::Report;
use crate::x509::{Certificate, oids};
use crate::{delta, input};

/// One certificate that is said to have signed. A CMS signature may name several.
struct Candidate {
    /// The certificate that was accepted, and its signature; or why there is none.
    signer: Result<(Arc<Certificate>, Detached)>,
    /// About its chain.
    report: Report,
}

/// A check whose chains are verified, and that waits for the data.
pub struct DataCheck {
    rules: LinkRules,
    /// Whether the second signature is by the delta's key, and not by the alternative key.
    is_paired: bool,
    candidates: Vec<Candidate>,
    second: Detached,
    /// The content of a CMS signature that is not detached.
    enclosed: Option<Bytes>,
}

impl Verifier {
    fn candidate(&self, request: &Request, signature: Result<Detached>, with_report: bool) -> Candidate {
        let mut report = Report::default();
        let purpose = request.purpose.map_or_else(|| Purpose::from_oid(oids::CODE_SIGNING), Ok);
        let signer = purpose.and_then(|purpose| {
            Ok((self.run(request, purpose, None, with_report.then_some(&mut report))?, signature?))
        });
        Candidate { signer, report }
    }

    pub fn prepare_data(
        &self,
        request: &Request,
        [first, second]: [Detached; 2],
        with_report: bool,
    ) -> Result<DataCheck> {
        features::PATH.require()?;
        let (candidates, enclosed) = if input::is_cms(&first.bytes) {
            features::CMS.require()?;
            let cms::Signers { requests, enclosed, warnings } = cms::signers(&self.store, request, &first)?;
            let check = |(request, signature)| {
                let mut candidate = self.candidate(&request, signature, with_report);
                candidate.report.findings.warnings.extend(warnings.clone());
                candidate
            };
            (requests.into_iter().map(check).collect(), enclosed)
        } else {
            (vec![self.candidate(request, Ok(first), with_report)], None)
        };
        let (rules, is_paired) = (self.links.rules.clone(), self.paired == Paired::Both);
        Ok(DataCheck { rules, is_paired, candidates, second, enclosed })
    }

    pub fn verify_data(
        &self,
        request: &Request,
        data: &[u8],
        signatures: [Detached; 2],
        report: Option<&mut Report>,
    ) -> Result<()> {
        limits::INPUT_BYTES.check(data.len())?;
        self.prepare_data(request, signatures, report.is_some())?.conclude(&data, report)
    }
}

impl DataCheck {
    /// Fails if no signer is trusted, so that the data need not be read.
    pub fn check_has_signer(&self) -> Result<()> {
        let trusted = self.candidates.iter().find(|candidate| candidate.signer.is_ok());
        trusted.unwrap_or(&self.candidates[0]).signer.as_ref().map(drop).map_err(Clone::clone)
    }

    /// Says what `conclude` will need of the data.
    pub fn plan(&self, pieces: &mut Pieces) -> Result<()> {
        if self.enclosed.is_some() {
            pieces.want_digest(Hash::Sha256)?;
        }
        for (signer, first) in self.candidates.iter().flat_map(|candidate| &candidate.signer) {
            if self.rules.alt_mode != AltMode::Only {
                first.plan(&signer.key, pieces)?;
            }
            // A key that cannot be had is reported by `conclude`.
            let second_key = match (self.is_paired, self.rules.alt_mode) {
                (true, _) => delta::reconstruct_parsed(signer).ok().map(|delta| delta.key.clone()),
                (false, AltMode::Ignore) => None,
                (false, _) => signer.signed.item(hybrid::ALT_KEY).map(|item| item.value.clone()),
            };
            if let Some(key) = second_key.filter(|_| !self.second.bytes.is_empty()) {
                self.second.plan(&key, pieces)?;
            }
        }
        Ok(())
    }

    fn check_signer(&self, signer: &Certificate, first: &Detached, data: &dyn Message) -> Result<Link> {
        if let Some(enclosed) = &self.enclosed {
            let is_same = data.digest(Hash::Sha256)? == Hash::sha256(enclosed);
            ensure!(is_same, BadSignature, "the CMS signature encloses content, and that is not the data");
        }
        if !self.is_paired {
            return link::check(&self.rules, signer, data, [first, &self.second]);
        }
        let (delta, none) = (delta::reconstruct_parsed(signer)?, &Detached::default());
        ensure!(
            !self.second.bytes.is_empty(),
            AltSignatureMissing,
            "the data has no signature by the delta of {signer}"
        );
        let by_base = link::check(&self.rules, signer, data, [first, none])?;
        let by_delta = link::check(&self.rules, &delta, data, [&self.second, none])
            .map_err(|error| error.recast(Status::BadSignature, Status::AltSignatureBad))?;
        Ok(self.rules.conclude(by_base.conventional, by_delta.conventional))
    }

    /// One signer is enough. If none passes, the report is about the first whose chain is valid.
    pub fn conclude(mut self, data: &dyn Message, report: Option<&mut Report>) -> Result<()> {
        let mut best: Option<(usize, Result<Link>)> = None;
        for (index, candidate) in self.candidates.iter().enumerate() {
            let Ok((signer, first)) = &candidate.signer else { continue };
            let link = self.check_signer(signer, first, data);
            if best.as_ref().is_none_or(|(_, known)| known.is_err() && link.is_ok()) {
                best = Some((index, link));
            }
        }
        let Candidate { signer, report: mut own } =
            self.candidates.swap_remove(best.as_ref().map_or(0, |best| best.0));
        let outcome = signer.and_then(|(signer, _)| {
            let link = best.ok_or_else(|| error!(Internal, "a trusted signer was not tried"))?.1?;
            self.describe(&signer, &link, &mut own);
            Ok(())
        });
        if let Some(report) = report {
            *report = own;
        }
        outcome
    }

    fn describe(&self, signer: &Certificate, link: &Link, report: &mut Report) {
        report.paths.iter_mut().for_each(|(_, path)| path.has_conventional_data = !link.is_post_quantum());
        report.summary = format!("the data is signed by {signer}, which is trusted");
        for (key, check) in
            [("data_signature", &link.conventional), ("data_alt_signature", &link.alternative)]
        {
            report.detail(key, if let Check::Valid(scheme) = check { Some(scheme.name()) } else { None });
        }
        if matches!(link.alternative, Check::Skipped) && !self.second.bytes.is_empty() {
            report.warn(
                "alt-signature-unchecked",
                "the data has an alternative signature that was not checked".into(),
            );
        }
    }
}
