//! RFC 5280 6.1, for one chain that ends at an anchor.
//!
//! The RFC checks everything about one certificate before the next. Here each kind of check runs
//! over the whole chain, so that the stage reached says which of two failed paths came closer.

use super::outcome::each;
use super::{Goal, Host, Path, authority, name_constraints, policy};
use crate::asn1::oid;
use crate::base::error::{Result, Status};
use crate::base::limits::weight;
use crate::context::{At, Chain, Checked, Context, Failure};
use crate::link::Origin;
use crate::revocation::{self, Inquiry, SignerPaths};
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

/// The extensions that validation acts on, and that may therefore be critical. The key identifiers are
/// not among them, as RFC 5280 forbids marking those critical.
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

fn is_understood(extension: &[u8]) -> bool {
    UNDERSTOOD.iter().any(|known| oid::same(known, extension))
}

/// Gives the path, with the stage at which it failed.
pub(super) fn validate<'a>(
    context: &mut Context<'a>,
    chain: &Chain<'a>,
    goal: Goal,
    signer_paths: &dyn SignerPaths,
) -> Result<(Stage, Path)> {
    let mut path = Path::new(chain, true);
    let mut stage = Stage::Signatures;
    if let Err(Failure { index, error }) =
        run_stages(context, chain, goal, signer_paths, &mut path, &mut stage)
    {
        // A limit that one certificate broke only rules out this path; a spent budget ends the search.
        context.check_budgets()?;
        path.fail(index, error);
    }
    Ok((stage, path))
}

pub(super) fn check_revocation<'a>(
    context: &mut Context<'a>,
    chain: &Chain<'a>,
    goal: Goal,
    signer_paths: &dyn SignerPaths,
    path: &mut Path,
) -> Checked {
    let inquiry = Inquiry {
        mode: goal.revocation,
        time: goal.time,
        greatest_ocsp_age: goal.greatest_ocsp_age,
        signer_paths,
    };
    revocation::check_chain(context, chain, inquiry, |index| path.steps[index].not_revoked = true)
}

/// Refuses a certificate at which no path could end, whatever stood below it.
pub fn check_anchor(context: &mut Context, anchor: &Certificate) -> Result<()> {
    authority::may_issue(anchor, true)?;
    check_extensions(context, anchor)?;
    let Validity { not_before, not_after } = anchor.validity;
    ensure!(not_before <= not_after, Malformed, "its validity ends before it begins");
    anchor.signed.parse_item(oids::NAME_CONSTRAINTS, NameConstraints::parse)?;
    anchor.signed.parse_item(oids::POLICY_CONSTRAINTS, PolicyConstraints::parse)?;
    anchor.signed.parse_item(oids::INHIBIT_ANY_POLICY, parse_inhibit_any_policy).map(drop)
}

/// Applies the trust settings of the verifier's anchors to every certificate for their keys.
pub(super) fn check_distrust(context: &Context, chain: &Chain, goal: Goal) -> Checked {
    each(chain, |index, certificate| {
        let mut settings = context.store.anchors.copies_of(certificate);
        settings.try_for_each(|known| goal.purpose.check_trust(&known.trust, index == chain.len() - 1))
    })
}

pub(super) fn check_extensions(context: &mut Context, certificate: &Certificate) -> Result<()> {
    let signed = &certificate.signed;
    // The later stages parse these again for each path, so their size is charged to the budget here.
    let understood = signed.items.iter().filter(|item| is_understood(&item.oid));
    context.comparisons.spend(
        (certificate.subject.der.len() + understood.map(|item| item.value.len()).sum::<usize>())
            / weight::DECODED_BYTES,
    )?;
    signed.unknown_critical(|id| is_understood(id) || context.link_check.understands(signed.kind, id))?;
    // A proxy certificate (RFC 3820) does not identify its subject, so it is refused even where its
    // extension is not marked critical.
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

fn check_signatures<'a>(context: &mut Context<'a>, chain: &Chain<'a>, path: &mut Path) -> Checked {
    let mut origin = Origin::Anchored;
    each(chain, |index, certificate| {
        let Some(issuer) = chain.get(index + 1) else { return Ok(()) };
        path.steps[index].link.insert(context.certificate_link(issuer, certificate, origin)?).result()?;
        // Anyone can get a leaf and sign with its key, so links below a leaf must not fill the cache.
        if !certificate.is_ca() {
            origin = Origin::Unknown;
        }
        Ok(())
    })
}

fn check_leaf(context: &Context, leaf: &Certificate, goal: Goal) -> Result<()> {
    goal.purpose.check_leaf_key(leaf)?;
    context.link_check.check_further_keys(leaf)?;
    Host::check_any(goal.hosts, leaf)
}

fn run_stages<'a>(
    context: &mut Context<'a>,
    chain: &Chain<'a>,
    goal: Goal,
    signer_paths: &dyn SignerPaths,
    path: &mut Path,
    stage: &mut Stage,
) -> Checked {
    check_signatures(context, chain, path)?;

    *stage = Stage::Authority;
    authority::check(chain, goal.most_intermediates)?;

    *stage = Stage::Extensions;
    each(chain, |_, certificate| check_extensions(context, certificate))?;

    *stage = Stage::Dates;
    each(chain, |_, certificate| certificate.validity.check(goal.time))?;

    *stage = Stage::Names;
    name_constraints::check(chain, &mut context.comparisons)?;

    *stage = Stage::Policy;
    policy::check(chain, goal.policy, &mut context.comparisons)?;

    *stage = Stage::Purpose;
    check_distrust(context, chain, goal)?;
    each(chain, |index, certificate| goal.purpose.check(certificate, index > 0))?;

    *stage = Stage::Leaf;
    check_leaf(context, chain[0], goal).at(0)?;

    *stage = Stage::Revocation;
    check_revocation(context, chain, goal, signer_paths, path)?;

    *stage = Stage::Valid;
    Ok(())
}
