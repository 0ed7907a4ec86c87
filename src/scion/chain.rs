//! Verifies an AS certificate and its CA certificate against the roots of their ISD.
//!
//! There are three steps: `AsChain::check` looks at the two certificates alone, `AsChain::anchor`
//! verifies their signatures, and `Anchored::check` applies what the caller asks for. A store caches the
//! result of the second step, and repeats the third at each use.

use alloc::sync::Arc;

use super::certificate_type::Type;
use super::profile::{Profile, check_critical_extensions};
use super::trust::Roots;
use super::{IsdAs, TrcId};
use crate::base::error::Status::{Purpose as WrongPurpose, ScionChain};
use crate::base::error::{Error, Result, Within};
use crate::base::findings::Findings;
use crate::base::time::Time;
use crate::link::{Link, LinkCheck, Origin};
use crate::path::{Path, Purpose};
use crate::x509::Certificate;

/// The time at which a chain has to be valid, and the purpose and ISD-AS that it has to have.
#[derive(Clone, Copy)]
pub struct Goal {
    pub time: Time,
    pub purpose: Purpose,
    pub isd_as: Option<IsdAs>,
}

/// Two certificates that keep every rule which does not depend on the time or on trust.
pub struct AsChain {
    pub leaf: Arc<Certificate>,
    pub ca: Arc<Certificate>,
    pub isd_as: IsdAs,
}

/// A chain whose signatures lead to a root.
pub struct Anchored {
    pub chain: AsChain,
    pub root: Arc<Certificate>,
    /// The results of checking the signatures on the AS certificate and on the CA certificate.
    links: [Link; 2],
    pub trc: Option<TrcId>,
}

fn check_critical(certificate: &Certificate, findings: &mut Findings) -> Result<()> {
    findings.step("chain-critical-extension", check_critical_extensions(certificate).within(certificate))
}

fn check_dates(certificate: &Certificate, time: Time, findings: &mut Findings) -> Result<()> {
    findings.step("chain-time", certificate.validity.check(time).within(certificate))
}

impl AsChain {
    pub fn check(certificates: &[Arc<Certificate>], strict: bool, findings: &mut Findings) -> Result<Self> {
        let [leaf, ca] = certificates else {
            return Err(findings.stop(
                "chain-length",
                error!(
                    ScionChain,
                    "a chain is an AS certificate and its CA's, not {} certificates",
                    certificates.len()
                ),
            ));
        };
        let profiles = [(leaf, Type::As), (ca, Type::Ca)]
            .map(|(certificate, expected)| Profile::new(certificate, strict, findings).check(Some(expected)));
        profiles.into_iter().collect::<Result<()>>()?;
        Profile::new(leaf, strict, findings).check_hash(ca)?;
        check_critical(leaf, findings)?;
        check_critical(ca, findings)?;

        findings.require(
            leaf.issuer == ca.subject,
            "chain-issuer",
            ScionChain,
            format_args!("{leaf}: its issuer is \"{}\", not the {ca}", leaf.issuer),
        )?;
        findings.require(
            ca.validity.covers(leaf.validity),
            "chain-validity",
            ScionChain,
            format_args!("{leaf}: it is valid outside the validity of its CA"),
        )?;
        let isd_as = IsdAs::required_in(&leaf.subject)?;
        let one_isd = [&ca.subject, &ca.issuer]
            .iter()
            .all(|name| IsdAs::required_in(name).is_ok_and(|other| other.isd() == isd_as.isd()));
        findings.require(
            one_isd,
            "chain-isd",
            ScionChain,
            format_args!("{leaf}: its CA or root is in another ISD"),
        )?;
        Ok(Self { leaf: Arc::clone(leaf), ca: Arc::clone(ca), isd_as })
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.leaf.der() == other.leaf.der() && self.ca.der() == other.ca.der()
    }

    /// Finds a root that signed the CA's certificate and is valid at the time. `no_root` explains a failure.
    pub fn anchor(
        self,
        (roots, no_root): (&Roots, &dyn Fn() -> Error),
        links: &dyn LinkCheck,
        time: Time,
        strict: bool,
        findings: &mut Findings,
    ) -> Result<Anchored> {
        let ca = &self.ca;
        let named = roots.certificates.iter().filter(|root| root.subject == ca.issuer);
        let doubt = |root: &Certificate| {
            2 * u8::from(root.validity.check(time).is_err())
                + u8::from(!root.may_be_key(ca.authority_key_id.as_ref()))
        };
        let likeliest_first = (0..4).flat_map(|rank| named.clone().filter(move |root| doubt(root) == rank));
        let mut linked =
            likeliest_first.map(|root| (root, links.check_certificate(root, ca, Origin::Anchored)));
        let Some((root, ca_link)) = linked.find(|(_, link)| link.result().is_ok()) else {
            return Err(findings.stop("chain-root", no_root()));
        };
        check_critical(root, findings)?;
        Profile::new(ca, strict, findings).check_hash(root)?;
        let leaf_link = links.check_certificate(ca, &self.leaf, Origin::Anchored);
        findings.step("chain-signature", leaf_link.result().within(&self.leaf))?;
        Ok(Anchored { chain: self, root: Arc::clone(root), links: [leaf_link, ca_link], trc: roots.trc })
    }
}

impl Anchored {
    pub fn check(&self, goal: Goal, findings: &mut Findings) -> Result<()> {
        let AsChain { leaf, ca, isd_as } = &self.chain;
        [leaf, ca, &self.root]
            .iter()
            .try_for_each(|certificate| check_dates(certificate, goal.time, findings))?;
        if let Some(expected) = goal.isd_as {
            findings.require(
                *isd_as == expected,
                "chain-isd-as",
                ScionChain,
                format_args!("{leaf}: it is for {isd_as}, not for {expected}"),
            )?;
        }
        // Only the AS certificate needs the purpose. A root always has an extKeyUsage and may not list a
        // TLS purpose, so no chain would pass if every certificate needed it.
        if let Some((purpose, name)) = goal.purpose.key_purpose() {
            let serves = leaf.purposes()?.is_some_and(|purposes| purposes.contains(&purpose));
            findings.require(
                serves,
                "chain-purpose",
                WrongPurpose,
                format_args!("{leaf}: its extKeyUsage lacks {name}"),
            )?;
        }
        Ok(())
    }

    pub fn to_path(&self) -> Path {
        let mut path = Path::new(&[&self.chain.leaf, &self.chain.ca, &self.root], true);
        for (step, link) in path.steps.iter_mut().zip(&self.links) {
            step.link = Some(link.clone());
        }
        path
    }
}
