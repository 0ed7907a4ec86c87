//! The checks that remain when the caller's own stack has validated a chain.

use super::outcome::each;
use super::search::Signers;
use super::validate::{check_distrust, check_extensions, check_revocation};
use super::{Goal, Host, Path, PolicyInputs, authority, name_constraints, policy};
use crate::context::{At, Chain, Checked, Context, Failure};
use crate::crypto::KeyInfo;
use crate::link::Origin;
use crate::x509::oids;

/// Checks what the other stack cannot know of, and what the request asks for besides.
/// `anchor_replaced` says that the anchor is the verifier's, and that stack may not have seen it.
pub fn augment<'a>(context: &mut Context<'a>, chain: &Chain<'a>, anchor_replaced: bool, goal: Goal) -> Path {
    let mut path = Path::new(chain, true);
    match run_additions(context, chain, anchor_replaced, goal, &mut path) {
        Ok(()) => warn_of_what_was_overruled(context, chain, goal),
        Err(Failure { index, error }) => path.fail(index, error),
    }
    path
}

/// Applications excuse dates and the purpose in their own stack, as a device without a clock has to.
fn warn_of_what_was_overruled(context: &mut Context, chain: &Chain, goal: Goal) {
    for (index, certificate) in chain.iter().enumerate() {
        for checked in [certificate.validity.check(goal.time), goal.purpose.check(certificate, index > 0)] {
            if let Err(error) = checked {
                let message = format!("{certificate}: {}; this is left to the caller's stack", error.message);
                context.warn("taken-on-trust", message);
            }
        }
    }
}

fn run_additions<'a>(
    context: &mut Context<'a>,
    chain: &Chain<'a>,
    anchor_replaced: bool,
    goal: Goal,
    path: &mut Path,
) -> Checked {
    each(chain, |index, certificate| {
        let Some(issuer) = chain.get(index + 1) else { return Ok(()) };
        let link = context.link_check.check_certificate(issuer, certificate, Origin::Caller);
        path.steps[index].link.insert(link).result()?;
        authority::check_depth(index, goal.most_intermediates)
    })?;
    let (leaf, top) = (chain[0], chain.len() - 1);
    let new_anchor_has = |oid| anchor_replaced && chain[top].signed.item(oid).is_some();
    if anchor_replaced {
        authority::check_issuer(chain, top).at(top)?;
        check_extensions(context, chain[top]).at(top)?;
        chain[top].validity.check(goal.time).at(top)?;
        goal.purpose.check(chain[top], true).at(top)?;
    }
    if new_anchor_has(oids::NAME_CONSTRAINTS) {
        name_constraints::check(chain, &mut context.comparisons)?;
    }
    if *goal.policy != PolicyInputs::default() || new_anchor_has(oids::POLICY_CONSTRAINTS) {
        policy::check(chain, goal.policy, &mut context.comparisons)?;
    }
    check_distrust(context, chain, goal)?;
    // How strong a classical key has to be is the other stack's choice.
    if KeyInfo::parse(&leaf.key).is_ok_and(KeyInfo::is_post_quantum) {
        goal.purpose.check_leaf_key(leaf).at(0)?;
    }
    context.link_check.check_further_keys(leaf).at(0)?;
    Host::check_any(goal.hosts, leaf).at(0)?;
    check_revocation(context, chain, goal, &Signers, path)
}
