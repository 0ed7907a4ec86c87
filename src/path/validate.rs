//! RFC 5280 6.1, for one chain that ends at an anchor.

use super::search::{Chain, Search};
use super::{Goal, Host, Origin, Path, PolicyInputs, authority, name_constraints, policy};
use crate::crypto::KeyInfo;
use crate::error::{Error, Result, Status};
use crate::x509::constraints::{NameConstraints, PolicyConstraints, parse_inhibit_any_policy};
use crate::x509::distribution_point::DistributionPoint;
use crate::x509::{Certificate, Validity, extensions, oids};

/// The checks in their order, which also says how far a failed path got.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    Building,
    Signatures,
    Authority,
    Extensions,
    Dates,
    Names,
    Policy,
    Purpose,
    Leaf,
    Revocation,
    Valid,
}

impl Stage {
    /// Whether the outcome would be the same on every other path.
    pub fn is_final(self, index: usize, path: &Path) -> bool {
        match self {
            Self::Extensions | Self::Dates | Self::Purpose => index == 0,
            // Another anchor may not see the CRL that revokes the leaf; it stays revoked.
            Self::Revocation => {
                index == 0 && path.result().is_err_and(|error| error.status == Status::Revoked)
            }
            Self::Leaf | Self::Valid => true,
            _ => false,
        }
    }
}

/// A failure, with the index in the chain of the certificate that it is about.
pub(super) type Checked = std::result::Result<(), (usize, Error)>;

/// Those that validation acts on. RFC 5280 forbids critical key identifiers.
const UNDERSTOOD: [&[u8]; 11] = [
    oids::BASIC_CONSTRAINTS,
    oids::KEY_USAGE,
    oids::EXTENDED_KEY_USAGE,
    oids::SUBJECT_ALT_NAME,
    oids::NAME_CONSTRAINTS,
    oids::CERTIFICATE_POLICIES,
    oids::POLICY_MAPPINGS,
    oids::POLICY_CONSTRAINTS,
    oids::INHIBIT_ANY_POLICY,
    oids::CRL_DISTRIBUTION_POINTS,
    oids::NETSCAPE_CERT_TYPE,
];

/// Checks each certificate, from the anchor down.
pub(super) fn each<'a>(
    chain: &Chain<'a>,
    mut check: impl FnMut(usize, &'a Certificate) -> Result<()>,
) -> Checked {
    chain
        .iter()
        .enumerate()
        .rev()
        .try_for_each(|(index, certificate)| check(index, certificate).map_err(|error| (index, error)))
}

impl<'a> Search<'a> {
    pub(super) fn validate(&mut self, chain: &Chain<'a>, goal: Goal) -> Result<(Stage, Path)> {
        let mut path = Path::new(chain, true);
        let mut stage = Stage::Signatures;
        if let Err((index, error)) = self.run_stages(chain, goal, &mut path, &mut stage) {
            // A spent budget stays spent, so these tell it from a limit that one certificate broke.
            self.check_budgets()?;
            path.fail(index, error);
        }
        Ok((stage, path))
    }

    /// For a chain that another stack has validated: only what that stack cannot know of.
    /// `anchor_replaced` says that the anchor is the verifier's copy, which that stack has not seen.
    pub fn augment(&mut self, chain: &Chain<'a>, anchor_replaced: bool, goal: Goal) -> Path {
        let mut path = Path::new(chain, true);
        if let Err((index, error)) = self.run_additions(chain, anchor_replaced, goal, &mut path) {
            path.fail(index, error);
        }
        path
    }

    fn run_additions(
        &mut self,
        chain: &Chain<'a>,
        anchor_replaced: bool,
        goal: Goal,
        path: &mut Path,
    ) -> Checked {
        each(chain, |index, certificate| {
            let Some(issuer) = chain.get(index + 1) else { return Ok(()) };
            let link = self.link_check.check_certificate(issuer, certificate, Origin::Caller);
            path.steps[index].link.insert(link).result()
        })?;
        let (leaf, top) = (chain[0], chain.len() - 1);
        let new_anchor_has = |oid| anchor_replaced && chain[top].signed.item(oid).is_some();
        if anchor_replaced {
            authority::check_issuer(chain, top).map_err(|error| (top, error))?;
            self.check_extensions(chain[top]).map_err(|error| (top, error))?;
            chain[top].validity.check(goal.time).map_err(|error| (top, error))?;
            goal.purpose.check(chain[top], true).map_err(|error| (top, error))?;
        }
        if new_anchor_has(oids::NAME_CONSTRAINTS) {
            name_constraints::check(chain, &mut self.comparisons)?;
        }
        if *goal.policy != PolicyInputs::default() || new_anchor_has(oids::POLICY_CONSTRAINTS) {
            policy::check(chain, goal.policy, &mut self.comparisons)?;
        }
        self.check_distrust(chain, goal)?;
        // How strong a classical key has to be is the other stack's choice.
        if KeyInfo::parse(&leaf.key).is_ok_and(KeyInfo::is_post_quantum) {
            goal.purpose.check_leaf_key(leaf).map_err(|error| (0, error))?;
        }
        self.link_check.check_further_keys(leaf).map_err(|error| (0, error))?;
        self.check_revocation(chain, goal, path)
    }

    /// Refuses a certificate at which no path could end, whatever stood below it.
    pub fn check_anchor(&mut self, anchor: &Certificate) -> Result<()> {
        authority::may_issue(anchor, true)?;
        self.check_extensions(anchor)?;
        let Validity { not_before, not_after } = anchor.validity;
        ensure!(not_before <= not_after, Malformed, "its validity ends before it begins");
        anchor.signed.parse_item(oids::NAME_CONSTRAINTS, NameConstraints::parse)?;
        anchor.signed.parse_item(oids::POLICY_CONSTRAINTS, PolicyConstraints::parse)?;
        anchor.signed.parse_item(oids::INHIBIT_ANY_POLICY, parse_inhibit_any_policy).map(drop)
    }

    fn check_distrust(&self, chain: &Chain, goal: Goal) -> Checked {
        each(chain, |index, certificate| {
            let mut settings = self.store.anchors.copies_of(certificate);
            settings.try_for_each(|known| goal.purpose.check_trust(&known.trust, index == chain.len() - 1))
        })
    }

    fn check_extensions(&mut self, certificate: &Certificate) -> Result<()> {
        let signed = &certificate.signed;
        // The later stages parse these anew for each path.
        let understood = signed.items.iter().filter(|item| UNDERSTOOD.contains(&&*item.oid));
        self.comparisons.spend(
            (certificate.subject.der.len() + understood.map(|item| item.value.len()).sum::<usize>()) / 8,
        )?;
        signed.unknown_critical(|id| {
            UNDERSTOOD.contains(&id) || self.link_check.understands(signed.kind, id)
        })?;
        // RFC 3820 3.8: it has to be critical, and means something else than its names say.
        ensure!(
            signed.item(oids::PROXY_CERT_INFO).is_none(),
            UnknownCriticalExtension,
            "it is a proxy certificate"
        );
        // No later stage may need these two, but a critical extension has to be readable.
        signed.items.iter().filter(|item| item.critical).try_for_each(|item| match &*item.oid {
            oids::CRL_DISTRIBUTION_POINTS => DistributionPoint::parse_list(&item.value).map(drop),
            oids::NETSCAPE_CERT_TYPE => extensions::parse_netscape_types(&item.value).map(drop),
            _ => Ok(()),
        })
    }

    fn check_signatures(&mut self, chain: &Chain<'a>, path: &mut Path) -> Checked {
        let mut origin = Origin::Anchored;
        each(chain, |index, certificate| {
            let Some(issuer) = chain.get(index + 1) else { return Ok(()) };
            path.steps[index].link.insert(self.certificate_link(issuer, certificate, origin)?).result()?;
            // Anyone can get a leaf, and sign with it.
            if !certificate.is_ca() {
                origin = Origin::Unknown;
            }
            Ok(())
        })
    }

    fn check_leaf(&self, leaf: &Certificate, goal: Goal) -> Result<()> {
        goal.purpose.check_leaf_key(leaf)?;
        self.link_check.check_further_keys(leaf)?;
        Host::check_any(goal.hosts, leaf)
    }

    fn run_stages(&mut self, chain: &Chain<'a>, goal: Goal, path: &mut Path, stage: &mut Stage) -> Checked {
        self.check_signatures(chain, path)?;

        *stage = Stage::Authority;
        authority::check(chain, goal.most_intermediates)?;

        *stage = Stage::Extensions;
        each(chain, |_, certificate| self.check_extensions(certificate))?;

        *stage = Stage::Dates;
        each(chain, |_, certificate| certificate.validity.check(goal.time))?;

        *stage = Stage::Names;
        name_constraints::check(chain, &mut self.comparisons)?;

        *stage = Stage::Policy;
        policy::check(chain, goal.policy, &mut self.comparisons)?;

        *stage = Stage::Purpose;
        self.check_distrust(chain, goal)?;
        each(chain, |index, certificate| goal.purpose.check(certificate, index > 0))?;

        *stage = Stage::Leaf;
        self.check_leaf(chain[0], goal).map_err(|error| (0, error))?;

        *stage = Stage::Revocation;
        self.check_revocation(chain, goal, path)?;

        *stage = Stage::Valid;
        Ok(())
    }
}
