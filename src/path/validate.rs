//! RFC 5280 6.1, for one chain that ends at an anchor.

use super::search::{Chain, Search};
use super::{Goal, Host, Origin, Path, authority, name_constraints, policy};
use crate::crypto::KeyInfo;
use crate::error::{Error, Result, Status};
use crate::x509::{Certificate, oids};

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

    fn run_stages(&mut self, chain: &Chain<'a>, goal: Goal, path: &mut Path, stage: &mut Stage) -> Checked {
        let anchor = chain.len() - 1;
        each(chain, |index, certificate| match chain.get(index + 1) {
            Some(issuer) => path.steps[index]
                .link
                .insert(self.certificate_link(issuer, certificate, Origin::Anchored)?)
                .result(),
            None => Ok(()),
        })?;

        *stage = Stage::Authority;
        authority::check(chain, goal.most_intermediates)?;

        *stage = Stage::Extensions;
        each(chain, |_, certificate| {
            certificate
                .signed
                .unknown_critical(|id| UNDERSTOOD.contains(&id) || self.link_check.understands(id))
        })?;

        *stage = Stage::Dates;
        each(chain, |_, certificate| certificate.validity.check(goal.time))?;

        *stage = Stage::Names;
        name_constraints::check(chain, &mut self.comparisons)?;

        *stage = Stage::Policy;
        policy::check(chain, goal.policy, &mut self.comparisons)?;

        *stage = Stage::Purpose;
        let mut anchor_copies = self.store.anchors.copies(chain[anchor]);
        anchor_copies
            .try_for_each(|copy| goal.purpose.check_trust(&copy.trust))
            .map_err(|error| (anchor, error))?;
        each(chain, |index, certificate| goal.purpose.check(certificate, index > 0))?;

        *stage = Stage::Leaf;
        let leaf = KeyInfo::parse(&chain[0].key).and_then(KeyInfo::check_strength);
        leaf.and_then(|()| Host::check_any(goal.hosts, chain[0])).map_err(|error| (0, error))?;

        *stage = Stage::Revocation;
        self.check_revocation(chain, goal, path)?;

        *stage = Stage::Valid;
        Ok(())
    }
}
